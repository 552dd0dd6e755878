#pragma once

#include "rdfenc/detail/sums.hpp"
#include "rdfenc/detail/transfer.hpp"

#include <memory>

namespace rdfenc::detail {

struct FillingSetup;

/// Fills Sums or a Transfer from many threads. Each slot must be used by one thread at a time.
/// Copies share their data.
class Accumulator {
public:
  /// Throws, with the estimate, if the sums would not fit in memory.
  Accumulator(const Filling& filling, unsigned n_slots);
  /// Another of the same for a variation, with numbers of its own. The two share their work.
  Accumulator fresh() const;

  // At each point of its scan it has one of the two, which exists from the start and is complete
  // after `finish`.
  std::size_t n_points() const;
  bool is_transfer() const;
  const Sums& sums(std::size_t point = 0) const;
  const Transfer& transfer(std::size_t point = 0) const;

  void start();
  void add(unsigned slot, const EventJets& jets);
  /// The slot has no more events for now.
  void end_task(unsigned slot) noexcept;
  /// Completes the numbers, unless an exception is ending the event loop.
  void finish() noexcept;

private:
  struct State;
  std::shared_ptr<State> state_;
};

/// A functor for distributed frames whose workers cannot be made to book an action. It lists what
/// an event adds to one flat array: the positions as the only coordinate, and the amounts as
/// weights. The array is the buffer of the Sums, or else a Transfer's tallies followed by its
/// matrix, with the replica running fastest. The points of a scan follow each other.
class Increments {
public:
  /// Takes the text of a Filling.
  explicit Increments(const char* filling);
  Entries operator()(const EventJets& jets) const;

private:
  std::shared_ptr<const FillingSetup> setup_;
};

} // namespace rdfenc::detail
