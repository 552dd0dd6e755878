#pragma once

#include "booking/input_spec.hpp"
#include "support/names.hpp"

namespace rdfenc::detail {

/// Throws if an argument with a value for each particle takes a column of particle_index's table,
/// which has one for each row. The event loop cannot tell them apart when their lengths are equal.
void refuse_table_columns(const InputSpec& config, const Names& columns);

/// For a list that is given as a per-jet argument. Throws if it would set the number of jets, but
/// is made only of columns of the particles or of jet_index's table.
void refuse_particle_columns(const InputSpec& config, Input input, const Names& columns);

} // namespace rdfenc::detail
