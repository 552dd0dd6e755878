#pragma once

// A "sweep" bins all pairs of an outer and an inner particle of a row (sorted_rows.hpp) in ratio
// and angle, without visiting each pair.
//
// Cut the circle into equal "cells" that fit the angle's edges, and write each direction as whole
// cells and a fraction. The cell of a pair is the difference of the whole parts, less one if the
// inner fraction is the smaller. The sweep takes the outer particles in order of their fraction, so
// each inner one changes its cell once. A table holds the inner weights by cell, with a "line" for
// each rank in distance that sums the weights up to that rank. An outer particle reads one line of
// it for each edge of the ratio.

#include "kernels/binning/slab.hpp"
#include "sorted_rows.hpp"

#include <cfloat>
#include <utility>

namespace rdfenc::detail::RDFENC_ISA {

/// Weights by cell, summed over all ranks below a given one. The sum is in two parts, over whole
/// blocks of ranks and within a block, so that changing a weight touches few lines.
class RankSums {
public:
  /// `width` is a whole number of vectors. Cell 0 must start empty.
  void fill(const double* weights, const std::uint32_t* cells, std::size_t size,
            std::size_t width) {
    width_ = width;
    for (block_bits_ = 3; std::size_t{4} << 2 * block_bits_ < size;) ++block_bits_;
    n_blocks_ = (size >> block_bits_) + 1;
    double* const within = within_.reserve((n_blocks_ << block_bits_) * width);
    double* const before = before_.reserve((n_blocks_ + 1) * width);
    for (std::size_t x = 0; x < width; x += n_doubles) {
      const Doubles lanes = lane_numbers<Doubles>() + static_cast<double>(x);
      Doubles total{};
      for (std::size_t block = 0, rank = 0; block < n_blocks_; ++block) {
        store(before + block * width + x, total);
        Doubles part{};
        for (; rank < (block + 1) << block_bits_; ++rank) {
          store(within + rank * width + x, part);
          if (rank < size)
            part += lanes == all(double(cells[rank])) ? all(weights[rank]) : Doubles{};
        }
        total += part;
      }
    }
  }

  /// Moves weight of this rank from `cell` to the one before.
  void move_down(std::size_t rank, std::size_t cell, double weight) {
    using Pair [[gnu::vector_size(16)]] = double;
    const auto change = [cell, width = width_, by = Pair{weight, -weight}](
                            double* table, std::size_t begin, std::size_t end) {
      double* at = table + begin * width + cell - 1;
      for (std::size_t line = begin; line < end; ++line, at += width)
        store(at, load<Pair>(at) + by);
    };
    const std::size_t next_block = (rank >> block_bits_) + 1;
    change(within_.data(), rank + 1, next_block << block_bits_);
    change(before_.data(), next_block, n_blocks_);
  }

  /// Adds `factor` times the sums between each limit and the one before it to a line of `to`.
  void add_steps(const std::uint32_t* limits, std::size_t n_limits, double factor, double* to,
                 std::size_t stride) const {
    const std::size_t width = width_;
    const unsigned block_bits = block_bits_;
    for (std::size_t x = 0; x < width; x += n_doubles) {
      const double* const within = within_.data() + x;
      const double* const before = before_.data() + x;
      double* line = to + x;
      Doubles last{};
      for (std::size_t e = 0; e < n_limits; ++e, line += stride) {
        const std::size_t rank = limits[e];
        const Doubles below =
            load(before + (rank >> block_bits) * width) + load(within + rank * width);
        store(line, mul_add(all(factor), below - last, load(line)));
        last = below;
      }
    }
  }

private:
  Buffer<double> within_, before_;
  std::size_t width_ = 0, n_blocks_ = 0;
  unsigned block_bits_ = 0;
};

/// Use: `configure`; for each row `start` and `add`; then `drain` each bin of R1. It leaves out the
/// pairs whose ratio is exactly 0 or 1.
class AngleSweep {
public:
  /// No shorter row gains from a sweep.
  static constexpr std::size_t shortest_row = 128;

  /// False if the axes allow no sweep.
  bool configure(const Task& task, const Window& window) {
    const Binning &ratio = task.axes[1], &angle = task.axes[2];
    n_cells_ = fitting_cells(angle.edges());
    if (n_cells_ == 0) return false;
    const std::uint32_t first = ratio.find(DBL_MIN), last = ratio.find(1 - DBL_EPSILON);
    ratio_edges_.assign(ratio.edges().begin() + first, ratio.edges().begin() + last);
    n_steps_ = last - first + 1;
    // One more cell, below the first, spares the moves a wrap.
    width_ = round_up(n_cells_ + 1, n_doubles);
    stride_ = n_cells_ + width_;
    window_ = window;
    const std::size_t size = (window.end - window.begin) * task.orders.size() * n_steps_ * stride_;
    if (size > most_sums) return false;
    sums_.reserve(size);
    angle_size_ = angle.size();
    bin_of_place_.resize(stride_);
    for (std::size_t place = 0; place < stride_; ++place)
      bin_of_place_[place] =
          first * angle_size_ + angle.find(pi * ((2.0 * (place % n_cells_) + 1) / n_cells_ - 1));
    return true;
  }

  /// The sweeps that `add` makes with these weights.
  static double sweeps(const double* inner, const Row& row) {
    double total = 0, least = DBL_MAX;
    for (std::size_t j = row.zeros; j < row.size; ++j) {
      total += std::abs(inner[j]);
      least = std::min(least, inner[j] == 0 ? DBL_MAX : std::abs(inner[j]));
    }
    if (!(total < 0x1p1000 && least > 0x1p-900)) return HUGE_VAL;
    return 1 + std::floor(std::log2(std::max(1.0, total / least * 0x1p21)) / 40);
  }

  /// Whether sweeps cost less than visiting the row's pairs for every order. `readings` is how many
  /// of the sweeps each outer particle takes part in.
  bool pays(const SortedRows& sorted, const Row& row, std::size_t n_orders, double sweeps,
            double readings) const {
    if (row.size >> rank_bits != 0 || row.size * std::max(width_, n_steps_) > most_sums)
      return false;
    const double size = row.size, first = first_outer(sorted, row), steps = n_steps_;
    // In units of one pair's time. They put the break-even where a Zen 3 has it: near 260 particles
    // for 10 x 13 bins, and 650 for 25 x 32.
    const double vectors = static_cast<double>(width_) / n_doubles;
    const double to_start = size * (9 + steps);
    const double to_move = size * (9 + 0.6 * (std::sqrt(size) + vectors));
    const double to_read = (size - first) * (5 + 1.5 * steps * vectors);
    return to_start + sweeps * to_move + readings * to_read <
           (size * size - first * first) / 2 * (0.3 + 0.7 * n_orders);
  }

  void start(const SortedRows& sorted, const Row& row) {
    row_ = row;
    first_outer_ = first_outer(sorted, row);
    direction_ = sorted.direction() + row.begin;
    r1_bin_ = sorted.r1_bin() + row.begin;
    sort_by_fraction();
    find_limits(sorted.distance() + row.begin, sorted.first_tied() + row.begin);
  }

  /// Adds factor * outer[i] * inner[j] for the pairs of the row.
  ///
  /// The inner weights are rounded until all their sums are exact, so that an empty bin stays 0.
  /// Where that changes one by more than 1e-10 of itself, the remainders get a sweep of their own.
  void add(std::size_t order, double factor, const double* outer, const double* inner) {
    double* const rest = rest_.zeroed(row_.size);
    double* const rounded = rounded_.reserve(row_.size);
    std::copy(inner + row_.zeros, inner + row_.size, rest + row_.zeros);
    for (;;) {
      double total = 0;
      for (std::size_t j = 0; j < row_.size; ++j) total += std::abs(rest[j]);
      if (total == 0) return;
      const double large = std::ldexp(2.0, std::ilogb(total));
      bool close = true;
      for (std::size_t j = 0; j < row_.size; ++j) {
        rounded[j] = std::copysign((std::abs(rest[j]) + large) - large, rest[j]);
        rest[j] -= rounded[j];
        close &= std::abs(rest[j]) <= 0x1p-33 * std::abs(inner[j]);
      }
      sweep(order, factor, outer);
      if (close) return;
    }
  }

  /// Moves the sums of one bin of R1 to its slab.
  void drain(std::size_t r1_bin, std::size_t order, Slab& slab) {
    double* sums = sums_of(r1_bin, order);
    for (std::size_t step = 0; step < n_steps_; ++step, sums += stride_) {
      for (std::size_t place = 0; place < stride_; ++place) {
        if (sums[place] == 0) continue;
        const auto bin = static_cast<std::uint32_t>(step * angle_size_ + bin_of_place_[place]);
        slab.values()[bin] += std::exchange(sums[place], 0);
        slab.touched(&bin, 1);
      }
    }
  }

private:
  /// A key holds a direction's fraction, its whole cells and the particle's rank, in that order.
  static constexpr unsigned rank_bits = 20;
  static constexpr std::size_t most_cells = 1024, most_sums = 1 << 20;

  /// Equal cells around the circle such that every edge lies between two, or 0 if there are none.
  static std::size_t fitting_cells(const std::vector<double>& edges) {
    double narrowest = 2 * pi;
    for (std::size_t k = 1; k < edges.size(); ++k)
      narrowest = std::min(narrowest, edges[k] - edges[k - 1]);
    const double cells = std::round(2 * pi / narrowest);
    const auto fits = [cell = 2 * pi / cells](double edge) {
      return std::abs(edge) >= pi || std::abs(std::remainder(edge + pi, cell)) < 1e-7;
    };
    return cells <= most_cells && std::all_of(edges.begin(), edges.end(), fits)
               ? static_cast<std::size_t>(cells)
               : 0;
  }

  std::uint32_t first_outer(const SortedRows& sorted, const Row& row) const {
    const std::uint32_t* bins = sorted.r1_bin() + row.begin;
    return std::lower_bound(bins + row.zeros, bins + row.size, window_.begin) - bins;
  }

  double* sums_of(std::size_t r1_bin, std::size_t order) {
    const std::size_t slab = order * (window_.end - window_.begin) + r1_bin - window_.begin;
    return sums_.data() + slab * n_steps_ * stride_;
  }

  std::uint64_t key_of(std::uint32_t direction) const {
    const std::uint64_t in_cells = std::uint64_t{direction} * n_cells_;
    return in_cells << 32 | in_cells >> 32 << rank_bits;
  }
  static std::uint32_t cells_in(std::uint64_t key) {
    return static_cast<std::uint32_t>(key) >> rank_bits;
  }
  static std::uint32_t rank_in(std::uint64_t key) { return key & ((1U << rank_bits) - 1); }

  void sort_by_fraction() {
    const std::size_t size = row_.size;
    std::uint64_t* const unsorted = unsorted_keys_.reserve(size);
    std::uint64_t* const keys = keys_.reserve(size + 1);
    std::uint32_t* const cells = cells_.reserve(size);
    for (std::size_t j = 0; j < size; ++j) {
      unsorted[j] = key_of(direction_[j]) | j;
      cells[j] = cells_in(unsorted[j]) + 1;
    }
    sort_by_leading_bits(unsorted, size, keys);
    for (std::size_t k = 1; k < size; ++k)
      for (std::size_t at = k; at > 0 && keys[at] < keys[at - 1]; --at)
        std::swap(keys[at], keys[at - 1]);
    keys[size] = UINT64_MAX;
  }

  /// For each outer particle, the ranks at which the bins of the ratio end.
  void find_limits(const float* distance, const std::uint32_t* first_tied) {
    const std::uint32_t size = row_.size;
    const std::size_t n_steps = n_steps_;
    std::uint32_t* const limits = limits_.reserve((size + n_floats) * n_steps);
    for (std::size_t e = 0; e + 1 < n_steps; ++e) {
      const float edge = ratio_edges_[e];
      std::uint32_t passed = 0;
      for (std::uint32_t i = first_outer_; i < size; i += n_floats) {
        const Floats reach = load<Floats>(distance + i) * edge;
        const float farthest = distance[std::min<std::size_t>(i + n_floats, size) - 1] * edge;
        Unsigneds below = Unsigneds{} + passed;
        for (; distance[passed] < farthest; ++passed)
          below = distance[passed] < reach ? below + 1 : below;
        below = min(below, load<Unsigneds>(first_tied + i));
        for (std::size_t lane = 0; lane < n_floats; ++lane)
          limits[(i + lane) * n_steps + e] = below[lane];
      }
    }
    for (std::size_t i = first_outer_; i < size; ++i) limits[(i + 1) * n_steps - 1] = first_tied[i];
  }

  void sweep(std::size_t order, double factor, const double* outer) {
    const std::size_t size = row_.size;
    const std::uint64_t* const keys = keys_.data();
    const double* const inner = rounded_.data();
    table_.fill(inner, cells_.data(), size, width_);
    const auto move = [&](std::uint64_t key, double sign) {
      table_.move_down(rank_in(key), cells_in(key) + 1, sign * inner[rank_in(key)]);
    };
    // The axis starts opposite the outer particle, which an odd number of cells shifts by half a
    // one.
    std::size_t next = std::lower_bound(keys, keys + size, std::uint64_t{n_cells_} << 63) - keys;
    const std::uint64_t *unmoved = keys, *opposite = keys, *opposite_end = keys;
    std::uint64_t start = UINT64_MAX;
    for (std::size_t count = 0; count < size; ++count, ++next) {
      const std::uint32_t i = rank_in(keys[next < size ? next : next - size]);
      if (i < first_outer_ || outer[i] == 0) continue;
      if (const std::uint64_t key = key_of(direction_[i] + (1U << 31)); key != start) {
        start = key;
        for (; opposite != opposite_end; ++opposite) move(*opposite, -1);
        for (; *unmoved >> 32 < start >> 32; ++unmoved) move(*unmoved, 1);
        // Exactly opposite is pi, not -pi: such particles move early, for this direction alone.
        for (opposite = unmoved; *opposite < start;) ++opposite;
        for (opposite_end = opposite; *opposite_end >> rank_bits == start >> rank_bits;)
          move(*opposite_end++, 1);
      }
      table_.add_steps(limits_.data() + i * n_steps_, n_steps_, factor * outer[i],
                       sums_of(r1_bin_[i], order) + (n_cells_ - 1 - cells_in(start)), stride_);
    }
  }

  Window window_{};
  std::size_t n_cells_ = 0, n_steps_ = 0, width_ = 0, stride_ = 0, angle_size_ = 0;
  std::vector<float> ratio_edges_;
  /// By order, bin of R1, bin of the ratio and place. The places go round the circle twice, so
  /// that a line of the table is turned by an offset. All zero between uses.
  Buffer<double> sums_;
  std::vector<std::size_t> bin_of_place_;

  Row row_{};
  std::uint32_t first_outer_ = 0;
  const std::uint32_t *direction_ = nullptr, *r1_bin_ = nullptr;
  Buffer<std::uint64_t> unsorted_keys_, keys_;
  Buffer<std::uint32_t> cells_, limits_;
  Buffer<double> rest_, rounded_;
  RankSums table_;
};

} // namespace rdfenc::detail::RDFENC_ISA
