#include "event_batch.hpp"

#include <numeric>

namespace rdfenc::detail {
namespace {

constexpr std::size_t n_counts = Sums::counts_per_part;

/// A stable counting sort.
template <class Key>
void sort_by(const std::vector<WeightedRow>& from, std::vector<WeightedRow>& to,
             std::vector<std::uint32_t>& places, Key key) {
  std::fill(places.begin(), places.end(), 0);
  for (const WeightedRow& one : from) ++places[key(one) + 1];
  std::partial_sum(places.begin(), places.end(), places.begin());
  to.resize(from.size());
  for (const WeightedRow& one : from) to[places[key(one)]++] = one;
}

} // namespace

BatchLayout::BatchLayout(const FillingSetup& setup)
    : sums(setup.runner.layout().data()), n_points(setup.filling.n_points()),
      n_observables(setup.runner.n_observables()), n_by_bins(setup.runner.n_by_bins()) {
  for (std::size_t bin = 0; bin < n_by_bins; ++bin) {
    width = 0;
    for (std::size_t observable = 0; observable < n_observables; ++observable) {
      const Part& part = sums.parts[setup.runner.part(observable, bin)];
      segments_.push_back({width, width + part.n_bins + 1, part.first});
      width += part.n_bins + 1;
    }
  }
  stride = (width + n_counts + 7) / 8 * 8;
}

std::size_t BatchLayout::bytes_per_row(std::size_t n_variations) const {
  // A point's row has its origin, and a variation notes each use.
  return n_points * (stride + 2) * sizeof(double) + 16 * n_variations;
}

std::size_t BatchLayout::n_rows(std::size_t n_variations, std::size_t n_slots) const {
  const std::size_t share =
      sums.size * sizeof(double) * n_points * n_variations / 16 / std::min<std::size_t>(n_slots, 4);
  const std::size_t wanted = std::clamp<std::size_t>(share / bytes_per_row(n_variations), 96, 4096);
  return wanted + n_by_bins;
}

std::size_t BatchLayout::bytes(std::size_t n_variations, std::size_t n_slots) const {
  // The kernels keep two sets of weighted rows.
  return n_rows(n_variations, n_slots) * bytes_per_row(n_variations) +
         150 * stride * sizeof(double);
}

std::size_t BatchLayout::n_copies(std::size_t n_variations, std::size_t n_slots) const {
  return std::min(ThreadBuffers::n_copies(sums, n_slots),
                  4 * n_slots / (n_variations * n_points + 1) + 1);
}

EventBatch::EventBatch(const BatchLayout& layout, const Fillers& fillers, unsigned slot,
                       unsigned n_slots)
    : layout_(layout), fillers_(fillers), slot_(slot), first_turn_(slot * fillers.size() / n_slots),
      n_rows_(layout.n_rows(fillers.size(), n_slots)),
      rows_(layout.n_points * n_rows_ * layout.stride), origins_(layout.n_points * n_rows_),
      row_of_bin_(layout.n_by_bins, -1), uses_(fillers.size()), by_bin_(layout.n_by_bins),
      places_(layout.n_by_bins + 1) {
  for (std::size_t point = 0; point < layout.n_points; ++point) writers_.emplace_back(*this, point);
  for (RowWriter& writer : writers_) targets_.push_back(&writer);
  for (std::vector<Use>& uses : uses_) uses.reserve(n_rows_);
}

bool EventBatch::is_full_for(std::size_t turn, std::uint64_t fingerprint) {
  // Entries of one event should stay together, so that the record counts it once.
  const bool is_new_event = std::exchange(last_fingerprint_, fingerprint) != fingerprint;
  return uses_[turn].size() == n_rows_ ||
         (is_new_event && bins_.size() + layout_.n_by_bins + 32 > n_rows_);
}

const EventBatch::Content* EventBatch::find(const EventJets& jets) const {
  for (auto content = contents_.rbegin(); content != contents_.rend(); ++content)
    if (EventAccess::share_data(jets, content->jets)) return &*content;
  return nullptr;
}

void EventBatch::start_content() {
  if (bins_.size() + layout_.n_by_bins > n_rows_) flush();
  first_row_ = static_cast<std::uint32_t>(bins_.size());
}

const EventBatch::Content* EventBatch::keep_content(const EventJets& jets) {
  const auto end = static_cast<std::uint32_t>(bins_.size());
  for (std::size_t point = 0; point < layout_.n_points; ++point) {
    const EventData& event = EventAccess::data(jets).point(point);
    std::fill_n(&origins_[point * n_rows_] + first_row_, end - first_row_,
                Origin{event.fingerprint, event.seed});
  }
  // The first is the nominal, which comes again most.
  constexpr std::size_t most_contents = 16;
  if (contents_.size() == most_contents) contents_.pop_back();
  return &contents_.emplace_back(Content{jets, first_row_, end});
}

double* EventBatch::row_for(std::size_t point, std::size_t bin) {
  if (row_of_bin_[bin] < first_row_) {
    row_of_bin_[bin] = static_cast<std::int64_t>(bins_.size());
    for (std::size_t each = 0; each < layout_.n_points; ++each)
      std::fill_n(row(each, bins_.size()), layout_.stride, 0.0);
    bins_.push_back(static_cast<std::uint32_t>(bin));
    has_jets_.push_back(false);
  }
  return row(point, row_of_bin_[bin]);
}

void EventBatch::RowWriter::count(std::size_t counter, double amount) {
  // All observables have the same counts as the first.
  const std::size_t part = counter / n_counts;
  if (part >= batch_->layout_.n_by_bins) return;
  batch_->row_for(point_, part)[batch_->layout_.width + counter % n_counts] += amount;
  if (counter % n_counts == 0) batch_->has_jets_[batch_->row_of_bin_[part]] = true;
}

void EventBatch::RowWriter::add(std::size_t part, const Block& block, double /*n_jets*/) {
  const BatchLayout& layout = batch_->layout_;
  const std::uint32_t observable =
      static_cast<std::uint32_t>(part) / static_cast<std::uint32_t>(layout.n_by_bins);
  const std::size_t bin = part - observable * layout.n_by_bins;
  double* const row = batch_->row_for(point_, bin) + layout.segments(bin)[observable].begin;
  if (block.bins == nullptr)
    std::copy_n(block.values, block.size, row + block.offset);
  else
    for_values(block, [row](std::size_t at, double value) { row[at] = value; });
}

void EventBatch::flush() {
  // Slots start at different variations, so that they seldom wait for each other.
  for (std::size_t done = 0; done < uses_.size(); ++done) {
    const std::size_t turn = (first_turn_ + done) % uses_.size();
    if (uses_[turn].empty()) continue;
    sort_uses(uses_[turn]);
    uses_[turn].clear();
    for (std::size_t point = 0; point < layout_.n_points; ++point)
      add_to(*fillers_[turn][point], point);
  }
  bins_.clear();
  has_jets_.clear();
  contents_.clear();
  std::fill(row_of_bin_.begin(), row_of_bin_.end(), -1);
}

void EventBatch::sort_uses(const std::vector<Use>& uses) {
  for (std::vector<WeightedRow>& rows : by_bin_) rows.clear();
  pairs_.clear();
  for (const auto& [begin, end, weight] : uses)
    for (std::uint32_t one = begin; one < end; ++one) {
      by_bin_[bins_[one]].push_back({one, one, weight});
      for (std::uint32_t other = begin; layout_.sums.covariance && other < one && has_jets_[one];
           ++other)
        if (has_jets_[other])
          pairs_.push_back(bins_[one] < bins_[other] ? WeightedRow{one, other, weight}
                                                     : WeightedRow{other, one, weight});
    }
  if (pairs_.empty()) return;
  sort_by(pairs_, sorted_pairs_, places_,
          [&](const WeightedRow& pair) { return bins_[pair.other]; });
  sort_by(sorted_pairs_, pairs_, places_, [&](const WeightedRow& pair) { return bins_[pair.row]; });
}

void EventBatch::add_to(SumsFiller& filler, std::size_t point) {
  const SumsData& layout = layout_.sums;
  const SumsFiller::Locked sums = filler.lock(slot_);
  const auto task = [&](Span<const WeightedRow> events) {
    return RowTask{row(point, 0),
                   layout_.width,
                   layout_.stride,
                   events,
                   layout_.segments(bins_[events[0].row]),
                   layout_.segments(bins_[events[0].other]),
                   layout.covariance ? sums.buffer + layout.products_at : nullptr,
                   layout.n_components};
  };
  for (std::size_t bin = 0; bin < by_bin_.size(); ++bin) {
    if (by_bin_[bin].empty()) continue;
    RDFENC_CHOOSE(add_rows)(task(by_bin_[bin]), sums.buffer + layout.sums_at);
    add_counts(point, bin, sums);
    if (layout.n_replicas > 0) add_replicas(point, bin, sums.buffer);
  }
  for (std::size_t first = 0, end = 0; first < pairs_.size(); first = end) {
    while (end < pairs_.size() && bins_[pairs_[end].row] == bins_[pairs_[first].row] &&
           bins_[pairs_[end].other] == bins_[pairs_[first].other])
      ++end;
    RDFENC_CHOOSE(add_cross_products)(task({&pairs_[first], end - first}));
  }
}

void EventBatch::add_counts(std::size_t point, std::size_t bin,
                            const SumsFiller::Locked& sums) const {
  EventRecorder recorder(sums.records[bin], layout_.sums.n_replicas > 0);
  std::array<double, n_counts> totals{};
  for (const WeightedRow& event : by_bin_[bin]) {
    const double* const counts = row(point, event.row) + layout_.width;
    for (std::size_t which = 0; which < n_counts; ++which) totals[which] += counts[which];
    const auto [fingerprint, seed] = origins_[point * n_rows_ + event.row];
    if (counts[0] > 0) recorder.add(fingerprint, seed);
  }
  for (std::size_t part = bin; part < layout_.sums.parts.size(); part += layout_.n_by_bins)
    for (std::size_t which = 0; which < n_counts; ++which)
      sums.buffer[n_counts * part + which] += totals[which];
}

void EventBatch::add_replicas(std::size_t point, std::size_t bin, double* buffer) const {
  const SumsData& layout = layout_.sums;
  for (const WeightedRow& event : by_bin_[bin]) {
    const std::size_t replica = origins_[point * n_rows_ + event.row].seed % layout.n_replicas;
    double* const sums = buffer + layout.replicas_at + replica * layout.n_components;
    const double* const own = row(point, event.row);
    for (const auto& [begin, end, component] : layout_.segments(bin))
      for (std::size_t at = begin; at < end; ++at)
        sums[component + at - begin] += event.weight * own[at];
  }
}

} // namespace rdfenc::detail
