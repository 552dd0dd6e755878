#include "steps.hpp"

#include "support/memory.hpp"

namespace rdfenc::detail {
namespace {

Vector moved_purity(const ResponseBlock& block, const BlockSums& shift) {
  return over(shift.matched_reco - block.purity * shift.reco, block.sums.reco);
}

} // namespace

Unfolding::Unfolding(BlockPointer block, Vector data, int iterations)
    : block_(std::move(block)), data_(std::move(data)) {
  const BlockSums& sums = block_->sums;
  require_memory(16 * static_cast<double>(data_.size() + sums.truth.size()) * iterations,
                 "this unfolding", "Use fewer iterations.");
  const Vector matched = block_->purity * data_;
  weights_.push_back(over(sums.truth, sums.truth));
  for (int iteration = 0; iteration < iterations; ++iteration) {
    Round& round = rounds_.emplace_back();
    round.expected = block_->to_reco(sums.cells, weights_.back());
    round.excess = over(matched, round.expected);
    round.update = over(block_->to_truth(sums.cells, round.excess), sums.matched_truth);
    Vector next = weights_.back() * round.update;
    weights_.push_back(std::move(next));
  }
}

// From here on, a local name stands for the change of that quantity.
Vector Unfolding::moved(const Vector& input, const BlockSums* response) const {
  const ResponseBlock& block = *block_;
  Vector matched = block.purity * input;
  if (response != nullptr) matched += moved_purity(block, *response) * data_;
  Vector weights(block.truth.size);
  for (std::size_t i = 0; i < rounds_.size(); ++i) {
    const Round& round = rounds_[i];
    Vector expected = block.to_reco(block.sums.cells, weights);
    if (response != nullptr) expected += block.to_reco(response->cells, weights_[i]);
    const Vector excess = over(matched - round.excess * expected, round.expected);
    Vector gathered = block.to_truth(block.sums.cells, excess);
    if (response != nullptr)
      gathered +=
          block.to_truth(response->cells, round.excess) - round.update * response->matched_truth;
    weights = weights * round.update + weights_[i] * over(gathered, block.sums.matched_truth);
  }
  Vector unfolded = weights * block.sums.truth;
  if (response != nullptr) unfolded += weights_.back() * response->truth;
  return unfolded;
}

Folding::Folding(BlockPointer block, const Vector& truth)
    : block_(std::move(block)), weights_(over(truth, block_->sums.truth)),
      folded_(over(block_->to_reco(block_->sums.cells, weights_), block_->purity)) {}

Vector Folding::moved(const Vector& input, const BlockSums* response) const {
  const ResponseBlock& block = *block_;
  Vector truth = input;
  if (response != nullptr) truth -= weights_ * response->truth;
  Vector matched = block.to_reco(block.sums.cells, over(truth, block.sums.truth));
  if (response != nullptr)
    matched += block.to_reco(response->cells, weights_) - folded_ * moved_purity(block, *response);
  return over(matched, block.purity);
}

} // namespace rdfenc::detail
