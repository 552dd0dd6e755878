#pragma once

#include "axes/binning.hpp"
#include "rdfenc/detail/span.hpp"
#include "rdfenc/entries.hpp"

#include <cmath>
#include <initializer_list>

namespace rdfenc::detail {

struct AxisType {
  const char* name;
  const char* title;
  Role role;
};

/// Collects the unbinned terms of one jet.
class TermList {
public:
  TermList(Span<const AxisType> axes, Entries& entries, int jet, double weight)
      : axes_(axes), entries_(entries), jet_(jet), weight_(weight) {}
  /// The weight is that of the term alone, without its jet's.
  void add_point(Span<const double> coordinates, double weight);
  void add(std::initializer_list<double> coordinates, double weight) {
    add_point({coordinates.begin(), coordinates.size()}, weight);
  }

private:
  Span<const AxisType> axes_;
  Entries& entries_;
  int jet_;
  double weight_;
};

[[noreturn]] void refuse_weight();

/// Throws unless the weight is finite.
inline double finite(double weight) {
  if (!std::isfinite(weight)) refuse_weight();
  return weight;
}

} // namespace rdfenc::detail
