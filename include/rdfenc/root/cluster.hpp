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

/// Clusters each event's particles into jets with FastJet, as `clustering` says. It returns `frame`
/// with the new columns `<name>_pt`, `_eta`, `_phi` and `_mass`, hardest jet first, and
/// `<name>_jetIdx`, which has each particle's jet or -1. docs/converting.md lists the further
/// columns of some algorithms.
///
/// Throws std::invalid_argument for a wrong column, for settings that do not go together, and if
/// the frame already has one of the new columns.
inline ROOT::RDF::RNode cluster(ROOT::RDF::RNode frame, const std::string& name,
                                const Clustering& clustering) {
  const detail::Plan plan = detail::plan_clusters(settings_of(clustering),
                                                  detail::columns_of(frame).c_str(), name.c_str());
  detail::declare_expressions();
  gInterpreter->Declare("#include \"rdfenc/detail/clusterer.hpp\"");
  return detail::with_steps(frame, plan);
}

} // namespace rdfenc
