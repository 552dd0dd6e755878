#pragma once

#include "rdfenc/detail/sums.hpp"

#include <cstddef>
#include <memory>
#include <string>

namespace rdfenc::detail {

/// Sums over events, as far as errors need them: components that fluctuate, and how they do.
class Source {
public:
  virtual ~Source() = default;

  /// The number of components, which is the length of a shift.
  virtual std::size_t size() const = 0;
  /// Whether both have the same components, of the same events.
  virtual bool same_as(const Source& other) const = 0;

  /// The covariance of the components, row by row, or null if it was not kept.
  virtual const double* matrix() const = 0;

  /// Whether what depends on it can change when all its events count twice.
  virtual bool counts_events() const { return true; }
  virtual std::size_t n_replicas() const = 0;
  /// Equal texts and numbers of replicas put an event in the same replica.
  virtual std::string seed() const = 0;
  /// Whether the seed spread the events over the replicas, as distinct values would.
  virtual bool replicas_are_spread() const = 0;
  /// Writes one replica's sums less the average of all replicas.
  virtual void replica_shift(std::size_t replica, double* shift) const = 0;
};

using SourcePointer = std::shared_ptr<const Source>;

/// The components of complete sums.
SourcePointer source_of(const Sums& sums);

} // namespace rdfenc::detail
