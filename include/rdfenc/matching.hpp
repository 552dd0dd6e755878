#pragma once

#include "rdfenc/jets.hpp"

namespace rdfenc {

/// Pairs reconstructed with true jets, and the particles inside paired jets, one to one. Only what
/// passes its own side's cuts takes part. Each method returns a copy with one more setting:
///
///     Matching(reco, truth).jet_match("Jet_genJetIdx").particle_radius(0.02)
///
/// Jets need an index or a radius. With neither for particles, only jets are matched.
class Matching {
public:
  Matching(const Jets& reco, const Jets& truth);

  // By index. One that is negative or past the end means none. Of two with one partner, the first
  // keeps it.
  /// A true jet's index for each reconstructed jet.
  Matching jet_match(const std::string& column) const { return with("jet_match", column.c_str()); }
  /// A true particle's index for each reconstructed one. If the true particles are nested, it
  /// counts within their jet.
  Matching particle_match(const std::string& column) const {
    return with("particle_match", column.c_str());
  }

  // By distance. Pairs within the radius are taken closest first.
  /// A jet's axis is its `jet_eta` and `jet_phi`, that of its NanoAOD or Delphes collection, or
  /// else the direction of its particles' total momentum.
  Matching jet_radius(double value) const { return with("jet_radius", value); }
  Matching particle_radius(double value) const { return with("particle_radius", value); }
  /// Particles whose pT differ by a larger factor never match. The default is 2.
  Matching max_pt_ratio(double value) const { return with("max_pt_ratio", value); }
  /// Nor do unlike charges, if both sides know them. NanoAOD, Delphes and EDM4hep do by themselves.
  Matching charge(const std::string& column) const { return with("charge", column.c_str()); }
  Matching true_charge(const std::string& column) const {
    return with("true_charge", column.c_str());
  }

private:
  friend struct detail::ArgumentAccess;
  Matching with(const char* key, const char* value) const;
  Matching with(const char* key, double value) const;

  Jets reco_, truth_;
  std::shared_ptr<const detail::Arguments> arguments_;
};

} // namespace rdfenc
