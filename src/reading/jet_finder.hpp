#pragma once

#include "rdfenc/detail/clusterer.hpp"

namespace rdfenc::detail {

/// Throws std::invalid_argument unless the process has FastJet.
void require_jet_finder();

/// Calls the FastJet of the process, from any thread.
std::vector<FoundJet> find_jets(const JetAlgorithm& algorithm,
                                const std::vector<FourMomentum>& particles);

} // namespace rdfenc::detail
