#pragma once

#include "support/names.hpp"
#include "support/settings.hpp"

#include <algorithm>
#include <cstdint>
#include <utility>

namespace rdfenc::detail {

/// The lowest few of a set of hashes. That is a random sample of the set, and another set's sample
/// has the same members where the two overlap. It does not depend on the order of adding.
class LowestHashes {
public:
  /// A hash, and something that goes with it.
  using Item = std::pair<std::uint64_t, std::uint64_t>;
  static constexpr std::size_t capacity = 64;

  /// Returns whether it was there already.
  bool add(const Item& item) {
    if (items_.size() == capacity && items_.back() < item) return false;
    const auto place = std::lower_bound(items_.begin(), items_.end(), item);
    if (place != items_.end() && *place == item) return true;
    items_.insert(place, item);
    if (items_.size() > capacity) items_.pop_back();
    return false;
  }
  /// In increasing order.
  const std::vector<Item>& items() const { return items_; }
  /// The items' distinct hashes.
  std::vector<std::uint64_t> hashes() const;

private:
  std::vector<Item> items_;
};

/// Which events went into one part of some sums. It is stored with them, and merges as they do. It
/// knows an event by its "fingerprint", which is a hash of some of its momenta.
struct EventRecord {
  static EventRecord read(const Settings& settings);
  Settings written() const;
  void add_origin(std::uint64_t origin);
  void add_event(std::uint64_t fingerprint) {
    if (events.add({fingerprint, 0})) events.add({fingerprint, 1});
  }
  void merge(const EventRecord& other);
  /// Takes the events of its nominal for its own too, if none has kept its fingerprint.
  void stand_for(const EventRecord& nominal);

  /// Toy samples are often drawn from a small pool, and their fingerprints then say nothing.
  bool tells_events_apart() const;
  /// Whether both have jets of some of the same events. An overlap of a few percent can be missed.
  bool shares_events(const EventRecord& other) const;
  /// Whether the seeds of many of its events also stand for other events in it.
  bool repeats_seeds() const;
  /// Whether many events of the two have the same seeds.
  bool shares_seeds(const EventRecord& other) const;

  /// In increasing order, a number for each booking that went into it. Variations and the sides of
  /// a response have the same. Sums of older releases have a hash of their numbers instead.
  std::vector<std::uint64_t> origins;
  /// A sample of the events' fingerprints, which no weight or cut changes. Each goes with a 0, and
  /// again with a 1 if it has come twice.
  LowestHashes events;
  /// With replicas, a sample of their seeds, each with its fingerprint.
  LowestHashes seeds;
  /// What a user should be told of how the sums were merged.
  Names notes;
};

} // namespace rdfenc::detail
