#pragma once

#include "rdfenc/detail/transfer.hpp"
#include "sums/kernel_runner.hpp"

namespace rdfenc::detail {

/// What all slots and variations of an action share. It never changes.
struct FillingSetup {
  explicit FillingSetup(const Filling& its);
  /// It must not outlive this.
  std::unique_ptr<Work> new_work() const;

  Filling filling;
  KernelRunner runner;
  /// One of the two has the layout at each point of the scan. They are never filled.
  std::vector<Sums> sums;
  std::vector<Transfer> transfers;
};

/// Adds events up into the numbers of one variation, at one point of a scan.
class Filler {
public:
  virtual ~Filler() = default;

  /// Gets ready for a loop. The numbers count as failed until they are completed.
  virtual void start() = 0;
  /// The target for this event of a slot, which applies its weight.
  virtual Target& start_event(unsigned slot, const EventData& event, double weight) = 0;
  /// Frees the loop's memory, after completing the numbers if the loop has succeeded.
  virtual void finish(bool succeeded) noexcept = 0;
};

std::unique_ptr<Filler> filler_of(const Transfer& transfer, unsigned n_slots);

} // namespace rdfenc::detail
