#include "filler.hpp"
#include "rdfenc/detail/accumulator.hpp"

#include <deque>

namespace rdfenc::detail {
namespace {

/// Lists an event's additions to the flat array.
class IncrementList final : public Target {
public:
  IncrementList(const FillingSetup& setup, std::size_t point, const EventJets& jets,
                Entries& entries)
      : layout_(setup.runner.layout().data()),
        n_true_(setup.transfers.empty() ? 0 : setup.transfers[0].n_true()),
        start_(point * (n_true_ == 0 ? layout_.size
                                     : Transfer::n_tallies +
                                           layout_.n_components * n_true_ *
                                               std::max<std::size_t>(layout_.n_replicas, 1))),
        event_(EventAccess::data(jets).point(point)), weight_(EventAccess::weight(jets)),
        entries_(entries) {}

  // A transfer's tallies are weighted, and the counts of sums are not.
  void count(std::size_t counter, double amount) override {
    list(counter, n_true_ > 0 ? weight_ * amount : amount);
  }

  void move(std::size_t first_reco, std::size_t first_true, Span<const Move> moves) override {
    const std::size_t n_replicas = std::max<std::size_t>(layout_.n_replicas, 1);
    for (const Move& one : moves) {
      const std::size_t cell = (first_reco + one.reco) * n_true_ + first_true + one.truth;
      list(Transfer::n_tallies + cell * n_replicas + event_.seed % n_replicas,
           weight_ * one.weight);
    }
  }

  void add(std::size_t part, const Block& block, double n_jets) override {
    for_values(block, [&](std::size_t bin, double unweighted) {
      const double value = weight_ * unweighted;
      if (value == 0) return;
      const std::size_t component = layout_.parts[part].first + bin;
      const std::size_t at = layout_.sums_at + Sums::sums_per_component * component;
      list(at, value);
      list(at + 1, value * value);
      list(at + 2, value * weight_ * n_jets);
      if (layout_.n_replicas > 0)
        list(layout_.replicas_at + event_.seed % layout_.n_replicas * layout_.n_components +
                 component,
             value);
      if (layout_.covariance) filled_.emplace_back(component, value);
    });
  }

  void add_products() {
    for (const auto& [a, first] : filled_)
      for (const auto& [b, second] : filled_)
        if (a <= b) list(layout_.products_at + a * layout_.n_components + b, first * second);
  }

private:
  void list(std::size_t position, double amount) {
    // The middle of a bin of width 1.
    entries_.coordinates[0].push_back(static_cast<double>(start_ + position) + 0.5);
    entries_.weight.push_back(amount);
  }

  const SumsData& layout_;
  /// 0 unless a transfer is filled.
  std::size_t n_true_;
  /// Where this point starts in the array.
  std::size_t start_;
  const EventData& event_;
  double weight_;
  std::vector<std::pair<std::size_t, double>> filled_;
  Entries& entries_;
};

} // namespace

Increments::Increments(const char* filling)
    : setup_(std::make_shared<const FillingSetup>(Filling::read(filling))) {}

Entries Increments::operator()(const EventJets& jets) const {
  Entries entries{std::vector<std::vector<double>>(1), {}, {}};
  std::deque<IncrementList> lists;
  std::vector<Target*> targets;
  for (std::size_t point = 0; point < setup_->filling.n_points(); ++point)
    targets.push_back(&lists.emplace_back(*setup_, point, jets, entries));
  setup_->new_work()->run(jets, targets, nullptr);
  for (IncrementList& list : lists) list.add_products();
  return entries;
}

} // namespace rdfenc::detail
