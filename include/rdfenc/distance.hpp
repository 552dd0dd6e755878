#pragma once

namespace rdfenc {

/// How the distance between two particles is measured.
enum class Distance {
  /// The distance in rapidity and phi, which is the default. Without a mass or an energy, the
  /// rapidity is the pseudorapidity.
  rapidity_phi,
  /// The opening angle.
  angle,
  /// In pseudorapidity and phi, even where a mass or an energy is given.
  eta_phi
};

} // namespace rdfenc
