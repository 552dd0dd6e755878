#pragma once

// A "recipe" is all that one unfolding or folding is made from: the response, the results that go
// in, and the number of iterations. A "doubt" is a reason to warn the user.

#include "matrix.hpp"
#include "rdfenc/detail/unfolding.hpp"
#include "statistics/value.hpp"

namespace rdfenc::detail {

/// Throws unless the estimates have the observables and bins of the side that the recipe starts at.
void require_fitting_inputs(const Recipe& recipe);

/// The booked parts behind the inputs.
std::vector<Sample> samples_of(const Recipe& recipe);
/// All parts of both sides.
std::vector<Sample> samples_of(const ResponseSums& response);
/// Whether the errors of the inputs and of the response are added as if independent.
bool is_apart(const Recipe& recipe);
/// Whether the inputs are known to hold events of the response.
bool shares_events(const Recipe& recipe);

/// The components of one observable among the inputs.
Value input_of(const Recipe& recipe, const ResponseBlock& block);

/// What makes the recipe doubtful for one observable, with all that its inputs have warned of.
/// `outcome` may be empty.
Warnings doubts_of(const Recipe& recipe, const ResponseBlock& block, const Numbers& outcome);

} // namespace rdfenc::detail
