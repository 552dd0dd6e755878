#pragma once

namespace rdfenc {

/// How much of each side of a Response found a partner, as shares of the whole. They count the
/// weights of events and jets, and are NaN if there are no jets.
struct MatchedShares {
  /// The shares of the reconstructed and of the true jets that were matched.
  double reco_jets, true_jets;
  /// The matched shares of the particles' weights z. If only jets are matched, all the weight of a
  /// matched jet counts.
  double reco_weight, true_weight;
};

} // namespace rdfenc
