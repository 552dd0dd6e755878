#pragma once

#include "cliques.hpp"
#include "kernels/splittings.hpp"
#include "sides.hpp"

namespace rdfenc::detail::RDFENC_ISA {

/// Sums the sets of a splitting's subjets that touch both of its branches.
class AcrossBranches {
public:
  /// Calls add(squared distance, weight) for each pair that is the longest side of such sets.
  template <class Add>
  void for_longest_sides(const Order& order, const Splitting& splitting, Add add) {
    sort_all_by_length(splitting.subjets, sides_, sorted_);
    if (counts_particles(order))
      join_all(tuples_, order, splitting, add);
    else
      join_all(subsets_, order, splitting, add);
  }

private:
  template <class Sums, class Add>
  void join_all(Sums& sums, const Order& order, const Splitting& splitting, Add add) const {
    sums.reset(order, splitting.subjets.disk);
    const Word first = (Word{1} << splitting.in_first) - 1;
    for (const auto& [square, side] : sorted_) {
      const auto [a, b] = side;
      Word* const shared = sums.graph().join(a, b);
      if (b < splitting.in_first && a >= splitting.in_first) {
        add(square, sums.completed(a, b, shared));
        continue;
      }
      // A side within one branch counts less the sets that stay there, which are often all.
      const Word within = *shared & (a < splitting.in_first ? first : ~first);
      if (within == *shared) continue;
      const double anywhere = sums.completed(a, b, shared);
      *shared = within;
      add(square, anywhere - sums.completed(a, b, shared));
    }
  }

  std::vector<Side> sides_;
  std::vector<MeasuredSide> sorted_;
  TupleSums<1> tuples_;
  SubsetSums<1> subsets_;
};

} // namespace rdfenc::detail::RDFENC_ISA
