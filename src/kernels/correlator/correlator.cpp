#include "kernels/binning/slab.hpp"
#include "kernels/response/moves.hpp"
#include "terms.hpp"

#include <numeric>

namespace rdfenc::detail::RDFENC_ISA {
namespace {

/// An event's whole histogram, since any term may land anywhere. While few bins are touched it
/// lists them, so that sending need not visit the rest.
class Histogram {
public:
  void prepare(Span<const Binning> axes) {
    size_ = 1;
    for (const Binning& axis : axes) size_ *= axis.size();
    slab_size_ = axes.size() == 1 ? size_ : size_ / axes[0].size();
    sums_.reserve(size_);
    most_listed_ = axes.size() == 1 ? 0 : size_ / 4;
    listed_.reserve(most_listed_);
  }

  void add(const std::uint32_t* bins, const double* weights, std::size_t count) {
    scatter_spread(sums_.data(), bins, weights, count);
    if (n_touched_ + count <= most_listed_) std::copy_n(bins, count, listed_.data() + n_touched_);
    n_touched_ += count;
  }

  /// Sends it slab by slab, and leaves it zero.
  void flush(std::size_t order, Sink& sink) {
    if (n_touched_ > most_listed_)
      send_all(order, sink);
    else
      send_listed(order, sink);
    n_touched_ = 0;
  }

private:
  void send_all(std::size_t order, Sink& sink) {
    for (std::size_t start = 0; start < size_; start += slab_size_) {
      double* const slab = sums_.data() + start;
      if (std::all_of(slab, slab + slab_size_, [](double sum) { return sum == 0; })) continue;
      sink.add(order, {start, slab, nullptr, slab_size_});
      std::fill_n(slab, slab_size_, 0.0);
    }
  }

  void send_listed(std::size_t order, Sink& sink) {
    std::uint32_t* const listed = listed_.data();
    double* const values = values_.reserve(2 * n_touched_);
    const std::size_t count = take_listed(sums_.data(), listed, n_touched_, listed, values);
    const auto width = static_cast<std::uint32_t>(slab_size_);
    // A counting sort by slab.
    ends_.assign(size_ / slab_size_ + 1, 0);
    for (std::size_t k = 0; k < count; ++k) ++ends_[listed[k] / width + 1];
    std::partial_sum(ends_.begin(), ends_.end(), ends_.begin());
    std::uint32_t* const bins = sorted_.reserve(count);
    double* const sums = values + count;
    for (std::size_t k = 0; k < count; ++k) {
      const std::size_t to = ends_[listed[k] / width]++;
      bins[to] = listed[k] % width;
      sums[to] = values[k];
    }
    for (std::size_t slab = 0, begin = 0; begin < count; begin = ends_[slab++])
      if (ends_[slab] > begin)
        sink.add(order, {slab * slab_size_, sums + begin, bins + begin, ends_[slab] - begin});
  }

  /// All zero between events.
  Buffer<double> sums_;
  Buffer<double> values_;
  Buffer<std::uint32_t> listed_, sorted_;
  std::vector<std::size_t> ends_;
  std::size_t size_ = 0, slab_size_ = 0, most_listed_ = 0, n_touched_ = 0;
};

struct Scratch {
  Runs runs;
  Terms terms, true_terms;
  std::vector<ValueBins> finders;
  Histogram histogram;
  Moves moves;
};

/// Calls take(number of terms) whenever `terms` holds a batch.
template <class Take>
void for_batches(const Order& order, const Jet& jet, Scratch& scratch, Take take) {
  scratch.terms.start(*order.formulas, jet, jet.n_cones() == 0);
  scratch.runs.list(order, jet,
                    [&](Span<tuples::Run> runs, std::size_t size) __attribute__((noinline)) {
                      scratch.terms.evaluate(runs, size);
                      take(size);
                    });
}

} // namespace

void correlator(const Task& task, Sink& sink) {
  with_scratch<Scratch>([&](Scratch& scratch) {
    const Span<const ValueBins> finders = finders_for(task.axes, scratch.finders);
    scratch.histogram.prepare(task.axes);
    for (std::size_t o = 0; o < task.orders.size(); ++o) {
      for (const Jet& jet : task.jets)
        for_batches(task.orders[o], jet, scratch, [&](std::size_t /*size*/) {
          const std::size_t size = scratch.terms.drop_zeros();
          scratch.histogram.add(scratch.terms.bins(finders), scratch.terms.weights(), size);
        });
      scratch.histogram.flush(o, sink);
    }
  });
}

bool has_faulty_term(const Order& order, const Jet& jet) {
  bool found = false;
  with_scratch<Scratch>([&](Scratch& scratch) {
    scratch.terms.start(*order.formulas, jet, jet.n_cones() == 0);
    scratch.runs.list(order, jet,
                      [&](Span<tuples::Run> runs, std::size_t size) __attribute__((noinline)) {
                        found = found || scratch.terms.first_fault(runs, size) < size;
                      });
  });
  return found;
}

void list_terms(const Order& order, const Jet& jet, TermList& list) {
  // The list applies the jet's weight.
  Jet unweighted = jet;
  unweighted.weight = 1;
  with_scratch<Scratch>([&](Scratch& scratch) {
    std::vector<double> coordinates(order.formulas->n_axes());
    for_batches(order, unweighted, scratch, [&](std::size_t size) {
      for (std::size_t term = 0; term < size; ++term) {
        for (std::size_t axis = 0; axis < coordinates.size(); ++axis)
          coordinates[axis] = scratch.terms.coordinates(axis)[term];
        list.add_point(coordinates, scratch.terms.weights()[term]);
      }
    });
  });
}

void correlator_transfer(const TransferTask& task, MoveSink& sink) {
  with_scratch<Scratch>([&](Scratch& scratch) {
    const Formulas& formulas = *task.order.formulas;
    const Span<const ValueBins> finders = finders_for(task.axes, scratch.finders);
    Terms &reco = scratch.terms, &truth = scratch.true_terms;
    reco.start(formulas, task.reco, false);
    truth.start(formulas, task.truth, false);
    scratch.moves.start(task.axes, std::pow(task.reco.disk.size, formulas.n()), sink);
    scratch.runs.list(task.order, task.reco,
                      [&](Span<tuples::Run> runs, std::size_t size) __attribute__((noinline)) {
                        reco.evaluate(runs, size);
                        truth.evaluate(runs, size);
                        // A tuple that truth does not count is a fake.
                        double* const weights = reco.weights();
                        for (std::size_t term = 0; term < size; ++term)
                          weights[term] = truth.weights()[term] != 0 ? weights[term] : 0;
                        scratch.moves.add(reco.bins(finders), truth.bins(finders), 1, weights,
                                          size);
                      });
    scratch.moves.finish();
  });
}

} // namespace rdfenc::detail::RDFENC_ISA
