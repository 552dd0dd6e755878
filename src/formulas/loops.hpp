#pragma once

#include "formulas.hpp"

namespace rdfenc::detail {

struct Loops {
  tuples::Loop *plain = nullptr, *permuted = nullptr;
  /// As in tuples::offer.
  const char* expanded = "";
};

/// Has cling compile the expressions, for particles and jets with these further members. It does so
/// once for each text and edition. Throws std::invalid_argument, with the expression at fault.
Loops compiled_loops(const Formulas& formulas, const Names& particle_values,
                     const Names& jet_values);

} // namespace rdfenc::detail
