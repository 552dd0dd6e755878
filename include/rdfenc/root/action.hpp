#pragma once

#include "rdfenc/detail/accumulator.hpp"
#include "rdfenc/detail/interrupts.hpp"
#include "rdfenc/detail/plan.hpp"

#include <ROOT/RDF/RActionImpl.hxx>
#include <ROOT/RDataFrame.hxx>
#include <ROOT/RResultHandle.hxx>

#include <memory>
#include <string>
#include <string_view>

namespace rdfenc::detail {

/// The helper for RDataFrame's Book, for results, responses and workers alike. The compiled
/// Accumulator does the work, and is the result.
class R__CLING_PTRCHECK(off) Action : public ROOT::Detail::RDF::RActionImpl<Action> {
public:
  using Result_t = Accumulator;

  explicit Action(std::shared_ptr<Accumulator> accumulator)
      : accumulator_(std::move(accumulator)) {}
  Action(const Filling& filling, unsigned n_slots)
      : accumulator_(std::make_shared<Accumulator>(filling, n_slots)) {}

  std::shared_ptr<Accumulator> GetResultPtr() const { return accumulator_; }
  void Initialize() { accumulator_->start(); }
  void InitTask(TTreeReader* /*reader*/, unsigned /*slot*/) {}
  void Exec(unsigned slot, const EventJets& jets) { accumulator_->add(slot, jets); }
  void FinalizeTask(unsigned slot) { accumulator_->end_task(slot); }
  void Finalize() { accumulator_->finish(); }
  std::string GetActionName() const { return "rdfenc"; }

  /// For Vary, and for a worker's next task. The result arrives as a copy of this one's.
  Action MakeNew(void* result, std::string_view /*variation*/ = "nominal") const {
    const auto& other = *static_cast<std::shared_ptr<Accumulator>*>(result);
    *other = accumulator_->fresh();
    return Action(other);
  }

private:
  std::shared_ptr<Accumulator> accumulator_;
};

/// An action in a frame's graph, which it keeps alive.
class Booked {
public:
  Booked(ROOT::RDF::RNode frame, const char* jets_column, Action action)
      : frame_(std::move(frame)), accumulator_(*action.GetResultPtr()),
        pointer_(frame_.Book<EventJets>(std::move(action), {jets_column})) {}

  /// Its numbers are complete after `run`.
  const Accumulator& accumulator() const { return accumulator_; }
  const ROOT::RDF::RResultPtr<Accumulator>& pointer() const { return pointer_; }
  ROOT::RDF::RResultHandle handle() const { return pointer_; }
  void run() {
    // From here, so that Ctrl-C during the compilation is not lost.
    const Interrupts interrupts;
    pointer_.GetPtr();
  }

  /// Its Varied, once someone has asked.
  std::shared_ptr<void> varied;

private:
  ROOT::RDF::RNode frame_;
  Accumulator accumulator_;
  ROOT::RDF::RResultPtr<Accumulator> pointer_;
};

/// Books one of the actions of a plan, on the frame that has its steps.
inline std::shared_ptr<Booked> book_action(const ROOT::RDF::RNode& frame, const Plan& plan,
                                           std::size_t action) {
  return std::make_shared<Booked>(frame, plan.jets_column(action),
                                  Action(plan.filling(action), frame.GetNSlots()));
}

} // namespace rdfenc::detail
