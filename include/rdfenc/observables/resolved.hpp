#pragma once

#include "rdfenc/observable.hpp"

namespace rdfenc {

/// The resolved three-point correlator of arXiv:2410.16368. Of n - 1 particles around a special
/// one, it resolves the outermost two, which lie at the distances R1 and R2.
///
///     const rdfenc::RE3C re3c(rdfenc::Axis::log(20, 0.01, 1), rdfenc::Axis::even(10, 0, 1),
///                             rdfenc::Axis::even(13, -M_PI, M_PI));
///
/// The time for a jet grows at most as M^3 / 2. Observable explains the symbols and the exceptions.
class RE3C : public Observable {
public:
  /// `r1` bins R1, and `ratio` bins R2/R1, which lies from 0 to 1. `phi` bins the oriented angle
  /// from the first particle to the second, in (-pi, pi]. `n` is any real order of at least 3.
  explicit RE3C(const Axis& r1 = {}, const Axis& ratio = {}, const Axis& phi = {}, double n = 3,
                const Options& options = {});
};

/// The resolved four-point correlator. It is like RE3C, but also resolves a third particle, at the
/// distance R3. The time for a jet grows at most as M^4 / 6.
///
///     const rdfenc::RE4C re4c(r1, ratio, phi, ratio, phi); // Each is an Axis, as for RE3C.
class RE4C : public Observable {
public:
  /// `r1`, `ratio2` and `phi2` are the axes of RE3C. `ratio3` bins R3/R2, and `phi3` the oriented
  /// angle from the second particle to the third. `n` is any real order of at least 4.
  explicit RE4C(const Axis& r1 = {}, const Axis& ratio2 = {}, const Axis& phi2 = {},
                const Axis& ratio3 = {}, const Axis& phi3 = {}, double n = 4,
                const Options& options = {});
};

} // namespace rdfenc
