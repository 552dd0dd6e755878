#pragma once

#include "sums_data.hpp"

#include <mutex>

namespace rdfenc::detail {

/// Memory set aside for sums, counted over all bookings and variations of the process.
class Reservation {
public:
  /// Throws if the total would pass the limit. The layout gives only the advice and the scratch.
  Reservation(const SumsData& layout, std::size_t n_slots, std::size_t bytes);
  Reservation(const Reservation&) = delete;
  Reservation& operator=(const Reservation&) = delete;
  ~Reservation() { release(); }
  void release() noexcept;

private:
  std::size_t bytes_;
};

/// The buffers that an event loop fills. A "slot" is RDataFrame's number for one of its threads.
/// Small sums get one buffer for each slot. Large ones get a few, which slots share by locking one
/// slab, the bins in one bin of the first axis, at a time.
class ThreadBuffers {
public:
  ThreadBuffers(const SumsData& layout, std::size_t n_slots, std::size_t count);
  /// As many as are affordable.
  static std::size_t n_copies(const SumsData& layout, std::size_t n_slots);

  std::size_t copy_of(std::size_t slot) const { return slot % copies_.size(); }
  double* buffer(std::size_t slot) const { return copies_[slot % copies_.size()].data(); }

  /// Guards the slab that holds this component of a part, in the sums and in the replicas.
  std::unique_lock<std::mutex> lock_slab(std::size_t slot, std::size_t part, std::size_t bin) {
    return locks_.empty() ? std::unique_lock<std::mutex>()
                          : lock(slot, slabs_[part].first_lock + bin / slabs_[part].size);
  }
  /// Guards the whole copy, where no slot locks slabs.
  std::unique_lock<std::mutex> lock_all(std::size_t slot) {
    return locks_.empty() ? std::unique_lock<std::mutex>() : lock(slot, 0);
  }

  /// Adds up the copies.
  ZeroedNumbers merged() noexcept;

private:
  struct Slabs {
    std::size_t first_lock, size;
  };
  struct alignas(64) Lock {
    std::mutex mutex;
  };
  std::unique_lock<std::mutex> lock(std::size_t slot, std::size_t index) {
    return std::unique_lock(locks_[slot % copies_.size() * locks_per_copy_ + index].mutex);
  }

  std::size_t size_, locks_per_copy_ = 1;
  std::vector<ZeroedNumbers> copies_;
  std::vector<Slabs> slabs_;
  std::vector<Lock> locks_;
};

} // namespace rdfenc::detail
