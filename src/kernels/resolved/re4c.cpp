#include "product_batch.hpp"
#include "resolved.hpp"

// Given s and the middle particle, the chain's two ends are independent. So each end is summed into
// its own plane, and the slab gets the outer product of the two. Long rows send theirs through a
// ProductBatch.

namespace rdfenc::detail::RDFENC_ISA {
namespace {

/// Sums in a plane, listing each bin once.
class PlaneSums {
public:
  void prepare(std::size_t size, std::size_t most_terms) {
    sums_.reserve(size);
    bins_.reserve(most_terms);
    values_.reserve(most_terms);
  }

  /// Where to write the terms' bins, before `merge`.
  std::uint32_t* bins() { return bins_.data(); }
  double* sums() { return sums_.data(); }
  const double* values() const { return values_.data(); }

  /// Moves the sums of the listed bins to `values`, dropping repeats. Returns how many are left.
  std::size_t merge(const std::uint32_t* listed, std::size_t size) {
    return take_listed(sums_.data(), listed, size, bins_.data(), values_.data());
  }

private:
  /// All zero between uses.
  Buffer<double> sums_;
  Buffer<double> values_;
  Buffer<std::uint32_t> bins_;
};

struct Scratch : ResolvedScratch {
  PlaneSums outer, inner;
  /// By outermost particle of a run, then middle particle.
  Buffer<std::uint32_t> outer_bins;
  /// By middle particle of a batch, then innermost particle.
  Buffer<std::uint32_t> inner_bins;
  ReachableBins reachable;
  /// One for each order.
  std::vector<ProductBatch> batches;
};

/// A "run": consecutive particles of a row that lie in one bin of R1.
struct Run {
  Row row;
  std::uint32_t begin, end;
  /// That bin's slab for each order.
  Span<Slab> slabs;
};

/// Consecutive particles of a row, as the middle ones of their chains.
struct Middles {
  std::size_t begin, end;
  std::size_t size() const { return end - begin; }
};

class Filler {
public:
  Filler(const Task& task, Scratch& scratch)
      : task_(task), scratch_(scratch), outer_plane_(task.axes[1], task.axes[2]),
        inner_plane_(task.axes[3], task.axes[4]) {
    std::size_t largest = 0;
    for (const Jet& jet : task.jets) largest = std::max(largest, jet.disk.size);
    scratch.outer.prepare(outer_plane_.size(), largest);
    scratch.inner.prepare(inner_plane_.size(), largest);
    scratch.inner_bins.reserve(largest);
    if (largest >= ProductBatch::shortest_row) prepare_batches(largest);
  }

  bool even() const { return outer_plane_.even() && inner_plane_.even(); }

  /// `Even` promises that even() holds.
  template <bool Even>
  void add(const Run& run) {
    const Plane::Locator outer = outer_plane_.locator(scratch_.sorted);
    const Plane::Locator inner = inner_plane_.locator(scratch_.sorted);
    std::uint32_t* outer_bins =
        scratch_.outer_bins.reserve(std::size_t{run.end - run.begin} * run.end);
    for (std::uint32_t i = run.begin; i < run.end; ++i)
      outer_plane_.bins<Even>(outer, run.row, i, outer_bins + std::size_t{i - run.begin} * run.end,
                              [](std::size_t) {});
    if (run.end >= batched_from_) return add_in_batches<Even>(run);
    for (std::uint32_t middle = 0; middle < run.end; ++middle) {
      inner_plane_.bins<Even>(inner, run.row, middle, scratch_.inner_bins.data(),
                              [](std::size_t) {});
      const std::size_t n_outer = sum_outer(run, middle);
      for (std::size_t o = 0; o < task_.orders.size(); ++o) add_products(run, middle, n_outer, o);
    }
  }

  /// Must follow the last run of these slabs.
  void finish(Span<Slab> slabs) {
    if (!has_batches_) return;
    for (std::size_t o = 0; o < slabs.size(); ++o)
      scratch_.batches[o].drain(scratch_.reachable, slabs[o]);
  }

private:
  void prepare_batches(std::size_t largest) {
    ReachableBins& reachable = scratch_.reachable;
    reachable.fill(task_.axes[3], task_.axes[4]);
    batched_from_ = ProductBatch::pays_from(outer_plane_.size(), reachable);
    if (largest < batched_from_) return;
    has_batches_ = true;
    scratch_.batches.resize(std::max(task_.orders.size(), scratch_.batches.size()));
    for (std::size_t o = 0; o < task_.orders.size(); ++o)
      scratch_.batches[o].prepare(outer_plane_.size(), reachable);
  }

  /// Each middle particle gives one product. Loops run across those, so that consecutive terms
  /// never wait for one another's bin.
  template <bool Even>
  [[gnu::noinline]] void add_in_batches(const Run& run) {
    for (std::size_t begin = 0; begin < run.end;) {
      const Middles middles{begin,
                            std::min<std::size_t>(run.end, begin + scratch_.batches[0].room())};
      find_inner_bins<Even>(run.row, middles);
      for (std::size_t o = 0; o < task_.orders.size(); ++o) {
        batch_inner(run.row, middles, o);
        batch_outer(run, middles, o);
        scratch_.batches[o].advance(middles.size());
      }
      begin = middles.end;
    }
  }

  template <bool Even>
  void find_inner_bins(const Row& row, Middles middles) {
    const Plane::Locator locator = inner_plane_.locator(scratch_.sorted);
    std::uint32_t* bins = scratch_.inner_bins.reserve(middles.size() * middles.end);
    for (std::uint32_t middle = middles.begin; middle < middles.end; ++middle, bins += middles.end)
      inner_plane_.bins<Even>(locator, row, middle, bins, [](std::size_t) {});
  }

  [[gnu::noinline]] void batch_inner(const Row& row, Middles middles, std::size_t o) {
    const auto [begin, end] = middles;
    const double* z = scratch_.sorted.z() + row.begin;
    const double* once = scratch_.weights[o].once() + row.begin;
    const double* twice = scratch_.weights[o].twice() + row.begin;
    const std::uint32_t* bins = scratch_.inner_bins.data();
    const std::uint32_t* places = scratch_.reachable.places();
    const std::size_t width = scratch_.reachable.width();
    double* const planes = scratch_.batches[o].inner_planes();
    for (std::size_t k = 0; k < end; ++k) {
      const double weight = (task_.orders[o].first - 2) * once[k];
#pragma GCC unroll 2
      for (std::size_t p = k < begin ? 0 : k + 1 - begin; p < middles.size(); ++p)
        planes[p * width + places[bins[p * end + k]]] += weight * z[begin + p];
    }
    for (std::size_t p = 0; p < middles.size(); ++p)
      planes[p * width + places[bins[p * end + begin + p]]] += twice[begin + p];
  }

  [[gnu::noinline]] void batch_outer(const Run& run, Middles middles, std::size_t o) {
    const auto [begin, end] = middles;
    const Order& order = task_.orders[o];
    const double* z = scratch_.sorted.z() + run.row.begin;
    const double weight = run.row.weight * (order.first - 1);
    ProductBatch& batch = scratch_.batches[o];
    for (std::size_t i = std::max<std::size_t>(run.begin, begin); i < run.end; ++i) {
      const std::uint32_t* bins = scratch_.outer_bins.data() + (i - run.begin) * run.end;
      batch.add_outer(0, {bins + begin, std::min(i, end) - begin}, weight * z[i]);
      if (i >= end || !order.contact_terms) continue;
      batch.add_outer(i - begin, {bins + i, 1}, weight * z[i] / 2);
      correct_thrice(run, i, o);
    }
  }

  /// When the middle particle also leads the chain, the product is right except for the chain that
  /// holds it three times.
  [[gnu::always_inline]] void correct_thrice(const Run& run, std::uint32_t middle, std::size_t o) {
    const InnerWeights& weights = scratch_.weights[o];
    const std::size_t at = run.row.begin + middle;
    const double weight = run.row.weight * (task_.orders[o].first - 1);
    const auto bin =
        static_cast<std::uint32_t>(outer_plane_.own_bin(run.row, middle) * inner_plane_.size() +
                                   inner_plane_.own_bin(run.row, middle));
    run.slabs[o].values()[bin] += run.row.weight * weights.thrice()[at] -
                                  weight * scratch_.sorted.z()[at] / 2 * weights.twice()[at];
    run.slabs[o].touched(&bin, 1);
  }

  /// Sums the run's particles outside the middle one. This does not depend on the order.
  [[gnu::always_inline]] std::size_t sum_outer(const Run& run, std::uint32_t middle) {
    const double* z = scratch_.sorted.z() + run.row.begin;
    const std::uint32_t* column = scratch_.outer_bins.data() + middle;
    double* sums = scratch_.outer.sums();
    std::uint32_t* bins = scratch_.outer.bins();
    std::size_t count = 0;
    for (std::uint32_t i = std::max(run.begin, middle + 1); i < run.end; ++i) {
      const std::uint32_t bin = column[std::size_t{i - run.begin} * run.end];
      sums[bin] += z[i];
      bins[count++] = bin;
    }
    return scratch_.outer.merge(bins, count);
  }

  [[gnu::always_inline]] void add_products(const Run& run, std::uint32_t middle,
                                           std::size_t n_outer, std::size_t o) {
    const Order& order = task_.orders[o];
    const InnerWeights& weights = scratch_.weights[o];
    const std::size_t at = run.row.begin + middle;
    const double z = scratch_.sorted.z()[at];
    const double weight = run.row.weight * (order.first - 1);
    const std::uint32_t* inner_bins = scratch_.inner_bins.data();
    const std::size_t plane_size = inner_plane_.size();
    Slab& slab = run.slabs[o];
    double* const slab_values = slab.values();
    double* const sums = scratch_.inner.sums();
    scatter(sums, inner_bins, (order.first - 2) * z, weights.once() + run.row.begin, middle);
    sums[inner_bins[middle]] += weights.twice()[at];

    const bool leads = middle >= run.begin && order.contact_terms;
    const std::size_t own = outer_plane_.own_bin(run.row, middle) * plane_size;
    const auto for_targets = [&](auto add_to) {
      if (leads) {
        add_to(own, weight * z / 2);
        correct_thrice(run, middle, o);
      }
      for (std::size_t k = 0; k < n_outer; ++k)
        add_to(scratch_.outer.bins()[k] * plane_size, weight * scratch_.outer.values()[k]);
    };

    // A vector of consecutive bins costs about as much as one listed bin.
    const std::size_t whole = round_up(plane_size, n_doubles);
    if (whole < (middle + 1) * n_doubles) {
      for_targets([&](std::size_t offset, double factor) {
        add_scaled(slab_values + offset, factor, sums, whole);
        slab.touched(inner_bins, middle + 1, static_cast<std::uint32_t>(offset));
      });
      std::memset(sums, 0, whole * sizeof(double));
      return;
    }
    const std::size_t n_inner = scratch_.inner.merge(inner_bins, middle + 1);
    for_targets([&](std::size_t offset, double factor) {
      scatter(slab_values + offset, scratch_.inner.bins(), factor, scratch_.inner.values(),
              n_inner);
      slab.touched(scratch_.inner.bins(), n_inner, static_cast<std::uint32_t>(offset));
    });
  }

  const Task& task_;
  Scratch& scratch_;
  Plane outer_plane_, inner_plane_;
  /// Runs that end this far out go through batches.
  std::size_t batched_from_ = SIZE_MAX;
  bool has_batches_ = false;
};

} // namespace

void re4c(const Task& task, Sink& sink) {
  with_scratch<Scratch>([&](Scratch& scratch) {
    Filler filler(task, scratch);
    fill_slabs(task, 3, scratch, sink, [&](Span<Slab> slabs, Span<const Outermost> group) {
      for (const Outermost* first = group.begin(); first != group.end();) {
        const Outermost* end = std::find_if(
            first, group.end(), [&](const Outermost& other) { return other.row != first->row; });
        const Run run{scratch.sorted.rows()[first->row], first->at, end[-1].at + 1, slabs};
        if (filler.even())
          filler.add<true>(run);
        else
          filler.add<false>(run);
        first = end;
      }
      filler.finish(slabs);
    });
  });
}

} // namespace rdfenc::detail::RDFENC_ISA
