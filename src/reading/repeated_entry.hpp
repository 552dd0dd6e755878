#pragma once

#include "event/event_access.hpp"
#include "event_columns.hpp"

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
  const EventJets* find(const std::shared_ptr<const InputSpec>& config, const EventColumns& entry) {
    worth_keeping_ = false;
    if (!entry.has(Key::select) && !entry.has(Key::by)) return nullptr;
    const Verdict verdict = compare(config, entry);
    if (verdict != same) known_.clear();
    worth_keeping_ = verdict != other && known_.size() < most_known;
    for (const auto& [bins, jets] : known_)
      if (find_bins(entry, bins.size()) && bins_ == bins) return &jets;
    return nullptr;
  }

  /// Takes the jets of the entry that `find` did not know.
  void keep(const EventColumns& entry, const EventJets& jets) {
    if (!worth_keeping_) return;
    const EventData& event = EventAccess::data(jets);
    const auto is_bad = [](const SkippedJet& jet) { return jet.bad; };
    if (std::none_of(event.skipped.begin(), event.skipped.end(), is_bad) &&
        find_bins(entry, event.n_listed))
      known_.emplace_back(bins_, jets);
  }

private:
  static constexpr std::size_t most_known = 8;

  /// False if `by` has a bad value.
  bool find_bins(const EventColumns& entry, std::size_t n_jets) {
    bins_.resize(n_jets);
    try {
      for (std::size_t jet = 0; jet < n_jets; ++jet) bins_[jet] = entry.bin_of(jet);
    } catch (const BadInput&) {
      return false;
    }
    return true;
  }

  enum Verdict : std::uint8_t { other, kept, same };

  /// `same` means that these columns are those of the call before, which said `kept` or `same`.
  Verdict compare(const std::shared_ptr<const InputSpec>& config, const EventColumns& entry) {
    const Glimpse glimpse = glimpse_of(entry);
    if (config != config_ || glimpse != glimpse_) {
      if (config != config_) config_ = config;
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
  static Glimpse glimpse_of(const EventColumns& entry) {
    const Column& pt = entry[entry.leading()];
    return {pt.data, pt.size, pt.size > 0 && pt.item == nullptr ? value_at(pt, 0) : 0};
  }

  /// Calls visit(data, size) for all that the jets depend on, but for the values of `select` and
  /// `by`. Returns false if a column is not contiguous.
  template <class Visit>
  static bool for_bytes(const EventColumns& entry, Visit visit) {
    for (const Input input : entry.config.inputs) {
      const Column& column = entry[input];
      visit(&column.size, sizeof column.size);
      if (input.key == Key::select || input.key == Key::by) continue;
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
  std::shared_ptr<const InputSpec> config_;
  Glimpse glimpse_;
  std::vector<char> bytes_;
  bool worth_keeping_ = false;
  std::vector<std::size_t> bins_;
  /// What the repeated entry has given, by its jets' bins.
  std::vector<std::pair<std::vector<std::size_t>, EventJets>> known_;
};

} // namespace rdfenc::detail
