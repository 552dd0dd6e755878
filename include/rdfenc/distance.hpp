#pragma once

namespace rdfenc {

/// How the distance between two particles is measured.
enum class Distance { rapidity_phi, angle };
} // namespace rdfenc
