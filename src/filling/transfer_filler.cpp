#include "filler.hpp"
#include "response/transfer_data.hpp"

namespace rdfenc::detail {
namespace {

class alignas(64) Slot final : public Target {
public:
  explicit Slot(TransferData& data) : data_(data), writer_(data) {}

  void start_event(const EventData& event, double weight) {
    weight_ = weight;
    replica_ = event.seed % std::max<std::size_t>(data_.n_replicas, 1);
  }
  void flush() {
    writer_.flush();
    for (std::size_t i = 0; i < tallies_.size(); ++i) data_.tallies[i] += tallies_[i];
  }

  void count(std::size_t counter, double amount) override { tallies_[counter] += weight_ * amount; }
  void move(std::size_t first_reco, std::size_t first_true, Span<const Move> moves) override {
    for (const Move& one : moves)
      writer_.add(first_reco + one.reco, first_true + one.truth, replica_, weight_ * one.weight);
  }

private:
  TransferData& data_;
  TransferWriter writer_;
  std::array<double, Transfer::n_tallies> tallies_{};
  double weight_ = 1;
  std::size_t replica_ = 0;
};

class TransferFiller final : public Filler {
public:
  TransferFiller(Transfer transfer, unsigned n_slots)
      : transfer_(std::move(transfer)), n_slots_(n_slots) {}

  void start() override {
    TransferData& data = transfer_.data();
    data.clear();
    data.failure = "the event loop ended with an error, so this response is incomplete. Fix the "
                   "cause and book it again.";
    slots_.clear();
    slots_.reserve(n_slots_);
    for (unsigned slot = 0; slot < n_slots_; ++slot) slots_.emplace_back(data);
  }

  Target& start_event(unsigned slot, const EventData& event, double weight) override {
    slots_.at(slot).start_event(event, weight);
    return slots_[slot];
  }

  void finish(bool succeeded) noexcept override {
    if (slots_.empty()) return;
    TransferData& data = transfer_.data();
    try {
      if (succeeded) {
        for (Slot& slot : slots_) slot.flush();
        data.complete();
      }
    } catch (const std::exception&) {
      data.failure = "the matrix of this response did not fit in memory: use fewer bins or "
                     "replicas, or match only jets";
    }
    if (data.failure != nullptr) data.clear();
    slots_.clear();
  }

private:
  Transfer transfer_;
  unsigned n_slots_;
  std::vector<Slot> slots_;
};

} // namespace

std::unique_ptr<Filler> filler_of(const Transfer& transfer, unsigned n_slots) {
  return std::make_unique<TransferFiller>(transfer, n_slots);
}

} // namespace rdfenc::detail
