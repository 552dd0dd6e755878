#pragma once

// Checks each file of a dataset as the event loop opens it, and lets Ctrl-C stop the loop.

#include "rdfenc/detail/interrupts.hpp"
#include "rdfenc/root/internals/ntuple_chain.hpp"
#include "rdfenc/root/internals/older_root.hpp"
#include "rdfenc/root/internals/tree_family.hpp"

#include <TError.h>
#include <TNotifyLink.h>
#include <TROOT.h>
#include <TTreeReader.h>
#include <TVirtualMutex.h>

#include <cstring>
#include <mutex>

namespace rdfenc::detail {

/// One for each graph. RDataFrame tells every defined column when a task starts and ends, in all
/// later loops too, so this poses as a column that nothing reads. It acts only in loops that
/// compute rdfenc's jets, and checks only the branches on which those actions depend.
class R__CLING_PTRCHECK(off) DatasetWatch final : public ROOT::Detail::RDF::RDefineBase {
public:
  using Register = ROOT::Internal::RDF::RColumnRegister;
  using Columns = ROOT::RDF::ColumnNames_t;

  explicit DatasetWatch(LoopManager& graph)
      : RDefineBase("rdfenc_watch_", "bool", Register(nullptr), graph, {}), check(&graph),
        tasks_(new Task[graph.GetNSlots()]) {}
  ~DatasetWatch() override { delete[] tasks_; }

  void InitSlot(TTreeReader* reader, unsigned slot) override {
    {
      const std::lock_guard<DatasetCheck> lock(check);
      if (!running_) start_loop();
    }
    if (active_) ntuples.check_ahead(check, false);
    TTree* tree = reader != nullptr ? reader->GetTree() : tree_of(*fLoopManager);
    Task& task = tasks_[slot];
    if (!active_ || tree == nullptr || task.tree != nullptr) return;
    task.watch = this;
    task.tree = tree;
    task.PrependLink(*tree);
    task.outer = std::exchange(DatasetCheck::current_task(), &task);
    // Without threads, the chain may still hold a file of an earlier loop.
    if (reader != nullptr || tree->GetTreeNumber() == 0) check_files(slot);
  }

  void FinalizeSlot(unsigned slot) override {
    Task& task = tasks_[slot];
    if (task.tree == nullptr) return;
    task.RemoveLink(*std::exchange(task.tree, nullptr));
    DatasetCheck::current_task() = task.outer;
  }

  void check_files(unsigned slot) {
    TTree* tree = tasks_[slot].tree;
    if (tree == nullptr) return;
    const TreeFamily family(tree);
    family.require_files();
    if (fLoopManager->GetNSlots() > 1) family.reserve_references();
    // An empty tree often has no branches.
    if (tree->GetTree() == nullptr || tree->GetTree()->GetEntriesFast() == 0) return;
    TString name;
    for (std::size_t index = 0; index < check.n_columns(); ++index) {
      const char* column = check.column(index);
      if (TLeaf* leaf = family.find(column)) {
        const DatasetCheck::Leaf its = family.describe(*leaf, name);
        check.compare(column, its, family.file(its.tree));
      } else if (!may_be_missing(*fLoopManager, column, 0)) {
        DatasetCheck::refuse_missing_branch(column, family.files());
      }
    }
  }

  void* GetValuePtr(unsigned /*slot*/) override { return nullptr; }
  const std::type_info& GetTypeId() const override { return typeid(bool); }
  void Update(unsigned /*slot*/, Long64_t /*entry*/) override {}
  void MakeVariations(const std::vector<std::string>& /*variations*/) override {}
  RDefineBase& GetVariedDefine(const std::string& /*variation*/) override { return *this; }

  DatasetCheck check;
  NTupleChain ntuples;
  /// For the test of rdfenc's assumptions.
  int n_loops_seen = 0;
  bool is_running() const { return running_; }

private:
  /// Hears of each new file of a chain or of its friends, before ROOT's readers turn to it.
  struct Task final : TNotifyLinkBase {
    bool Notify() override {
      watch->check_files(static_cast<unsigned>(this - watch->tasks_));
      return fNext == nullptr || fNext->Notify();
    }
    DatasetWatch* watch = nullptr;
    TTree* tree = nullptr;
    /// The task that this thread left waiting, if any.
    void* outer = nullptr;
  };

  /// Lives for one event loop.
  struct Loop {
    explicit Loop(bool& flag) : running(flag) {
      running = true;
      R__LOCKGUARD(gROOTMutex);
      if (n_loops++ == 0 && GetErrorHandler() != on_message)
        users_handler = SetErrorHandler(on_message);
    }
    ~Loop() {
      R__LOCKGUARD(gROOTMutex);
      if (--n_loops == 0 && GetErrorHandler() == on_message) SetErrorHandler(users_handler);
      running = false;
    }
    bool& running;
    Interrupts interrupts;
  };
  static inline int n_loops = 0;
  static inline ErrorHandlerFunc_t users_handler = nullptr;

  static void on_message(int level, bool abort, const char* location, const char* text) {
    if (abort) DatasetCheck::check_abort(text);
    if (!abort && DatasetCheck::is_harmless(text)) return;
    auto* task = static_cast<Task*>(DatasetCheck::current_task());
    if (task != nullptr && !abort && std::uncaught_exceptions() == 0) {
      const TreeFamily family(task->tree);
      if (level >= kError) DatasetCheck::check_error(location, text, family.files());
      family.require_files();
    }
    users_handler(level, abort, location, text);
  }

  /// Other threads wait in InitSlot meanwhile, so none is going through the callbacks.
  void start_loop() {
    ++n_loops_seen;
    list_columns();
    ntuples.reset(*fLoopManager);
    if (active_) ntuples.check_ahead(check, true);
    // RDataFrame drops this callback when the loop ends, in whatever way.
    fLoopManager->RegisterCallback(active_ ? 1 : ~0ULL, [loop = std::make_shared<Loop>(running_)](
                                                            unsigned) { Interrupts::poll(); });
  }

  void list_columns() {
    check.forget_columns();
    active_ = false;
    for (auto* action : fLoopManager->GetAllActions()) {
      const bool ours =
          !action->HasRun() && add(action->GetColumnNames(), action->GetColRegister());
      if (ours) add_filters_and_variations(*action);
      check.finish_action(ours);
      active_ = active_ || ours;
    }
  }

  /// Lists the dataset's columns behind these. Returns whether jets are computed on the way.
  bool add(const Columns& columns, const Register& known) {
    bool has_jets = false;
    for (const std::string& alias : columns) {
      const std::string column(known.ResolveAlias(alias));
      const RDefineBase* define = known.GetDefine(column);
      const auto* source = fLoopManager->GetDataSource();
      // Older ROOTs read trees without a data source.
      if (define == nullptr && (source == nullptr || source->HasColumn(column)))
        check.add_column(column.c_str());
      if (define == nullptr || !check.visit(define)) continue;
      has_jets |= add(define->*&DatasetWatch::fColumnNames, define->*&DatasetWatch::fColRegister);
      has_jets |= define->GetTypeName() == "rdfenc::EventJets";
      has_jets |= define->GetTypeName() == "rdfenc::detail::Clusters";
    }
    return has_jets;
  }

  void add_filters_and_variations(ROOT::Internal::RDF::RActionBase& action) {
    struct Filter : ROOT::Detail::RDF::RFilterBase {
      static void add_to(DatasetWatch& watch, const RFilterBase& filter) {
        watch.add(filter.*&Filter::fColumnNames, filter.*&Filter::fColRegister);
      }
    };
    struct Variation : ROOT::Internal::RDF::RVariationBase {
      static void add_to(DatasetWatch& watch, const RVariationBase& variation) {
        watch.add(variation.*&Variation::fInputColumns, variation.*&Variation::fColumnRegister);
      }
    };
    std::unordered_map<void*, std::shared_ptr<ROOT::Internal::RDF::GraphDrawing::GraphNode>> above;
    action.GetGraph(above);
    for (auto* node : fLoopManager->GetGraphEdges())
      if (auto* filter = dynamic_cast<ROOT::Detail::RDF::RFilterBase*>(node);
          filter != nullptr && above.count(filter) != 0)
        Filter::add_to(*this, *filter);
    if (std::strstr(typeid(action).name(), "RVariedAction") == nullptr) return;
    for (const auto* variation : variations_of(*fLoopManager, 0))
      for (const std::string& key : action.GetVariations())
        if (key == variation->GetVariationNames().front()) Variation::add_to(*this, *variation);
  }

  Task* tasks_;
  bool running_ = false, active_ = false;
};

inline void join_graph(LoopManager& graph, const std::shared_ptr<DatasetWatch>& watch) {
  graph.Register(watch.get());
  // The graph keeps this callback, and so the watch, for as long as it lives.
  graph.AddSampleCallback(watch.get(), [watch](unsigned slot, const ROOT::RDF::RSampleInfo&) {
    watch->check_files(slot);
  });
}

/// Has every later loop of this frame check its files against the first. Call it before asking for
/// the types of columns.
inline DatasetCheck& watch_each_file(const ROOT::RDF::RNode& frame) {
  LoopManager& graph = loop_manager_of(frame);
  TTree* tree = tree_of(graph);
  // RDataFrame takes types from the file at which the last loop ended.
  if (tree != nullptr && tree->GetTreeNumber() != 0) tree->LoadTree(0);
  if (DatasetCheck* existing = DatasetCheck::of(&graph)) return *existing;
  const auto watch = std::make_shared<DatasetWatch>(graph);
  TreeFamily(tree).expect_all(watch->check);
  // With threads, ROOT opens the first files before any task starts.
  if (graph.GetNSlots() > 1) {
    watch->ntuples.reset(graph);
    watch->ntuples.check_ahead(watch->check, true);
  }
  join_graph(graph, watch);
  return watch->check;
}

/// For a worker, which compiles the graph for a file that the client has not seen.
inline void require_branch(ROOT::RDF::RNode& frame, const char* column) {
  if (TTree* tree = tree_of(frame); tree != nullptr && !frame.HasColumn(column))
    DatasetCheck::refuse_missing_branch(column, TreeFamily(tree).files());
}

} // namespace rdfenc::detail
