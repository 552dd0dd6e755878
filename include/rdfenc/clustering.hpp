#pragma once

#include "rdfenc/detail/setting_line.hpp"

#include <array>
#include <cstdio>
#include <string>

namespace rdfenc {

/// Says which particles `cluster` takes, and how it makes jets of them. Each method returns a copy
/// with one more setting, and each `column` is a column name or a C++ expression:
///
///     Clustering().pt("Part_pt").eta("Part_eta").phi("Part_phi").radius(0.4).min_pt(30)
///
/// The methods check nothing. `cluster` checks all the settings together.
class Clustering {
public:
  // The event's particles, as in Jets. Without a mass or an energy they are massless.

  /// Sets the particles' transverse momenta.
  Clustering pt(const std::string& column) const { return with("pt", column); }
  /// Sets their pseudorapidities.
  Clustering eta(const std::string& column) const { return with("eta", column); }
  /// Sets their azimuths, in radians.
  Clustering phi(const std::string& column) const { return with("phi", column); }
  /// Sets their momenta along x. Give px, py and pz in place of pt, eta and phi.
  Clustering px(const std::string& column) const { return with("px", column); }
  /// Sets their momenta along y.
  Clustering py(const std::string& column) const { return with("py", column); }
  /// Sets their momenta along z, which is the beam.
  Clustering pz(const std::string& column) const { return with("pz", column); }
  /// Sets their masses.
  Clustering mass(const std::string& column) const { return with("mass", column); }
  /// Gives every particle the same mass.
  Clustering mass(double value) const { return with("mass", value); }
  /// Sets their energies, in place of their masses.
  Clustering energy(const std::string& column) const { return with("energy", column); }
  /// Clusters only the particles for which this mask is true.
  Clustering particles(const std::string& column) const { return with("particles", column); }
  /// Multiplies each four-momentum by this factor, such as a PUPPI weight. It acts only on the
  /// clustering, so give Jets the same factor for the correlator.
  Clustering factor(const std::string& column) const { return with("factor", column); }

  /// Chooses "antikt" (the default), "kt", "cambridge", "ee_kt" (Durham) or "ee_genkt".
  Clustering algorithm(const std::string& name) const { return with("algorithm", name); }
  /// Sets the jet radius. Every algorithm needs it except ee_kt, which refuses it.
  Clustering radius(double value) const { return with("radius", value); }
  /// Sets the power of ee_genkt: -1 is like anti-kt, 0 like Cambridge/Aachen and 1 like kt.
  Clustering power(double value) const { return with("power", value); }
  /// Asks for `count` exclusive jets, or one for each particle if those are fewer. Anti-kt and
  /// negative powers have no exclusive jets.
  Clustering n_jets(int count) const { return with("n_jets", count); }
  /// Asks for the exclusive jets of ee_kt at this resolution. ee_kt needs either this or `n_jets`.
  Clustering y_cut(double value) const { return with("y_cut", value); }
  /// Keeps only the jets of at least this pT.
  Clustering min_pt(double value) const { return with("min_pt", value); }
  /// If `wanted`, adds each jet's winner-take-all axis as `<name>_wta_eta` and `<name>_wta_phi`.
  Clustering wta(bool wanted = true) const { return with("wta", wanted ? "true" : "false"); }
  /// Text is refused at compile time, because any text, even "false", would count as true.
  template <class Letter>
  Clustering wta(const Letter*) const = delete;

private:
  friend const char* settings_of(const Clustering& clustering) { return clustering.lines_.c_str(); }

  Clustering with(const char* key, const std::string& value) const {
    Clustering more = *this;
    more.lines_ += detail::setting_line(key, value);
    return more;
  }
  Clustering with(const char* key, double value) const {
    std::array<char, 32> text{};
    std::snprintf(text.data(), text.size(), "%.17g", value);
    return with(key, std::string(text.data()));
  }

  std::string lines_;
};

} // namespace rdfenc
