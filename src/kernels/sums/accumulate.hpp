#pragma once

// Adds events to the sums that rdfenc/detail/sums.hpp describes. Here a "row" is all that one event
// adds to one bin of `by`, before the event's weight, as a list of numbers.

#include "kernels/kernel.hpp"

namespace rdfenc::detail {

/// For each value v of the block, times `weight`, adds v, v^2 and v u to its three sums.
using AddMoments = void(const Block& block, double weight, double u, double* sums);

/// A "segment": the stretch of a row that belongs to one observable. `component` is the row and
/// column of the matrix of products at which it starts.
struct Segment {
  std::size_t begin, end, component;
};

/// One event's row, or its two rows in different bins of `by`, with the event's weight.
struct WeightedRow {
  std::uint32_t row, other;
  double weight;
};

/// Events that are added to sums together.
struct RowTask {
  /// Each row has `width` values, and is `stride` long, which is a multiple of 8.
  const double* rows;
  std::size_t width, stride;
  Span<const WeightedRow> events;
  /// Where the rows' values belong, and those of the other rows.
  Span<const Segment> segments, other_segments;
  /// The upper half of the sums of products, or null.
  double* matrix;
  std::size_t n_components;
};

/// Does for each row what AddMoments does, and adds the row's products with itself. The last value
/// of a segment is the number of jets.
using AddRows = void(const RowTask& task, double* sums);
/// Adds the products of each row with the other.
using AddCrossProducts = void(const RowTask& task);

RDFENC_DECLARE(AddMoments, add_moments)
RDFENC_DECLARE(AddRows, add_rows)
RDFENC_DECLARE(AddCrossProducts, add_cross_products)

} // namespace rdfenc::detail
