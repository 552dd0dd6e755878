#pragma once

#include <vector>

namespace rdfenc {

/// What an observable gives for one event: a list of weighted points.
///
/// With axes there is one point for each bin that the event touches, so a histogram filled from
/// them has the per-event Sumw2. Without axes there is one for each term of each jet.
struct Entries {
  /// One list for each axis, in the order of the observable's arguments.
  std::vector<std::vector<double>> coordinates;
  /// Event and jet weights included.
  std::vector<double> weight;
  /// Without axes, the index of each term's jet in the input collection. Otherwise empty.
  std::vector<int> jet;
};

} // namespace rdfenc
