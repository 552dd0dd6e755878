#include "logarithmic.hpp"

#include "rdfenc/detail/contact_bin.hpp"

#include <algorithm>
#include <cmath>

namespace rdfenc::detail {
namespace {

using Edges = std::vector<double>;

/// Rounding to two digits moves an edge by at most this share of it.
constexpr double most_rounding = 0.05;

double even_edge(const Edges& edges, std::size_t at) {
  const double share = static_cast<double>(at) / static_cast<double>(edges.size() - 1);
  return edges.front() + share * (edges.back() - edges.front());
}

double log_edge(const Edges& edges, std::size_t at) {
  const double share = static_cast<double>(at) / static_cast<double>(edges.size() - 1);
  return edges.front() * std::pow(edges.back() / edges.front(), share);
}

bool are_nearer_to_log_than_even(const Edges& edges) {
  if (edges.size() < 3 || edges.front() <= 0) return false;
  double from_log = 0, from_even = 0;
  for (std::size_t at = 1; at + 1 < edges.size(); ++at) {
    from_log += std::abs(std::log(edges[at] / log_edge(edges, at)));
    from_even += std::abs(std::log(edges[at] / even_edge(edges, at)));
  }
  return from_log < from_even;
}

/// Such as 0.01 for 0.25, and 1 for a whole number. It allows for edges that were once floats.
double last_digit(double edge) {
  double unit = 1;
  while (std::abs(std::remainder(edge, unit)) > 1e-6 * edge) unit /= 10;
  return std::max(unit, 1e-5 * edge);
}

bool follow_a_logarithm(const Edges& edges) {
  if (!are_nearer_to_log_than_even(edges)) return false;
  for (std::size_t at = 1; at + 1 < edges.size(); ++at) {
    // A whole unit, since the outer edges have been rounded too.
    const double allowed = std::min(last_digit(edges[at]), most_rounding * edges[at]);
    if (std::abs(edges[at] - log_edge(edges, at)) > allowed) return false;
  }
  return true;
}

Edges without_first(const Edges& edges) { return {edges.begin() + 1, edges.end()}; }

} // namespace

bool are_logarithmic(const Edges& edges) {
  return follow_a_logarithm(has_contact_bin(edges) ? without_first(edges) : edges) ||
         follow_a_logarithm(edges);
}

bool look_logarithmic(const Edges& edges) {
  const Edges own = edges.front() == 0 || has_contact_bin(edges) ? without_first(edges) : edges;
  return are_nearer_to_log_than_even(own) && own.back() >= 10 * own.front();
}

} // namespace rdfenc::detail
