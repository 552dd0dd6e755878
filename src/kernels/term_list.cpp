#include "term_list.hpp"

#include "support/memory.hpp"

#include <stdexcept>

namespace rdfenc::detail {
namespace {

/// Keeps a ratio of 1 and an angle of pi in the last bin of a ROOT axis, which lacks its upper
/// edge.
double inside_range(double coordinate, Role role) {
  constexpr double nearly = 1 - 1e-15;
  return role == Role::distance || role == Role::value
             ? coordinate
             : std::min(coordinate, nearly * (role == Role::angle ? pi : 1));
}

} // namespace

void refuse_weight() {
  throw std::runtime_error("a weight is beyond the range of double precision: use a smaller "
                           "exponent, or a denominator that keeps particle weights below 1");
}

void TermList::add_point(Span<const double> coordinates, double weight) {
  if (weight == 0) return;
  const std::size_t size = entries_.weight.size();
  // Each list is about to double, and RDataFrame will hold a copy.
  if (size > 100000 && size == entries_.weight.capacity())
    require_memory(32 * static_cast<double>(size * (coordinates.size() + 2)),
                   "the list of an event's unbinned terms",
                   "Give the observable axes, or cut soft particles with particles=.");
  std::size_t axis = 0;
  for (const double coordinate : coordinates) {
    entries_.coordinates[axis].push_back(inside_range(coordinate, axes_[axis].role));
    ++axis;
  }
  entries_.weight.push_back(finite(weight * weight_));
  entries_.jet.push_back(jet_);
}

} // namespace rdfenc::detail
