#pragma once

// Holds a Plan against a frame.

#include "rdfenc/detail/dataset_check.hpp"
#include "rdfenc/detail/internals_switch.hpp"
#include "rdfenc/detail/plan.hpp"

#include <ROOT/RDataFrame.hxx>
#include <TInterpreter.h>
#include <TROOT.h>
#include <TVirtualMutex.h>

#include <stdexcept>
#include <string>

namespace rdfenc::detail {

/// What root/internals/ can do for a frame.
struct RootInternals {
  const char* (*failed_assumption)();
  DatasetCheck& (*watch_each_file)(const ROOT::RDF::RNode&);
  const char* (*leaf_title)(ROOT::RDF::RNode&, const char*);
  void (*require_branch)(ROOT::RDF::RNode&, const char*);
};

/// Null if they are off.
inline const RootInternals* root_internals() {
  struct Loader final : Probe {
    const char* compile(const char* code) override {
      const RootInternals* const& table = InternalsSwitch::offered();
      if (!gInterpreter->Declare(code) || table == nullptr)
        throw std::runtime_error("they cannot be compiled");
      if (const char* assumption = table->failed_assumption()) throw std::runtime_error(assumption);
      return "";
    }
  } loader;
  // It may fork, and no other thread may be inside the interpreter then.
  R__LOCKGUARD(gInterpreterMutex);
  return InternalsSwitch::table(loader, gROOT->GetVersionInt());
}

/// Has every later loop of this frame check its files against the first. Call it before asking for
/// the types of columns. Null if ROOT's internals are off.
inline DatasetCheck* watch_dataset(const ROOT::RDF::RNode& frame) {
  const RootInternals* internals = root_internals();
  return internals != nullptr ? &internals->watch_each_file(frame) : nullptr;
}

/// For a worker, which compiles the graph for a file that the client has not seen.
inline void require_column(ROOT::RDF::RNode frame, const char* column) {
  if (const RootInternals* internals = root_internals()) internals->require_branch(frame, column);
}

/// Lets RDataFrame compile a reader for this type, if it holds ATLAS's links.
inline void declare_links(const char* column_type) {
  const char* link = link_class(column_type);
  if (link != nullptr && gInterpreter->CheckClassInfo(link, true) == TInterpreter::kUnknown)
    gInterpreter->Declare(link_declarations(link));
}

/// Enough for a plan without expressions, which spares cling the code of Define.
class R__CLING_PTRCHECK(off) FrameProbe : public Probe {
public:
  explicit FrameProbe(ROOT::RDF::RNode& frame) : frame_(frame) {}

  const char* type_of(const char* column) override {
    text_ = frame_.GetColumnType(column);
    declare_links(text_.c_str());
    return text_.c_str();
  }

  const char* leaf_of(const char* column) override {
    return internals_ != nullptr ? internals_->leaf_title(frame_, column) : "";
  }

protected:
  ROOT::RDF::RNode& frame_;
  std::string text_;

private:
  const RootInternals* internals_ = root_internals();
};

class R__CLING_PTRCHECK(off) CompilingProbe final : public FrameProbe {
public:
  using FrameProbe::FrameProbe;

  void alias(const char* name, const char* column) override { frame_ = frame_.Alias(name, column); }
  const char* compile(const char* expression) override {
    const char* name = "rdfenc_trial_";
    return (text_ = frame_.Define(name, expression).GetColumnType(name)).c_str();
  }
};

/// Has the plan choose its steps for this frame, to which it adds no column.
inline void prepare(Plan& plan, ROOT::RDF::RNode& frame) {
  watch_dataset(frame);
  FrameProbe probe(frame);
  plan.prepare(probe);
}

inline void prepare_with_expressions(Plan& plan, ROOT::RDF::RNode& frame) {
  watch_dataset(frame);
  // The plan forks, and no other thread may be inside the interpreter then.
  R__LOCKGUARD(gInterpreterMutex);
  ROOT::RDF::RNode copy = frame;
  CompilingProbe probe(copy);
  plan.prepare(probe);
}

} // namespace rdfenc::detail
