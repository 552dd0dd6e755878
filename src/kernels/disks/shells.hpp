#pragma once

// A "shell" is the weight that lies in one bin of distance around one special particle. This finds
// the shells of a block of special particles. Binned disks then need no sort, because a disk's
// weight Z is a running sum over its shells. The "step" of a power of Z across a bin is its value
// at the upper edge less that at the lower.

#include "block_bins.hpp"
#include "kernels/simd/packing.hpp"
#include "kernels/simd/powers.hpp"

#include <algorithm>
#include <array>

namespace rdfenc::detail::RDFENC_ISA {

/// Use: `start` for each jet, `fill` for each of its blocks in order, then `steps` once for each
/// exponent, with `last` set on the last.
class Shells {
public:
  void start(const Jet& jet, const Binning& axis) {
    jet_ = &jet;
    set_stride_ = (axis.size() + n_doubles) * block_size;
    weights_.reserve((jet.n_cones() + 1) * set_stride_);
    zero_bin_ = axis.find_squared(0);
    bins_.start(jet, axis);
    n_blocks_ = round_up(jet.disk.size, block_size) / block_size;
    mirrored_ = !jet.crossed && n_blocks_ <= most_mirrored_blocks;
    tiles_.reserve(mirrored_ ? n_blocks_ * (n_blocks_ + 1) / 2 : 1);
  }

  /// Gathers the jet's disk around the special particles from `first` on.
  void fill(std::size_t first) {
    packed_ = false;
    const Particles& disk = jet_->disk;
    const std::size_t own = first / block_size;
    const std::size_t count = std::min(block_size, jet_->special.size - first);
    Range range;
    for (std::size_t block = 0; block < n_blocks_; ++block) {
      const std::size_t start = block * block_size;
      const std::size_t size = std::min(block_size, disk.size - start);
      const std::size_t later = std::max(block, own);
      Tile& tile = tiles_.data()[mirrored_ ? later * (later + 1) / 2 + std::min(block, own) : 0];
      if (mirrored_ && block < own) {
        scatter_sets<true>(tile, start, size, count);
      } else {
        measure(first, count, start, size, tile);
        scatter_sets<false>(tile, start, size, count);
      }
      range = {min(range.lowest, tile.range.lowest), max(range.highest, tile.range.highest)};
    }
    std::uint32_t low = UINT32_MAX;
    int high = 0;
    for (std::size_t lane = 0; lane < n_floats; ++lane) {
      low = std::min<std::uint32_t>(low, range.lowest[lane]);
      high = std::max<int>(high, range.highest[lane]);
    }
    end_ = std::max<std::size_t>(high, zero_bin_) + 1;
    begin_ = std::min(std::size_t{low} + zero_bin_ + 1, end_);
    end_ = begin_ + round_up(end_ - begin_, n_doubles);
  }

  /// The bin of distance 0.
  std::size_t zero_bin() const { return zero_bin_; }
  /// Any other bin with weight lies in [begin, end), which holds whole vectors of bins and may
  /// reach past the axis.
  std::size_t begin() const { return begin_; }
  std::size_t end() const { return end_; }

  /// In place of `steps`, for a jet with cones: the shells by set, bin and special particle. The
  /// caller must empty them.
  double* weights() { return weights_.data(); }
  std::size_t set_stride() const { return set_stride_; }

  /// Calls walk(step), which must call step(bin) for the zero bin and then for each of the others
  /// in order. That returns the steps of Z^exponent across the bin. `shared` says that there are
  /// enough exponents to make packing the occupied shells worth while.
  template <class Walk>
  void steps(double exponent, bool last, bool shared, Walk walk) {
    if (packed_ || shared || !is_small_count(exponent))
      packed_steps(exponent, walk);
    else if (exponent == 2)
      direct_steps(last, walk, [](const Lanes& z) { return raised(z, 2); });
    else if (exponent == 3)
      direct_steps(last, walk, [](const Lanes& z) { return raised(z, 3); });
    else
      direct_steps(last, walk,
                   [p = static_cast<unsigned>(exponent)](const Lanes& z) { return raised(z, p); });
  }

  /// In place of `steps`: calls visit(bin, Z up to its upper edge) for the zero bin, and then
  /// visit(first bin, Z for each) for each vector of the others.
  template <class Visit>
  [[gnu::noinline, gnu::flatten]] void disks(Visit visit) {
    Lanes z{};
    const auto take = [&z, weights = weights_.data()](std::size_t bin, auto& disks) {
      double* shell = weights + bin * block_size;
#pragma GCC unroll 16
      for (std::size_t k = 0; k < disks.size(); ++k) {
        disks[k] = z[k % block_vectors] += load(shell + k * n_doubles);
        store(shell + k * n_doubles, Doubles{});
      }
    };
    Lanes innermost;
    take(zero_bin_, innermost);
    visit(zero_bin_, innermost);
    for (std::size_t bin = begin_; bin < end_; bin += n_doubles) {
      std::array<Doubles, n_doubles * block_vectors> group;
      take(bin, group);
      visit(bin, group);
    }
  }

private:
  /// A "tile" holds the bins of the distances between two blocks. Distances are symmetric, so in a
  /// jet of up to this many blocks each tile is kept, and serves again with the two blocks
  /// exchanged. More tiles would not stay in cache.
  static constexpr std::size_t most_mirrored_blocks = 16;

  /// The lowest counts from the bin after zero_bin_, which wraps that one round to the top.
  struct Range {
    Unsigneds lowest = ~Unsigneds{};
    Ints highest{};
  };
  /// Where the shells of a block of the disk start in weights_, by particle and special particle.
  struct Tile {
    BlockBins::Bins rows;
    Range range;
  };

  void measure(std::size_t first, std::size_t count, std::size_t start, std::size_t size,
               Tile& tile) const {
    const auto after_zero = static_cast<std::uint32_t>(zero_bin_ + 1);
    Range range;
    bins_.find(first, count, start, size, [&](std::size_t at, Ints bins) {
      range = {min(range.lowest, bits_as<Unsigneds>(bins) - after_zero), max(range.highest, bins)};
      store(&tile.rows[at], bins * int{block_size});
    });
    tile.range = range;
  }

  template <bool Mirror>
  void scatter_sets(const Tile& tile, std::size_t start, std::size_t size, std::size_t count) {
    const double* const z = jet_->disk.z + start;
    if (jet_->n_cones() == 0) return scatter<Mirror>(tile, z, 0, size, count, weights_.data());
    for (std::size_t set = 0, from = 0; from < size; ++set) {
      if (jet_->disk_ends[set] <= start + from) continue;
      const std::size_t to = std::min(size, jet_->disk_ends[set] - start);
      scatter<Mirror>(tile, z, from, to, count, weights_.data() + set * set_stride_);
      from = to;
    }
  }

  template <bool Mirror>
  [[gnu::noinline]] static void scatter(const Tile& tile, const double* z, std::size_t from,
                                        std::size_t to, std::size_t count, double* weights) {
    const auto add = [&](std::size_t first, auto constant) {
      constexpr std::size_t width = constant;
      for (std::size_t j = from; j < to; ++j) {
        const double weight = z[j];
        const std::uint32_t* rows =
            &tile.rows[Mirror ? first * block_size + j : j * block_size + first];
#pragma GCC unroll 16
        for (std::size_t s = 0; s < width; ++s)
          (weights + first + s)[rows[Mirror ? s * block_size : s]] += weight;
      }
    };
    if (count == block_size) return add(0, std::integral_constant<std::size_t, block_size>());
    if ((count & 8) != 0) add(0, std::integral_constant<std::size_t, 8>());
    if ((count & 4) != 0) add(count & 8, std::integral_constant<std::size_t, 4>());
    if ((count & 2) != 0) add(count & 12, std::integral_constant<std::size_t, 2>());
    if ((count & 1) != 0) add(count & 14, std::integral_constant<std::size_t, 1>());
  }

  template <class Walk, class Power>
  [[gnu::noinline, gnu::flatten]] void direct_steps(bool last, Walk walk, Power power) {
    double* const weights = weights_.data();
    Lanes z{};
    Lanes before{};
    walk([&](std::size_t bin) {
      double* shell = weights + bin * block_size;
      for (std::size_t v = 0; v < block_vectors; ++v) {
        z[v] += load(shell + v * n_doubles);
        if (last) store(shell + v * n_doubles, Doubles{});
      }
      const Lanes after = power(z);
      Lanes step;
      for (std::size_t v = 0; v < block_vectors; ++v) step[v] = after[v] - before[v];
      before = after;
      return step;
    });
  }

  /// Lists Z at the occupied shells, about a quarter of all, and empties the shells.
  [[gnu::noinline]] void pack() {
    const std::size_t most = (end_ - begin_ + 1) * block_size;
    double* const weights = weights_.data();
    double* list = disks_.reserve(most);
    std::uint8_t* occupied = occupied_.reserve(most);
    powers_.reserve(most);
    Lanes z{};
    for (std::size_t bin = zero_bin_, next = begin_, end = end_; bin < end; bin = next++) {
      for (std::size_t v = 0; v < block_vectors; ++v) {
        double* shell = weights + bin * block_size + v * n_doubles;
        const unsigned lanes = nonzero_lanes(load(shell));
        z[v] += load(shell);
        store(shell, Doubles{});
        store(list, packed(z[v], lanes));
        list += count_lanes(lanes);
        *occupied++ = static_cast<std::uint8_t>(lanes);
      }
    }
    n_disks_ = static_cast<std::size_t>(list - disks_.data());
    packed_ = true;
  }

  template <class Walk>
  [[gnu::noinline, gnu::flatten]] void packed_steps(double exponent, Walk walk) {
    if (!packed_) pack();
    const double* list = exponent == 1 ? disks_.data() : powers_.data();
    if (exponent != 1) raise(disks_.data(), n_disks_, exponent, powers_.data());
    const std::uint8_t* occupied = occupied_.data();
    Lanes before{};
    walk([&](std::size_t /*bin*/) {
      Lanes step;
      for (std::size_t v = 0; v < block_vectors; ++v) {
        const unsigned lanes = *occupied++;
        const Doubles after = unpacked(list, lanes, before[v]);
        list += count_lanes(lanes);
        step[v] = after - before[v];
        before[v] = after;
      }
      return step;
    });
  }

  const Jet* jet_ = nullptr;
  BlockBins bins_;
  Buffer<Tile> tiles_;
  /// By set, bin, then special particle. All zero between uses.
  Buffer<double> weights_;
  Buffer<double> disks_, powers_;
  Buffer<std::uint8_t> occupied_;
  std::size_t set_stride_ = 0, n_blocks_ = 0, zero_bin_ = 0, begin_ = 0, end_ = 0, n_disks_ = 0;
  bool mirrored_ = false, packed_ = false;
};

} // namespace rdfenc::detail::RDFENC_ISA
