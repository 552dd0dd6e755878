#pragma once

#include "arguments/arguments.hpp"
#include "support/names.hpp"

namespace rdfenc::detail {

/// The column of status codes, if this column is a member of a generator's record. Else nothing.
std::string status_beside(const std::string& column, const Names& columns);

/// A generator's record holds partons and decayed hadrons beside their products. Sets `status` for
/// cones over one, unless the user's own cuts speak of it, and drops a format's where it is idle.
void choose_final_state(Arguments& arguments, const Names& columns);

} // namespace rdfenc::detail
