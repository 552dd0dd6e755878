#pragma once

// What RE3C and RE4C share: the weights of chains, and the walk through the bins of R1.
//
// A "chain" is the resolved particles of one term, from the outermost to the innermost. It has two
// particles in RE3C. In RE4C it has three, of which the second is called the "middle" one. A chain
// may hold a particle more than once.

#include "kernels/binning/plane.hpp"
#include "kernels/binning/slab.hpp"
#include "kernels/simd/powers.hpp"

namespace rdfenc::detail::RDFENC_ISA {

/// The weight of a chain factorises, except for its innermost particle k, which also stands for all
/// unresolved particles. These are its weights when it is resolved once, twice and three times.
class InnerWeights {
public:
  /// `resolved` is the length of the chains.
  void fill(const SortedRows& sorted, const Order& order, int resolved) {
    const std::size_t size = sorted.size();
    const double* z = sorted.z();
    double* once = once_.reserve(size);
    double* twice = twice_.reserve(size);
    double* thrice = resolved == 3 ? thrice_.reserve(size) : nullptr;
    const double p = order.first - resolved;
    if (p == 1) {
      for (std::size_t k = 0; k < size; ++k) {
        once[k] = z[k];
        twice[k] = z[k] * z[k];
      }
      for (std::size_t k = 0; k < size && thrice != nullptr; ++k) thrice[k] = twice[k] * z[k];
    } else {
      fill_general(sorted, p, thrice);
    }
    if (order.contact_terms) return;
    std::fill_n(twice, size, 0.0);
    if (thrice != nullptr) std::fill_n(thrice, size, 0.0);
    for (const Row& row : sorted.rows())
      if (row.has_self) once[row.begin] = 0;
  }

  const double* once() const { return once_.data(); }
  const double* twice() const { return twice_.data(); }
  const double* thrice() const { return thrice_.data(); }

private:
  void fill_general(const SortedRows& sorted, double p, double* thrice) {
    double* once = once_.data();
    double* twice = twice_.data();
    const double* z = sorted.z();
    for (const Row& row : sorted.rows())
      std::partial_sum(z + row.begin, z + row.begin + row.size, twice + row.begin);
    raise(twice, sorted.size(), p, once);
    for (const Row& row : sorted.rows()) {
      double inside = 0;
      double inside_power = 0;
      for (std::size_t k = row.begin; k < row.begin + row.size; ++k) {
        const double disk = twice[k];
        const double disk_power = once[k];
        once[k] = disk_power - inside_power;
        twice[k] = disk_power * disk - inside_power * (inside + (p + 1) * z[k]);
        if (thrice != nullptr)
          thrice[k] =
              disk_power * disk * disk - inside_power * (inside * inside + (p + 2) * z[k] * inside +
                                                         (p + 2) * (p + 1) / 2 * z[k] * z[k]);
        inside = disk;
        inside_power = disk_power;
      }
    }
  }

  Buffer<double> once_, twice_, thrice_;
};

struct ResolvedScratch {
  SortedRows sorted;
  /// One for each order.
  std::vector<InnerWeights> weights;
  /// By bin of the window, then order.
  std::vector<Slab> slabs;
};

/// Limits on a thread's scratch, of about 4 and 6 MB.
inline constexpr std::size_t most_pairs = 1 << 16, most_held_bins = 1 << 19;

/// Calls add_group(the slabs of a bin of R1, its outermost particles), and sends the slabs. Before
/// that, begin_batch(the window) sees the sorted rows and their weights.
///
/// An event's rows are normally all sorted first, so that one slab at a time is filled, in cache.
/// Too many rows come in batches, and slabs must then be held until the last. If those are too many
/// as well, it takes a window of them at a time, and sorts the rows again for each.
template <class AddGroup, class BeginBatch = void (*)(const Window&)>
void fill_slabs(
    const Task& task, int resolved, ResolvedScratch& scratch, Sink& sink, AddGroup add_group,
    BeginBatch begin_batch = [](const Window&) {}) {
  const std::size_t n_bins = task.axes[0].size();
  const std::size_t n_orders = task.orders.size();
  std::size_t slab_size = 1;
  for (std::size_t a = 1; a < task.axes.size(); ++a) slab_size *= task.axes[a].size();
  std::size_t pairs = 0;
  std::size_t capacity = most_pairs;
  for (const Jet& jet : task.jets) {
    pairs += jet.special.size * jet.disk.size;
    capacity = std::max(capacity, jet.disk.size);
  }
  const bool batched = pairs > capacity;
  const std::size_t held =
      batched ? std::clamp<std::size_t>(most_held_bins / (slab_size * n_orders), 1, n_bins) : 1;
  scratch.weights.resize(std::max(n_orders, scratch.weights.size()));
  scratch.slabs.resize(std::max(held * n_orders, scratch.slabs.size()));
  for (std::size_t i = 0; i < held * n_orders; ++i) scratch.slabs[i].prepare(slab_size);

  SortedRows& sorted = scratch.sorted;
  const auto finish_batch = [&](Window window, bool last) {
    sorted.group_by_r1(n_bins);
    for (std::size_t o = 0; o < n_orders; ++o)
      scratch.weights[o].fill(sorted, task.orders[o], resolved);
    begin_batch(window);
    for (std::size_t bin = window.begin; bin < window.end; ++bin) {
      const Span<Slab> slabs(&scratch.slabs[batched ? (bin - window.begin) * n_orders : 0],
                             n_orders);
      if (!sorted.group(bin).empty()) add_group(slabs, sorted.group(bin));
      for (std::size_t o = 0; o < n_orders && last; ++o) slabs[o].flush(bin, o, sink);
    }
  };

  const DistanceBins finder(task.axes[0]);
  // From the outside in, so that the many particles far out share one window.
  for (Window window{n_bins, n_bins, false}; window.begin > 0;) {
    const std::size_t width = std::min(window.begin, batched ? held : n_bins);
    window = {window.begin - width, window.begin, width == n_bins};
    sorted.reset(std::min(pairs, capacity));
    for (const Jet& jet : task.jets) {
      for (std::size_t s = 0; s < jet.special.size; ++s) {
        if (sorted.size() + jet.disk.size > capacity) {
          finish_batch(window, false);
          sorted.reset(capacity);
        }
        sorted.add(jet, s, finder, window);
      }
    }
    finish_batch(window, true);
  }
}

} // namespace rdfenc::detail::RDFENC_ISA
