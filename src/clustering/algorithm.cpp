#include "algorithm.hpp"

#include "support/names.hpp"
#include "support/require.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace rdfenc::detail {
namespace {

/// 0 if it is not given.
double number_within(const Settings& settings, const std::string& key, double low, double high,
                     const std::string& words) {
  const double value = settings.number(key, 0);
  require(!settings.has(key) || (value >= low && value <= high),
          key + " must be " + words + ", not " + rounded(value));
  return value;
}

} // namespace

JetAlgorithm algorithm_from(const Settings& settings) {
  // In the order of JetAlgorithm::Kind.
  const Names names{"antikt", "kt", "cambridge", "ee_kt", "ee_genkt"};
  const std::string name = settings.get("algorithm", "antikt");
  require(contains(names, name),
          "algorithm must be one of " + join(names) + ", not '" + name + "'");

  JetAlgorithm algorithm;
  algorithm.kind =
      static_cast<JetAlgorithm::Kind>(std::find(names.begin(), names.end(), name) - names.begin());
  algorithm.radius = number_within(settings, "radius", 1e-6, 1000, "from 1e-6 to 1000");
  algorithm.power = number_within(settings, "power", -10, 10, "from -10 to 10");
  algorithm.y_cut = number_within(settings, "y_cut", 1e-300, 1, "above 0 and at most 1");
  algorithm.min_pt = number_within(settings, "min_pt", 0, 1e100, "finite and 0 or more");
  const double n_jets = number_within(settings, "n_jets", 1, 1e6, "a whole number above 0");
  require(n_jets == std::floor(n_jets), "n_jets must be a whole number, not " + rounded(n_jets));
  algorithm.n_jets = static_cast<int>(n_jets);
  algorithm.wta = settings.get("wta") == "true";

  if (algorithm.kind == JetAlgorithm::ee_kt) {
    require(!settings.has("radius"), "ee_kt has no radius: for one, use ee_genkt");
    require(settings.has("n_jets") != settings.has("y_cut"), "ee_kt needs either n_jets or y_cut");
  } else {
    require(settings.has("radius"), name + " needs the jets' radius, as in radius=0.4");
    require(!settings.has("y_cut"), "y_cut is for ee_kt, not for " + name);
  }
  if (algorithm.kind == JetAlgorithm::ee_genkt)
    require(settings.has("power"), "ee_genkt needs a power: power=-1 is like anti-kt");
  else
    require(!settings.has("power"), "power is for ee_genkt, not for " + name);
  require(n_jets == 0 || (algorithm.kind != JetAlgorithm::antikt && algorithm.power >= 0),
          "n_jets asks for exclusive jets, which have no meaning where hard particles merge "
          "first, as in anti-kt: use kt, cambridge or ee_kt");
  return algorithm;
}

std::vector<std::string> jet_fields(const JetAlgorithm& algorithm) {
  std::vector<std::string> fields{"pt", "eta", "phi", "mass"};
  if (algorithm.is_spherical()) fields.emplace_back("energy");
  if (algorithm.wta) fields.insert(fields.end(), {"wta_eta", "wta_phi"});
  return fields;
}

} // namespace rdfenc::detail
