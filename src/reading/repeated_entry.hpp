#pragma once

#include "event/event_access.hpp"
#include "reading.hpp"

#include <algorithm>
#include <cstring>
#include <memory>
#include <tuple>

namespace rdfenc::detail {

/// Recognises an entry that comes again with only another `select` or `by`, as under a variation of
/// the jet energy scale. Variations that leave each jet in its bin then get the very same jets, and
/// so share all their work.
///
/// RDataFrame reuses its buffers and does not say which entry it is at, so only equal contents
/// count. They are kept once an entry seems to repeat, so a loop without variations copies nothing.
class RepeatedEntry {
public:
  /// The jets that these columns have given before, or null.
  const EventJets* find(const std::shared_ptr<const Reading>& reading, Span<const Column> entry) {
    worth_keeping_ = false;
    const std::vector<bool>& only_bins = reading->only_bins;
    if (std::find(only_bins.begin(), only_bins.end(), true) == only_bins.end()) return nullptr;
    const Verdict verdict = compare(reading, entry);
    if (verdict != same) known_.clear();
    worth_keeping_ = verdict != other && known_.size() < most_known;
    if (known_.empty() || !find_bins(entry, EventAccess::data(known_.front().second)))
      return nullptr;
    for (const auto& [bins, jets] : known_)
      if (bins_ == bins) return &jets;
    return nullptr;
  }

  /// Takes the jets of the entry that `find` did not know.
  void keep(Span<const Column> entry, const EventJets& jets) {
    if (!worth_keeping_) return;
    const EventData& event = EventAccess::data(jets);
    for (std::size_t point = 0; point < reading_->points.size(); ++point)
      for (const SkippedJet& jet : event.point(point).skipped)
        if (jet.bad) return;
    if (find_bins(entry, event)) known_.emplace_back(bins_, jets);
  }

private:
  static constexpr std::size_t most_known = 16;

  /// Of as many jets as the event lists. False if `by` has a bad value.
  bool find_bins(Span<const Column> entry, const EventData& event) {
    bins_.clear();
    try {
      for (const std::vector<std::size_t>& group : reading_->groups) {
        const auto& [spec, numbers] = reading_->points[group.front()].front();
        const EventColumns own(spec, entry, numbers.data());
        for (std::size_t jet = 0; jet < event.point(group.front()).n_listed; ++jet)
          bins_.push_back(own.bin_of(jet));
      }
    } catch (const BadInput&) {
      return false;
    }
    return true;
  }

  enum Verdict : std::uint8_t { other, kept, same };

  /// `same` means that these columns are those of the call before, which said `kept` or `same`.
  Verdict compare(const std::shared_ptr<const Reading>& reading, Span<const Column> entry) {
    const Glimpse glimpse = glimpse_of(entry);
    if (reading != reading_ || glimpse != glimpse_) {
      if (reading != reading_) reading_ = reading;
      glimpse_ = glimpse;
      bytes_.clear();
      return other;
    }
    std::size_t at = 0;
    bool equal = true;
    const bool readable = for_bytes(entry, [&](const void* data, std::size_t size) {
      equal = equal && at + size <= bytes_.size() && std::memcmp(&bytes_[at], data, size) == 0;
      at += size;
    });
    if (readable && equal && at == bytes_.size()) return same;
    bytes_.clear();
    if (!readable) return other;
    for_bytes(entry, [&](const void* data, std::size_t size) {
      const auto* first = static_cast<const char*>(data);
      bytes_.insert(bytes_.end(), first, first + size);
    });
    return kept;
  }

  using Glimpse = std::tuple<const void*, std::size_t, double>;
  static Glimpse glimpse_of(Span<const Column> entry) {
    const Column& pt = entry[0];
    return {pt.data, pt.size, pt.size > 0 && pt.item == nullptr ? value_at(pt, 0) : 0};
  }

  /// Calls visit(data, size) for all that the jets depend on, but for the values of `select` and
  /// `by`. Returns false if a column is not contiguous.
  template <class Visit>
  bool for_bytes(Span<const Column> entry, Visit visit) const {
    for (const Column& column : entry) {
      visit(&column.size, sizeof column.size);
      if (reading_->only_bins[&column - entry.begin()]) continue;
      if (column.item != nullptr) return false;
      if (!column.is_list) {
        visit(&column.number, sizeof column.number);
        visit(&column.whole, sizeof column.whole);
      } else if (column.size > 0) {
        visit(static_cast<const void*>(&column.data), sizeof column.data);
        visit(column.data, column.size * column.element_size);
      }
    }
    return true;
  }

  /// Holding it keeps another from taking its address.
  std::shared_ptr<const Reading> reading_;
  Glimpse glimpse_;
  std::vector<char> bytes_;
  bool worth_keeping_ = false;
  std::vector<std::size_t> bins_;
  /// What the repeated entry has given, by its jets' bins.
  std::vector<std::pair<std::vector<std::size_t>, EventJets>> known_;
};

} // namespace rdfenc::detail
