#pragma once

#include "rdfenc/observable.hpp"

// The correlators that bin a tuple of particles in its longest side (arXiv:2004.11381). Without
// contact terms they keep the tuples of distinct particles.

namespace rdfenc {

/// All ordered n-tuples, in their largest pairwise distance `rl`.
///
/// It is exact for integer n >= 2, where M particles cost M^n / n! up to n = 5, and hardly more for
/// higher n. Any other n > 0 needs one of two approximations by Cambridge/Aachen subjets.
/// `Options().subjets_per_splitting(k)`, with an even k up to 20, resolves each splitting of the
/// jet into k subjets, and serves every distance (arXiv:2409.12235). `Options().max_subjets(k)`,
/// with k up to 32, reclusters the whole jet, which empties the small distances. Only n = 2 without
/// subjets has a cross-correlation.
class TraditionalPENC : public Observable {
public:
  explicit TraditionalPENC(double n, const Axis& rl = {}, const Options& options = {});
};

/// All ordered triples, in the longest side `rl`, the `ratio` of the shortest side to it, and the
/// unsigned angle `phi` between the two. M particles cost M^3 / 6. It has no cross-correlation.
class TraditionalE3C : public Observable {
public:
  explicit TraditionalE3C(const Axis& rl = {}, const Axis& ratio = {}, const Axis& phi = {},
                          const Options& options = {});
};

} // namespace rdfenc
