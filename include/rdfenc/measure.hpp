#pragma once

namespace rdfenc {

/// The unit of a density on distance axes: log10 R, ln R or R.
enum class Measure { log10, ln, linear };

} // namespace rdfenc
