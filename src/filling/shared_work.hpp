#pragma once

#include "sums/jet_cache.hpp"
#include "sums/kernel_runner.hpp"

namespace rdfenc::detail {

/// What the variations of an action share on one slot. RDataFrame calls them in turn for each
/// event. Those that change only the event's weight hand in the very same jets, and get a copy of
/// what the one before got. The others look for their jets in the JetCache.
class alignas(64) SharedWork final : private Target {
public:
  SharedWork(std::unique_ptr<Work> work, const KernelRunner& runner)
      : work_(std::move(work)), cache_(runner) {}

  /// For an action without variations.
  void run_alone(const EventJets& jets, Target& target) { work_->run(jets, target, nullptr); }

  /// `turn` is the variation's place in RDataFrame's order.
  void run(std::size_t turn, const EventJets& jets, Target& target) {
    if (turn <= last_turn_) cache_.forget();
    last_turn_ = turn;
    if (turn >= comes_again_.size()) comes_again_.resize(turn + 1);
    if (EventAccess::share_data(jets, last_jets_)) {
      comes_again_[first_turn_] = 1;
      if (recorded_) return replay(target);
    } else {
      last_jets_ = jets;
      first_turn_ = turn;
      recorded_ = false;
      if (comes_again_[turn] == 0) return work_->run(jets, target, &cache_);
    }
    record(jets, target);
  }

private:
  /// An event that adds more than this is worked out again for each variation.
  static constexpr std::size_t most_bytes = std::size_t{64} << 20;

  void record(const EventJets& jets, Target& target) {
    counts_.clear();
    blocks_.clear();
    n_jets_.clear();
    moves_.clear();
    bytes_ = 0;
    target_ = &target;
    work_->run(jets, *this, &cache_);
    recorded_ = bytes_ <= most_bytes;
  }

  void replay(Target& target) const {
    for (const auto& [counter, amount] : counts_) target.count(counter, amount);
    for (std::size_t piece = 0; piece < blocks_.size(); ++piece)
      target.add(blocks_.index(piece), blocks_.block(piece), n_jets_[piece]);
    if (!moves_.empty()) target.move(0, 0, moves_);
  }

  void count(std::size_t counter, double amount) override {
    target_->count(counter, amount);
    counts_.emplace_back(counter, amount);
  }
  void add(std::size_t part, const Block& block, double n_jets) override {
    target_->add(part, block, n_jets);
    bytes_ += block.size * sizeof(double);
    if (bytes_ > most_bytes) return;
    blocks_.add(part, block);
    n_jets_.push_back(n_jets);
  }
  void move(std::size_t first_reco, std::size_t first_true, Span<const Move> moves) override {
    target_->move(first_reco, first_true, moves);
    bytes_ += moves.size() * sizeof(Move);
    if (bytes_ > most_bytes) return;
    for (const Move& one : moves)
      if (one.weight != 0)
        moves_.push_back({static_cast<std::uint32_t>(first_reco + one.reco),
                          static_cast<std::uint32_t>(first_true + one.truth), one.weight});
  }

  std::unique_ptr<Work> work_;
  JetCache cache_;
  /// The turn of the last call, and that in which its jets came first.
  std::size_t last_turn_ = 0, first_turn_ = 0;
  /// For each turn, whether its jets have ever come again, so that recording them may pay.
  std::vector<char> comes_again_;
  /// Holding them keeps another event from taking their address.
  EventJets last_jets_;

  Target* target_ = nullptr;
  bool recorded_ = false;
  std::size_t bytes_ = 0;
  std::vector<std::pair<std::size_t, double>> counts_;
  Recording blocks_;
  std::vector<double> n_jets_;
  std::vector<Move> moves_;
};

} // namespace rdfenc::detail
