#pragma once

#include "kernels/simd/simd.hpp"

namespace rdfenc::detail::RDFENC_ISA {

/// Moves the listed sums to `bins` and `values`, each once, and leaves zeros. Returns their number.
inline std::size_t take_listed(double* sums, const std::uint32_t* listed, std::size_t size,
                               std::uint32_t* bins, double* values) {
  std::size_t count = 0;
  for (std::size_t k = 0; k < size; ++k) {
    const std::uint32_t bin = listed[k];
    const double value = sums[bin];
    sums[bin] = 0;
    bins[count] = bin;
    values[count] = value;
    count += bits_as<std::uint64_t>(value) != 0 ? 1 : 0;
  }
  return count;
}

/// A slab: an event's sums in one bin of the first axis, over all bins of the other axes. To use
/// it, add to `values`, tell `touched` which bins those were, and then `flush`. While few bins are
/// touched it lists them, so that flushing need not visit the rest.
class Slab {
public:
  void prepare(std::size_t size) {
    size_ = size;
    values_.reserve(size);
    most_listed_ = size / 4;
    listed_.reserve(most_listed_);
    listed_values_.reserve(most_listed_);
  }

  double* values() { return values_.data(); }

  void touched(const std::uint32_t* bins, std::size_t count, std::uint32_t offset = 0) {
    if (n_touched_ + count <= most_listed_)
      for (std::uint32_t *list = listed_.data() + n_touched_, k = 0; k < count; ++k)
        list[k] = bins[k] + offset;
    n_touched_ += count;
  }

  /// Sends the slab and leaves it zero.
  void flush(std::size_t r1_bin, std::size_t order, Sink& sink) {
    double* const sums = values();
    if (n_touched_ > most_listed_) {
      sink.add(order, {r1_bin * size_, sums, nullptr, size_});
      std::memset(sums, 0, size_ * sizeof(double));
    } else if (n_touched_ > 0) {
      std::uint32_t* bins = listed_.data();
      double* filled = listed_values_.data();
      const std::size_t count = take_listed(sums, bins, n_touched_, bins, filled);
      sink.add(order, {r1_bin * size_, filled, bins, count});
    }
    n_touched_ = 0;
  }

private:
  /// All zero between events.
  Buffer<double> values_;
  Buffer<double> listed_values_;
  Buffer<std::uint32_t> listed_;
  std::size_t size_ = 0, most_listed_ = 0, n_touched_ = 0;
};

/// Does sums[bins[k]] += terms[k] for a long list. Neighbours in the list often share a bin and
/// would wait for each other, so it alternates between distant parts of the list.
[[gnu::noinline]] inline void scatter_spread(double* sums, const std::uint32_t* bins,
                                             const double* terms, std::size_t count) {
  constexpr std::size_t parts = 4;
  const std::size_t part = count / parts;
  for (std::size_t k = 0; k < part; ++k)
#pragma GCC unroll 4
    for (std::size_t p = 0; p < parts; ++p) sums[bins[p * part + k]] += terms[p * part + k];
  for (std::size_t k = parts * part; k < count; ++k) sums[bins[k]] += terms[k];
}

/// sums[bins[k]] += factor * weights[k]
[[gnu::always_inline]] inline void scatter(double* sums, const std::uint32_t* bins, double factor,
                                           const double* weights, std::size_t count) {
#pragma GCC unroll 4
  for (std::size_t k = 0; k < count; ++k) sums[bins[k]] += factor * weights[k];
}

} // namespace rdfenc::detail::RDFENC_ISA
