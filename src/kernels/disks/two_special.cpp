#include "step_table.hpp"

// For each s and bin of r, the steps of all its partners s' are summed first. A slab of the
// histogram is then a sum over s of outer products.
//
// A "partner" of s is the second special particle s' of a pair. A "pass" is one visit of the
// event's jets, which fills as many bins of r as fit in memory.

namespace rdfenc::detail::RDFENC_ISA {
namespace {

/// The most partner sums to hold at once. More bins of r than fit take several passes.
constexpr std::size_t most_values = std::size_t{1} << 20;

struct Scratch {
  StepTable first, second;
  RowSum sum;
  Buffer<double> weights, squares, partners, slab;
  Buffer<std::uint32_t> bins;
  /// By bin of r: the special particles that have partners in it, and their number.
  Buffer<std::uint32_t> paired, n_paired;
};

void sum_partners(const Task& task, std::size_t order, std::size_t begin, std::size_t count,
                  Scratch& scratch) {
  const DistanceBins finder(task.axes[0]);
  const std::size_t width = scratch.second.width();
  const std::size_t n_special = scratch.second.n_special();
  double* partners = scratch.partners.reserve(count * n_special * width);
  double* squares = scratch.squares.reserve(n_special);
  std::uint32_t* bins = scratch.bins.reserve(n_special);
  std::uint32_t* paired = scratch.paired.reserve(count * (n_special + 1));
  std::uint32_t* n_paired = scratch.n_paired.zeroed(count);
  std::memset(partners, 0, count * n_special * width * sizeof(double));

  std::uint32_t special = 0;
  for (const Jet& jet : task.jets) {
    const double* steps = scratch.second.row(order, special);
    for (std::size_t s = 0; s < jet.special.size; ++s, ++special) {
      squared_distances(jet, jet.special, s, jet.special, squares);
      finder(squares, jet.special.size, bins);
      for (std::size_t bin = 0; bin < count; ++bin)
        paired[bin * (n_special + 1) + n_paired[bin]] = UINT32_MAX;
      for (std::size_t other = 0; other < jet.special.size; ++other) {
        const std::size_t bin = bins[other] - begin;
        if (bin >= count) continue;
        paired[bin * (n_special + 1) + n_paired[bin]] = special;
        add_scaled(partners + (bin * n_special + special) * width, jet.special.z[other],
                   steps + other * width, width);
      }
      for (std::size_t bin = 0; bin < count; ++bin)
        n_paired[bin] += paired[bin * (n_special + 1) + n_paired[bin]] == special ? 1 : 0;
    }
  }
}

/// Writes the slab of the bin'th bin of this pass.
void multiply(const Task& task, std::size_t order, std::size_t bin, Scratch& scratch) {
  const std::size_t width = scratch.second.width();
  const std::size_t n_special = scratch.second.n_special();
  const double* weights = scratch.weights.data();
  const double* partners = scratch.partners.data() + bin * n_special * width;
  const Span<const std::uint32_t> paired(scratch.paired.data() + bin * (n_special + 1),
                                         scratch.n_paired.data()[bin]);
  for (std::size_t r1 = 0; r1 < task.axes[1].size(); ++r1) {
    for (const std::uint32_t s : paired)
      scratch.sum.add(weights[s] * scratch.first.row(order, s)[r1], partners + s * width);
    // A row's padding spills into the next, which is written after it.
    scratch.sum.take(width, scratch.slab.data() + r1 * task.axes[2].size());
  }
}

} // namespace

void two_special(const Task& task, Sink& sink) {
  with_scratch<Scratch>([&](Scratch& scratch) {
    scratch.first.fill(task, task.axes[1], [](const Order& order) { return order.first - 1; });
    scratch.second.fill(task, task.axes[2], [](const Order& order) { return order.second - 1; });
    const std::size_t n_special = scratch.first.n_special();
    const std::size_t slab_size = task.axes[1].size() * task.axes[2].size();
    special_weights(task, n_special, scratch.weights);
    scratch.sum.reserve(n_special);
    scratch.slab.reserve(slab_size);

    const std::size_t pass = 1 + most_values / (n_special * scratch.second.width());
    for (std::size_t o = 0; o < task.orders.size(); ++o) {
      for (std::size_t begin = 0; begin < task.axes[0].size(); begin += pass) {
        const std::size_t count = std::min(pass, task.axes[0].size() - begin);
        sum_partners(task, o, begin, count, scratch);
        for (std::size_t bin = 0; bin < count; ++bin) {
          if (scratch.n_paired.data()[bin] == 0) continue;
          multiply(task, o, bin, scratch);
          sink.add(o, {(begin + bin) * slab_size, scratch.slab.data(), nullptr, slab_size});
        }
      }
    }
  });
}

} // namespace rdfenc::detail::RDFENC_ISA
