#pragma once

// The edges of a user's own axis decide what its density is per unit of. A first edge that only
// sets the contact terms apart does not count.

#include <vector>

namespace rdfenc::detail {

/// Whether the edges are logarithmic, but for rounding. Those of a single bin above 0 are.
bool are_logarithmic(const std::vector<double>& edges);

/// Whether they are uneven and above 0, or logarithmic after a 0, so that a user may expect a
/// logarithmic density of them.
bool look_logarithmic(const std::vector<double>& edges);

} // namespace rdfenc::detail
