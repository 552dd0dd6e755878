#pragma once

// The arithmetic of unfolding and folding one observable, and its derivatives.

#include "matrix.hpp"

namespace rdfenc::detail {

/// Takes components from one side of a response to the other.
class Crossing {
public:
  virtual ~Crossing() = default;

  virtual Vector outcome() const = 0;
  /// The outcome's change, to first order, when the input changes, and the response unless null.
  virtual Vector moved(const Vector& input, const BlockSums* response) const = 0;
};

/// D'Agostini's iteration, from the simulation's truth. It holds the outcome as weights on that
/// truth, so that the transfer needs no normalising.
class Unfolding final : public Crossing {
public:
  Unfolding(BlockPointer block, Vector data, int iterations);

  Vector outcome() const override { return after(rounds_.size()); }
  Vector after(std::size_t iterations) const { return weights_[iterations] * block_->sums.truth; }
  Vector moved(const Vector& input, const BlockSums* response) const override;

private:
  struct Round {
    /// By reconstructed component: what the weights predict, and the matched data over that.
    Vector expected, excess;
    /// By true component: the average excess where it goes, which multiplies its weight.
    Vector update;
  };

  BlockPointer block_;
  Vector data_;
  std::vector<Round> rounds_;
  /// Before each round, and after the last.
  std::vector<Vector> weights_;
};

class Folding final : public Crossing {
public:
  Folding(BlockPointer block, const Vector& truth);

  Vector outcome() const override { return folded_; }
  Vector moved(const Vector& input, const BlockSums* response) const override;

private:
  BlockPointer block_;
  Vector weights_, folded_;
};

} // namespace rdfenc::detail
