// TraditionalPENC with n = 3 or 4, of jets that are joined with background cones. As in
// cliques.hpp, a pair completes tuples with the neighbours that it shares. Those in other cones
// weigh otherwise.

#include "graph.hpp"
#include "kernels/cone_weights.hpp"
#include "leaf_triples.hpp"
#include "sides.hpp"

#include <tuple>

namespace rdfenc::detail::RDFENC_ISA {
namespace {

template <std::size_t Words>
class Tuples {
public:
  void reset(const Order& order, const Jet& jet) {
    graph_.reset(jet.disk);
    four_ = order.first == 4;
    repeats_ = order.contact_terms ? 0.5 : 0;
    for (std::size_t t = 0; t < weights_.size(); ++t)
      weights_[t] = subtraction_weight(jet.n_cones(), t);
    const std::size_t words = graph_.words();
    std::uint32_t* const sets = sets_.reserve(jet.disk.size);
    Word* const masks = masks_.zeroed(jet.disk_ends.size() * words);
    for (std::uint32_t set = 0, a = 0; set < jet.disk_ends.size(); ++set) {
      if (set > 0) std::copy_n(masks, words, masks + set * words);
      for (; a < jet.disk_ends[set]; ++a) {
        sets[a] = set;
        masks[set * words + a / word_bits] |= Word{1} << a % word_bits;
      }
    }
  }

  /// The weight of the tuples that repeat one particle.
  double single(std::size_t a) const {
    const double z = graph_.z(a);
    return weights_[sets_.data()[a] == 0 ? 0 : 1] * z * z * z * (four_ ? z : 1);
  }

  /// The weight of the tuples that this pair completes. As b < a, its set is not the later one.
  [[gnu::always_inline]] double join(std::size_t a, std::size_t b) {
    Word* const same = graph_.join(a, b);
    Word* const others = same + graph_.words();
    for (std::size_t w = 0; w < graph_.words(); ++w) {
      others[w] = same[w] & ~(mask(a)[w] | mask(b)[w]);
      same[w] ^= others[w];
    }
    const std::uint32_t* const sets = sets_.data();
    const double* const weights = &weights_[(sets[b] != 0 ? 1 : 0) + (sets[a] != sets[b] ? 1 : 0)];
    const double za = graph_.z(a);
    const double zb = graph_.z(b);
    const double third = weights[0] * graph_.weight(same) + weights[1] * graph_.weight(others);
    const double again = repeats_ * (za + zb);
    if (!four_) return 6 * za * zb * (weights[0] * again + third);
    const double twice_again = repeats_ * ((za * za + zb * zb) / 3 + za * zb / 2);
    return 24 * za * zb *
           (weights[0] * twice_again + again * third + pairs_among(same, others, weights));
  }

private:
  /// The particles of a's set, and the jet's own.
  const Word* mask(std::size_t a) const { return masks_.data() + sets_.data()[a] * graph_.words(); }

  /// The weight of the pairs of neighbours, which lie in the cones of the side or in `others`.
  double pairs_among(const Word* same, const Word* others, const double* weights) const {
    double in_same = graph_.edge_weight(same);
    graph_.for_members(same,
                       [&](std::size_t c) { in_same += repeats_ * graph_.z(c) * graph_.z(c); });
    double in_one = 0;
    double in_two = 0;
    for (std::size_t own = 0; own < graph_.words(); ++own) {
      for (Word left = others[own]; left != 0; left &= left - 1) {
        const std::size_t c = own * word_bits + __builtin_ctzll(left);
        const Word* const adjacent = graph_.neighbours(c);
        double one = repeats_ * graph_.z(c);
        double two = 0;
        for (std::size_t w = 0; w < graph_.words(); ++w) {
          const Word later = w < own ? 0 : w == own ? left : others[w];
          if (const Word near = same[w] | (later & mask(c)[w]); near != 0)
            one += graph_.word_weight(w, near & adjacent[w]);
          if (const Word far = later & ~mask(c)[w]; far != 0)
            two += graph_.word_weight(w, far & adjacent[w]);
        }
        in_one += graph_.z(c) * one;
        in_two += graph_.z(c) * two;
      }
    }
    return weights[0] * in_same + weights[1] * in_one + weights[2] * in_two;
  }

  Graph<Words> graph_;
  Buffer<std::uint32_t> sets_;
  Buffer<Word> masks_;
  /// By the number of cones touched.
  std::array<double, 5> weights_{};
  /// 1/2, or 0 if no particle may repeat.
  double repeats_ = 0;
  bool four_ = false;
};

struct Scratch {
  Sides sides;
  LeafTriples leaf_triples;
  std::tuple<Tuples<1>, Tuples<2>, Tuples<0>> tuples;
  Buffer<double> histogram;
};

template <std::size_t Words>
void add_jet(const Order& order, const Jet& jet, const Binning& axis, Scratch& scratch) {
  require_room_for_pairs(jet.disk.size, Sides::bytes_per_pair);
  auto& tuples = std::get<Tuples<Words>>(scratch.tuples);
  tuples.reset(order, jet);
  double* const histogram = scratch.histogram.data();
  double singles = 0;
  for (std::size_t a = 0; a < jet.disk.size && order.contact_terms; ++a)
    singles += tuples.single(a);
  histogram[axis.find(0)] += jet.weight * singles;
  if (scratch.leaf_triples.try_add(order, jet, axis, histogram)) return;
  scratch.sides.fill(jet, axis, DistanceBins(axis));
  for (std::size_t bin = 0; bin < axis.size(); ++bin) {
    double total = 0;
    for (const Side side : scratch.sides.in_bin(bin)) total += tuples.join(side.a, side.b);
    histogram[bin] += jet.weight * total;
  }
}

} // namespace

void subtracted_tuples(const Task& task, Sink& sink) {
  with_scratch<Scratch>([&](Scratch& scratch) {
    const Binning& axis = task.axes[0];
    const double* histogram = scratch.histogram.zeroed(axis.size());
    for (const Jet& jet : task.jets) {
      const std::size_t size = jet.disk.size;
      const auto add = size <= word_bits       ? add_jet<1>
                       : size <= 2 * word_bits ? add_jet<2>
                                               : add_jet<0>;
      add(task.orders[0], jet, axis, scratch);
    }
    sink.add(0, {0, histogram, nullptr, axis.size()});
  });
}

} // namespace rdfenc::detail::RDFENC_ISA
