#pragma once

// Observable explains the symbols and the exceptions.

#include "rdfenc/observable.hpp"

// The correlators that bin a tuple of particles in its longest side (arXiv:2004.11381). Without
// contact terms they keep the tuples of distinct particles.

namespace rdfenc {

/// Bins all ordered n-tuples of particles in R_L, the largest distance between any two of them. The
/// experiments' E2C and E3C are n = 2 and n = 3.
///
///     const rdfenc::TraditionalPENC e3c(3, rdfenc::Axis::log(30, 0.01, 1));
///
/// It is exact for a whole n of at least 2. The time for a jet then grows at most as M^n / n! up to
/// n = 5, and hardly more for higher n. Any other n needs one of two approximations by
/// Cambridge/Aachen subjets. `Options().subjets_per_splitting(k)`, with an even k up to 20,
/// resolves each splitting of the jet into k subjets, and serves every distance (arXiv:2409.12235).
/// `Options().max_subjets(k)`, with k up to 32, reclusters the whole jet, which empties the small
/// distances. Only n = 2 without subjets can be a cross-correlation of two sets of particles.
class TraditionalPENC : public Observable {
public:
  /// `n` is the order, a real number above 0, and `rl` has the bins of R_L.
  explicit TraditionalPENC(double n, const Axis& rl = {}, const Options& options = {});
};

/// Bins all ordered triples of particles in the size and shape of their triangle. The time for a
/// jet grows as M^3 / 6. It cannot be a cross-correlation of two sets of particles.
///
///     const rdfenc::TraditionalE3C shape(rl, ratio, phi); // Each is an Axis.
class TraditionalE3C : public Observable {
public:
  /// `rl` bins the longest side, `ratio` the shortest side over the longest, and `phi` the unsigned
  /// angle between these two sides, in radians.
  explicit TraditionalE3C(const Axis& rl = {}, const Axis& ratio = {}, const Axis& phi = {},
                          const Options& options = {});
};

} // namespace rdfenc
