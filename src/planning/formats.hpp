#pragma once

#include "arguments/arguments.hpp"
#include "support/names.hpp"

namespace rdfenc::detail {

/// Replaces the name of a format (NanoAOD, Delphes, EDM4hep) by the columns that it has in this
/// frame. What the user has set stays.
Arguments resolve_format(Arguments given, const Names& columns);

/// Adds the columns by which the loop finds the final state and checks links.
void add_checks(Arguments& resolved, const Arguments& given, const Names& columns);

/// These add the columns that a Matching takes from the format of `given`, if it has them.
void add_match_axis(const Arguments& given, const Names& columns, Arguments& jets);
void add_match_charge(Arguments given, const Names& columns, Arguments& jets);

/// Throws, with the nearest collections, unless `name + member` is a column.
void require_collection(const std::string& name, const std::string& member, const Names& columns);

} // namespace rdfenc::detail
