#pragma once

#include <cmath>
#include <utility>

namespace rdfenc::detail {

/// The energy and pz of a massless particle. Its row of members has NaN for both, since most
/// expressions need neither.
inline std::pair<double, double> massless(double pt, double eta) {
  const double growth = std::exp(eta), inverse = 1 / growth;
  return {pt * (growth + inverse) / 2, pt * (growth - inverse) / 2};
}

} // namespace rdfenc::detail
