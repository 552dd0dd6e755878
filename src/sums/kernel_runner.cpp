#include "kernel_runner.hpp"

#include "jet_cache.hpp"
#include "kernels/traditional.hpp"

#include <algorithm>

namespace rdfenc::detail {
namespace {

enum Count : std::uint8_t { used, empty, bad };

std::size_t counter_of(std::size_t part, Count which) {
  return Sums::counts_per_part * part + which;
}

bool is_sum_over_pairs(const ObservableSpec& spec) {
  return spec.order.first == 2 &&
         (spec.type == &penc_type() ||
          (spec.type == &traditional_penc_type() && !reclusters(spec.order)));
}

} // namespace

KernelRunner::KernelRunner(const Filling& filling)
    : layout_(Sums::filled_by(filling)), observables_(filling.booking().observables),
      n_bins_(filling.booking().sides[filling.side()].jets.n_by_bins()) {
  for (std::size_t o = 0; o < observables_.size(); ++o) {
    const ObservableSpec& spec = Access::spec(observables_[o]);
    if (filling.n_points() > 1 && !filling.is_transfer() && is_sum_over_pairs(spec)) {
      scanned_pairs_.push_back(o);
      continue;
    }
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
  for (const SkippedJet& jet : event.skipped) {
    const bool is_known = jet.bin != SkippedJet::unknown_bin;
    for (std::size_t at = is_known ? jet.bin : 0; at < observables_.size() * n_bins_;
         at += is_known ? n_bins_ : 1)
      target.count(counter_of(at, jet.bad ? bad : empty), 1);
  }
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
  if (jets.empty() || calls_.empty()) return;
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
