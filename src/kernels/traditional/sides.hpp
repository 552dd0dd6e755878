#pragma once

#include "kernels/binning/distances.hpp"
#include "support/memory.hpp"

#include <algorithm>
#include <numeric>

namespace rdfenc::detail::RDFENC_ISA {

/// A "side": a pair of particles, with b < a, which is one side of each tuple that holds both.
struct Side {
  std::uint32_t a, b;
};

struct MeasuredSide {
  double square;
  Side side;
};

/// Floats would not do: which of a thin triangle's long sides is the longer decides its angle.
inline void sort_by_length(const Jet& jet, Span<Side> sides, std::vector<MeasuredSide>& sorted) {
  sorted.clear();
  sorted.reserve(sides.size());
  for (const Side side : sides)
    sorted.push_back({squared_distance(jet, jet.disk, side.a, jet.disk, side.b), side});
  std::sort(sorted.begin(), sorted.end(),
            [](const MeasuredSide& x, const MeasuredSide& y) { return x.square < y.square; });
}

/// The same for all pairs of the jet, which it first lists in `sides`.
inline void sort_all_by_length(const Jet& jet, std::vector<Side>& sides,
                               std::vector<MeasuredSide>& sorted) {
  sides.clear();
  for (std::uint32_t a = 1; a < jet.disk.size; ++a)
    for (std::uint32_t b = 0; b < a; ++b) sides.push_back({a, b});
  sort_by_length(jet, sides, sorted);
}

/// Throws if a jet's pairs do not fit in memory.
inline void require_room_for_pairs(std::size_t particles, double bytes_per_pair) {
  if (const auto size = static_cast<double>(particles); size > 1000)
    require_memory(size * size / 2 * bytes_per_pair,
                   "the pairs of a jet of " + std::to_string(particles) + " particles",
                   "Cut soft particles with particles=.");
}

/// All pairs of a jet's particles, grouped by the bin of their distance.
class Sides {
public:
  static constexpr double bytes_per_pair = sizeof(Side) + sizeof(std::uint32_t);

  void fill(const Jet& jet, const Binning& axis, const DistanceBins& finder) {
    const std::size_t size = jet.disk.size;
    const std::size_t n_sides = size * (size - 1) / 2;
    double* squares = squares_.reserve(size);
    std::uint32_t* const bins = bins_.reserve(n_sides);
    Particles earlier = jet.disk;
    for (std::size_t a = 1, at = 0; a < size; at += a++) {
      earlier.size = a;
      squared_distances(jet, jet.disk, a, earlier, squares);
      finder(squares, a, bins + at);
    }

    std::size_t* const starts = starts_.zeroed(axis.size() + 2);
    for (std::size_t k = 0; k < n_sides; ++k) ++starts[bins[k] + 2];
    std::partial_sum(starts, starts + axis.size() + 2, starts);
    Side* const sides = sides_.reserve(n_sides);
    const std::uint32_t* bin = bins;
    for (std::uint32_t a = 1; a < size; ++a)
      for (std::uint32_t b = 0; b < a; ++b) sides[starts[*bin++ + 1]++] = {a, b};
  }

  Span<Side> in_bin(std::size_t bin) {
    const std::size_t* starts = starts_.data();
    return {sides_.data() + starts[bin], starts[bin + 1] - starts[bin]};
  }

private:
  Buffer<double> squares_;
  Buffer<std::uint32_t> bins_;
  Buffer<std::size_t> starts_;
  Buffer<Side> sides_;
};

} // namespace rdfenc::detail::RDFENC_ISA
