#pragma once

#include "rdfenc/detail/estimate.hpp"

#include <cmath>
#include <vector>

namespace rdfenc {

/// The map R_L(R_1) under which a PENC and the traditional PENC have equal cumulative
/// distributions, and its fit to ln(R_L / R_1) = alpha / pi ln(1 + (n - 1) R_L).
/// See appendix A of arXiv:2410.16368.
struct QuantileMap {
  /// The range of R_1 that `quantile_map` fits unless it is given another.
  static constexpr double default_fit_low = 0.02, default_fit_high = 0.4;

  /// Returns the fit's ln(R_L / R_1) where R_L is `at_rl`.
  double fitted(double at_rl) const {
    return alpha / std::acos(-1.0) * std::log1p((n - 1) * at_rl);
  }

  /// The order of the two correlators.
  double n = 0;
  /// The values of R_1. They are those of the PENC's bin edges at which the map is unique and lies
  /// within the traditional axis.
  std::vector<double> r1;
  /// The R_L that belongs to each value of `r1`.
  std::vector<double> rl;
  /// The errors of `rl`. They are NaN unless the two results were booked together with a
  /// covariance, or with the same replicas and seed.
  std::vector<double> rl_errors;
  /// The fitted parameter and its error. The fit is by least squares, with equal weights, over the
  /// points whose R_1 is in its range.
  double alpha = NAN, alpha_error = NAN;
  /// The root mean square of what the fit misses of ln(R_L / R_1). Unless it is small, the form
  /// does not describe the map, and alpha depends on the range.
  double residual = NAN;
  /// The range of R_1 that was fitted.
  double fit_low = default_fit_low, fit_high = default_fit_high;
};

namespace detail {

/// Null, or what the two warn of.
const char* warning_of_map(const Estimate& penc, const Estimate& traditional);
QuantileMap quantile_map(const Estimate& penc, const Estimate& traditional, double fit_low,
                         double fit_high);

} // namespace detail
} // namespace rdfenc
