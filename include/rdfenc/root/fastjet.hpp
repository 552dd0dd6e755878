#pragma once

// The only code that sees FastJet. It is compiled against the user's copy, by cling or with their
// program.

#include "rdfenc/detail/clusterer.hpp"

#if !__has_include(<fastjet/ClusterSequence.hh>)
#error "rdfenc::cluster needs FastJet's headers and library: see `rdfenc config --fastjet`"
#endif
#include <fastjet/ClusterSequence.hh>
#include <fastjet/config.h>

#include <algorithm>
#include <stdexcept>
#include <string>

namespace rdfenc::detail {

inline fastjet::JetDefinition definition_of(const JetAlgorithm& algorithm) {
  const auto scheme = algorithm.merges_by_wta ? fastjet::WTA_pt_scheme : fastjet::E_scheme;
  switch (algorithm.kind) {
  case JetAlgorithm::kt:
    return {fastjet::kt_algorithm, algorithm.radius, scheme};
  case JetAlgorithm::cambridge:
    return {fastjet::cambridge_algorithm, algorithm.radius, scheme};
  case JetAlgorithm::ee_kt:
    return {fastjet::ee_kt_algorithm};
  case JetAlgorithm::ee_genkt:
    return {fastjet::ee_genkt_algorithm, algorithm.radius, algorithm.power};
  default:
    return {fastjet::antikt_algorithm, algorithm.radius, scheme};
  }
}

/// Clusters a jet again by angle, with each merger in the direction of its harder part, and
/// returns the particle whose direction survives.
inline int winner_among(const std::vector<fastjet::PseudoJet>& members, bool spherical) {
  // Radii at which everything merges.
  const auto definition =
      spherical
          ? fastjet::JetDefinition(fastjet::ee_genkt_algorithm, 4, 0, fastjet::WTA_modp_scheme)
          : fastjet::JetDefinition(fastjet::cambridge_algorithm,
                                   fastjet::JetDefinition::max_allowable_R, fastjet::WTA_pt_scheme);
  const fastjet::ClusterSequence sequence(members, definition);
  fastjet::PseudoJet winner = sequence.exclusive_jets(1).front();
  // The first parent is the one of higher pT.
  for (fastjet::PseudoJet first, second; winner.has_parents(first, second);)
    winner = spherical && second.modp2() > first.modp2() ? second : first;
  return winner.user_index();
}

inline std::vector<FoundJet> run_fastjet(const JetAlgorithm& algorithm,
                                         const std::vector<FourMomentum>& momenta) try {
  std::vector<fastjet::PseudoJet> particles;
  particles.reserve(momenta.size());
  for (const auto& [px, py, pz, energy] : momenta) {
    const int position = static_cast<int>(particles.size());
    particles.emplace_back(px, py, pz, energy).set_user_index(position);
  }
  const fastjet::ClusterSequence sequence(particles, definition_of(algorithm));
  std::vector<FoundJet> found;
  for (const fastjet::PseudoJet& jet :
       algorithm.n_jets > 0  ? sequence.exclusive_jets_up_to(algorithm.n_jets)
       : algorithm.y_cut > 0 ? sequence.exclusive_jets_ycut(algorithm.y_cut)
                             : sequence.inclusive_jets()) {
    if (jet.pt() < algorithm.min_pt) continue;
    const auto members =
        algorithm.lists_members ? jet.constituents() : std::vector<fastjet::PseudoJet>();
    const int winner = algorithm.wta ? winner_among(members, algorithm.is_spherical()) : -1;
    found.push_back(
        {jet.pt(), jet.eta(), jet.phi_std(), std::max(jet.m(), 0.0), jet.e(), {}, winner});
    for (const fastjet::PseudoJet& member : members)
      found.back().members.push_back(member.user_index());
  }
  return found;
} catch (const fastjet::Error& error) {
  throw std::runtime_error("FastJet failed: " + error.message());
}

/// Hands FastJet to the library.
inline void use_fastjet() {
  const std::string loaded = fastjet::fastjet_version_string();
  if (loaded.find(FASTJET_PACKAGE_VERSION) == std::string::npos)
    throw std::runtime_error("this process has loaded " + loaded +
                             ", but the headers are those of " FASTJET_PACKAGE_VERSION
                             ": compile with those of the loaded one. In Python, set "
                             "RDFENC_FASTJET to the folder in which it is installed");
  // FastJet's authors ask that it stay. Here it cannot land amid the event loop's output.
  fastjet::ClusterSequence::print_banner();
#if defined(FASTJET_HAVE_THREAD_SAFETY) || defined(FASTJET_HAVE_LIMITED_THREAD_SAFETY)
  Clusterer::use(run_fastjet, true);
#else
  Clusterer::use(run_fastjet, false);
#endif
}

} // namespace rdfenc::detail
