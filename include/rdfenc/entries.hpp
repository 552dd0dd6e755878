#pragma once

#include <vector>

namespace rdfenc {

/// What an observable gives for one event: a list of weighted points.
///
/// With axes there is one point for each bin that the event touches, so a histogram filled from
/// them gets the sums of squared weights (Sumw2) of whole events. Without axes there is one point
/// for each term of each jet.
struct Entries {
  /// `coordinates[axis][i]` is point i's position on an axis. The axes are in the order of the
  /// observable's arguments.
  std::vector<std::vector<double>> coordinates;
  /// The weight of each point, which includes the weights of the event and the jet.
  std::vector<double> weight;
  /// Without axes, this holds the index of each term's jet in the input collection. With axes it is
  /// empty.
  std::vector<int> jet;
};

} // namespace rdfenc
