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

/// What a jet with bad input does: stop the event loop, or get skipped and counted.
enum class OnError { raise, skip };

/// Says where a tree's jet constituents are and how to weight them. Each method returns a copy
/// with one more setting, and each string is a column name or a C++ expression:
///
///     Jets().pt("Part_pt").eta("Part_eta").phi("Part_phi")
///     Jets::nanoaod("FatJet").select("FatJet_pt > 500")
///
/// The settings are checked together when the jets are used. docs/inputs.md describes them all.
class Jets {
public:
  Jets();
  /// CMS NanoAOD of any flavour. It finds the tables, and uses the mass unless given `mass("")`.
  static Jets nanoaod(const std::string& jets = "FatJet") { return Jets().with("nanoaod", jets); }
  /// Delphes. `constituents` names the branches that the jets refer to, with commas between.
  /// In masks, `Constituents.Charge`, `Constituents.PID` and so on span them all.
  static Jets delphes(const std::string& jets, const std::string& constituents) {
    return Jets().with("delphes", jets).with("constituents", constituents);
  }
  /// EDM4hep or EDM4eic, in which jets own ranges of an index into their constituents.
  static Jets edm4hep(const std::string& jets = "Jet",
                      const std::string& constituents = "ReconstructedParticles") {
    return Jets().with("edm4hep", jets).with("constituents", constituents);
  }

  // Momenta: pt, eta and phi, or px, py and pz. With a mass or an energy, distances use rapidity.
  Jets pt(const std::string& column) const { return with("pt", column); }
  Jets eta(const std::string& column) const { return with("eta", column); }
  Jets phi(const std::string& column) const { return with("phi", column); }
  Jets px(const std::string& column) const { return with("px", column); }
  Jets py(const std::string& column) const { return with("py", column); }
  Jets pz(const std::string& column) const { return with("pz", column); }
  Jets mass(const std::string& column) const { return with("mass", column); }
  Jets mass(double value) const { return with("mass", value); }
  Jets energy(const std::string& column) const { return with("energy", column); }

  // Membership. With none of these an entry is one jet, or holds nested vectors of several.
  /// The jet of each particle, or of each row of an association table; -1 for none.
  Jets jet_index(const std::string& column) const { return with("jet_index", column); }
  /// The particle of each row; or for each jet a list of indices or links, or a TRefArray.
  Jets particle_index(const std::string& column) const { return with("particle_index", column); }
  /// A mask with the shape of `particle_index` or `jet_index`, for padding and thinned links.
  Jets rows(const std::string& column) const { return with("rows", column); }
  /// For edm4hep: the ID of the constituents' collection, where the tree does not show it.
  /// For ATLAS's element links: the key of those to follow.
  Jets collection_id(unsigned id) const { return with("collection_id", id); }
  /// Each particle's fUniqueID, to which a TRefArray refers.
  Jets unique_id(const std::string& column) const { return with("unique_id", column); }
  /// Each jet's range of particles or rows.
  Jets begin(const std::string& column) const { return with("begin", column); }
  Jets end(const std::string& column) const { return with("end", column); }
  /// A jet holds the particles closer than `radius` to its axis.
  Jets radius(double value) const { return with("radius", value); }
  Jets jet_eta(const std::string& column) const { return with("jet_eta", column); }
  Jets jet_phi(const std::string& column) const { return with("jet_phi", column); }
  /// The number of jets, or any per-jet column. With it, `jet_index` is checked against its range.
  Jets n_jets(const std::string& column) const { return with("n_jets", column); }

  // Cuts.
  /// A mask of jets.
  Jets select(const std::string& column) const { return with("select", column); }
  /// A mask of particles.
  Jets particles(const std::string& column) const { return with("particles", column); }
  /// Keeps particles of higher pT.
  Jets min_particle_pt(double value) const { return with("min_particle_pt", value); }
  /// For nanoaod, delphes and edm4hep: jets hold only their charged particles, even before cuts.
  Jets charged(bool only = true) const { return with("charged", only ? "true" : "false"); }
  /// Any text, even "false", would count as true.
  template <class Letter>
  Jets charged(const Letter*) const = delete;

  // A particle's weight is efficiency_correction * (particle_weight * factor / denominator)^kappa.
  /// "pt" (the default), "energy" or a column.
  Jets particle_weight(const std::string& column) const { return with("particle_weight", column); }
  Jets factor(const std::string& column) const { return with("factor", column); }
  /// The sum "after_cuts" (the default) or "before_cuts", a per-jet column, or "1".
  Jets denominator(const std::string& column) const { return with("denominator", column); }
  Jets denominator(double value) const { return with("denominator", value); }
  Jets kappa(double value) const { return with("kappa", value); }
  Jets efficiency_correction(const std::string& column) const {
    return with("efficiency_correction", column);
  }
  Jets jet_weight(const std::string& column) const { return with("jet_weight", column); }

  Jets distance(Distance kind) const;
  /// Multiplies each jet's distances. The jet's pT gives axes in pT R.
  Jets scale(const std::string& column) const { return with("scale", column); }
  Jets scale(double value) const { return with("scale", value); }

  // Subjets. They need FastJet: include rdfenc/root/cluster.hpp, and link it.
  /// Reclusters each jet's particles into inclusive subjets, which then serve as its particles.
  Jets subjet_radius(double value) const { return with("subjet_radius", value); }
  /// "cambridge" (the default), "kt" or "antikt".
  Jets subjet_algorithm(const std::string& name) const { return with("subjet_algorithm", name); }
  /// "E" (the default) adds four-momenta. With "wta", the harder of two keeps its direction.
  Jets subjet_scheme(const std::string& name) const { return with("subjet_scheme", name); }

  // Members for the expressions of a Correlator. Call these once for each member.
  /// With the name "q", a particle has `a.q`.
  Jets particle_values(const std::string& name, const std::string& column) const {
    return with(("particle_values." + name).c_str(), column);
  }
  /// With the name "pt", the jet has `jet.pt`. A column of the event serves too.
  Jets jet_values(const std::string& name, const std::string& column) const {
    return with(("jet_values." + name).c_str(), column);
  }

  // Cross-correlations.
  /// Masks of the particles that can be special, and of those that fill the disks.
  Jets special(const std::string& column) const { return with("special", column); }
  Jets disk(const std::string& column) const { return with("disk", column); }
  /// Fills the disks from a cone around this direction, moved onto the jet's axis.
  Jets background_eta(const std::string& column) const { return with("background_eta", column); }
  Jets background_phi(const std::string& column) const { return with("background_phi", column); }
  Jets background_radius(double value) const { return with("background_radius", value); }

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
