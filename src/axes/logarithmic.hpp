#pragma once

// The edges of a user's own axis decide what its density is per unit of.

#include <vector>

namespace rdfenc::detail {

/// Whether the edges are logarithmic, exactly or once rounded to their digits. A first edge that
/// only sets the contact terms apart does not count.
bool are_logarithmic(const std::vector<double>& edges);

/// Whether they span a decade and are nearer to logarithmic edges than to even ones, so that a user
/// may take them for logarithmic.
bool look_logarithmic(const std::vector<double>& edges);

} // namespace rdfenc::detail
