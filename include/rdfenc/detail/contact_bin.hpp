#pragma once

#include <algorithm>
#include <vector>

namespace rdfenc::detail {

/// A bin that ends below this holds nothing but zero distances.
constexpr double contact_width = 1e-6;

/// Where a logarithmic axis with these edges is shown from. If the first edge only sets the contact
/// terms apart, the first bin spans many decades, and is shown only as wide as the second.
inline double shown_from(const std::vector<double>& edges) {
  const bool sets_apart = edges.size() > 2 && edges[0] > 0 && edges[0] <= contact_width;
  return sets_apart ? std::max(edges[0], edges[1] * edges[1] / edges[2]) : edges[0];
}

} // namespace rdfenc::detail
