#pragma once

// Jet clustering in the graph. It needs FastJet, so rdfenc.hpp leaves it out.

#include "rdfenc/clustering.hpp"
#include "rdfenc/root/define.hpp"
#include "rdfenc/root/fastjet.hpp"

namespace rdfenc {

namespace detail {
/// A plan loads it, for `cluster` or for the subjets of Jets.
inline const bool offers_fastjet = Clusterer::offer(use_fastjet);
} // namespace detail

/// Adds `<name>_pt`, `_eta`, `_phi` and `_mass`, hardest jet first, and `<name>_jetIdx` with each
/// particle's jet or -1. docs/converting.md has the rest.
inline ROOT::RDF::RNode cluster(ROOT::RDF::RNode frame, const std::string& name,
                                const Clustering& clustering) {
  const detail::Plan plan = detail::plan_clusters(settings_of(clustering),
                                                  detail::columns_of(frame).c_str(), name.c_str());
  detail::declare_expressions();
  gInterpreter->Declare("#include \"rdfenc/detail/clusterer.hpp\"");
  return detail::with_steps(frame, plan);
}

} // namespace rdfenc
