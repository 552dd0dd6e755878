#pragma once

#include "column_types.hpp"
#include "rdfenc/detail/plan.hpp"
#include "support/names.hpp"

namespace rdfenc::detail {

struct Step {
  Plan::Step kind;
  std::string source, column;
};

/// The steps that give each input a column, and those columns in the order of the inputs.
struct Sources {
  std::vector<Step> steps;
  Names columns;
};

/// Throws for an input that is no column and cannot be an expression, as far as names show it.
void check_sources(const InputSpec& config, const Names& columns);

/// Throws for the first input that cannot be read. Every step that it returns is known to compile.
Sources find_sources(const InputSpec& config, const Names& columns, Probe& frame);

} // namespace rdfenc::detail
