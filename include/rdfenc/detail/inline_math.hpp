#pragma once

// What a Correlator's expressions get in place of some functions of <cmath>. A call into the C
// library would keep the loop from using vectors. These are good to two units in the last place.

#include <cmath>

namespace rdfenc::detail::tuples {

[[gnu::always_inline]] inline double sqrt(double x) {
#if __has_builtin(__builtin_elementwise_sqrt)
  return __builtin_elementwise_sqrt(x);
#else
  return std::sqrt(x);
#endif
}

// The standard ones do not take max(a.pt, 10).
[[gnu::always_inline]] inline double min(double x, double y) { return y < x ? y : x; }
[[gnu::always_inline]] inline double max(double x, double y) { return x < y ? y : x; }

[[gnu::always_inline]] inline double hypot(double x, double y, double z = 0) {
  return sqrt(x * x + y * y + z * z);
}

/// first + x * (second + x * ...), two terms at a time, so that fewer steps wait for each other.
[[gnu::always_inline]] inline double series(double /*x*/, double first) { return first; }
[[gnu::always_inline]] inline double series(double x, double first, double second) {
  return first + x * second;
}
template <class... Rest>
[[gnu::always_inline]] inline double series(double x, double first, double second, double third,
                                            Rest... rest) {
  return first + x * second + x * x * series(x, third, rest...);
}

/// asin(x) for |x| up to 1/2, and beyond that half the angle that it lacks of pi / 2.
[[gnu::always_inline]] inline double small_arc(double x) {
  const double size = __builtin_fabs(x), square = size <= 0.5 ? x * x : 0.5 - 0.5 * size;
  const double sine = size <= 0.5 ? size : sqrt(square);
  // Taylor's series, shortened by Chebyshev's polynomials.
  return sine + sine * square *
                    series(square, 0.16666666666666646, 0.07500000000021978, 0.04464285710146497,
                           0.030381947490254527, 0.022372043664706378, 0.017355334434132383,
                           0.013928781847841392, 0.011882032645784928, 0.0077714397645414456,
                           0.016129764409156828, -0.010908304349000406, 0.028285381520428275);
}

[[gnu::always_inline]] inline double asin(double x) {
  const double arc = small_arc(x);
  return __builtin_copysign(__builtin_fabs(x) <= 0.5 ? arc : M_PI / 2 - 2 * arc, x);
}

[[gnu::always_inline]] inline double acos(double x) {
  const double arc = small_arc(x);
  return __builtin_fabs(x) <= 0.5 ? M_PI / 2 - __builtin_copysign(arc, x)
         : x > 0                  ? 2 * arc
                                  : M_PI - 2 * arc;
}

/// sin(x + shift * pi / 2), or NaN for an x that is far too large for an angle.
[[gnu::always_inline]] inline double shifted_sine(double x, double shift) {
  const double quarters = __builtin_rint(x * (2 / M_PI));
  // pi / 2 in pieces, whose products with a whole number are exact.
  const double r = x - quarters * 0x1.921fb5p+0 - quarters * 0x1.110b46p-26 -
                   quarters * 0x1.1a62633145c07p-54,
               square = r * r;
  const double sine =
      r + r * square *
              series(square, -1 / 6.0, 1 / 120.0, -1 / 5040.0, 1 / 362880.0, -1 / 39916800.0,
                     1 / 6227020800.0, -1 / 1307674368000.0, 1 / 355687428096000.0);
  const double cosine =
      1 + square * series(square, -1 / 2.0, 1 / 24.0, -1 / 720.0, 1 / 40320.0, -1 / 3628800.0,
                          1 / 479001600.0, -1 / 87178291200.0, 1 / 20922789888000.0);
  const double quadrant = quarters + shift - 4 * __builtin_floor((quarters + shift) / 4);
  const double size = quadrant == 1 || quadrant == 3 ? cosine : sine;
  return __builtin_fabs(x) > 1e8 ? NAN : quadrant >= 2 ? -size : size;
}

[[gnu::always_inline]] inline double sin(double x) { return shifted_sine(x, 0); }
[[gnu::always_inline]] inline double cos(double x) { return shifted_sine(x, 1); }

} // namespace rdfenc::detail::tuples
