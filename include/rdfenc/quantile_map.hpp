#pragma once

#include "rdfenc/detail/estimate.hpp"

#include <cmath>
#include <vector>

namespace rdfenc {

/// The map R_L(R_1) under which a PENC and the traditional PENC have equal cumulative
/// distributions, and its fit to ln(R_L / R_1) = alpha / pi ln(1 + (n - 1) R_L).
/// See appendix A of arXiv:2410.16368.
struct QuantileMap {
  static constexpr double default_fit_low = 0.02, default_fit_high = 0.4;

  /// The fit's ln(R_L / R_1) at a value of R_L.
  double fitted(double at_rl) const {
    return alpha / std::acos(-1.0) * std::log1p((n - 1) * at_rl);
  }

  double n = 0;
  /// The PENC's bin edges at which the map is unique and within the traditional axis.
  std::vector<double> r1;
  std::vector<double> rl;
  /// NaN unless the two results were booked in one call, with a covariance or replicas.
  std::vector<double> rl_errors;
  /// From least squares, with equal weights, over the points with R_1 in the fit's range.
  double alpha = NAN, alpha_error = NAN;
  /// The root mean square of what the fit misses of ln(R_L / R_1). Unless it is small, the form
  /// does not describe the map, and alpha depends on the range.
  double residual = NAN;
  double fit_low = default_fit_low, fit_high = default_fit_high;
};

namespace detail {

/// Null, or what the two warn of.
const char* warning_of_map(const Estimate& penc, const Estimate& traditional);
QuantileMap quantile_map(const Estimate& penc, const Estimate& traditional, double fit_low,
                         double fit_high);

} // namespace detail
} // namespace rdfenc
