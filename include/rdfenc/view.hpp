#pragma once

namespace rdfenc {

/// One of the histograms that a Result gives.
enum class View { sums, mean, density, cumulative };

} // namespace rdfenc
