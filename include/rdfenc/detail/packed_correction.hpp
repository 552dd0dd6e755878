#pragma once

#include "rdfenc/detail/estimate.hpp"
#include "rdfenc/detail/transfer.hpp"

#include <cstddef>
#include <vector>

namespace rdfenc::detail {

/// Unfolded or folded results as they are stored: the raw sums that they are made from. So they
/// come back with all their correlations, and merging them merges the data and the responses.
struct PackedCorrection {
  /// Whether both come from the same sums, or from the same unfolding or folding.
  static bool go_together(const Estimate& a, const Estimate& b);
  /// Takes estimates that go together. Throws unless their inputs come from one booking.
  static PackedCorrection of(const std::vector<Estimate>& estimates);
  /// With sums that are yet to be filled, as `settings()` describes them.
  static PackedCorrection described_by(const char* settings);

  /// The text lasts until the thread's next call.
  const char* settings() const;
  /// Needs complete sums.
  std::vector<Estimate> estimates() const;

  Sums inputs;
  ResponseSums response;
  /// For each step from the inputs, as in a Recipe.
  std::vector<double> iterations, independent;
  /// Which of the last step's estimates are meant.
  std::vector<double> parts;
};

} // namespace rdfenc::detail
