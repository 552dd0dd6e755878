#pragma once

#include "byte_weights.hpp"
#include "kernels/binning/distances.hpp"
#include "leaves.hpp"

namespace rdfenc::detail::RDFENC_ISA {

/// A "bundle": the pairs of particles between leaves a and b whose distances lie in one bin. Here b
/// <= a.
struct Bundle {
  /// Bit leaf_size * i + j stands for particle i of a and particle j of b.
  Word pairs;
  std::uint32_t a, b;
};

/// All pairs of a jet's particles in bundles, grouped by their bin.
class Bundles {
public:
  void fill(const Jet& jet, const Leaves& leaves, const Binning& axis) {
    const DistanceBins finder(axis);
    by_bin_.resize(std::max(by_bin_.size(), axis.size()));
    for (std::size_t bin = 0; bin < axis.size(); ++bin) by_bin_[bin].clear();
    for (std::uint32_t a = 0; a < leaves.size(); ++a) {
      find_bins(jet, leaves.particles(a), leaves.particles(0, a + 1), finder);
      for (std::uint32_t b = 0; b <= a; ++b)
        for_bins(b, b < a ? ~Word{0} : pairs_within_leaf,
                 [&](std::uint32_t bin, Word pairs) { by_bin_[bin].push_back({pairs, a, b}); });
    }
  }

  const std::vector<Bundle>& in_bin(std::size_t bin) const { return by_bin_[bin]; }

  /// How many bundles two leaves have on average, from a sample that takes each leaf once.
  double estimate_per_leaf_pair(const Jet& jet, const Leaves& leaves, const Binning& axis) {
    const DistanceBins finder(axis);
    // A large prime scatters the partners over the jet.
    constexpr std::size_t stride = 7919;
    double count = 0;
    for (std::size_t a = 0; a < leaves.size(); ++a) {
      find_bins(jet, leaves.particles(a), leaves.particles((a * a + 1) * stride % leaves.size()),
                finder);
      for_bins(0, ~Word{0}, [&](std::uint32_t /*bin*/, Word /*pairs*/) { ++count; });
    }
    return count / static_cast<double>(leaves.size());
  }

private:
  /// The bits with j < i.
  static constexpr Word pairs_within_leaf = 0x7f3f1f0f07030100;

  /// Puts the bins from a leaf to each of the other leaves in the order of a bundle's bits.
  void find_bins(const Jet& jet, const Particles& leaf, const Particles& others,
                 const DistanceBins& finder) {
    double* const squares = squares_.reserve(others.size);
    std::uint32_t* const row = row_.reserve(others.size);
    std::uint32_t* const bins = bins_.reserve(leaf_size * others.size);
    for (std::size_t i = 0; i < leaf_size; ++i) {
      squared_distances(jet, leaf, i, others, squares);
      finder(squares, others.size, row);
      for (std::size_t j = 0; j < others.size; j += leaf_size)
        std::memcpy(bins + (j + i) * leaf_size, row + j, leaf_size * sizeof(*row));
    }
  }

  /// Calls visit(bin, its pairs) for the bins of these pairs with one of those other leaves.
  template <class Visit>
  void for_bins(std::size_t other, Word pairs, Visit visit) const {
    const std::uint32_t* const bins = bins_.data() + other * word_bits;
    while (pairs != 0) {
      const std::uint32_t bin = bins[__builtin_ctzll(pairs)];
      Word alike = 0;
      for (std::size_t k = 0; k < word_bits; k += n_floats)
        alike |= Word{lanes_below(load<Ints>(bins + k) ^ static_cast<int>(bin), Ints{} + 1)} << k;
      visit(bin, pairs & alike);
      pairs &= ~alike;
    }
  }

  Buffer<double> squares_;
  Buffer<std::uint32_t> row_, bins_;
  std::vector<std::vector<Bundle>> by_bin_;
};

} // namespace rdfenc::detail::RDFENC_ISA
