#include "sums_work.hpp"

#include "jet_cache.hpp"
#include "kernels/scanned_pairs.hpp"

#include <algorithm>
#include <numeric>

namespace rdfenc::detail {
namespace {

class alignas(64) SumsWork final : public Work {
public:
  SumsWork(const Filling& filling, const KernelRunner& runner)
      : runner_(runner), by_threshold_(filling.n_points()) {
    const auto threshold = [&](std::size_t point) {
      return filling.booking(point).sides[filling.side()].jets.min_particle_pt;
    };
    std::iota(by_threshold_.begin(), by_threshold_.end(), 0);
    std::stable_sort(by_threshold_.begin(), by_threshold_.end(),
                     [&](std::size_t a, std::size_t b) { return threshold(a) < threshold(b); });
  }

  void run(const EventJets& jets, Targets targets, JetCache* caches) override {
    const EventData& event = EventAccess::data(jets);
    for (std::size_t point = 0; point < targets.size(); ++point)
      runner_.run(event.point(point), jets_, *targets[point],
                  caches != nullptr ? caches + point : nullptr);
    if (runner_.scanned_pairs().empty()) return;
    bins_.clear();
    for (std::size_t point = 0; point < targets.size(); ++point)
      for (const JetInEvent& jet : event.point(point).jets)
        if (std::find(bins_.begin(), bins_.end(), jet.bin) == bins_.end()) bins_.push_back(jet.bin);
    for (const std::size_t bin : bins_) {
      list_jets(event, bin);
      for (const std::size_t observable : runner_.scanned_pairs())
        if (!jets_.empty()) add_pairs(observable, bin, targets);
    }
  }

private:
  /// Those in one bin of `by`, point after point, and the table of them that the kernel takes.
  void list_jets(const EventData& event, std::size_t bin) {
    const std::size_t n_points = by_threshold_.size();
    jets_.clear();
    indices_.clear();
    starts_.assign(1, 0);
    n_jets_.assign(n_points, 0);
    for (std::size_t lane = 0; lane < n_points; ++lane) {
      const EventData& own = event.point(by_threshold_[lane]);
      for (const JetInEvent& record : own.jets) {
        if (record.bin != bin) continue;
        n_jets_[lane] += record.weight;
        if (record.special_size == 0) continue;
        jets_.push_back(jet_of(own, record));
        if (row_of(record.index) == indices_.size()) indices_.push_back(record.index);
      }
      starts_.push_back(jets_.size());
    }
    table_.assign(indices_.size() * n_points, nullptr);
    for (std::size_t lane = 0; lane < n_points; ++lane)
      for (const Jet& jet : jets_at(lane)) table_[row_of(jet.index) * n_points + lane] = &jet;
  }

  std::size_t row_of(int index) const {
    return std::find(indices_.begin(), indices_.end(), index) - indices_.begin();
  }
  Span<const Jet> jets_at(std::size_t lane) const {
    return {jets_.data() + starts_[lane], starts_[lane + 1] - starts_[lane]};
  }

  void add_pairs(std::size_t observable, std::size_t bin, Targets targets) {
    const ObservableSpec& spec = runner_.spec(observable);
    FunctionSink sink([&](std::size_t lane, const Block& block) {
      if (!jets_at(lane).empty())
        targets[by_threshold_[lane]]->add(runner_.part(observable, bin), block, n_jets_[lane]);
    });
    const auto in_first_space = [&](const Jet& jet) {
      return jet.metric.space() == jets_.front().metric.space();
    };
    const ScannedPairsTask task{spec.axes_for(jets_.front())[0], spec.order.contact_terms,
                                by_threshold_.size(), table_};
    if (std::all_of(jets_.begin(), jets_.end(), in_first_space) &&
        RDFENC_CHOOSE(scanned_pairs)(task, sink))
      return;
    for (std::size_t lane = 0; lane < by_threshold_.size(); ++lane) {
      FunctionSink alone([&](std::size_t /*order*/, const Block& block) { sink.add(lane, block); });
      spec.run({&spec.order, 1}, jets_at(lane), alone);
    }
  }

  const KernelRunner& runner_;
  /// The points in the order of their thresholds. A place in this list is a lane.
  std::vector<std::size_t> by_threshold_;
  std::vector<Jet> jets_;
  std::vector<std::size_t> bins_, starts_;
  std::vector<int> indices_;
  std::vector<double> n_jets_;
  std::vector<const Jet*> table_;
};

} // namespace

std::unique_ptr<Work> sums_work(const Filling& filling, const KernelRunner& runner) {
  return std::make_unique<SumsWork>(filling, runner);
}

} // namespace rdfenc::detail
