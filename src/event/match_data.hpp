#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace rdfenc::detail {

enum class MatchBy : std::uint8_t { nothing, index, distance };

/// What matching needs to know of an event beyond its jets. Lists that it does not need are empty.
struct MatchData {
  struct OfJet {
    /// Where its particles start in the lists below, in the order of its disk.
    std::size_t first;
    /// The value of `jet_match`, and the axis.
    double partner, eta, phi;
  };
  /// By the jet's index in its columns. Only those of the event's jets are filled.
  std::vector<OfJet> jets;
  /// Each particle's position in its columns.
  std::vector<std::uint32_t> rows;
  /// The values of `particle_match`.
  std::vector<double> partners;
  std::vector<double> pt, charges;

  void clear() {
    jets.clear();
    rows.clear();
    partners.clear();
    pt.clear();
    charges.clear();
  }
};

} // namespace rdfenc::detail
