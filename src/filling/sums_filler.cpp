#include "sums_filler.hpp"

#include "kernels/sums/accumulate.hpp"

namespace rdfenc::detail {

class alignas(64) SumsFiller::Slot final : public Target {
public:
  Slot(const SumsData& layout, Span<EventRecord> records, ThreadBuffers& buffers, std::size_t index)
      : layout_(layout), buffers_(buffers), index_(index), buffer_(buffers.buffer(index)),
        counts_(layout.sums_at + padding) {
    for (EventRecord& record : records) recorders_.emplace_back(record, layout.n_replicas > 0);
  }

  void start_event(const EventData& event, double weight) {
    weight_ = weight;
    for (const JetInEvent& jet : event.jets) recorders_[jet.bin].add(event.fingerprint, event.seed);
    if (layout_.n_replicas > 0)
      replica_ =
          buffer_ + layout_.replicas_at + event.seed % layout_.n_replicas * layout_.n_components;
  }

  void add_counts(double* totals) const {
    std::transform(totals, totals + layout_.sums_at, counts_.begin(), totals, std::plus<>());
  }

  void count(std::size_t counter, double amount) override { counts_[counter] += amount; }

  void add(std::size_t part, const Block& block, double n_jets) override {
    const std::size_t first = layout_.parts[part].first;
    const double weight = weight_;
    const auto lock = buffers_.lock_slab(index_, part, block.offset);
    add_moments_(block, weight, weight * n_jets,
                 buffer_ + layout_.sums_at + Sums::sums_per_component * first);
    if (replica_ != nullptr)
      for_values(block, [row = replica_ + first, weight](std::size_t bin, double value) {
        row[bin] += weight * value;
      });
  }

private:
  const SumsData& layout_;
  ThreadBuffers& buffers_;
  std::size_t index_;
  double* buffer_;
  std::vector<double> counts_;
  std::vector<EventRecorder> recorders_;
  AddMoments* add_moments_ = RDFENC_CHOOSE(add_moments);
  double weight_ = 1;
  double* replica_ = nullptr;
};

SumsFiller::SumsFiller(const Sums& sums, std::size_t n_by_bins, unsigned n_slots)
    : sums_(sums), n_by_bins_(n_by_bins), n_slots_(n_slots) {}

SumsFiller::~SumsFiller() = default;

void SumsFiller::start_for_batches(std::size_t n_copies) {
  sums_.data().failure = "the event loop ended with an error, so this result is incomplete. Fix "
                         "the cause and book it again.";
  slots_.clear();
  buffers_.emplace(sums_.data(), n_slots_, n_copies);
  records_.assign(n_copies * n_by_bins_, {});
}

void SumsFiller::start() {
  start_for_batches(ThreadBuffers::n_copies(sums_.data(), n_slots_));
  records_.resize(n_slots_ * n_by_bins_);
  slots_.reserve(n_slots_);
  for (std::size_t slot = 0; buffers_ && slot < n_slots_; ++slot)
    slots_.emplace_back(sums_.data(), Span<EventRecord>(&records_[slot * n_by_bins_], n_by_bins_),
                        *buffers_, slot);
}

Target& SumsFiller::start_event(unsigned slot, const EventData& event, double weight) {
  slots_.at(slot).start_event(event, weight);
  return slots_[slot];
}

SumsFiller::Locked SumsFiller::lock(unsigned slot) {
  if (!buffers_) throw std::logic_error("the sums are not being filled");
  return {buffers_->lock_all(slot), buffers_->buffer(slot),
          &records_[buffers_->copy_of(slot) * n_by_bins_]};
}

void SumsFiller::finish(bool succeeded) noexcept {
  if (buffers_ && succeeded) {
    ZeroedNumbers total = buffers_->merged();
    for (const Slot& slot : slots_) slot.add_counts(total.data());
    std::vector<Part>& parts = sums_.data().parts;
    for (std::size_t part = 0; part < parts.size(); ++part)
      for (std::size_t at = part % n_by_bins_; at < records_.size(); at += n_by_bins_)
        parts[part].record.merge(records_[at]);
    sums_.data().complete(std::move(total));
  }
  slots_.clear();
  records_ = std::vector<EventRecord>();
  buffers_.reset();
}

} // namespace rdfenc::detail
