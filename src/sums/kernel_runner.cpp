#include "kernel_runner.hpp"

#include "jet_cache.hpp"

#include <algorithm>

namespace rdfenc::detail {
namespace {

enum Count : std::uint8_t { used, empty, bad };

std::size_t counter_of(std::size_t part, Count which) {
  return Sums::counts_per_part * part + which;
}

template <class Function>
class FunctionSink final : public Sink {
public:
  explicit FunctionSink(Function function) : function_(function) {}
  void add(std::size_t order, const Block& block) override { function_(order, block); }

private:
  Function function_;
};

} // namespace

KernelRunner::KernelRunner(const BookingSpec& booking, std::size_t side)
    : layout_(sums_for(booking, side)), observables_(booking.observables),
      n_bins_(booking.sides[side].jets.n_by_bins()) {
  for (std::size_t o = 0; o < observables_.size(); ++o) {
    const ObservableSpec& spec = Access::spec(observables_[o]);
    auto call = std::find_if(calls_.begin(), calls_.end(),
                             [&](const Call& earlier) { return earlier.spec->runs_with(spec); });
    if (call == calls_.end()) call = calls_.insert(call, {&spec, {}, {}});
    call->orders.push_back(spec.order);
    call->observables.push_back(o);
    scales_ = scales_ && spec.scales();
  }
}

void KernelRunner::run(const EventData& event, std::vector<Jet>& jets, Target& target,
                       JetCache* cache) const {
  // A bad jet whose bin cannot be read might have been in any.
  for (const SkippedJet& jet : event.skipped)
    for (std::size_t at = 0; at < observables_.size() * n_bins_; ++at)
      if (jet.bin == SkippedJet::unknown_bin || jet.bin == at % n_bins_)
        target.count(counter_of(at, jet.bad ? bad : empty), 1);
  for (auto jet = event.jets.begin(); jet != event.jets.end(); ++jet)
    if (std::none_of(event.jets.begin(), jet,
                     [&](const JetInEvent& earlier) { return earlier.bin == jet->bin; }))
      run_bin(event, event.jets, jet->bin, jets, target, cache);
}

void KernelRunner::run_bin(const EventData& event, Span<const JetInEvent> records, std::size_t bin,
                           std::vector<Jet>& jets, Target& target, JetCache* cache) const {
  jets.clear();
  double count = 0, n_jets = 0;
  for (const JetInEvent& record : records) {
    if (record.bin != bin) continue;
    ++count;
    n_jets += record.weight;
    if (record.special_size > 0) jets.push_back(jet_of(event, record));
  }
  for (std::size_t o = 0; o < observables_.size(); ++o) {
    for (const Jet& jet : jets) spec(o).check_size(jet);
    target.count(counter_of(part(o, bin), used), count);
    target.add(part(o, bin), {layout_.data().parts[part(o, bin)].n_bins, &n_jets, nullptr, 1},
               n_jets);
  }
  if (jets.empty()) return;
  FunctionSink sink([&](std::size_t observable, const Block& block) {
    target.add(part(observable, bin), block, n_jets);
  });
  if (cache != nullptr)
    cache->run_kernels(jets, sink);
  else
    run_kernels(jets, sink);
}

void KernelRunner::run_kernels(Span<const Jet> jets, Sink& sink) const {
  for (const Call& call : calls_) {
    FunctionSink by_order(
        [&](std::size_t order, const Block& block) { sink.add(call.observables[order], block); });
    call.spec->run(call.orders, jets, by_order);
  }
}

} // namespace rdfenc::detail
