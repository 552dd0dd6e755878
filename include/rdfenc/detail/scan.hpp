#pragma once

// Results come in nested lists: by observable, by each entry of a scan, and by each axis of `by`.
// Each point of the scan has sums of its own. A text lasts until the thread's next call.

#include "rdfenc/detail/estimate.hpp"
#include "rdfenc/detail/transfer.hpp"

#include <cstddef>
#include <vector>

namespace rdfenc::detail {

using Shape = std::vector<std::size_t>;

/// The estimates of all parts of all points, in the order of those lists.
std::vector<Estimate> parts_of_scan(const std::vector<Sums>& points, std::size_t n_observables);

/// The positions of the estimates that have these settings, given as lines of "name: value". For a
/// column of `by`, the value lies in the bin. Throws, with the values that there are, if none does.
std::vector<std::size_t> positions_with(const std::vector<Estimate>& estimates,
                                        const char* settings);

/// The settings in which the estimates differ, as lines of "<position>.name: value". A bin of `by`
/// is its two edges, and its name has "by." before it.
const char* settings_that_differ(const std::vector<Estimate>& estimates);

/// A response at each point of a scan. Without a scan there is one point.
struct Responses {
  Responses(std::vector<ResponseSums> its_points, Shape its_scan, std::size_t its_depth);

  /// Throws if there are several points.
  const ResponseSums& only() const;
  /// Those that have these settings. An entry of the scan that has one value left is dropped.
  Responses with(const char* settings) const;
  /// Those at one value of the scan's first entry.
  Responses at(std::size_t index) const;

  /// The same with each point replaced by that of `to` whose place its reconstructed sums have in
  /// `from`, such as by a variation's.
  Responses on(const std::vector<Sums>& from, const std::vector<ResponseSums>& to) const;

  /// Side 0 is the reconstructed one.
  Shape shape(std::size_t side) const;
  std::vector<Estimate> parts(std::size_t side) const;

  const char* settings() const;
  /// Throws std::invalid_argument, naming the difference, unless the settings are equal.
  Responses plus(const Responses& other) const;
  /// Null, or what a user should be told of how they were merged.
  const char* warning() const;

  // These need complete sums, and treat each point as in unfolding.hpp.
  std::vector<Estimate> unfolded(const std::vector<Estimate>& measured, int iterations) const;
  std::vector<Estimate> folded(const std::vector<Estimate>& truth) const;
  /// The other's reconstructed side, unfolded.
  std::vector<Estimate> closing(const Responses& other, int iterations) const;

  std::vector<ResponseSums> points;
  /// The number of values of each entry.
  Shape scan;
  /// How many lists lie around each result at one point.
  std::size_t depth;
};

} // namespace rdfenc::detail
