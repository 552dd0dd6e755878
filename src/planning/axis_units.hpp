#pragma once

#include "booking/input_spec.hpp"
#include "observables/spec.hpp"

namespace rdfenc::detail {

/// A sentence for each axis whose edges look like degrees or cosines, where radians are due.
Names doubts_of_units(const ObservableSpec& spec, const InputSpec& jets);

} // namespace rdfenc::detail
