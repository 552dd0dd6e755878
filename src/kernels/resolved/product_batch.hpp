#pragma once

// A sum of outer products of RE4C's two planes. The "outer plane" has the axes R2/R1 and phi2, and
// the "inner plane" R3/R2 and phi3. A "line" is the part of a slab that belongs to one bin of the
// outer plane. A batch of products adds to each line many times, so it sums those terms in
// registers, and reads and writes the line once.

#include "kernels/binning/slab.hpp"

#include <array>
#include <utility>

namespace rdfenc::detail::RDFENC_ISA {

/// The bins of a plane that ratios from 0 to 1 and angles from -pi to pi can reach, without gaps.
/// On the usual axes that leaves out the flow bins.
class ReachableBins {
public:
  void fill(const Binning& ratio, const Binning& angle) {
    plane_size_ = ratio.size() * angle.size();
    std::uint32_t* const places = places_.reserve(plane_size_);
    std::uint32_t* const bins = bins_.reserve(plane_size_);
    const std::uint32_t first_angle = angle.find(-pi);
    const std::uint32_t last_angle = angle.find(pi);
    size_ = 0;
    for (std::uint32_t r = ratio.find(0), last = ratio.find(1); r <= last; ++r) {
      for (std::uint32_t a = first_angle; a <= last_angle; ++a) {
        bins[size_] = static_cast<std::uint32_t>(r * angle.size() + a);
        places[bins[size_]] = size_;
        ++size_;
      }
    }
  }

  std::size_t plane_size() const { return plane_size_; }
  Span<const std::uint32_t> bins() const { return {bins_.data(), size_}; }
  /// Where each reachable bin of the plane is among those.
  const std::uint32_t* places() const { return places_.data(); }
  /// Their number, up to a whole vector.
  std::size_t width() const { return round_up(size_, n_doubles); }

private:
  Buffer<std::uint32_t> bins_, places_;
  std::size_t plane_size_ = 0;
  std::uint32_t size_ = 0;
};

/// Use: fill the two planes of up to `room` more products, `advance` past them, and at last
/// `drain`.
class ProductBatch {
public:
  static constexpr std::size_t shortest_row = 12;

  /// The length of row from which batches are faster than single products, or SIZE_MAX.
  static std::size_t pays_from(std::size_t outer_size, const ReachableBins& inner) {
    constexpr std::size_t cached_bytes = 1 << 19;
    constexpr std::size_t most_bytes = 1 << 21;
    const std::size_t bytes =
        (outer_size * (inner.width() + stride) + capacity * inner.width()) * sizeof(double);
    if (bytes > most_bytes) return SIZE_MAX;
    // A vector of an inner plane costs about as much as one of its particles, or two out of cache.
    return std::max(shortest_row, inner.width() / n_doubles * (bytes > cached_bytes ? 2 : 1));
  }

  void prepare(std::size_t outer_size, const ReachableBins& inner) {
    n_lines_ = outer_size;
    width_ = inner.width();
    inner_.reserve(capacity * width_);
    outer_.reserve(n_lines_ * stride);
    sums_.reserve(n_lines_ * width_);
    users_.reserve(n_lines_);
    filled_.reserve(n_lines_);
    used_lines_.reserve(n_lines_);
  }

  std::size_t room() const { return capacity - size_; }

  /// The inner planes of the new products, one after the other, in reachable bins.
  double* inner_planes() { return inner_.data() + size_ * width_; }

  /// Adds the weight to the outer planes of the new products from `first` on, in one bin each.
  void add_outer(std::size_t first, Span<const std::uint32_t> bins, double weight) {
    double* outer = outer_.data() + size_ + first;
    std::uint64_t* const users = users_.data();
    std::uint64_t bit = std::uint64_t{1} << (size_ + first);
    for (const std::size_t line : bins) {
      outer[line * stride] += weight;
      users[line] |= bit;
      ++outer;
      bit <<= 1;
    }
  }

  void advance(std::size_t count) {
    size_ += count;
    empty_ = false;
    if (room() == 0) multiply();
  }

  /// Moves the sum of all products to the slab.
  void drain(const ReachableBins& inner, Slab& slab) {
    if (empty_) return;
    empty_ = true;
    multiply();
    const Span<const std::uint32_t> bins = inner.bins();
    for (std::size_t line = 0; line < n_lines_; ++line) {
      if (!std::exchange(filled_.data()[line], false)) continue;
      double* const sums = sums_.data() + line * width_;
      const std::size_t offset = line * inner.plane_size();
      scatter(slab.values() + offset, bins.begin(), 1, sums, bins.size());
      slab.touched(bins.begin(), bins.size(), static_cast<std::uint32_t>(offset));
      std::memset(sums, 0, width_ * sizeof(double));
    }
  }

private:
  /// The bits of a word.
  static constexpr std::size_t capacity = 64;
  /// Lines a power of two apart would compete for the same places in the cache.
  static constexpr std::size_t stride = capacity + 8;
  /// As many sums as fit in the registers of every instruction set.
  static constexpr std::size_t strip_vectors = 10;

  /// Adds the waiting products to the sums, and forgets them.
  [[gnu::noinline]] void multiply() {
    std::uint64_t* const users = users_.data();
    std::uint32_t* const used = used_lines_.data();
    std::size_t count = 0;
    for (std::uint32_t line = 0; line < n_lines_; ++line) {
      used[count] = line;
      count += users[line] != 0 ? 1 : 0;
    }
    add_strips<strip_vectors>({used, count}, 0);
    for (std::size_t k = 0; k < count; ++k) {
      users[used[k]] = 0;
      filled_.data()[used[k]] = true;
    }
    std::memset(inner_.data(), 0, size_ * width_ * sizeof(double));
    size_ = 0;
  }

  /// Takes the inner planes from bin `at` on, in strips narrow enough to stay in the first cache.
  template <std::size_t Vectors>
  [[gnu::always_inline]] void add_strips(Span<const std::uint32_t> lines, std::size_t at) {
    for (; at + Vectors * n_doubles <= width_; at += Vectors * n_doubles)
      for (const std::size_t line : lines) add_strip<Vectors>(line, at);
    if constexpr (Vectors > 1)
      if (at < width_) add_strips<Vectors - 1>(lines, at);
  }

  template <std::size_t Vectors>
  [[gnu::always_inline]] void add_strip(std::size_t line, std::size_t at) {
    const std::size_t width = width_;
    const bool last = at + Vectors * n_doubles == width;
    const double* const inner = inner_.data() + at;
    double* const outer = outer_.data() + line * stride;
    double* const to = sums_.data() + line * width + at;
    std::array<Doubles, Vectors> sums;
#pragma GCC unroll 16
    for (std::size_t v = 0; v < Vectors; ++v) sums[v] = load(to + v * n_doubles);
    std::uint64_t left = users_.data()[line];
    do {
      const std::size_t product = __builtin_ctzll(left);
      const Doubles factor = all(outer[product]);
      if (last) outer[product] = 0;
#pragma GCC unroll 16
      for (std::size_t v = 0; v < Vectors; ++v)
        sums[v] = mul_add(factor, load(inner + product * width + v * n_doubles), sums[v]);
      left &= left - 1;
    } while (left != 0);
#pragma GCC unroll 16
    for (std::size_t v = 0; v < Vectors; ++v) store(to + v * n_doubles, sums[v]);
  }

  // These five are all zero after `drain`.
  /// By product, then reachable bin.
  Buffer<double> inner_;
  /// By line, then product.
  Buffer<double> outer_;
  /// By line, then reachable bin.
  Buffer<double> sums_;
  /// For each line, the waiting products that add to it, as bits.
  Buffer<std::uint64_t> users_;
  /// Whether a line has sums.
  Buffer<bool> filled_;

  Buffer<std::uint32_t> used_lines_;
  std::size_t n_lines_ = 0, width_ = 0, size_ = 0;
  bool empty_ = true;
};

} // namespace rdfenc::detail::RDFENC_ISA
