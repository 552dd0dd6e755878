#pragma once

#include <vector>

namespace rdfenc::detail {

/// A bin that ends below this holds nothing but zero distances.
constexpr double contact_width = 1e-6;

/// Whether the first edge only sets the contact terms apart, so that the first bin spans decades
/// more than the second.
inline bool has_contact_bin(const std::vector<double>& edges) {
  return edges.size() > 2 && edges[0] > 0 && edges[0] <= contact_width &&
         edges[1] / edges[0] > 10 * edges[2] / edges[1];
}

/// Where a logarithmic axis is shown from. Such a first bin is shown only as wide as the second.
inline double shown_from(const std::vector<double>& edges) {
  return has_contact_bin(edges) ? edges[1] * edges[1] / edges[2] : edges[0];
}

} // namespace rdfenc::detail
