#pragma once

#include "rdfenc/observable.hpp"

namespace rdfenc::detail {

/// Throws for an observable without axes.
void require_axes(const Observable& observable);

/// Throws, with the estimate, if this many copies of the histogram would not fit in memory.
void require_room(const Observable& observable, double bytes_per_bin, unsigned copies);

} // namespace rdfenc::detail
