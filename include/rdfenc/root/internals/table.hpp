#pragma once

// The one way into this folder: see README.md. Cling compiles it on first use.

#include "rdfenc/root/frame.hpp"
#include "rdfenc/root/internals/dataset_watch.hpp"

namespace rdfenc::detail {

/// Watches an empty loop. It returns the first assumption that fails, or null.
inline const char* failed_assumption() {
  const LoopManager* address = nullptr;
  {
    ROOT::RDataFrame empty(1);
    const ROOT::RDF::RNode frame(empty);
    LoopManager& graph = loop_manager_of(frame);
    address = &graph;
    if (graph.GetNSlots() != frame.GetNSlots() || tree_of(graph) != nullptr)
      return "a frame does not lead to its graph";
    auto held = std::make_shared<DatasetWatch>(graph);
    join_graph(graph, held);
    const DatasetWatch* watch = held.get();
    held.reset();
    if (DatasetCheck::of(address) == nullptr) return "a graph does not keep its callbacks";
    const ErrorHandlerFunc_t handler = GetErrorHandler();
    graph.Run(/*jit=*/false);
    if (watch->n_loops_seen != 1) return "a column does not hear of the start of a loop";
    if (watch->is_running() || GetErrorHandler() != handler)
      return "a loop does not drop its callbacks when it ends";
  }
  return DatasetCheck::of(address) != nullptr ? "a graph does not free its callbacks" : nullptr;
}

static const RootInternals internals_table{failed_assumption, watch_each_file, leaf_title,
                                           require_branch};
static const bool internals_are_offered =
    (InternalsSwitch::offered() = &internals_table) != nullptr;

} // namespace rdfenc::detail
