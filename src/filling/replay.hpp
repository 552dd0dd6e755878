#pragma once

#include "event/event_access.hpp"
#include "sums/recording.hpp"
#include "sums/target.hpp"

namespace rdfenc::detail {

/// Lets variations share what an event adds to large sums or to a transfer, which take each event
/// at once. For each event RDataFrame calls the variations one after the other, and a variation's
/// "turn" is its position in that order. Those that change only the event's weight hand in the very
/// same jets, and get a copy of what the one before got.
class Replay {
public:
  /// An event that adds more than this is worked out again for each variation.
  static constexpr std::size_t most_bytes = std::size_t{64} << 20;

  explicit Replay(std::size_t n_points) : copies_(n_points) {
    for (Copy& copy : copies_) recorders_.push_back(&copy);
  }

  /// Calls work(targets) for the variation with this turn, unless it has a copy.
  template <class Work>
  void run(std::size_t turn, const EventJets& jets, Targets targets, Work work) {
    if (turn >= comes_again_.size()) comes_again_.resize(turn + 1);
    if (EventAccess::share_data(jets, last_jets_)) {
      comes_again_[first_turn_] = 1;
    } else {
      last_jets_ = jets;
      first_turn_ = turn;
      is_recorded_ = false;
      if (comes_again_[turn] == 0) return work(targets);
    }
    for (std::size_t point = 0; point < copies_.size(); ++point)
      if (is_recorded_)
        copies_[point].replay(*targets[point]);
      else
        copies_[point].start(*targets[point], bytes_);
    if (is_recorded_) return;
    bytes_ = 0;
    work(Targets(recorders_));
    is_recorded_ = bytes_ <= most_bytes;
  }

private:
  /// Passes on what one point gets, and keeps a copy.
  class Copy final : public Target {
  public:
    void start(Target& target, std::size_t& bytes) {
      counts_.clear();
      blocks_.clear();
      n_jets_.clear();
      moves_.clear();
      target_ = &target;
      bytes_ = &bytes;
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
      *bytes_ +=
          block.size * (sizeof(double) + (block.bins != nullptr ? sizeof(std::uint32_t) : 0));
      if (*bytes_ > most_bytes) return;
      blocks_.add(part, block);
      n_jets_.push_back(n_jets);
    }
    void move(std::size_t first_reco, std::size_t first_true, Span<const Move> moves) override {
      target_->move(first_reco, first_true, moves);
      *bytes_ += moves.size() * sizeof(Move);
      if (*bytes_ > most_bytes) return;
      for (const Move& one : moves)
        if (one.weight != 0)
          moves_.push_back({static_cast<std::uint32_t>(first_reco + one.reco),
                            static_cast<std::uint32_t>(first_true + one.truth), one.weight});
    }

  private:
    Target* target_ = nullptr;
    std::size_t* bytes_ = nullptr;
    std::vector<std::pair<std::size_t, double>> counts_;
    Recording blocks_;
    std::vector<double> n_jets_;
    std::vector<Move> moves_;
  };

  /// The turn in which the last jets came first.
  std::size_t first_turn_ = 0;
  /// For each turn, whether its jets have ever come again, so that recording them may pay.
  std::vector<char> comes_again_;
  /// Holding them keeps another event from taking their address.
  EventJets last_jets_;
  bool is_recorded_ = false;
  std::size_t bytes_ = 0;
  std::vector<Copy> copies_;
  std::vector<Target*> recorders_;
};

} // namespace rdfenc::detail
