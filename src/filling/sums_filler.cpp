#include "filler.hpp"
#include "kernels/sums/accumulate.hpp"
#include "sums/product_batches.hpp"
#include "sums/thread_buffers.hpp"

namespace rdfenc::detail {
namespace {

class alignas(64) Slot final : public Target {
public:
  Slot(const SumsData& layout, std::size_t n_by_bins, ThreadBuffers& buffers, std::size_t index)
      : layout_(layout), buffers_(buffers), index_(index), buffer_(buffers.buffer(index)),
        counts_(layout.sums_at + padding), products_(layout, n_by_bins, buffers, index),
        bins_(n_by_bins) {}

  void start_event(const EventData& event, double weight) {
    weight_ = weight;
    record(event);
    if (layout_.n_replicas > 0)
      replica_ =
          buffer_ + layout_.replicas_at + event.seed % layout_.n_replicas * layout_.n_components;
    if (layout_.covariance && !event.jets.empty()) products_.start_event(event);
  }

  void add_records(std::vector<Part>& parts) const {
    for (std::size_t part = 0; part < parts.size(); ++part)
      parts[part].record.merge(bins_[part % bins_.size()].record);
  }
  void flush() { products_.flush(); }

  void add_counts(double* totals) const {
    std::transform(totals, totals + layout_.sums_at, counts_.begin(), totals, std::plus<>());
  }

  void count(std::size_t counter, double amount) override { counts_[counter] += amount; }

  void add(std::size_t part, const Block& block, double n_jets) override {
    const std::size_t first = layout_.parts[part].first;
    const double weight = weight_;
    if (layout_.covariance)
      for_values(block, [row = products_.row(part), weight](std::size_t bin, double value) {
        row[bin] = weight * value;
      });
    const auto lock = buffers_.lock_slab(index_, part, block.offset);
    add_moments_(block, weight, weight * n_jets,
                 buffer_ + layout_.sums_at + Sums::sums_per_component * first);
    if (replica_ != nullptr)
      for_values(block, [row = replica_ + first, weight](std::size_t bin, double value) {
        row[bin] += weight * value;
      });
  }

private:
  void record(const EventData& event) {
    // An entry without particles of its own, which has only cones, looks like any other such.
    if (event.fingerprint == 0) return;
    for (const JetInEvent& jet : event.jets) {
      // An event can have several jets in a bin, or in some trees an entry for each in a row.
      Recorded& bin = bins_[jet.bin];
      if (std::exchange(bin.last_fingerprint, event.fingerprint) != event.fingerprint)
        bin.record.add_event(event.fingerprint);
      if (layout_.n_replicas > 0 && std::exchange(bin.last_seed, event.seed) != event.seed)
        bin.record.seeds.add({event.seed, event.fingerprint});
    }
  }

  struct Recorded {
    EventRecord record;
    std::uint64_t last_fingerprint = 0, last_seed = 0;
  };

  const SumsData& layout_;
  ThreadBuffers& buffers_;
  std::size_t index_;
  double* buffer_;
  std::vector<double> counts_;
  ProductBatches products_;
  /// One for each bin of `by`.
  std::vector<Recorded> bins_;
  AddMoments* add_moments_ = RDFENC_CHOOSE(add_moments);
  double weight_ = 1;
  double* replica_ = nullptr;
};

class SumsFiller final : public Filler {
public:
  SumsFiller(const Sums& sums, std::size_t n_by_bins, unsigned n_slots)
      : sums_(sums), n_by_bins_(n_by_bins), n_slots_(n_slots), reservation_(sums.data(), n_slots) {}

  void start() override {
    sums_.data().failure = "the event loop ended with an error, so this result is incomplete. Fix "
                           "the cause and book it again.";
    slots_.clear();
    ThreadBuffers& buffers = buffers_.emplace(sums_.data(), n_slots_);
    slots_.reserve(n_slots_);
    for (std::size_t slot = 0; slot < n_slots_; ++slot)
      slots_.emplace_back(sums_.data(), n_by_bins_, buffers, slot);
  }

  Target& start_event(unsigned slot, const EventData& event, double weight) override {
    slots_.at(slot).start_event(event, weight);
    return slots_[slot];
  }

  void finish(bool succeeded) noexcept override {
    if (buffers_ && succeeded) {
      for (Slot& slot : slots_) slot.flush();
      ZeroedNumbers total = buffers_->merged();
      for (const Slot& slot : slots_) slot.add_counts(total.data());
      for (const Slot& slot : slots_) slot.add_records(sums_.data().parts);
      sums_.data().complete(std::move(total));
    }
    slots_.clear();
    buffers_.reset();
    reservation_.release();
  }

private:
  Sums sums_;
  std::size_t n_by_bins_;
  unsigned n_slots_;
  Reservation reservation_;
  std::optional<ThreadBuffers> buffers_;
  std::vector<Slot> slots_;
};

} // namespace

std::unique_ptr<Filler> filler_of(const Sums& sums, std::size_t n_by_bins, unsigned n_slots) {
  return std::make_unique<SumsFiller>(sums, n_by_bins, n_slots);
}

} // namespace rdfenc::detail
