#pragma once

// Unfolding and its checks, which Response documents. All take complete sums, and estimates of all
// parts of one side, in their order. A text that they return lasts until the thread's next call.

#include "rdfenc/detail/estimate.hpp"
#include "rdfenc/detail/transfer.hpp"
#include "rdfenc/refolding.hpp"

#include <cstddef>
#include <utility>
#include <vector>

namespace rdfenc::detail {

/// All that one unfolding or folding is made from.
struct Recipe {
  Recipe(ResponseSums its_response, std::vector<Estimate> its_inputs, int count, bool apart)
      : response(std::move(its_response)), inputs(std::move(its_inputs)), iterations(count),
        independent(apart) {}

  ResponseSums response;
  std::vector<Estimate> inputs;
  /// 0 folds.
  int iterations;
  /// Whether the errors take the inputs' events and the response's to be different ones, where the
  /// two do not have the same replicas and seed. If they have, those give their joint covariance.
  bool independent;
};

/// These check the inputs, and decide whether they are independent.
Recipe to_unfold(const ResponseSums& response, const std::vector<Estimate>& measured,
                 int iterations);
Recipe to_fold(const ResponseSums& response, const std::vector<Estimate>& truth);
/// For the reconstructed side of another simulation, whose true side is to be compared.
Recipe to_close(const ResponseSums& response, const ResponseSums& other, int iterations);

/// One for each part of the other side. Each warns of what makes the recipe doubtful.
std::vector<Estimate> estimates_of(const Recipe& recipe);
/// Null unless the estimate is one of those. All that were made together give the same address.
const Recipe* recipe_of(const Estimate& estimate);

struct CheckedRefolding {
  Refolding refolding;
  const char* warning;
};
CheckedRefolding refolding(const Recipe& unfolding, int observable);

/// One observable's components, as other unfolders take them. Matrices have the reconstructed
/// component as their row.
struct FlatResponse {
  /// For TUnfold, an added first row holds the true weight that is not reconstructed.
  Table transfer;
  Table reco, truth, fakes;
  /// These are empty without data, and the last also if the data has no covariance.
  Table data;
  std::vector<double> covariance;
};
/// `measured` may be empty.
FlatResponse flat_response(const ResponseSums& response, const std::vector<Estimate>& measured,
                           int observable, bool for_tunfold);

/// One observable's response, summed over all its axes but the first. Each side has, for each bin
/// of `by`, the bins of that axis with flow.
struct ProjectedResponse {
  /// The first part of each side that belongs to the observable, and their number.
  std::size_t first_reco_part, n_reco_parts, first_true_part, n_true_parts;
  /// The transfer over the true sums, with the reconstructed bin as the row.
  std::vector<double> migration;
  /// NaN for a bin that is empty.
  std::vector<double> purity, efficiency;
};
ProjectedResponse projected_response(const ResponseSums& response, int observable);

} // namespace rdfenc::detail
