#pragma once

#include "kernels/kernel.hpp"

namespace rdfenc::detail {

/// A "move": weight that goes from a true bin to a reconstructed one. The "transfer" of a response
/// is the matrix of all moves, added up.
struct Move {
  std::uint32_t reco, truth;
  double weight;
};

class MoveSink {
public:
  /// A pair of bins may come any number of times.
  virtual void add(Span<const Move> moves) = 0;

protected:
  ~MoveSink() = default;
};

/// Two matched jets with only their matched particles, in the same order. Neither is crossed or
/// empty. Weights are those of the reconstructed one; the true ones only break ties.
struct TransferTask {
  Span<const Binning> axes;
  Order order;
  const Jet &reco, &truth;
};

/// Sends each tuple's reconstructed weight, times the jet's, with its bins on both sides.
using TransferKernel = void(const TransferTask& task, MoveSink& sink);

} // namespace rdfenc::detail
