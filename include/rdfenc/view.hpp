#pragma once

namespace rdfenc {

/// One of the histograms that a Result gives. The method of Result with the same name describes
/// each.
enum class View { sums, mean, density, cumulative };

} // namespace rdfenc
