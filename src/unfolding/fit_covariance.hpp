#pragma once

#include "matrix.hpp"
#include "rdfenc/detail/unfolding.hpp"
#include "support/warnings.hpp"

namespace rdfenc::detail {

/// Changes `flat.covariance` so that a least-squares fit, such as TUnfold's, can invert it over the
/// components that have a variance, and returns its doubts. `greatest_rank` is the data's.
///
/// A sum rule makes one component follow from the others. A pseudo-inverse would lose an unknown,
/// and a small ridge would hold the fit to rules that the response obeys only within its errors. So
/// such a component gains a trace of variance if the fit needs it, and is otherwise left out.
Warnings prepare_for_fit(FlatResponse& flat, const ResponseBlock& block, double greatest_rank);

} // namespace rdfenc::detail
