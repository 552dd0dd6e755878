#include "rdfenc/detail/accumulator.hpp"

#include "event_batch.hpp"
#include "replay.hpp"
#include "response/transfer_work.hpp"
#include "sums/jet_cache.hpp"
#include "sums/sums_work.hpp"

#include <atomic>
#include <deque>
#include <exception>

namespace rdfenc::detail {
namespace {

/// What the variations of an action share on one slot.
struct alignas(64) Slot {
  explicit Slot(const FillingSetup& setup)
      : work(setup.new_work()), replay(setup.filling.n_points()),
        targets(setup.filling.n_points()) {
    for (std::size_t point = 0; point < targets.size(); ++point)
      caches.emplace_back(setup.runner, targets.size());
  }

  std::unique_ptr<Work> work;
  std::vector<JetCache> caches;
  /// The sums take events either through a batch, or else at once.
  std::optional<EventBatch> batch;
  Replay replay;
  std::vector<Target*> targets;
  std::size_t last_turn = 0;
};

/// A filler for each point.
using Fillers = std::vector<std::unique_ptr<Filler>>;

/// An action and its variations.
class Family {
public:
  Family(const Filling& filling, unsigned slot_count)
      : setup(filling), n_slots(slot_count), batches_(setup) {}

  /// The memory that one more variation needs for the loop, with its share of what all of them do.
  std::size_t bytes_of_another() {
    const std::size_t count = ++n_booked_,
                      before = std::exchange(shared_bytes_,
                                             std::max(shared_bytes_, slot_bytes(n_booked_)));
    const SumsData& sums = setup.runner.layout().data();
    const std::size_t copies = !setup.transfers.empty() ? 0
                               : has_batches(count)     ? batches_.n_copies(count, n_slots)
                                                        : ThreadBuffers::n_copies(sums, n_slots);
    return copies * batches_.n_points * sums.size * sizeof(double) +
           n_slots * (shared_bytes_ - before);
  }

  /// Returns the variation's turn. RDataFrame starts them all before the first event.
  std::size_t join(const std::shared_ptr<Fillers>& fillers) {
    // A loop may have failed before it could finalise anything.
    if (std::find(running_.begin(), running_.end(), fillers) != running_.end()) finish(false);
    running_.push_back(fillers);
    return running_.size() - 1;
  }

  void add(unsigned index, std::size_t turn, const EventJets& jets) {
    if (!is_started_.load(std::memory_order_acquire)) start();
    Slot& slot = slots_.at(index);
    const bool shares = running_.size() > 1;
    if (turn <= std::exchange(slot.last_turn, turn)) {
      for (std::size_t point = 0; shares && point < slot.caches.size(); ++point)
        slot.caches[point].forget();
      if (slot.batch) slot.batch->forget();
    }
    const auto work = [&](Targets targets) {
      slot.work->run(jets, targets, shares ? slot.caches.data() : nullptr);
    };
    if (slot.batch) return slot.batch->add(turn, jets, work);
    for (std::size_t point = 0; point < slot.targets.size(); ++point)
      slot.targets[point] = &(*running_[turn])[point]->start_event(
          index, EventAccess::data(jets).point(point), EventAccess::weight(jets));
    if (shares)
      slot.replay.run(turn, jets, slot.targets, work);
    else
      work(slot.targets);
  }

  /// What is left at the end of the loop is added by one thread alone.
  void end_task(unsigned index) noexcept {
    if (!is_started_.load(std::memory_order_acquire)) return;
    attempt([&] {
      if (auto& batch = slots_.at(index).batch; batch && batch->is_worth_adding()) batch->flush();
    });
  }

  /// Completes all variations. The first that RDataFrame finalises calls it for the others too.
  void finish(bool succeeded) noexcept {
    if (running_.empty()) return;
    attempt([&] {
      // A loop without events still gives zeros, and one that failed must leave that mark.
      start();
      for (Slot& slot : slots_)
        if (slot.batch && succeeded && !has_failed_) slot.batch->flush();
    });
    slots_.clear();
    for (const auto& fillers : running_)
      for (const auto& filler : *fillers) filler->finish(succeeded && !has_failed_);
    running_.clear();
    is_started_ = has_failed_ = false;
  }

  const FillingSetup setup;
  const unsigned n_slots;

private:
  bool has_batches(std::size_t n_variations) const {
    return setup.transfers.empty() && batches_.pays(n_variations);
  }

  /// Of a slot's batch or replay, and of its caches.
  std::size_t slot_bytes(std::size_t n_variations) const {
    const std::size_t of_a_jet = 12 * batches_.width * batches_.n_points;
    const std::size_t caches =
        n_variations > 1 ? std::min(JetCache::most_jets * of_a_jet, JetCache::most_bytes + of_a_jet)
                         : 0;
    if (has_batches(n_variations)) return caches + batches_.bytes(n_variations, n_slots);
    if (n_variations == 1) return 0;
    return caches + (setup.transfers.empty()
                         ? std::min(of_a_jet * batches_.n_by_bins, Replay::most_bytes)
                         : Replay::most_bytes);
  }

  /// How to fill depends on how many variations run, which is known only at the first event.
  void start() {
    const std::lock_guard lock(mutex_);
    if (is_started_) return;
    const bool batched = has_batches(running_.size());
    slots_.clear();
    batch_fillers_.assign(running_.size(), {});
    for (std::size_t turn = 0; turn < running_.size(); ++turn)
      for (const auto& filler : *running_[turn]) {
        if (!batched) {
          filler->start();
          continue;
        }
        auto& sums = dynamic_cast<SumsFiller&>(*filler);
        sums.start_for_batches(batches_.n_copies(running_.size(), n_slots));
        batch_fillers_[turn].push_back(&sums);
      }
    for (unsigned index = 0; index < n_slots; ++index) {
      Slot& slot = slots_.emplace_back(setup);
      if (batched) slot.batch.emplace(batches_, batch_fillers_, index, n_slots);
    }
    is_started_.store(true, std::memory_order_release);
  }

  /// For where RDataFrame can take no exception. Only a lack of memory can cause one.
  template <class Task>
  void attempt(Task task) noexcept {
    try {
      task();
    } catch (const std::exception&) {
      has_failed_ = true;
    }
  }

  BatchLayout batches_;
  std::size_t n_booked_ = 0, shared_bytes_ = 0;
  /// In the order in which RDataFrame calls them.
  std::vector<std::shared_ptr<Fillers>> running_;
  EventBatch::Fillers batch_fillers_;
  std::deque<Slot> slots_;
  std::mutex mutex_;
  std::atomic<bool> is_started_{false}, has_failed_{false};
};

} // namespace

FillingSetup::FillingSetup(const Filling& its) : filling(its), runner(its) {
  for (std::size_t point = 0; point < its.n_points(); ++point)
    if (its.is_transfer())
      transfers.push_back(Transfer::filled_by(its, point));
    else
      sums.push_back(Sums::filled_by(its, point));
}

std::unique_ptr<Work> FillingSetup::new_work() const {
  return filling.is_transfer() ? transfer_work(filling.booking(), runner)
                               : sums_work(filling, runner);
}

struct Accumulator::State {
  explicit State(const std::shared_ptr<Family>& its)
      : family(its),
        reservation(its->setup.runner.layout().data(), its->n_slots, its->bytes_of_another()) {
    for (const Sums& layout : its->setup.sums)
      fillers->push_back(std::make_unique<SumsFiller>(sums.emplace_back(layout.for_variation()),
                                                      its->setup.runner.n_by_bins(), its->n_slots));
    for (const Transfer& layout : its->setup.transfers)
      fillers->push_back(filler_of(transfers.emplace_back(layout.for_variation()), its->n_slots));
  }

  std::shared_ptr<Family> family;
  Reservation reservation;
  std::vector<Sums> sums;
  std::vector<Transfer> transfers;
  /// The family holds them too while they run.
  std::shared_ptr<Fillers> fillers = std::make_shared<Fillers>();
  int exceptions_at_start = 0;
  std::size_t turn = 0;
};

Accumulator::Accumulator(const Filling& filling, unsigned n_slots)
    : state_(std::make_shared<State>(std::make_shared<Family>(filling, n_slots))) {}

Accumulator Accumulator::fresh() const {
  Accumulator other = *this;
  other.state_ = std::make_shared<State>(state_->family);
  return other;
}

std::size_t Accumulator::n_points() const { return state_->fillers->size(); }
bool Accumulator::is_transfer() const { return !state_->transfers.empty(); }
const Sums& Accumulator::sums(std::size_t point) const { return state_->sums.at(point); }
const Transfer& Accumulator::transfer(std::size_t point) const {
  return state_->transfers.at(point);
}

void Accumulator::start() {
  state_->exceptions_at_start = std::uncaught_exceptions();
  state_->turn = state_->family->join(state_->fillers);
}

void Accumulator::add(unsigned slot, const EventJets& jets) {
  state_->family->add(slot, state_->turn, jets);
}

void Accumulator::end_task(unsigned slot) noexcept {
  // After an exception the numbers are lost anyway.
  if (state_->turn == 0 && std::uncaught_exceptions() == 0) state_->family->end_task(slot);
}

void Accumulator::finish() noexcept {
  // RDataFrame finalises its actions even while an exception unwinds the loop.
  state_->family->finish(std::uncaught_exceptions() == state_->exceptions_at_start);
  state_->reservation.release();
}

} // namespace rdfenc::detail
