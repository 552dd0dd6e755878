#pragma once

// All that cling compiles for a Correlator, beside the user's expressions: the functions that those
// may call, and one loop. The library lists the tuples, works out the particles' members and
// distances beforehand, and bins what the loop gives.
//
// Everything here is inlined into that loop, so a member that no expression uses is never read.

#include "rdfenc/detail/inline_math.hpp"

#include <cstddef>
#include <cstdint>

// Plain arrays, since cling would spend time on std::array for each Correlator.
// NOLINTBEGIN(modernize-avoid-c-arrays)

namespace rdfenc::detail::tuples {

inline constexpr std::size_t most_particles = 4, most_axes = 5, most_values = 16;
/// The most terms that one call evaluates, and the distance between its lists of results.
inline constexpr std::size_t batch_size = 768, stride = batch_size + 24;

/// Tuples that differ only in their last particle, which runs from `begin` to `end`.
struct Run {
  std::uint32_t fixed[most_particles - 1], begin, end;
  /// On every weight, and then on the last one alone.
  double factor, last_factor;
  /// From each of the fixed particles, by the other's position.
  const double* distances[most_particles - 1];
};

/// A list for each member, by the particle's position in the jet.
struct Members {
  const double *z, *pt, *eta, *y, *phi, *m, *e, *px, *py, *pz, *index;
  /// The size of the momentum, the energy less that, and the direction as a unit vector.
  const double *p, *lag, *nx, *ny, *nz;
  const double* values[most_values];
};

/// Finds the weight near a particle, and remembers the last radius that each was asked for.
struct Disks {
  const double *radii, *sums;
  double (*find)(Disks& disks, std::size_t place, double radius);
};

struct Batch {
  const Run* runs;
  std::size_t n_runs;
  Members members;
  double jet[most_values];
  Disks* disks;
  /// For the check of symmetry: which of a tuple's particles stand for a, b, c and d.
  std::uint8_t order[most_particles];
};

/// Writes each term's weight, and in further lists its coordinates.
using Loop = void(const Batch& batch, double* results);

/// Generated code hands its loops to the library. The second is null without symmetry. The text has
/// the expressions with their macros expanded, which can hide what they use.
bool offer(Loop* plain, Loop* permuted, const char* expanded) noexcept;
#define RDFENC_AS_TEXT(...) #__VA_ARGS__
#define RDFENC_EXPANDED(...) RDFENC_AS_TEXT(__VA_ARGS__)

struct Particle {
  double z, pt, eta, y, phi, m, e, px, py, pz;
  int index;

  struct Hidden {
    /// Its position in the jet, and in the tuple.
    std::size_t place, rank;
    /// Null for the last of a tuple.
    const double* distances;
    Disks* disks;
    double p, lag, nx, ny, nz;
  } hidden_;
};

[[gnu::always_inline]] inline Particle particle_at(const Members& all, std::size_t at,
                                                   std::size_t rank, const double* distances,
                                                   Disks* disks) {
  return {all.z[at],
          all.pt[at],
          all.eta[at],
          all.y[at],
          all.phi[at],
          all.m[at],
          all.e[at],
          all.px[at],
          all.py[at],
          all.pz[at],
          static_cast<int>(all.index[at]),
          {at, rank, distances, disks, all.p[at], all.lag[at], all.nx[at], all.ny[at], all.nz[at]}};
}

[[gnu::always_inline]] inline double distance(const Particle& a, const Particle& b) {
  const Particle::Hidden &first = a.hidden_, &second = b.hidden_;
  if (first.rank == second.rank) return 0;
  return first.rank < second.rank ? first.distances[second.place] : second.distances[first.place];
}

[[gnu::always_inline]] inline double delta_phi(double from, double to) {
  const double turn = to - from - 2 * M_PI * __builtin_rint((to - from) * (0.5 / M_PI));
  return turn <= -M_PI || turn > M_PI ? M_PI : turn;
}
[[gnu::always_inline]] inline double delta_phi(const Particle& a, const Particle& b) {
  return delta_phi(a.phi, b.phi);
}

/// 2 (1 - cos), which stays accurate at small angles.
[[gnu::always_inline]] inline double squared_chord(const Particle::Hidden& a,
                                                   const Particle::Hidden& b) {
  const double x = a.nx - b.nx, y = a.ny - b.ny, z = a.nz - b.nz;
  return x * x + y * y + z * z;
}

[[gnu::always_inline]] inline double cos_angle(const Particle& a, const Particle& b) {
  const double cosine = 1 - 0.5 * squared_chord(a.hidden_, b.hidden_);
  return cosine < -1 ? -1 : cosine;
}

/// Twice the product of two four-momenta, as a sum of positive terms.
[[gnu::always_inline]] inline double twice_dot(const Particle::Hidden& a,
                                               const Particle::Hidden& b) {
  return a.p * b.p * squared_chord(a, b) + 2 * (a.lag * b.p + b.lag * a.p + a.lag * b.lag);
}

template <class... Others>
[[gnu::always_inline]] inline bool is_among(const Particle& one, const Others&... others) {
  return (false || ... || (one.hidden_.place == others.hidden_.place));
}

// In these two, a particle that comes several times counts where it comes last.
[[gnu::always_inline]] inline double cross_terms(const Particle& /*one*/) { return 0; }
template <class... Later>
[[gnu::always_inline]] inline double cross_terms(const Particle& one, const Particle& other,
                                                 const Later&... later) {
  const double own = twice_dot(one.hidden_, other.hidden_);
  return (is_among(other, later...) ? 0 : own) + cross_terms(one, later...);
}

[[gnu::always_inline]] inline double squared_mass() { return 0; }
template <class... Later>
[[gnu::always_inline]] inline double squared_mass(const Particle& one, const Later&... later) {
  const double own = one.m * one.m + cross_terms(one, later...);
  return (is_among(one, later...) ? 0 : own) + squared_mass(later...);
}

template <class... Others>
[[gnu::always_inline]] inline double mass(const Particle& one, const Others&... others) {
  return sqrt(squared_mass(one, others...));
}

struct Sides {
  double rs, rm, rl;
};

[[gnu::always_inline]] inline Sides sides(const Particle& a, const Particle& b, const Particle& c) {
  const double ab = distance(a, b), ac = distance(a, c), bc = distance(b, c);
  const double low = ac < bc ? ac : bc, high = ac > bc ? ac : bc;
  const double rest = high < ab ? high : ab;
  return {low < ab ? low : ab, low > rest ? low : rest, high > ab ? high : ab};
}

[[gnu::always_inline]] inline double disk(const Particle& a, double radius) {
  Disks& disks = *a.hidden_.disks;
  const std::size_t place = a.hidden_.place;
  return disks.radii[place] == radius ? disks.sums[place] : disks.find(disks, place, radius);
}

/// An expression must be one number. As an argument, "a.z, b.z" cannot pass for one.
[[gnu::always_inline]] inline double number(double value) { return value; }

/// `Code` is generated. It makes the user's particles and jet, and has the expressions.
template <class Code, bool permuted>
[[gnu::always_inline]] inline void evaluate(const Batch& batch, double* __restrict results) {
  const Members members = batch.members;
  Disks* const disks = batch.disks;
  const auto jet = Code::jet_of(batch.jet);
  const auto particle = [&](std::size_t place, std::size_t rank,
                            const double* distances) __attribute__((always_inline)) {
    return Code::particle_of(particle_at(members, place, rank, distances, disks), members.values);
  };
  constexpr std::size_t last = Code::n - 1;
  for (const Run *run = batch.runs, *end = run + batch.n_runs; run != end; ++run) {
    // Those beyond the tuple's size are not used.
    const auto a = particle(run->fixed[0], 0, run->distances[0]);
    const auto b = particle(run->fixed[1], 1, run->distances[1]);
    const auto c = particle(run->fixed[2], 2, run->distances[2]);
    const std::size_t begin = run->begin, size = run->end - begin;
    const double factor = run->factor;
#ifdef __clang__
    // Runs are short.
#pragma clang loop interleave_count(1) unroll(disable)
#endif
    for (std::size_t at = 0; at < size; ++at) {
      const auto own = particle(begin + at, last, nullptr);
      const decltype(own) tuple[] = {last > 0 ? a : own, last > 1 ? b : own, last > 2 ? c : own,
                                     own};
      const auto in_role = [&](std::size_t role) __attribute__((always_inline)) -> const auto& {
        return tuple[permuted ? batch.order[role] : role];
      };
      Code::term(in_role(0), in_role(1), in_role(2), in_role(3), jet, factor, results + at);
    }
    results += size;
    results[-1] *= run->last_factor;
  }
}

} // namespace rdfenc::detail::tuples

// NOLINTEND(modernize-avoid-c-arrays)
