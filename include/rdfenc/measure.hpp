#pragma once

namespace rdfenc {

/// The unit of a density on an axis of the distance R. The density is per unit of log10 R with
/// `log10`, of ln R with `ln`, and of R itself with `linear`.
enum class Measure { log10, ln, linear };

} // namespace rdfenc
