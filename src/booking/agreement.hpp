#pragma once

// Holds settings against each other, by the rules in the table of arguments.

#include "input_spec.hpp"
#include "measurement.hpp"

namespace rdfenc::detail {

/// Whether both name the same columns for them.
bool have_same_momenta(const Arguments& first, const Arguments& second);

/// A cone's arguments, with those that it takes from its jets. Throws for a conflict, and adds a
/// sentence to `warnings` for each difference that may be meant. `spelled` is what the user gave
/// it.
Arguments agreed_with_jets(Arguments cone, const Arguments& spelled, const InputSpec& jets,
                           Names& warnings);

/// What results store of a cone, which leaves out all that is the jets'.
Arguments stored_of_cone(const Arguments& cone);

/// The names of what two measurements differ in.
struct Disagreement {
  Names refused, warned;
};

/// Between what is to be unfolded or folded, and that side of the response.
Disagreement against_response(const Measurement& given, const Measurement& simulated);

/// Between two results of a ratio or a weighted sum, whose bins are known to be the same.
Disagreement in_ratio(const Measurement& first, const Measurement& second);

} // namespace rdfenc::detail
