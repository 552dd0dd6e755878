#pragma once

#include "arguments/arguments.hpp"
#include "support/names.hpp"

namespace rdfenc::detail {

/// The columns of the jets that `given` names, over all the branches of their constituents.
Arguments delphes(const Arguments& given, const Names& columns);

/// Spells out `Constituents.Charge` and its like in the arguments that are per particle.
void join_constituents(Arguments& arguments, const Names& columns);

/// Whether the expression reads only Delphes' Event, which is a list of one.
bool reads_delphes_event(const std::string& expression, const Names& columns);

} // namespace rdfenc::detail
