#pragma once

#include "column_types.hpp"
#include "rdfenc/detail/plan.hpp"
#include "support/names.hpp"

namespace rdfenc::detail {

struct Step {
  Plan::Step kind;
  std::string source, column;
  /// The one use that it serves, or empty if any may share it.
  std::string use{};
};

/// Throws for an input that is no column and cannot be an expression, as far as names show it.
void check_sources(const InputSpec& config, const Names& columns);

/// The column of each input, in their order. It adds the steps that make them, unless they are
/// there already, and each is known to compile. Throws for the first input that cannot be read.
/// An expression may draw random numbers, so only calls for the same `set`, such as one cone at the
/// points of a scan, share its value.
Names find_sources(const InputSpec& config, const Names& columns, Probe& frame,
                   std::vector<Step>& steps, const std::string& set);

} // namespace rdfenc::detail
