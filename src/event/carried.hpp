#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

namespace rdfenc::detail {

/// What particles and jets carry for the expressions of a Correlator, beyond weights and
/// directions. A "member" is a number that an expression can name, such as `a.pt`, and a particle's
/// "row" is the list of its members.
struct Carried {
  /// With `momenta`, a particle's row of members starts with these. Its values follow.
  enum Member : std::uint8_t { pt, eta, phi, m, e, pz, index, n_of_momentum };

  std::size_t first_value() const { return momenta ? std::size_t{n_of_momentum} : 0; }
  std::size_t n_members() const { return first_value() + particle_values.size(); }

  bool momenta = false;
  /// Names, in increasing order.
  std::vector<std::string> particle_values, jet_values;
};

} // namespace rdfenc::detail
