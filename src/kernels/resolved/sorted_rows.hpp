#pragma once

// What resolved correlators see from each special particle. Its "row" is the list of the disk's
// particles from the nearest outwards, with their distances and directions. A particle's "rank" is
// its position in that list.

#include "kernels/binning/directions.hpp"
#include "radix_sort.hpp"

#include <algorithm>
#include <numeric>

namespace rdfenc::detail::RDFENC_ISA {

/// The particles around one special particle. It indexes the arrays of SortedRows.
struct Row {
  std::uint32_t begin, size;
  /// The leading particles that lie at distance 0.
  std::uint32_t zeros;
  /// Whether the first is the special particle itself.
  bool has_self;
  /// The special particle's weight times its jet's.
  double weight;
  /// The special particle's set: 0 for the jet, and its background cones from 1 on.
  std::uint32_t set;
};

/// Particle `at` of a row, as the outermost of its terms. Those of all rows that lie in one bin of
/// R1 are called a "group".
struct Outermost {
  std::uint32_t row, at;
};

/// A "window": the consecutive bins of R1 that are being filled at present.
struct Window {
  std::size_t begin, end;
  bool whole_axis;
};

class SortedRows {
public:
  /// Forgets all rows, and makes room for this many particles in all.
  void reset(std::size_t capacity) {
    rows_.clear();
    size_ = 0;
    z_.reserve(capacity);
    distance_.reserve(capacity);
    direction_.reserve(capacity);
    first_tied_.reserve(capacity);
    r1_bin_.reserve(capacity);
    sets_.reserve(capacity);
  }

  /// Adds the row of s, up to the end of the window, if it has a particle there.
  void add(const Jet& jet, std::size_t s, const DistanceBins& finder, const Window& window) {
    const std::size_t size = jet.disk.size;
    if (size == 0) return;
    double* squares = squares_.reserve(size);
    squared_distances(jet, jet.special, s, jet.disk, squares);
    finder(squares, size, unsorted_bin_.reserve(size));
    const std::size_t kept = window.whole_axis ? size : count_needed(size, window);
    if (kept == 0) return;
    measure(jet, s, squares, unsorted_distance_.reserve(size), unsorted_direction_.reserve(size));
    const int self = jet.place_in_disk(s);
    std::uint32_t* const ranks = ranks_.reserve(size);
    if (size <= most_counted)
      rank_by_counting(size, ranks);
    else
      rank_by_radix(size, ranks);
    place(jet.disk, ranks);
    const bool settled = rises_strictly(size);
    if (!settled) {
      rank_exactly(jet.disk, self, ranks);
      place(jet.disk, ranks);
    }

    const double* sorted = sorted_squares_.data();
    std::uint32_t* const first_tied = first_tied_.data() + size_;
    for (std::uint32_t k = 0; k < kept; k += n_floats)
      store(first_tied + k, lane_numbers<Unsigneds>() + k);
    for (std::uint32_t k = 1; k < kept && !settled; ++k)
      if (sorted[k] == sorted[k - 1]) first_tied[k] = first_tied[k - 1];
    std::uint32_t zeros = 0;
    while (zeros < kept && sorted[zeros] == 0) ++zeros;
    std::uint32_t own_set = 0;
    for (std::size_t set = 0, j = 0; set < jet.disk_ends.size(); ++set) {
      for (; j < jet.disk_ends[set]; ++j) sets_.data()[size_ + ranks[j]] = static_cast<double>(set);
      own_set += jet.special_ends[set] <= s ? 1 : 0;
    }
    rows_.push_back({static_cast<std::uint32_t>(size_), static_cast<std::uint32_t>(kept), zeros,
                     self >= 0, jet.weight * jet.special.z[s], own_set});
    size_ += kept;
  }

  /// Groups all particles of all rows by their bin of R1, keeping their order.
  void group_by_r1(std::size_t n_bins) {
    std::uint32_t* starts = group_start_.zeroed(n_bins + 2);
    const std::uint32_t* bins = r1_bin_.data();
    for (std::size_t k = 0; k < size_; ++k) ++starts[bins[k] + 2];
    std::partial_sum(starts, starts + n_bins + 2, starts);
    Outermost* grouped = grouped_.reserve(size_);
    for (std::uint32_t r = 0; r < rows_.size(); ++r) {
      const Row row = rows_[r];
      for (std::uint32_t at = 0; at < row.size; ++at)
        grouped[starts[bins[row.begin + at] + 1]++] = {r, at};
    }
  }

  Span<const Outermost> group(std::size_t bin) const {
    const std::uint32_t* starts = group_start_.data();
    return {grouped_.data() + starts[bin], starts[bin + 1] - starts[bin]};
  }

  const std::vector<Row>& rows() const { return rows_; }
  std::size_t size() const { return size_; }
  const double* z() const { return z_.data(); }
  /// Only for jets with cones.
  const double* sets() const { return sets_.data(); }
  const float* distance() const { return distance_.data(); }
  const std::uint32_t* direction() const { return direction_.data(); }
  /// The first particle of the row at exactly the same distance.
  const std::uint32_t* first_tied() const { return first_tied_.data(); }
  const std::uint32_t* r1_bin() const { return r1_bin_.data(); }
  /// Where each particle of the disk went in the row that was added last.
  const std::uint32_t* last_ranks() const { return ranks_.data(); }

private:
  /// The particles up to the end of the window, or 0 if none lies in it.
  std::size_t count_needed(std::size_t size, const Window& window) const {
    const auto below = [size, bins = unsorted_bin_.data()](std::size_t limit) {
      return std::count_if(bins, bins + size, [limit](std::uint32_t bin) { return bin < limit; });
    };
    const auto needed = below(window.end);
    return needed > below(window.begin) ? needed : 0;
  }

  /// Moves each particle's values to its rank in the row.
  void place(const Particles& disk, const std::uint32_t* ranks) {
    const double* z = disk.z;
    const double* squares = squares_.data();
    const float* distances = unsorted_distance_.data();
    const std::uint32_t* directions = unsorted_direction_.data();
    const std::uint32_t* bins = unsorted_bin_.data();
    double* const sorted_z = z_.data() + size_;
    double* const sorted_squares = sorted_squares_.reserve(disk.size);
    float* const sorted_distances = distance_.data() + size_;
    std::uint32_t* const sorted_directions = direction_.data() + size_;
    std::uint32_t* const sorted_bins = r1_bin_.data() + size_;
    for (std::size_t j = 0, size = disk.size; j < size; ++j) {
      const std::uint32_t k = ranks[j];
      sorted_z[k] = z[j];
      sorted_squares[k] = squares[j];
      sorted_distances[k] = distances[j];
      sorted_directions[k] = directions[j];
      sorted_bins[k] = bins[j];
    }
  }

  bool rises_strictly(std::size_t size) const {
    const double* squares = sorted_squares_.data();
    std::size_t falls = 0;
    for (std::size_t k = 1; k < size; ++k) falls += squares[k] > squares[k - 1] ? 0 : 1;
    return falls == 0;
  }

  /// Ranks by distance. At equal distances s comes first, then the softer, then the earlier.
  /// The ranks must be nearly right already.
  void rank_exactly(const Particles& disk, int self, std::uint32_t* ranks) {
    const double* squares = squares_.data();
    const auto inside = [&](std::uint32_t a, std::uint32_t b) {
      if (squares[a] != squares[b]) return squares[a] < squares[b];
      if (static_cast<int>(a) == self || static_cast<int>(b) == self)
        return static_cast<int>(b) != self;
      return disk.z[a] != disk.z[b] ? disk.z[a] < disk.z[b] : a < b;
    };
    std::uint32_t* order = order_.reserve(disk.size);
    for (std::uint32_t j = 0; j < disk.size; ++j) order[ranks[j]] = j;
    for (std::size_t k = 1; k < disk.size; ++k)
      for (std::size_t at = k; at > 0 && inside(order[at], order[at - 1]); --at)
        std::swap(order[at], order[at - 1]);
    for (std::uint32_t k = 0; k < disk.size; ++k) ranks[order[k]] = k;
  }

  static constexpr unsigned index_bits = 9;
  static constexpr std::size_t most_counted = 384;

  /// Nearly sorts without a branch: a particle's place is the number of smaller keys. A key is a
  /// distance with the index in its last bits, so no two are equal.
  void rank_by_counting(std::size_t size, std::uint32_t* ranks) {
    int* keys = keys_.reserve(size);
    for (std::size_t j = 0; j < size; j += n_floats) {
      const Ints leading = load<Ints>(unsorted_distance_.data() + j) & -(1 << index_bits);
      store(keys + j, leading | (lane_numbers<Ints>() + static_cast<int>(j)));
    }
    // Two vectors share each key's load, and the last may be padding.
    for (std::size_t j = 0; j < size; j += 2 * n_floats) {
      const std::array<Ints, 2> mine{load<Ints>(keys + j), load<Ints>(keys + j + n_floats)};
      std::array<Ints, 2> below{};
#pragma GCC unroll 4
      for (std::size_t other = 0; other < size; ++other)
        for (std::size_t v = 0; v < 2; ++v)
          below[v] = keys[other] < mine[v] ? below[v] + 1 : below[v];
      store(ranks + j, below[0]);
      store(ranks + j + n_floats, below[1]);
    }
  }

  /// Nearly sorts a long row.
  void rank_by_radix(std::size_t size, std::uint32_t* ranks) {
    std::uint64_t* const keys = long_keys_.reserve(2 * size);
    for (std::size_t j = 0; j < size; ++j)
      keys[j] = std::uint64_t{bits_as<std::uint32_t>(unsorted_distance_.data()[j])} << 33 | j;
    sort_by_leading_bits(keys, size, keys + size);
    for (std::uint32_t k = 0; k < size; ++k) ranks[static_cast<std::uint32_t>(keys[size + k])] = k;
  }

  std::vector<Row> rows_;
  std::size_t size_ = 0;
  Buffer<double> z_, sets_, squares_, sorted_squares_;
  Buffer<float> distance_, unsorted_distance_;
  Buffer<std::uint32_t> direction_, first_tied_, r1_bin_;
  Buffer<std::uint32_t> unsorted_direction_, unsorted_bin_, ranks_, order_, group_start_;
  Buffer<int> keys_;
  Buffer<std::uint64_t> long_keys_;
  Buffer<Outermost> grouped_;
};

} // namespace rdfenc::detail::RDFENC_ISA
