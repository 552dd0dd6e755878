#pragma once

#include "observables/spec.hpp"
#include "sums_data.hpp"
#include "target.hpp"

namespace rdfenc::detail {

class JetCache;

template <class Function>
class FunctionSink final : public Sink {
public:
  explicit FunctionSink(Function function) : function_(function) {}
  void add(std::size_t order, const Block& block) override { function_(order, block); }

private:
  Function function_;
};

/// Runs the observables of a booking on events, sharing kernel calls where it can.
class KernelRunner {
public:
  explicit KernelRunner(const Filling& filling);

  /// `jets` is working memory.
  void run(const EventData& event, std::vector<Jet>& jets, Target& target,
           JetCache* cache = nullptr) const;
  /// The same for those of these jets that are in one bin of `by`, without the skipped ones.
  void run_bin(const EventData& event, Span<const JetInEvent> records, std::size_t bin,
               std::vector<Jet>& jets, Target& target, JetCache* cache) const;
  /// Sends the sum of the jets' histograms to the sink, by the number of each observable.
  void run_kernels(Span<const Jet> jets, Sink& sink) const;

  const ObservableSpec& spec(std::size_t observable) const {
    return Access::spec(observables_[observable]);
  }
  /// Whether a factor on all of a jet's weights only scales every histogram.
  bool scales() const { return scales_; }

  /// Sums that show the layout. They are never filled.
  const Sums& layout() const { return layout_; }
  std::size_t n_observables() const { return observables_.size(); }
  std::size_t n_by_bins() const { return n_bins_; }
  std::size_t part(std::size_t observable, std::size_t bin) const {
    return observable * n_bins_ + bin;
  }
  /// The two-point correlators of a scan, for which `run` only counts the jets: the SumsWork adds
  /// their pairs at all points together.
  const std::vector<std::size_t>& scanned_pairs() const { return scanned_pairs_; }

private:
  /// Observables that differ only in their order.
  struct Call {
    const ObservableSpec* spec;
    std::vector<Order> orders;
    std::vector<std::size_t> observables;
  };

  Sums layout_;
  std::vector<Observable> observables_;
  /// The bins of `by`.
  std::size_t n_bins_;
  std::vector<Call> calls_;
  std::vector<std::size_t> scanned_pairs_;
  bool scales_ = true;
};

} // namespace rdfenc::detail
