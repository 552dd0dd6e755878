#pragma once

#include "rdfenc/detail/transfer.hpp"

#include <memory>
#include <valarray>
#include <vector>

namespace rdfenc::detail {

using Vector = std::valarray<double>;

/// a / b, and 0 where b is.
Vector over(const Vector& a, const Vector& b);
inline Vector to_vector(const std::vector<double>& numbers) {
  return {numbers.data(), numbers.size()};
}
inline std::vector<double> to_numbers(const Vector& vector) {
  return {std::begin(vector), std::end(vector)};
}

/// Where one observable lies among a side's parts and components.
struct Extent {
  Extent(const Sums& sums, std::size_t observable, std::size_t n_observables);

  std::size_t n_parts, first_part, part_size, first, size;
};

/// An observable's sums over a simulation, or a change of them.
struct BlockSums {
  Vector reco, truth;
  /// One for each occupied cell of the transfer.
  Vector cells;
  /// The cells of each row and of each column, added up.
  Vector matched_reco, matched_truth;
};

/// One observable's part of a response, with its components counted from 0.
struct ResponseBlock {
  /// The matrix with these cells, and its transpose, times a vector.
  Vector to_reco(const Vector& cells, const Vector& by_truth) const;
  Vector to_truth(const Vector& cells, const Vector& by_reco) const;
  /// One replica's sums less the average of all.
  BlockSums replica_shift(std::size_t replica) const;

  ResponseSums response;
  Extent reco, truth;
  std::size_t first_cell = 0;
  std::vector<unsigned> rows{}, columns{};
  BlockSums sums{};
  Vector purity{};
};

using BlockPointer = std::shared_ptr<const ResponseBlock>;

/// One for each observable.
std::vector<BlockPointer> blocks_of(const ResponseSums& response);
/// Throws if there is no such observable.
BlockPointer block_of(const ResponseSums& response, int observable);

/// For each component in the extent: its sum for moment 0, and its sum of squares for 1.
Vector moments_of(const Sums& sums, const Extent& extent, std::size_t moment);

} // namespace rdfenc::detail
