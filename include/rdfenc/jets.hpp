#pragma once

#include "rdfenc/distance.hpp"

#include <memory>
#include <string>

namespace rdfenc {

namespace detail {
class Arguments;
struct ArgumentAccess;
struct SettingsText;
} // namespace detail

/// What happens to a jet with bad input. `raise` stops the event loop with std::runtime_error.
/// `skip` leaves the jet out, and counts it in Result::n_bad.
enum class OnError { raise, skip };

/// Says where a tree's jet constituents are and how to weight them. Each method returns a copy with
/// one more setting, and each `column` is a column name or a C++ expression:
///
///     auto own = rdfenc::Jets().pt("Part_pt").eta("Part_eta").phi("Part_phi");
///     auto cms = rdfenc::Jets::nanoaod("FatJet").select("FatJet_pt > 500").min_particle_pt(1);
///
/// A method throws std::invalid_argument for a value that it can never take, such as a negative
/// radius. The columns, and whether the settings go together, are checked when the jets are handed
/// to `book` or `define`. docs/inputs.md describes the settings at length.
class Jets {
public:
  /// Starts without any settings, for a tree in none of the formats below.
  Jets();
  /// Returns the jets of CMS NanoAOD of any flavour. `jets` names the collection, such as "Jet",
  /// "FatJet", "GenJet" or "GenJetAK8". The tables of constituents are found by their names, and
  /// the particles' masses are used unless you add `mass("")`.
  static Jets nanoaod(const std::string& jets = "FatJet") { return Jets().with("nanoaod", jets); }
  /// Returns the jets in the Delphes branch `jets`. `constituents` names the branches that they
  /// were clustered from, with commas between. In masks, `Constituents.Charge`, `Constituents.PID`
  /// and so on span all those branches.
  static Jets delphes(const std::string& jets, const std::string& constituents) {
    return Jets().with("delphes", jets).with("constituents", constituents);
  }
  /// Returns the jets in the EDM4hep or EDM4eic collection `jets`. `constituents` names the
  /// collection that their particles belong to.
  static Jets edm4hep(const std::string& jets = "Jet",
                      const std::string& constituents = "ReconstructedParticles") {
    return Jets().with("edm4hep", jets).with("constituents", constituents);
  }

  // The momenta. Give pt, eta and phi, or px, py and pz. With a mass or an energy, distances use
  // the rapidity in place of eta.

  /// Sets the particles' transverse momenta.
  Jets pt(const std::string& column) const { return with("pt", column); }
  /// Sets their pseudorapidities.
  Jets eta(const std::string& column) const { return with("eta", column); }
  /// Sets their azimuths, in radians.
  Jets phi(const std::string& column) const { return with("phi", column); }
  /// Sets their momenta along x.
  Jets px(const std::string& column) const { return with("px", column); }
  /// Sets their momenta along y.
  Jets py(const std::string& column) const { return with("py", column); }
  /// Sets their momenta along z, which is the beam.
  Jets pz(const std::string& column) const { return with("pz", column); }
  /// Sets their masses. An empty text turns off the masses that a format would use.
  Jets mass(const std::string& column) const { return with("mass", column); }
  /// Gives every particle the same mass.
  Jets mass(double value) const { return with("mass", value); }
  /// Sets their energies, in place of their masses.
  Jets energy(const std::string& column) const { return with("energy", column); }

  // Which jet holds which particles. With none of these settings, an entry of the tree is one jet,
  // or holds nested vectors of several.

  /// Sets the index of each particle's jet, or -1 for none. With `particle_index`, it is instead
  /// the jet of each row of an association table, in which a row links one jet to one particle.
  Jets jet_index(const std::string& column) const { return with("jet_index", column); }
  /// Sets the particle of each row of the table. The column may instead hold a list for each jet:
  /// of indices, of ATLAS's element links, or a TRefArray.
  Jets particle_index(const std::string& column) const { return with("particle_index", column); }
  /// Keeps only the rows for which this mask is true, to leave out padding and thinned links. It
  /// has the shape of `particle_index` or `jet_index`.
  Jets rows(const std::string& column) const { return with("rows", column); }
  /// For EDM4hep, sets the ID of the constituents' collection, where the tree does not show it. For
  /// ATLAS's element links, sets the key of the links to follow.
  Jets collection_id(unsigned id) const { return with("collection_id", id); }
  /// Sets each particle's fUniqueID, to which a TRefArray refers.
  Jets unique_id(const std::string& column) const { return with("unique_id", column); }
  /// Sets the position of each jet's first particle, or of its first row of `particle_index`.
  Jets begin(const std::string& column) const { return with("begin", column); }
  /// Sets the position just after each jet's last particle or row.
  Jets end(const std::string& column) const { return with("end", column); }
  /// Makes each jet a cone: it holds the particles closer than `value` to its axis, in eta and phi.
  Jets radius(double value) const { return with("radius", value); }
  /// Sets the pseudorapidity of each jet's axis.
  Jets jet_eta(const std::string& column) const { return with("jet_eta", column); }
  /// Sets the azimuth of each jet's axis.
  Jets jet_phi(const std::string& column) const { return with("jet_phi", column); }
  /// Sets the number of jets, by a number or any column with a value for each jet. `jet_index` is
  /// then checked against it.
  Jets n_jets(const std::string& column) const { return with("n_jets", column); }

  // Cuts.

  /// Keeps only the jets for which this mask is true, such as "FatJet_pt > 500".
  Jets select(const std::string& column) const { return with("select", column); }
  /// Keeps only the particles for which this mask is true. It has a value for each particle.
  Jets particles(const std::string& column) const { return with("particles", column); }
  /// Keeps only the particles whose pT, before any `factor`, is above `value`.
  Jets min_particle_pt(double value) const { return with("min_particle_pt", value); }
  /// If `only` is true, jets hold only their charged particles, even before cuts. This is for
  /// `nanoaod`, `delphes` and `edm4hep`, which know the charges.
  Jets charged(bool only = true) const { return with("charged", only ? "true" : "false"); }
  /// Text is refused at compile time, because any text, even "false", would count as true.
  template <class Letter>
  Jets charged(const Letter*) const = delete;

  // A particle's weight is efficiency_correction * (particle_weight * factor / denominator)^kappa.

  /// Sets what a particle is weighted by: "pt" (the default), "energy" or a column.
  Jets particle_weight(const std::string& column) const { return with("particle_weight", column); }
  /// Multiplies each particle's weight by this factor, such as the PUPPI weight. Directions stay.
  Jets factor(const std::string& column) const { return with("factor", column); }
  /// Sets what the weights are divided by: their sum "after_cuts" (the default) or "before_cuts", a
  /// column with a value for each jet, or "1".
  Jets denominator(const std::string& column) const { return with("denominator", column); }
  /// Divides the weights of every jet by the same number.
  Jets denominator(double value) const { return with("denominator", value); }
  /// Sets the exponent of the weights, which is 1 by default and may be any finite number.
  Jets kappa(double value) const { return with("kappa", value); }
  /// Multiplies each particle's weight outside the exponent, as by "1. / Track_efficiency".
  Jets efficiency_correction(const std::string& column) const {
    return with("efficiency_correction", column);
  }
  /// Sets a weight for each jet, of either sign. The event's weight goes to `book` or `define`.
  Jets jet_weight(const std::string& column) const { return with("jet_weight", column); }

  /// Chooses how the distance between two particles is measured.
  Jets distance(Distance kind) const;
  /// Multiplies each jet's distances by its value in this column. The jet's pT gives axes in pT R.
  Jets scale(const std::string& column) const { return with("scale", column); }
  /// Multiplies all distances by the same number, for example to turn radians into degrees.
  Jets scale(double value) const { return with("scale", value); }

  // Subjets. They need FastJet: include rdfenc/root/cluster.hpp, and link FastJet.

  /// Reclusters each jet's particles into inclusive subjets of this radius, which then serve as its
  /// particles.
  Jets subjet_radius(double value) const { return with("subjet_radius", value); }
  /// Chooses the subjets' algorithm: "cambridge" (the default), "kt" or "antikt".
  Jets subjet_algorithm(const std::string& name) const { return with("subjet_algorithm", name); }
  /// Chooses how two particles are merged. "E" (the default) adds their four-momenta. With "wta"
  /// (winner takes all), the harder of the two keeps its direction.
  Jets subjet_scheme(const std::string& name) const { return with("subjet_scheme", name); }

  // Members for the expressions of a Correlator. Call these once for each member.

  /// Gives each particle the member `name`, with the values of `column`. With the name "q", an
  /// expression can use `a.q`.
  Jets particle_values(const std::string& name, const std::string& column) const {
    return with(("particle_values." + name).c_str(), column);
  }
  /// Gives the jet the member `name`, with the values of `column`, which may also have one value
  /// for the whole event. With the name "pt", an expression can use `jet.pt`.
  Jets jet_values(const std::string& name, const std::string& column) const {
    return with(("jet_values." + name).c_str(), column);
  }

  // Cross-correlations, in which the special particle and those around it come from different sets.

  /// Lets only the particles of this mask be the special particle, from which distances are
  /// measured.
  Jets special(const std::string& column) const { return with("special", column); }
  /// Lets only the particles of this mask fill the disks around the special particle.
  Jets disk(const std::string& column) const { return with("disk", column); }
  /// Fills the disks from a cone elsewhere in the event, which is moved onto the jet's axis. This
  /// sets the pseudorapidity of each jet's cone.
  Jets background_eta(const std::string& column) const { return with("background_eta", column); }
  /// Sets the azimuth of that cone.
  Jets background_phi(const std::string& column) const { return with("background_phi", column); }
  /// Sets the radius of that cone, which by default is `radius`.
  Jets background_radius(double value) const { return with("background_radius", value); }

  /// Chooses what happens to a jet with bad input, such as a NaN. The default is OnError::raise.
  Jets on_error(OnError action) const {
    return with("on_error", action == OnError::skip ? "skip" : "raise");
  }

private:
  friend struct detail::ArgumentAccess;
  friend struct detail::SettingsText;
  Jets with(const char* key, const std::string& value) const { return with(key, value.c_str()); }
  Jets with(const char* key, const char* value) const;
  Jets with(const char* key, double value) const;
  explicit Jets(const detail::Arguments& arguments);

  std::shared_ptr<const detail::Arguments> arguments_;
};

} // namespace rdfenc
