#pragma once

// Opening angles from chords. Each function takes doubles or vectors of them, and gives the same
// bits for both, so that ties between distances do not depend on who computes them.

#include "support/constants.hpp"

namespace rdfenc::detail {

/// The squared arc of a squared chord t from 0 to 1, 4 asin^2(sqrt(t) / 2), good to rounding.
template <class Real>
[[gnu::always_inline]] inline Real squared_arc(Real t) {
  // A Chebyshev fit, in Estrin's order, whose steps do not wait for each other.
  const Real t2 = t * t;
  const Real t4 = t2 * t2;
  const Real low = (0.08333333333333334 + 0.011111111111108173 * t) +
                   (0.001785714285878304 + 0.0003174603138746674 * t) * t2;
  const Real middle = (6.012510071208122e-05 + 1.1892596754355104e-05 * t) +
                      (2.429293775504873e-06 + 5.045191198653015e-07 * t) * t2;
  const Real high = (1.1467294523905469e-07 + 1.5041650843848154e-08 * t) +
                    (1.2349121319617506e-08 - 2.6680788069285825e-09 * t) * t2;
  return t + t2 * (low + t4 * (middle + t4 * (high + 1.2819560585512767e-09 * t4)));
}

/// The squared angle between unit vectors a and b, from |a - b|^2 and |a + b|^2. It measures from
/// the nearest of 0, pi / 2 and pi, and so is accurate at all three.
template <class Real, class Root>
[[gnu::always_inline]] inline Real squared_angle(Real chord, Real antichord, Root root) {
  const Real tilt = (chord - antichord) * 0.5;
  const Real square = squared_arc(chord <= 1 ? chord : antichord <= 1 ? antichord : tilt * tilt);
  const Real arc = root(square);
  const Real angle = antichord <= 1 ? pi - arc : pi / 2 + (tilt < 0 ? -arc : arc) * 0.5;
  return chord <= 1 ? square : angle * angle;
}

} // namespace rdfenc::detail
