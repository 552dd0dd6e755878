#pragma once

// What only later ROOTs tell of a graph. Call each with a last argument of 0, which prefers the
// overload for `int` wherever that compiles.

#include "rdfenc/root/internals/graph.hpp"

#include <TError.h>

namespace rdfenc::detail {

/// Whether DefaultValueFor or FilterAvailable covers a branch.
template <class Graph>
auto may_be_missing(const Graph& graph, const char* column, int /*preferred*/)
    -> decltype(graph.GetSuppressErrorsForMissingBranches().empty()) {
  const auto& names = graph.GetSuppressErrorsForMissingBranches();
  return std::find(names.begin(), names.end(), column) != names.end();
}
template <class Graph>
bool may_be_missing(const Graph& /*graph*/, const char* /*column*/, long /*fallback*/) {
  return false;
}

using GraphVariations = std::vector<ROOT::Internal::RDF::RVariationBase*>;

template <class Graph>
auto variations_of(Graph& graph, int /*preferred*/)
    -> decltype(graph.GetUniqueVariationsWithReaders(), GraphVariations()) {
  GraphVariations all;
  for (const auto& entry : graph.GetUniqueVariationsWithReaders())
    all.push_back(&entry.second->GetVariation());
  return all;
}
template <class Graph>
GraphVariations variations_of(Graph& graph, long /*fallback*/) {
  if (auto* all = private_member<GraphVariations>(graph, "fBookedVariations", "RVariationBase*>"))
    return *all;
  ::Warning("rdfenc",
            "with this ROOT, the branches that only Vary reads are not checked in each file");
  return {};
}

/// False only where ROOT says that a source has a single file.
template <class Source>
auto may_have_several_files(const Source& source, int /*preferred*/)
    -> decltype(source.GetNFiles() > 1) {
  return source.GetNFiles() > 1;
}
template <class Source>
bool may_have_several_files(const Source& /*source*/, long /*fallback*/) {
  return true;
}

} // namespace rdfenc::detail
