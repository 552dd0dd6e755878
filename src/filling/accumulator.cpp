#include "rdfenc/detail/accumulator.hpp"

#include "filler.hpp"
#include "response/transfer_work.hpp"
#include "shared_work.hpp"

#include <deque>
#include <exception>
#include <variant>

namespace rdfenc::detail {
namespace {

class alignas(64) SumsWork final : public Work {
public:
  explicit SumsWork(const KernelRunner& runner) : runner_(runner) {}

  void run(const EventJets& jets, Target& target, JetCache* cache) override {
    runner_.run(EventAccess::data(jets), jets_, target, cache);
  }

private:
  const KernelRunner& runner_;
  std::vector<Jet> jets_;
};

/// An action and its variations.
struct Family {
  Family(const Filling& filling, unsigned slot_count) : setup(filling), n_slots(slot_count) {}

  FillingSetup setup;
  unsigned n_slots;
  /// How many of them the running loop fills, and what they share on each of its slots.
  std::size_t n_running = 0;
  std::deque<SharedWork> slots;
};

} // namespace

FillingSetup::FillingSetup(const Filling& its) : filling(its), runner(its.booking(), its.side()) {
  if (its.is_transfer()) transfer = Transfer::filled_by(its);
}

std::unique_ptr<Work> FillingSetup::new_work() const {
  return transfer ? transfer_work(filling.booking(), runner) : std::make_unique<SumsWork>(runner);
}

struct Accumulator::State {
  explicit State(const std::shared_ptr<Family>& its)
      : family(its), numbers(its->setup.transfer ? Numbers(its->setup.transfer->for_variation())
                                                 : its->setup.runner.layout().for_variation()) {
    const Sums* sums = std::get_if<Sums>(&numbers);
    filler = sums != nullptr ? filler_of(*sums, its->setup.runner.n_by_bins(), its->n_slots)
                             : filler_of(std::get<Transfer>(numbers), its->n_slots);
  }

  using Numbers = std::variant<Sums, Transfer>;
  std::shared_ptr<Family> family;
  Numbers numbers;
  std::unique_ptr<Filler> filler;
  int exceptions_at_start = 0;
  /// Its place in the order in which RDataFrame calls the variations.
  std::size_t turn = 0;
};

Accumulator::Accumulator(const Filling& filling, unsigned n_slots)
    : state_(std::make_shared<State>(std::make_shared<Family>(filling, n_slots))) {}

Accumulator Accumulator::fresh() const {
  Accumulator other = *this;
  other.state_ = std::make_shared<State>(state_->family);
  return other;
}

bool Accumulator::is_transfer() const { return std::holds_alternative<Transfer>(state_->numbers); }
const Sums& Accumulator::sums() const { return std::get<Sums>(state_->numbers); }
const Transfer& Accumulator::transfer() const { return std::get<Transfer>(state_->numbers); }

void Accumulator::start() {
  Family& family = *state_->family;
  state_->exceptions_at_start = std::uncaught_exceptions();
  state_->turn = family.n_running++;
  state_->filler->start();
  while (family.slots.size() < family.n_slots)
    family.slots.emplace_back(family.setup.new_work(), family.setup.runner);
}

void Accumulator::add(unsigned slot, const EventJets& jets) {
  Target& target =
      state_->filler->start_event(slot, EventAccess::data(jets), EventAccess::weight(jets));
  Family& family = *state_->family;
  if (family.n_running == 1)
    family.slots[slot].run_alone(jets, target);
  else
    family.slots[slot].run(state_->turn, jets, target);
}

void Accumulator::finish() noexcept {
  state_->family->n_running = 0;
  state_->family->slots.clear();
  // RDataFrame finalises its actions even while an exception unwinds the loop.
  state_->filler->finish(std::uncaught_exceptions() == state_->exceptions_at_start);
}

} // namespace rdfenc::detail
