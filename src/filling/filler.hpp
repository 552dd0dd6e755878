#pragma once

#include "rdfenc/detail/transfer.hpp"
#include "sums/kernel_runner.hpp"

#include <optional>

namespace rdfenc::detail {

/// What all slots and variations of an action share. It never changes.
struct FillingSetup {
  explicit FillingSetup(const Filling& its);
  /// It must not outlive this.
  std::unique_ptr<Work> new_work() const;

  Filling filling;
  KernelRunner runner;
  /// Shows the layout of a transfer, and is never filled.
  std::optional<Transfer> transfer;
};

/// Adds events up into the numbers of one variation.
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

std::unique_ptr<Filler> filler_of(const Sums& sums, std::size_t n_by_bins, unsigned n_slots);
std::unique_ptr<Filler> filler_of(const Transfer& transfer, unsigned n_slots);

} // namespace rdfenc::detail
