#include "logarithmic.hpp"

#include "rdfenc/detail/contact_bin.hpp"

#include <algorithm>
#include <cmath>

namespace rdfenc::detail {
namespace {

using Edges = std::vector<double>;

/// Rounding to two digits moves an edge by at most this share of it.
constexpr double most_rounding = 0.05;
/// Bins count as even if their widths are within this share of the mean one.
constexpr double most_unevenness = 0.1;

Edges above_contact_bin(const Edges& edges) {
  return {edges.begin() + (has_contact_bin(edges) ? 1 : 0), edges.end()};
}

bool are_even(const Edges& edges) {
  const double width = (edges.back() - edges[0]) / static_cast<double>(edges.size() - 1);
  for (std::size_t at = 1; at < edges.size(); ++at)
    if (std::abs(edges[at] - edges[at - 1] - width) > most_unevenness * width) return false;
  return true;
}

bool follow_a_logarithm(const Edges& edges) {
  const double first = std::log(edges[0]);
  const double step = (std::log(edges.back()) - first) / static_cast<double>(edges.size() - 1);
  const double width = (edges.back() - edges[0]) / static_cast<double>(edges.size() - 1);
  double from_log = 0, from_even = 0;
  for (std::size_t at = 1; at + 1 < edges.size(); ++at) {
    const double count = static_cast<double>(at), own = std::log(edges[at]);
    from_log = std::max(from_log, std::abs(own - first - step * count));
    from_even = std::max(from_even, std::abs(own - std::log(edges[0] + width * count)));
  }
  // Narrow bins are near to both kinds wherever their edges lie, so they must fit more closely.
  const double in_bins = are_even(edges) ? 1e-4 : 1.0 / 3;
  return from_log <= std::min({most_rounding, in_bins * step, from_even / 2});
}

} // namespace

bool are_logarithmic(const Edges& edges) {
  const Edges own = above_contact_bin(edges);
  if (own[0] <= 0) return false;
  return own.size() == 2 ? edges.size() == 2 || !are_even(edges) : follow_a_logarithm(own);
}

bool look_logarithmic(const Edges& edges) {
  if (edges[0] == 0) return edges.size() > 3 && are_logarithmic({edges.begin() + 1, edges.end()});
  return edges[0] > 0 && !are_even(above_contact_bin(edges));
}

} // namespace rdfenc::detail
