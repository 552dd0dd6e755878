#pragma once

// Which observables can be subtracted, and by which kernel.

#include "kernels/cone_weights.hpp"
#include "spec.hpp"

namespace rdfenc::detail {

/// Throws std::invalid_argument unless the observable can be subtracted with this many cones.
void require_subtractable(const ObservableSpec& spec, std::size_t n_cones, bool crossed);

/// Does the work of ObservableSpec::run for jets with cones.
void run_subtracted(const ObservableSpec& spec, Span<const Order> orders, Span<const Jet> jets,
                    Sink& sink);

/// Ordinary jets of signed weights that add up to the subtracted ones: each jet joined with every
/// choice of up to `degree` of its cones. They last until the thread's next call.
Span<const Jet> signed_jets(Span<const Jet> jets, double degree);

} // namespace rdfenc::detail
