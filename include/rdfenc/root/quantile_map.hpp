#pragma once

#include "rdfenc/quantile_map.hpp"
#include "rdfenc/root/result.hpp"

namespace rdfenc {

/// The quantile map from a PENC to the TraditionalPENC of the same n, fitted over a range of R_1.
/// It runs the event loop if need be, and throws if the range holds no point of the map.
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
