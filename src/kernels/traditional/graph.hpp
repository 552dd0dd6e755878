#pragma once

// A graph on a jet's particles, in which two are "neighbours" once their pair has been added as an
// edge. Here a "set" is any choice of particles, kept as one bit for each in 64-bit "words".

#include "byte_weights.hpp"

#include <algorithm>

namespace rdfenc::detail::RDFENC_ISA {

/// A set takes `Words` words, which unrolls the loops for small jets. 0 stands for any number.
template <std::size_t Words>
class Graph {
public:
  static constexpr std::size_t none = SIZE_MAX;

  /// Starts without edges.
  void reset(const Particles& particles) {
    words_ = words_for(particles.size);
    z_ = particles.z;
    neighbours_.zeroed(particles.size * words());
    sets_.reserve((particles.size + 1) * words());
    byte_weights_.fill(particles.z, particles.size);
  }

  std::size_t words() const { return Words != 0 ? Words : words_; }
  double z(std::size_t particle) const { return z_[particle]; }
  const Word* neighbours(std::size_t a) const { return neighbours_.data() + a * words(); }

  /// Adds an edge, and returns the neighbours that its ends share. The set is the bottom of a
  /// stack: the next lies words() further on.
  Word* join(std::size_t a, std::size_t b) {
    Word* shared = sets_.data();
    keep_neighbours(neighbours(a), b, shared);
    neighbours_.data()[a * words() + word_of(b)] |= bit_of(b);
    neighbours_.data()[b * words() + word_of(a)] |= bit_of(a);
    return shared;
  }

  void keep_neighbours(const Word* set, std::size_t particle, Word* kept) const {
    const Word* adjacent = neighbours(particle);
    for (std::size_t w = 0; w < words(); ++w) kept[w] = set[w] & adjacent[w];
  }

  static void remove(Word* set, std::size_t particle) {
    set[word_of(particle)] &= ~bit_of(particle);
  }

  template <class Visit>
  [[gnu::always_inline]] void for_members(const Word* set, Visit visit) const {
    for (std::size_t w = 0; w < words(); ++w)
      for (Word left = set[w]; left != 0; left &= left - 1)
        visit(w * word_bits + __builtin_ctzll(left));
  }

  [[gnu::always_inline]] double word_weight(std::size_t w, Word bits) const {
    return byte_weights_.of_word(w, bits);
  }

  double weight(const Word* set) const {
    double total = word_weight(0, set[0]);
    for (std::size_t w = 1; w < words(); ++w) total += word_weight(w, set[w]);
    return total;
  }

  /// The sum of z_a z_b over the set's edges.
  double edge_weight(const Word* set) const {
    double total = 0;
    for (std::size_t w = 0; w < words(); ++w) {
      for (Word left = set[w]; left != 0; left &= left - 1) {
        const std::size_t a = w * word_bits + __builtin_ctzll(left);
        const Word* adjacent = neighbours(a);
        double partners = word_weight(w, left & adjacent[w]);
        for (std::size_t later = w + 1; later < words(); ++later)
          partners += word_weight(later, set[later] & adjacent[later]);
        total += z_[a] * partners;
      }
    }
    return total;
  }

  /// Moves the members that are joined to all the others to `free`. Of the rest, it removes and
  /// returns the one with the fewest neighbours, or `none`.
  std::size_t peel(Word* set, Word* free) const {
    // The count of strangers leads and the member follows, so that one maximum finds both.
    std::uint64_t loneliest = 0;
    for (std::size_t w = 0; w < words(); ++w) {
      Word joined_to_all = 0;
      for (Word left = set[w]; left != 0; left &= left - 1) {
        const std::size_t member = w * word_bits + __builtin_ctzll(left);
        const std::uint64_t strangers = count_strangers(set, member);
        joined_to_all |= strangers == 0 ? bit_of(member) : 0;
        loneliest = std::max(loneliest, strangers << 32 | member);
      }
      free[w] = joined_to_all;
    }
    if (loneliest >> 32 == 0) return none;
    for (std::size_t w = 0; w < words(); ++w) set[w] &= ~free[w];
    const auto member = static_cast<std::uint32_t>(loneliest);
    remove(set, member);
    return member;
  }

private:
  static std::size_t word_of(std::size_t particle) { return Words == 1 ? 0 : particle / word_bits; }
  static Word bit_of(std::size_t particle) { return Word{1} << particle % word_bits; }

  std::uint64_t count_strangers(const Word* set, std::size_t member) const {
    const Word* adjacent = neighbours(member);
    std::uint64_t with_itself = 0;
    for (std::size_t w = 0; w < words(); ++w)
      with_itself += __builtin_popcountll(set[w] & ~adjacent[w]);
    return with_itself - 1;
  }

  const double* z_ = nullptr;
  std::size_t words_ = 0;
  Buffer<Word> neighbours_, sets_;
  ByteWeights byte_weights_;
};

} // namespace rdfenc::detail::RDFENC_ISA
