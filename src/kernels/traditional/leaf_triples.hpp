#pragma once

// TraditionalPENC with n = 3 for large jets, with or without background cones. As in cliques.hpp,
// pairs join a graph bin by bin, and each completes triples with the neighbours that its two ends
// share. Those neighbours are the pair's "lens": they lie where the two circles around its ends
// overlap. The lens's "tips" are the two points where the circles cross. Here pairs join a bundle
// (bundles.hpp) at a time, and the lens is summed by leaves (leaves.hpp).
//
// Two leaves are "whole" once all their pairs have joined, and "cut" while only some have. A third
// leaf that is whole with one end of the bundle gives each particle at the other end a weight that
// is known already. This "reach" is the weight of the particle's neighbours in the third leaf. Only
// the leaves that are cut with both ends, near the tips, are taken pair by pair. Geometry decides
// only the speed, and nothing is subtracted that the cones do not ask for.

#include "bundles.hpp"
#include "kernels/cone_weights.hpp"

namespace rdfenc::detail::RDFENC_ISA {

class LeafTriples {
public:
  /// Adds the tuples of two or three different particles, unless n is not 3 or single pairs would
  /// be faster. Returns whether it did.
  bool try_add(const Order& order, const Jet& jet, const Binning& axis, double* histogram) {
    return order.first == 3 && effective_size(jet) >= smallest_size &&
           add_if_faster(order, jet, axis, histogram);
  }

private:
  /// Single pairs cost more than twice as much if there are cones, and bundles do not.
  static double effective_size(const Jet& jet) {
    return static_cast<double>(jet.disk.size) * (jet.n_cones() == 0 ? 1 : 2);
  }
  static constexpr double smallest_size = 300;
  /// Narrow bins split the pairs of two leaves into many bundles. Each needs this much size to pay.
  static constexpr double size_per_bundle = 25;
  /// More bundles for two leaves could take more memory than Sides, for which kernels check.
  static constexpr double most_bundles = 20;

  /// For each particle of a leaf, its neighbours in another leaf as bits.
  using Neighbours = std::array<std::uint8_t, leaf_size>;
  /// A weight for each particle of a leaf.
  using LeafWeights = std::array<double, leaf_size>;

  /// A third leaf that is cut with both ends of a bundle.
  struct Tip {
    Neighbours of_a, of_b;
    const double* weights;
    double factor;
  };

  /// What the third leaves add to the lenses of a bundle.
  struct Lenses {
    /// By the particle at either end. A pair gets the sum of its two.
    LeafWeights of_a{}, of_b{};
    double of_all = 0;
    std::size_t n_tips = 0;
  };

  [[gnu::noinline]] bool add_if_faster(const Order& order, const Jet& jet, const Binning& axis,
                                       double* histogram) {
    leaves_.fill(jet);
    if (bundles_.estimate_per_leaf_pair(jet, leaves_, axis) >
        std::min(effective_size(jet) / size_per_bundle, most_bundles))
      return false;
    bundles_.fill(jet, leaves_, axis);
    reset(order, jet);
    for (std::size_t bin = 0; bin < axis.size(); ++bin) {
      double total = 0;
      for (const Bundle& bundle : bundles_.in_bin(bin)) total += join(bundle);
      histogram[bin] += jet.weight * total;
    }
    return true;
  }

  void reset(const Order& order, const Jet& jet) {
    const std::size_t size = leaves_.size();
    const Particles all = leaves_.particles(0, size);
    words_ = words_for(size);
    repeats_ = order.contact_terms ? 0.5 : 0;
    for (std::size_t touched = 0; touched < factors_.size(); ++touched)
      factors_[touched] = subtraction_weight(jet.n_cones(), touched);
    particle_weights_.fill(all.z, all.size);
    double* const totals = leaf_totals_.reserve(size);
    for (std::size_t leaf = 0; leaf < size; ++leaf)
      totals[leaf] = particle_weights_.of_byte(leaf)[255];
    leaf_weights_.fill(totals, size);
    neighbours_.zeroed(size * size);
    reach_.reserve(size * size);
    cut_.zeroed(size * words_);
    whole_.zeroed(size * words_);
    tips_.reserve(size);
    Word* const in_set = in_set_.zeroed((jet.n_cones() + 1) * words_);
    for (std::size_t leaf = 0; leaf < size; ++leaf)
      in_set[leaves_.set(leaf) * words_ + leaf / word_bits] |= Word{1} << leaf % word_bits;
  }

  /// The weight of the tuples that the bundle's pairs complete.
  double join(const Bundle& bundle) {
    const auto [pairs, a, b] = bundle;
    const std::size_t set_a = leaves_.set(a);
    const std::size_t set_b = leaves_.set(b);
    // As b <= a, its set is not the later one.
    const std::size_t touched = (set_b != 0 ? 1 : 0) + (set_a != set_b ? 1 : 0);
    const double factor = factors_[touched];
    Lenses lenses;
    for (std::size_t w = 0; w < words_; ++w) {
      const Word* const in_set = in_set_.data() + w;
      const Word same_cones = in_set[0] | in_set[set_a * words_] | in_set[set_b * words_];
      add_thirds(a, b, w, same_cones, factor, lenses);
      add_thirds(a, b, w, ~same_cones, factors_[touched + 1], lenses);
    }

    // A third particle in the bundle's own leaves may be joined by the bundle itself, so each pair
    // must see those before it.
    Neighbours& a_to_b = neighbours(a, b);
    Neighbours& b_to_a = neighbours(b, a);
    const Neighbours& within_a = neighbours(a, a);
    const Neighbours& within_b = neighbours(b, b);
    const double* const weights_a = particle_weights_.of_byte(a);
    const double* const weights_b = particle_weights_.of_byte(b);
    const double* const za = leaves_.particles(a).z;
    const double* const zb = leaves_.particles(b).z;
    const Span<const Tip> tips(tips_.data(), lenses.n_tips);
    const double repeats = repeats_;
    double total = 0;
    for (Word left = pairs; left != 0; left &= left - 1) {
      const unsigned i = __builtin_ctzll(left) / leaf_size;
      const unsigned j = __builtin_ctzll(left) % leaf_size;
      double own = repeats * (za[i] + zb[j]) + weights_a[within_a[i] & b_to_a[j]];
      if (a != b) own += weights_b[a_to_b[i] & within_b[j]];
      a_to_b[i] |= 1U << j;
      b_to_a[j] |= 1U << i;
      double lens = factor * own + (lenses.of_all + lenses.of_a[i] + lenses.of_b[j]);
      for (const Tip& tip : tips) lens += tip.factor * tip.weights[tip.of_a[i] & tip.of_b[j]];
      total += za[i] * zb[j] * lens;
    }
    if (a != b) {
      record(a, b);
      record(b, a);
    }
    return 6 * total;
  }

  /// Adds the leaves that are `chosen` in word w of a set of leaves, times the factor.
  [[gnu::always_inline]] void add_thirds(std::size_t a, std::size_t b, std::size_t w, Word chosen,
                                         double factor, Lenses& lenses) {
    const Word cut_a = cut_.data()[a * words_ + w] & chosen;
    const Word whole_a = whole_.data()[a * words_ + w] & chosen;
    if ((cut_a | whole_a) == 0) return;
    const Word cut_b = cut_.data()[b * words_ + w];
    const Word whole_b = whole_.data()[b * words_ + w];
    const auto for_leaves = [w](Word leaves, auto visit) {
      for (; leaves != 0; leaves &= leaves - 1) visit(w * word_bits + __builtin_ctzll(leaves));
    };
    const auto add_reach = [&](std::size_t end, Word leaves, LeafWeights& sums) {
      const LeafWeights* const reach = reach_.data() + end * leaves_.size();
      std::array<Doubles, leaf_size / n_doubles> total{};
      for_leaves(leaves, [&](std::size_t c) {
        for (std::size_t k = 0; k < total.size(); ++k) total[k] += load(&reach[c][k * n_doubles]);
      });
      for (std::size_t k = 0; k < total.size(); ++k)
        store(&sums[k * n_doubles], mul_add(all(factor), total[k], load(&sums[k * n_doubles])));
    };
    lenses.of_all += factor * leaf_weights_.of_word(w, whole_a & whole_b);
    add_reach(a, cut_a & whole_b, lenses.of_a);
    add_reach(b, whole_a & cut_b, lenses.of_b);
    for_leaves(cut_a & cut_b, [&](std::size_t c) {
      tips_.data()[lenses.n_tips++] = {neighbours(a, c), neighbours(b, c),
                                       particle_weights_.of_byte(c), factor};
    });
  }

  /// Notes what leaf `from` now sees of another leaf.
  void record(std::size_t from, std::size_t to) {
    const Neighbours seen = neighbours(from, to);
    const std::size_t at = from * words_ + to / word_bits;
    const Word bit = Word{1} << to % word_bits;
    if (bits_as<Word>(seen) == ~Word{0}) {
      whole_.data()[at] |= bit;
      cut_.data()[at] &= ~bit;
      return;
    }
    cut_.data()[at] |= bit;
    LeafWeights& reach = reach_.data()[from * leaves_.size() + to];
    for (std::size_t i = 0; i < leaf_size; ++i) reach[i] = particle_weights_.of_byte(to)[seen[i]];
  }

  Neighbours& neighbours(std::size_t from, std::size_t to) {
    return neighbours_.data()[from * leaves_.size() + to];
  }

  Leaves leaves_;
  Bundles bundles_;
  ByteWeights particle_weights_, leaf_weights_;
  Buffer<double> leaf_totals_;
  /// By two leaves. The reach is the weight of those neighbours, and is kept while the two are cut.
  Buffer<Neighbours> neighbours_;
  Buffer<LeafWeights> reach_;
  /// Sets of leaves, of `words_` words: those cut or whole with each leaf, which never hold the
  /// leaf itself, and those of the jet and of each cone.
  Buffer<Word> cut_, whole_, in_set_;
  std::size_t words_ = 0;
  Buffer<Tip> tips_;
  /// The weight in subtraction, by the number of cones touched.
  std::array<double, 4> factors_{};
  /// 1/2, or 0 if no particle may repeat.
  double repeats_ = 0;
};

} // namespace rdfenc::detail::RDFENC_ISA
