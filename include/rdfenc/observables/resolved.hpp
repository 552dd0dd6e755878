#pragma once

#include "rdfenc/observable.hpp"

namespace rdfenc {

/// The resolved three-point correlator of arXiv:2410.16368, for any real n >= 3.
///
/// Seen from a special particle, `r1` is the distance of the outermost of n - 1 others, `ratio` is
/// R2/R1 for the next, and `phi` the oriented angle between the two. M particles cost M^3 / 2.
class RE3C : public Observable {
public:
  explicit RE3C(const Axis& r1 = {}, const Axis& ratio = {}, const Axis& phi = {}, double n = 3,
                const Options& options = {});
};

/// The resolved four-point correlator, for any real n >= 4: RE3C, and then R3/R2 and the angle from
/// the second particle to the third. M particles cost at most M^4 / 6.
class RE4C : public Observable {
public:
  explicit RE4C(const Axis& r1 = {}, const Axis& ratio2 = {}, const Axis& phi2 = {},
                const Axis& ratio3 = {}, const Axis& phi3 = {}, double n = 4,
                const Options& options = {});
};

} // namespace rdfenc
