// Sums and products over many events, as products of matrices.

#include "accumulate.hpp"
#include "kernels/simd/simd.hpp"

#include <array>

namespace rdfenc::detail::RDFENC_ISA {
namespace {

/// So many weighted rows of a usual histogram fit into the nearest cache.
constexpr std::size_t chunk_size = 64;
/// A tile is what the registers hold of the matrix: these rows, by up to three vectors.
constexpr std::size_t tile_rows = 4;

struct Scratch {
  Buffer<double> left, right, moments, panel;
};

/// Calls visit(first column, number of vectors as a type) for columns that cover the range.
template <class Visit>
[[gnu::always_inline]] inline void for_tiles(std::size_t begin, std::size_t end, Visit visit) {
  std::size_t vectors = (end - begin + n_doubles - 1) / n_doubles;
  // One vector alone has too few independent sums to keep the processor busy.
  for (; vectors >= 3 && vectors != 4; vectors -= 3, begin += 3 * n_doubles)
    visit(begin, std::integral_constant<std::size_t, 3>());
  for (; vectors >= 2; vectors -= 2, begin += 2 * n_doubles)
    visit(begin, std::integral_constant<std::size_t, 2>());
  if (vectors == 1) visit(begin, std::integral_constant<std::size_t, 1>());
}

void copy_weighted(const RowTask& task, Span<const WeightedRow> events,
                   std::uint32_t WeightedRow::* side, double* to) {
  const std::size_t width = task.width, stride = task.stride;
  for (const WeightedRow& event : events) {
    const double* const row = task.rows + event.*side * stride;
    const double weight = event.weight;
    for (std::size_t at = 0; at < width; at += n_doubles) store(to + at, load(row + at) * weight);
    to += stride;
  }
}

/// Adds to three lists of sums, each `stride` long.
void add_moments_of(const RowTask& task, const double* rows, std::size_t count, double* moments) {
  const std::size_t stride = task.stride, n_jets_at = task.width - 1;
  for_tiles(0, task.width, [&](std::size_t first, auto vectors) {
    std::array<std::array<Doubles, vectors>, 3> sums{};
    for (const double* row = rows; row != rows + count * stride; row += stride)
      for (std::size_t v = 0; v < vectors; ++v) {
        const Doubles values = load(row + first + v * n_doubles);
        sums[0][v] += values;
        sums[1][v] = mul_add(values, values, sums[1][v]);
        sums[2][v] = mul_add(values, all(row[n_jets_at]), sums[2][v]);
      }
    for (std::size_t moment = 0; moment < 3; ++moment)
      for (std::size_t v = 0; v < vectors; ++v) {
        double* const total = moments + moment * stride + first + v * n_doubles;
        store(total, load(total) + sums[moment][v]);
      }
  });
}

template <std::size_t vectors>
[[gnu::noinline]] void multiply_tile(const double* left, const double* right,
                                     Span<const std::size_t> starts, std::size_t stride,
                                     double* panel) {
  std::array<std::array<Doubles, vectors>, tile_rows> sums{};
  for (const std::size_t start : starts) {
    std::array<Doubles, vectors> values;
#pragma GCC unroll 3
    for (std::size_t v = 0; v < vectors; ++v) values[v] = load(right + start + v * n_doubles);
#pragma GCC unroll 4
    for (std::size_t i = 0; i < tile_rows; ++i) {
      const Doubles factor = all(left[start + i]);
#pragma GCC unroll 3
      for (std::size_t v = 0; v < vectors; ++v) sums[i][v] = mul_add(factor, values[v], sums[i][v]);
    }
  }
#pragma GCC unroll 4
  for (std::size_t i = 0; i < tile_rows; ++i)
#pragma GCC unroll 3
    for (std::size_t v = 0; v < vectors; ++v) store(panel + i * stride + v * n_doubles, sums[i][v]);
}

/// Adds the products of one component with all from column `first` on.
void add_line(const RowTask& task, std::size_t component, std::size_t first,
              const double* __restrict products) {
  for (const auto& [begin, end, other] : task.other_segments) {
    if (other + (end - begin) > component) {
      double* const line = task.matrix + component * task.n_components + other - begin;
      for (std::size_t b = std::max(first, begin); b < end; ++b) line[b] += products[b];
      continue;
    }
    // Those of the lower half go to their mirror image.
    for (std::size_t b = std::max(first, begin); b < end; ++b)
      task.matrix[(other + b - begin) * task.n_components + component] += products[b];
  }
}

/// If both sides are the same rows, it leaves out the products that it would have twice.
void add_products(const RowTask& task, const double* left, const double* right, std::size_t count,
                  Scratch& scratch) {
  const std::size_t stride = task.stride;
  double* const panel = scratch.panel.reserve(tile_rows * stride);
  std::array<std::size_t, chunk_size> starts{};
  std::size_t n_starts = count;
  for (std::size_t k = 0; k < count; ++k) starts[k] = k * stride;
  const Segment* segment = task.segments.begin();
  for (std::size_t a = 0; a < task.width; a += tile_rows) {
    // An event leaves most bins of a large histogram empty.
    if (stride > 128) {
      n_starts = 0;
      for (std::size_t start = 0; start < count * stride; start += stride) {
        const double* const own = left + start + a;
        starts[n_starts] = start;
        n_starts +=
            std::abs(own[0]) + std::abs(own[1]) + std::abs(own[2]) + std::abs(own[3]) != 0 ? 1 : 0;
      }
      if (n_starts == 0) continue;
    }
    for_tiles(left == right ? a / n_doubles * n_doubles : 0, task.width,
              [&](std::size_t first, auto vectors) {
                multiply_tile<vectors>(left + a, right + first, {starts.data(), n_starts}, stride,
                                       panel + first);
              });
    for (std::size_t row = a; row < std::min(a + tile_rows, task.width); ++row) {
      while (row >= segment->end) ++segment;
      add_line(task, segment->component + row - segment->begin, left == right ? row : 0,
               panel + (row - a) * stride);
    }
  }
}

/// Calls visit(events) for each chunk.
template <class Visit>
void for_chunks(Span<const WeightedRow> events, Visit visit) {
  for (std::size_t first = 0; first < events.size(); first += chunk_size)
    visit(Span<const WeightedRow>(&events[first], std::min(chunk_size, events.size() - first)));
}

} // namespace

void add_rows(const RowTask& task, double* sums) {
  with_scratch<Scratch>([&](Scratch& scratch) {
    double* const rows = scratch.left.reserve(chunk_size * task.stride);
    double* const moments = scratch.moments.zeroed(3 * task.stride);
    for_chunks(task.events, [&](Span<const WeightedRow> events) {
      copy_weighted(task, events, &WeightedRow::row, rows);
      add_moments_of(task, rows, events.size(), moments);
      if (task.matrix != nullptr) add_products(task, rows, rows, events.size(), scratch);
    });
    for (const auto& [begin, end, component] : task.segments)
      for (std::size_t at = begin; at < end; ++at)
        for (std::size_t moment = 0; moment < 3; ++moment)
          sums[3 * (component + at - begin) + moment] += moments[moment * task.stride + at];
  });
}

void add_cross_products(const RowTask& task) {
  with_scratch<Scratch>([&](Scratch& scratch) {
    double* const left = scratch.left.reserve(chunk_size * task.stride);
    double* const right = scratch.right.reserve(chunk_size * task.stride);
    for_chunks(task.events, [&](Span<const WeightedRow> events) {
      copy_weighted(task, events, &WeightedRow::row, left);
      copy_weighted(task, events, &WeightedRow::other, right);
      add_products(task, left, right, events.size(), scratch);
    });
  });
}

} // namespace rdfenc::detail::RDFENC_ISA
