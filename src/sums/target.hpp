#pragma once

#include "kernels/response/transfer_kernel.hpp"
#include "rdfenc/event_jets.hpp"

namespace rdfenc::detail {

class JetCache;

/// Receives what an event adds, before its weight. Sums get counts and bins, and the transfer of a
/// response gets counts and moves.
class Target {
public:
  /// Adds to one of the counts of Sums, or to one of the "tallies" of a Transfer. Those are each
  /// side's total and matched weight, of jets and of particles.
  virtual void count(std::size_t counter, double amount) = 0;
  /// Takes components of a part, each at most once. `n_jets` is its last, the weighted count.
  virtual void add(std::size_t /*part*/, const Block& /*block*/, double /*n_jets*/) {}
  /// Takes moves whose bins count from these components of the two sides.
  virtual void move(std::size_t /*first_reco*/, std::size_t /*first_true*/,
                    Span<const Move> /*moves*/) {}

protected:
  ~Target() = default;
};

/// One for each point of a scan.
using Targets = Span<Target* const>;

/// Works out what events add, and keeps its working memory between them.
class Work {
public:
  virtual ~Work() = default;
  /// `caches` is null, or has one for each point.
  virtual void run(const EventJets& jets, Targets targets, JetCache* caches) = 0;
};

} // namespace rdfenc::detail
