#pragma once

#include "rdfenc/jets.hpp"

namespace rdfenc {

/// Tells `book_response` how to pair reconstructed with true jets, and the particles inside paired
/// jets, one to one. Only what passes its own side's cuts takes part. Each method returns a copy
/// with one more setting, and each `column` is a column name or a C++ expression:
///
///     Matching(reco, truth).jet_match("Jet_genJetIdx").particle_radius(0.02)
///
/// Jets need an index or a radius. If particles have neither, only jets are matched. A method
/// throws std::invalid_argument for a value that it can never take, and `book_response` checks the
/// rest.
class Matching {
public:
  /// Takes the reconstructed jets and the true ones, which must measure distances in the same way.
  Matching(const Jets& reco, const Jets& truth);

  // By index. One that is negative or past the end means none. Of two with one partner, the first
  // keeps it.

  /// Matches jets by a column that has a true jet's index for each reconstructed jet.
  Matching jet_match(const std::string& column) const { return with("jet_match", column.c_str()); }
  /// Matches particles by a column that has a true particle's index for each reconstructed one. If
  /// the true particles are in nested vectors, the index counts within their jet.
  Matching particle_match(const std::string& column) const {
    return with("particle_match", column.c_str());
  }

  // By distance. Pairs within the radius are taken closest first.

  /// Matches jets whose axes lie within this distance. A jet's axis is its `jet_eta` and `jet_phi`,
  /// that of its NanoAOD or Delphes collection, or else the direction of its particles' total
  /// momentum.
  Matching jet_radius(double value) const { return with("jet_radius", value); }
  /// Matches particles that lie within this distance.
  Matching particle_radius(double value) const { return with("particle_radius", value); }
  /// Particles whose pT differ by a larger factor than `value` never match by distance. It must be
  /// at least 1, and the default is 2.
  Matching max_pt_ratio(double value) const { return with("max_pt_ratio", value); }
  /// Sets the charges of the reconstructed particles. If both sides know their charges, unlike ones
  /// never match by distance. NanoAOD, Delphes and EDM4hep know them without this setting.
  Matching charge(const std::string& column) const { return with("charge", column.c_str()); }
  /// Sets the charges of the true particles.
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
