#pragma once

#include "opening_angle.hpp"
#include "rdfenc/distance.hpp"

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>

namespace rdfenc::detail {

/// Where directions lie. Kernels have vector code for each space, and never ask for more.
enum class Space : std::uint8_t {
  /// (u, v) are a coordinate along the beam and phi.
  cylinder,
  /// (u, v, w) is a unit vector.
  sphere
};

struct DistanceKind {
  const char* name;
  Space space;
};

/// In the order of the enumeration Distance.
inline constexpr std::array distance_kinds{DistanceKind{"rapidity_phi", Space::cylinder},
                                           DistanceKind{"angle", Space::sphere},
                                           DistanceKind{"eta_phi", Space::cylinder}};

/// Particles with positive weights z, and their directions in the space of their Metric.
struct Particles {
  const double *z, *u, *v, *w;
  std::size_t size;
};

/// A direction in the plane around a particle: towards larger rapidity, and towards larger phi.
struct Bearing {
  double along, across;
};

/// A difference of azimuths, in [-pi, pi]. It is odd and exact for small differences, so that ties
/// between distances survive.
inline double wrapped(double dphi) { return dphi - 2 * pi * std::rint(dphi * (0.5 / pi)); }

/// The squared chord between two unit vectors, or with a sign of 1 from one to the other's
/// antipode.
inline double squared_chord(const Particles& from, std::size_t a, const Particles& to,
                            std::size_t b, double sign = -1) {
  const double u = to.u[b] + sign * from.u[a];
  const double v = to.v[b] + sign * from.v[a];
  const double w = to.w[b] + sign * from.w[a];
  return u * u + v * v + w * w;
}

/// The plane tangent to the sphere at a particle. It takes differences of unit vectors, as doubles
/// or vectors of them.
class TangentPlane {
public:
  TangentPlane(const Particles& particles, std::size_t at)
      : cos_theta_(particles.w[at]), sin_theta_(std::sqrt(particles.u[at] * particles.u[at] +
                                                          particles.v[at] * particles.v[at])),
        cos_phi_(sin_theta_ > 0 ? particles.u[at] / sin_theta_ : 1),
        sin_phi_(sin_theta_ > 0 ? particles.v[at] / sin_theta_ : 0) {}

  template <class Real>
  [[gnu::always_inline]] Real along(Real du, Real dv, Real dw) const {
    return dw * sin_theta_ - (du * cos_phi_ + dv * sin_phi_) * cos_theta_;
  }
  template <class Real>
  [[gnu::always_inline]] Real across(Real du, Real dv) const {
    return dv * cos_phi_ - du * sin_phi_;
  }

private:
  double cos_theta_, sin_theta_, cos_phi_, sin_phi_;
};

/// How the distances between directions are measured.
class Metric {
public:
  Metric() = default;
  explicit Metric(Distance distance)
      : distance_(distance), space_(distance_kinds.at(static_cast<std::size_t>(distance)).space) {}

  Distance distance() const { return distance_; }
  Space space() const { return space_; }
  /// The numbers that a particle has: its weight and its coordinates.
  std::size_t n_values() const { return space_ == Space::sphere ? 4 : 3; }

  double squared(const Particles& from, std::size_t a, const Particles& to, std::size_t b) const {
    if (space_ == Space::sphere) {
      const double chord = squared_chord(from, a, to, b);
      if (chord <= 1) return squared_arc(chord);
      const auto root = [](double x) { return std::sqrt(x); };
      return squared_angle(chord, squared_chord(from, a, to, b, 1), root);
    }
    const double du = to.u[b] - from.u[a];
    const double dv = wrapped(to.v[b] - from.v[a]);
    return du * du + dv * dv;
  }

  /// Rises with the distance, and can be cheaper.
  double separation(const Particles& all, std::size_t a, std::size_t b, double scale) const {
    return space_ == Space::sphere ? squared_chord(all, a, all, b)
                                   : squared(all, a, all, b) * (scale * scale);
  }

  Bearing bearing(const Particles& from, std::size_t a, const Particles& to, std::size_t b) const {
    const double du = to.u[b] - from.u[a];
    const double dv = to.v[b] - from.v[a];
    if (space_ == Space::cylinder) {
      const double dphi = wrapped(dv);
      return {du, dphi == -pi ? pi : dphi};
    }
    const TangentPlane plane(from, a);
    return {plane.along(du, dv, to.w[b] - from.w[a]), plane.across(du, dv)};
  }

  /// The direction that lies this share of the way from one to the other, as (u, v, w).
  std::array<double, 3> between(const std::array<double, 3>& from, const std::array<double, 3>& to,
                                double share) const {
    const double u = from[0] + share * (to[0] - from[0]), dv = to[1] - from[1];
    if (space_ == Space::cylinder) return {u, from[1] + share * wrapped(dv), 0};
    const double v = from[1] + share * dv, w = from[2] + share * (to[2] - from[2]);
    const double length = std::sqrt(u * u + v * v + w * w);
    // Two that balance back to back have no mean direction.
    return length == 0 ? from : std::array{u / length, v / length, w / length};
  }

  /// The distance between the axes of two jets.
  double between_axes(double eta, double phi, double other_eta, double other_phi) const {
    if (space_ == Space::cylinder) return std::hypot(eta - other_eta, wrapped(phi - other_phi));
    const auto unit = [](double its_eta, double its_phi) {
      return std::array{std::cos(its_phi) / std::cosh(its_eta),
                        std::sin(its_phi) / std::cosh(its_eta), std::tanh(its_eta)};
    };
    const auto p = unit(eta, phi), q = unit(other_eta, other_phi);
    return 2 * std::atan2(std::hypot(p[0] - q[0], p[1] - q[1], p[2] - q[2]),
                          std::hypot(p[0] + q[0], p[1] + q[1], p[2] + q[2]));
  }

private:
  Distance distance_ = Distance::rapidity_phi;
  Space space_ = Space::cylinder;
};

} // namespace rdfenc::detail
