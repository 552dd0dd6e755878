#pragma once

#include "rdfenc/root/action.hpp"

#include <ROOT/RDFHelpers.hxx>

#include <algorithm>
#include <vector>

namespace rdfenc::detail {

/// The variations of a booked action.
class Varied {
public:
  explicit Varied(const Booked& nominal)
      : results_(ROOT::RDF::Experimental::VariationsFor(nominal.pointer())) {}

  /// Books them once, however many results share the action.
  static Varied& of(Booked& nominal) {
    if (!nominal.varied) nominal.varied = std::make_shared<Varied>(nominal);
    return *static_cast<Varied*>(nominal.varied.get());
  }

  const std::vector<std::string>& keys() const { return results_.GetKeys(); }
  /// Runs the event loop if need be. A variation that does not reach the action gives the nominal.
  Accumulator at(const std::string& key) {
    const Interrupts interrupts;
    if (key == "nominal" || std::find(keys().begin(), keys().end(), key) == keys().end())
      return results_["nominal"];
    const Accumulator& varied = results_[key];
    for (std::size_t point = 0; !varied.is_transfer() && point < varied.n_points(); ++point)
      varied.sums(point).name_variation(key.c_str(), results_["nominal"].sums(point));
    return varied;
  }

private:
  ROOT::RDF::Experimental::RResultMap<Accumulator> results_;
};

inline void require_variation(const std::vector<std::string>& keys, const std::string& key) {
  if (std::find(keys.begin(), keys.end(), key) != keys.end()) return;
  std::string known;
  for (const std::string& name : keys) known.append(" ").append(name);
  throw std::invalid_argument("there is no variation '" + key + "'. There are:" + known);
}

} // namespace rdfenc::detail
