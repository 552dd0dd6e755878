#pragma once

// Squared distances and their bins, a vector at a time.

#include "kernels/simd/simd.hpp"

#include <array>

namespace rdfenc::detail::RDFENC_ISA {

/// The vector twin of detail::wrapped.
inline Doubles wrapped(Doubles dphi) {
  return dphi - 2 * pi * ((dphi * (0.5 / pi) + rounder) - rounder);
}

using UnitVectors = std::array<Doubles, 3>;

[[gnu::always_inline]] inline Doubles squared_angles(const UnitVectors& a, const UnitVectors& b) {
  const auto square = [](Doubles x, Doubles y, Doubles z) { return x * x + y * y + z * z; };
  const Doubles chord = square(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
  if (nonzero_lanes(chord > 1 ? chord : 0) == 0) return squared_arc(chord);
  return squared_angle(chord, square(a[0] + b[0], a[1] + b[1], a[2] + b[2]),
                       [](Doubles x) { return sqrt(x); });
}

/// The same between the unit vectors (u, v, w) and particle a.
[[gnu::always_inline]] inline Doubles squared_angles(Doubles u, Doubles v, Doubles w,
                                                     const Particles& from, std::size_t a) {
  return squared_angles({u, v, w}, {all(from.u[a]), all(from.v[a]), all(from.w[a])});
}

/// Writes the squared distances from particle a to all of `to`, and finite values up to the next
/// multiple of the padding. They equal squared_distance bit for bit.
inline void squared_distances(const Jet& jet, const Particles& from, std::size_t a,
                              const Particles& to, double* squares) {
  const double scale = jet.scale * jet.scale;
  if (jet.metric.space() == Space::sphere) {
    for (std::size_t b = 0, end = round_up(to.size); b < end; b += n_doubles)
      store(squares + b,
            squared_angles(load(to.u + b), load(to.v + b), load(to.w + b), from, a) * scale);
    return;
  }
  const double u = from.u[a];
  const double v = from.v[a];
  for (std::size_t b = 0, end = round_up(to.size); b < end; b += n_doubles) {
    const Doubles du = load(to.u + b) - u;
    const Doubles dv = wrapped(load(to.v + b) - v);
    store(squares + b, (du * du + dv * dv) * scale);
  }
}

/// Estimates bins of squared distances in floats, on an even or logarithmic axis, and knows which
/// estimates lie too near an edge to be trusted.
class BinEstimates {
public:
  /// The distances come in multiples of `unit`, and may be off by `slack` of those.
  explicit BinEstimates(const Binning& axis, double unit = 1, double slack = 0) {
    const bool log = axis.spacing() == Spacing::log;
    const double low = axis.edges().front() / unit;
    const double slope = axis.slope() * (log ? 0.6931471805599453 / 2 : unit);
    const double offset = 1 - (log ? axis.slope() * std::log(low) : slope * low);
    const auto bins = static_cast<double>(axis.size());
    // In bins: the polynomial's error and the input's, float rounding, and the edges' own.
    const double margin = (log ? 2.4e-5 * slope + axis.slope() * slack / low : slope * slack) +
                          5e-7 * (std::abs(offset) + bins) + axis.stray() + 1 / double{one};
    const bool fits_floats =
        axis.edges().back() / unit < 1e15 && (log ? low > 1e-15 : slope < 1e10);
    usable_ = axis.spacing() != Spacing::arbitrary && fits_floats && margin < 0.01;
    if (!usable_) return;
    slope_ = static_cast<float>(slope * one);
    offset_ = static_cast<float>((offset + margin) * one);
    highest_ = static_cast<float>((bins - 0.5) * one);
    near_ = static_cast<int>(std::ceil(2 * margin * one));
    for (std::size_t i = 0; i < series_.size(); ++i)
      series_[i] = static_cast<float>(
          (slope * log2_series[i] + (i + 1 == series_.size() ? offset + margin : 0)) * one);
  }

  bool usable() const { return usable_; }

  /// The bins of several vectors of squares: one alone is a long chain of dependent steps. For a
  /// doubtful one it asks exact(vector, lane).
  template <bool Log, std::size_t N, class Exact>
  [[gnu::always_inline]] std::array<Ints, N> find(const std::array<Floats, N>& squares,
                                                  Exact exact) const {
    std::array<Floats, N> position;
    if constexpr (Log) {
      std::array<Floats, N> m;
      for (std::size_t k = 0; k < N; ++k) {
        m[k] = bits_as<Floats>((bits_as<Ints>(squares[k]) & 0x007fffff) | 0x3f800000);
        position[k] = all(series_[0]);
      }
      for (std::size_t i = 1; i < series_.size(); ++i)
        for (std::size_t k = 0; k < N; ++k)
          position[k] = mul_add(position[k], m[k], all(series_[i]));
      for (std::size_t k = 0; k < N; ++k)
        position[k] = mul_add(binary_exponent(squares[k]), all(slope_), position[k]);
    } else {
      for (std::size_t k = 0; k < N; ++k)
        position[k] = mul_add(sqrt(squares[k]), all(slope_), all(offset_));
    }
    std::array<Ints, N> fixed;
    Ints nearest = one + Ints{};
    for (std::size_t k = 0; k < N; ++k) {
      fixed[k] = truncated(min(max(position[k], all(0.5F * one)), all(highest_)));
      nearest = k == 0 ? fixed[k] & (one - 1) : min(nearest, fixed[k] & (one - 1));
    }
    if (__builtin_expect(lanes_below(nearest, near_ + Ints{}), 0) != 0) {
#pragma GCC unroll 4
      for (std::size_t k = 0; k < N; ++k) {
        for (unsigned lanes = lanes_below(fixed[k] & (one - 1), near_ + Ints{}); lanes != 0;
             lanes &= lanes - 1) {
          const int lane = __builtin_ctz(lanes);
          const auto bin = static_cast<int>(exact(k, lane));
          fixed[k] = lane_numbers<Ints>() == lane ? bin << fraction_bits : fixed[k];
        }
      }
    }
    for (Ints& bins : fixed) bins >>= fraction_bits;
    return fixed;
  }

private:
  static constexpr int fraction_bits = 14;
  static constexpr int one = 1 << fraction_bits;
  /// log2 on [1, 2), good to 2e-5, from the highest power down.
  static constexpr std::array<double, 6> log2_series{0.0430049578, -0.402513394, 1.58947429,
                                                     -3.48987855,  5.04785541,   -2.78792621};

  bool usable_;
  float slope_ = 0, offset_ = 0, highest_ = 0;
  std::array<float, log2_series.size()> series_{};
  int near_ = 0;
};

/// Finds the bins of squared distances, exactly as double precision does.
class DistanceBins {
public:
  explicit DistanceBins(const Binning& axis) : axis_(axis), estimates_(axis) {}

  /// The bins of `size` squares, and of the padding up to the next whole vector.
  void operator()(const double* squares, std::size_t size, std::uint32_t* bins) const {
    if (!estimates_.usable())
      axis_.find_squared(squares, round_up(size, n_floats), bins);
    else if (axis_.spacing() == Spacing::log)
      estimate_all<true>(squares, size, bins);
    else
      estimate_all<false>(squares, size, bins);
  }

private:
  template <bool Log>
  void estimate_all(const double* squares, std::size_t size, std::uint32_t* bins) const {
    constexpr std::size_t together = 4;
    const BinEstimates own = estimates_;
    std::size_t i = 0;
    for (; i + (together - 1) * n_floats < size; i += together * n_floats)
      estimate<Log, together>(own, squares + i, bins + i);
    for (; i < size; i += n_floats) estimate<Log, 1>(own, squares + i, bins + i);
  }

  template <bool Log, std::size_t N>
  [[gnu::always_inline]] void estimate(const BinEstimates& estimates, const double* squares,
                                       std::uint32_t* bins) const {
    std::array<Floats, N> rounded;
    for (std::size_t k = 0; k < N; ++k)
      rounded[k] =
          to_floats(load(squares + k * n_floats), load(squares + k * n_floats + n_doubles));
    const std::array<Ints, N> found = estimates.find<Log>(rounded, [&](std::size_t k, int lane) {
      return axis_.find_squared(squares[k * n_floats + lane]);
    });
    for (std::size_t k = 0; k < N; ++k) store(bins + k * n_floats, found[k]);
  }

  const Binning& axis_;
  BinEstimates estimates_;
};

} // namespace rdfenc::detail::RDFENC_ISA
