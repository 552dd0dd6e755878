#pragma once

// Sets of particles as bits, and their weights.

#include "kernels/simd/simd.hpp"

namespace rdfenc::detail::RDFENC_ISA {

using Word = std::uint64_t;
inline constexpr std::size_t word_bits = 64;

inline std::size_t words_for(std::size_t members) { return (members + word_bits - 1) / word_bits; }

/// For each byte of a set and each of its values, the weight of those members.
class ByteWeights {
public:
  void fill(const double* z, std::size_t size) {
    const std::size_t words = words_for(size);
    double* table = tables_.reserve(words * sizeof(Word) * byte_values);
    for (std::size_t first = 0; first < words * word_bits; first += 8, table += byte_values) {
      table[0] = 0;
      for (std::size_t bit = 0; bit < 8 && first + bit < size; ++bit)
        for (std::size_t lower = 0, count = 1U << bit; lower < count; ++lower)
          table[count + lower] = table[lower] + z[first + bit];
    }
  }

  /// By the value of this byte.
  const double* of_byte(std::size_t byte) const { return tables_.data() + byte * byte_values; }

  [[gnu::always_inline]] double of_word(std::size_t w, Word bits) const {
    const double* tables = of_byte(w * sizeof(Word));
    const auto byte = [=](std::size_t b) {
      return tables[b * byte_values + (bits >> 8 * b & 255)];
    };
    return ((byte(0) + byte(1)) + (byte(2) + byte(3))) +
           ((byte(4) + byte(5)) + (byte(6) + byte(7)));
  }

private:
  static constexpr std::size_t byte_values = 256;

  Buffer<double> tables_;
};

} // namespace rdfenc::detail::RDFENC_ISA
