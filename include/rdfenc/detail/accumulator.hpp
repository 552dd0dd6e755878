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

  // It has one of the two, which exists from the start and is complete after `finish`.
  bool is_transfer() const;
  const Sums& sums() const;
  const Transfer& transfer() const;

  void start();
  void add(unsigned slot, const EventJets& jets);
  /// Completes the numbers, unless an exception is ending the event loop.
  void finish() noexcept;

private:
  struct State;
  std::shared_ptr<State> state_;
};

/// A functor for distributed frames whose workers cannot be made to book an action. It lists what
/// an event adds to one flat array: the positions as the only coordinate, and the amounts as
/// weights. The array is the buffer of the Sums, or else a Transfer's tallies followed by its
/// matrix, with the replica running fastest.
class Increments {
public:
  /// Takes the text of a Filling.
  explicit Increments(const char* filling);
  Entries operator()(const EventJets& jets) const;

private:
  std::shared_ptr<const FillingSetup> setup_;
};

} // namespace rdfenc::detail
