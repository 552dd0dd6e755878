#include "pairs.hpp"
#include "shells.hpp"

namespace rdfenc::detail::RDFENC_ISA {
namespace {

struct Scratch {
  Shells shells;
  Pairs pairs;
  /// By order and bin, a vector of partial sums. All zero between events.
  Buffer<double> totals;
  Buffer<double> histogram;
};

/// For each special particle of the block, its own weight in its disk to the power `exponent`.
Lanes own_powers(const Jet& jet, std::size_t first, double exponent) {
  std::array<double, 2 * padding> own{};
  for (std::size_t s = first; s < std::min(first + block_size, jet.special.size); ++s)
    if (const int place = jet.place_in_disk(s); place >= 0) own[s - first] = jet.disk.z[place];
  // The same arithmetic as for the disks, so that a particle alone in its bin cancels exactly.
  std::array<double, 2 * padding> powers{};
  raise(own.data(), block_size, exponent, powers.data());
  Lanes lanes;
  for (std::size_t v = 0; v < block_vectors; ++v)
    lanes[v] = load(&own[v * n_doubles]) > 0 ? load(&powers[v * n_doubles]) : 0;
  return lanes;
}

void add_block(const Task& task, const Jet& jet, std::size_t first, Scratch& scratch) {
  Lanes weights = block_of(jet.special.z, first, jet.special.size, 0);
  for (Doubles& weight : weights) weight *= jet.weight;
  for (std::size_t o = 0; o < task.orders.size(); ++o) {
    const double exponent = task.orders[o].first - 1;
    double* const totals = scratch.totals.data() + o * task.axes[0].size() * n_doubles;
    const auto add = [weights, totals](std::size_t bin, const Lanes& steps) {
      Doubles total = load(totals + bin * n_doubles);
      for (std::size_t v = 0; v < block_vectors; ++v) total = mul_add(weights[v], steps[v], total);
      store(totals + bin * n_doubles, total);
    };
    const bool last = o + 1 == task.orders.size();
    const bool shared = task.orders.size() > 3;
    if (task.orders[o].contact_terms) {
      scratch.shells.steps(exponent, last, shared, add);
      continue;
    }
    const Lanes own = own_powers(jet, first, exponent);
    const std::size_t zero_bin = scratch.shells.zero_bin();
    scratch.shells.steps(exponent, last, shared, [&](std::size_t bin, Lanes steps) {
      for (std::size_t v = 0; v < block_vectors && bin == zero_bin; ++v) steps[v] -= own[v];
      add(bin, steps);
    });
  }
}

void sum_over_shells(const Task& task, Scratch& scratch, Sink& sink) {
  const Binning& axis = task.axes[0];
  const DistanceBins finder(axis);
  const std::size_t size = axis.size();
  scratch.totals.reserve(task.orders.size() * size * n_doubles);
  std::size_t begin = size;
  std::size_t end = 0;
  for (const Jet& jet : task.jets) {
    const bool wraps = crosses_seam(jet);
    for (std::size_t first = 0; first < jet.special.size; first += block_size) {
      scratch.shells.fill(jet, wraps, first, axis, finder);
      add_block(task, jet, first, scratch);
      begin = std::min(begin, scratch.shells.begin());
      end = std::max(end, scratch.shells.end());
    }
  }

  const std::size_t zero_bin = scratch.shells.zero_bin();
  double* const histogram = scratch.histogram.zeroed(size);
  for (std::size_t o = 0; o < task.orders.size(); ++o) {
    double* const totals = scratch.totals.data() + o * size * n_doubles;
    for (std::size_t bin = zero_bin, next = begin; bin < end; bin = next++) {
      histogram[bin] = sum(load(totals + bin * n_doubles));
      store(totals + bin * n_doubles, Doubles{});
    }
    sink.add(o, {0, histogram, nullptr, end});
  }
}

void sum_over_pairs(const Task& task, Scratch& scratch, Sink& sink) {
  const Binning& axis = task.axes[0];
  const DistanceBins finder(axis);
  double* const histogram = scratch.histogram.zeroed(axis.size());
  for (const Jet& jet : task.jets)
    scratch.pairs.add(jet, task.orders[0].contact_terms, axis, finder, histogram);
  sink.add(0, {0, histogram, nullptr, axis.size()});
}

} // namespace

void penc(const Task& task, Sink& sink) {
  const bool only_pairs = task.orders.size() == 1 && task.orders[0].first == 2 &&
                          std::none_of(task.jets.begin(), task.jets.end(),
                                       [](const Jet& jet) { return jet.crossed || jet.on_sphere; });
  with_scratch<Scratch>([&](Scratch& scratch) {
    if (only_pairs)
      sum_over_pairs(task, scratch, sink);
    else
      sum_over_shells(task, scratch, sink);
  });
}

} // namespace rdfenc::detail::RDFENC_ISA
