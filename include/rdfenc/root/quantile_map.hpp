#pragma once

#include "rdfenc/quantile_map.hpp"
#include "rdfenc/root/result.hpp"

namespace rdfenc {

/// Returns the quantile map from the result `penc` of a PENC to the result `traditional` of the
/// TraditionalPENC with the same n and jets. It is fitted for R_1 from `fit_low` to `fit_high`.
/// This runs the event loop if need be.
///
/// Throws std::invalid_argument if the results are no such pair or lack their contact terms, or if
/// the range holds no point of the map.
inline QuantileMap quantile_map(const Result& penc, const Result& traditional,
                                double fit_low = QuantileMap::default_fit_low,
                                double fit_high = QuantileMap::default_fit_high) {
  const detail::Estimate& first = detail::ResultAccess::estimate(penc);
  const detail::Estimate& second = detail::ResultAccess::estimate(traditional);
  QuantileMap map = detail::quantile_map(first, second, fit_low, fit_high);
  detail::warn_of_each_line(detail::warning_of_map(first, second));
  return map;
}

} // namespace rdfenc
