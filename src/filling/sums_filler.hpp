#pragma once

#include "filler.hpp"
#include "sums/thread_buffers.hpp"

#include <optional>

namespace rdfenc::detail {

/// Tells an EventRecord of the events of one bin of `by`.
class EventRecorder {
public:
  EventRecorder(EventRecord& record, bool with_seeds) : record_(&record), with_seeds_(with_seeds) {}

  void add(std::uint64_t fingerprint, std::uint64_t seed) {
    // An entry without particles of its own, which has only cones, looks like any other such.
    if (fingerprint == 0) return;
    // An event can have several jets in a bin, or in some trees an entry for each in a row.
    if (std::exchange(last_fingerprint_, fingerprint) != fingerprint)
      record_->add_event(fingerprint);
    if (with_seeds_ && std::exchange(last_seed_, seed) != seed)
      record_->seeds.add({seed, fingerprint});
  }

private:
  EventRecord* record_;
  bool with_seeds_;
  std::uint64_t last_fingerprint_ = 0, last_seed_ = 0;
};

/// Takes events one by one, as any Filler does, or else in batches.
class SumsFiller final : public Filler {
public:
  SumsFiller(const Sums& sums, std::size_t n_by_bins, unsigned n_slots);
  SumsFiller(const SumsFiller&) = delete;
  SumsFiller& operator=(const SumsFiller&) = delete;
  ~SumsFiller() override;

  void start() override;
  Target& start_event(unsigned slot, const EventData& event, double weight) override;
  void finish(bool succeeded) noexcept override;

  /// In place of `start`.
  void start_for_batches(std::size_t n_copies);
  /// A slot's copy of the sums, which it has to itself while this lasts.
  struct Locked {
    std::unique_lock<std::mutex> lock;
    double* buffer;
    /// One for each bin of `by`.
    EventRecord* records;
  };
  Locked lock(unsigned slot);

private:
  class Slot;

  Sums sums_;
  std::size_t n_by_bins_;
  unsigned n_slots_;
  std::optional<ThreadBuffers> buffers_;
  /// For each slot, or with batches for each copy, one for each bin of `by`.
  std::vector<EventRecord> records_;
  std::vector<Slot> slots_;
};

} // namespace rdfenc::detail
