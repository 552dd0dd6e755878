#include "across_branches.hpp"
#include "cliques.hpp"
#include "kernels/simd/powers.hpp"
#include "kernels/term_list.hpp"
#include "kernels/traditional.hpp"
#include "leaf_triples.hpp"
#include "sides.hpp"

#include <tuple>

namespace rdfenc::detail::RDFENC_ISA {

Kernel penc;

namespace {

struct Scratch {
  Subjets subjets;
  Splittings splittings;
  AcrossBranches across;
  Sides sides;
  LeafTriples leaf_triples;
  std::tuple<TupleSums<1>, TupleSums<2>, TupleSums<0>, SubsetSums<0>> sums;
  Buffer<double> histogram, powers;
};

/// Calls `use` with the sums that suit the order and the jet, before any pair has joined.
template <class Use>
void with_sums(const Order& order, const Jet& jet, Scratch& scratch, Use use) {
  const auto start = [&](auto& sums) {
    sums.reset(order, jet.disk);
    use(sums);
  };
  if (!counts_particles(order))
    start(std::get<SubsetSums<0>>(scratch.sums));
  else if (jet.disk.size <= word_bits)
    start(std::get<TupleSums<1>>(scratch.sums));
  else if (jet.disk.size <= 2 * word_bits)
    start(std::get<TupleSums<2>>(scratch.sums));
  else
    start(std::get<TupleSums<0>>(scratch.sums));
}

/// The weight of the tuples that repeat one particle.
double single_particles(const Order& order, const Particles& particles, Buffer<double>& buffer) {
  if (!order.contact_terms) return 0;
  double* powers = buffer.reserve(particles.size);
  std::copy_n(particles.z, particles.size, powers);
  raise(powers, particles.size, order.first, powers);
  return std::accumulate(powers, powers + particles.size, 0.0);
}

void add_jet(const Order& order, const Jet& jet, const Binning& axis, Scratch& scratch) {
  require_room_for_pairs(jet.disk.size, Sides::bytes_per_pair);
  double* const histogram = scratch.histogram.data();
  histogram[axis.find(0)] += jet.weight * single_particles(order, jet.disk, scratch.powers);
  if (scratch.leaf_triples.try_add(order, jet, axis, histogram)) return;
  scratch.sides.fill(jet, axis, DistanceBins(axis));
  with_sums(order, jet, scratch, [&](auto& sums) {
    for (std::size_t bin = 0; bin < axis.size(); ++bin) {
      double total = 0;
      for (const Side side : scratch.sides.in_bin(bin)) total += join_pair(sums, side.a, side.b);
      histogram[bin] += jet.weight * total;
    }
  });
}

/// Calls add(squared distance, weight) for the particles on their own, and then for each splitting.
template <class Add>
void for_terms_of_splittings(const Order& order, const Jet& jet, Scratch& scratch, Add add) {
  add(0.0, single_particles(order, jet.disk, scratch.powers));
  scratch.splittings.reset(jet);
  for (std::size_t merging = 0; merging < scratch.splittings.size(); ++merging)
    scratch.across.for_longest_sides(
        order, scratch.splittings.resolve(merging, order.subjets_per_splitting), add);
}

/// Passes on a kernel's only order as one of ours.
class AsOrder final : public Sink {
public:
  AsOrder(std::size_t order, Sink& sink) : order_(order), sink_(sink) {}
  void add(std::size_t /*order*/, const Block& block) override { sink_.add(order_, block); }

private:
  std::size_t order_;
  Sink& sink_;
};

} // namespace

void traditional_penc(const Task& task, Sink& sink) {
  const Binning& axis = task.axes[0];
  for (std::size_t o = 0; o < task.orders.size(); ++o) {
    const Order& order = task.orders[o];
    if (order.first == 2 && !reclusters(order)) {
      AsOrder as_order(o, sink);
      penc({task.axes, {&order, 1}, task.jets}, as_order);
      continue;
    }
    with_scratch<Scratch>([&](Scratch& scratch) {
      double* const histogram = scratch.histogram.zeroed(axis.size());
      for (const Jet& jet : task.jets) {
        require_one_set(jet, "TraditionalPENC");
        if (order.subjets_per_splitting != 0)
          for_terms_of_splittings(order, jet, scratch, [&](double square, double weight) {
            histogram[axis.find_squared(square)] += jet.weight * weight;
          });
        else
          add_jet(order, scratch.subjets.of(jet, order.max_subjets), axis, scratch);
      }
      sink.add(o, {0, histogram, nullptr, axis.size()});
    });
  }
}

/// One term for the particles on their own, and one for each pair as the longest side.
void list_longest_sides(const Order& order, const Jet& whole, TermList& terms) {
  with_scratch<Scratch>([&](Scratch& scratch) {
    if (order.subjets_per_splitting != 0)
      return for_terms_of_splittings(order, whole, scratch, [&](double square, double weight) {
        terms.add({std::sqrt(square)}, weight);
      });
    const Jet jet = scratch.subjets.of(whole, order.max_subjets);
    require_room_for_pairs(jet.disk.size, 2 * sizeof(Side) + sizeof(MeasuredSide));
    std::vector<Side> sides;
    std::vector<MeasuredSide> sorted;
    sort_all_by_length(jet, sides, sorted);
    terms.add({0}, single_particles(order, jet.disk, scratch.powers));
    with_sums(order, jet, scratch, [&](auto& sums) {
      for (const auto& [square, side] : sorted)
        terms.add({std::sqrt(square)}, join_pair(sums, side.a, side.b));
    });
  });
}

} // namespace rdfenc::detail::RDFENC_ISA
