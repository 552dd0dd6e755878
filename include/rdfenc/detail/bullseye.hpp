#pragma once

#include "rdfenc/detail/estimate.hpp"

#include <vector>

namespace rdfenc::detail {

/// The numbers of a polar heat map, for Python's plots and for the TCanvas alike.
struct Bullseye {
  /// How much of the disc is needed to show every filled cell.
  enum class Reach {
    /// The shapes that a flat triangle with sorted sides can have.
    flat_triangles,
    /// The upper right quarter.
    quarter,
    disc
  };

  /// What is drawn: two axes, the ratio and then the angle.
  Estimate slice;
  /// Without flow bins, and with the angle running fastest.
  std::vector<double> values;
  /// The low and then the high limit of each axis that was sliced away, outermost first.
  std::vector<double> limits;
  /// The title of the values, in ROOT's LaTeX.
  const char* quantity = "";
  /// Empty, or where the contact terms are and what was done about them, in ROOT's LaTeX.
  const char* note = "";
  /// Null, or what a user should be told.
  const char* warning = nullptr;
  Reach reach = Reach::disc;
};

/// An RE3C or traditional E3C per unit of dlog10 R1 R2 dR2 dphi2, or an RE4C per unit of
/// dlog10 R1 d(R2/R1) dphi2 R3 dR3 dphi3. A ratio of two results is left as it is.
///
/// Of an outer axis that was not sliced, it takes the bin nearest to R1 = 0.285, R2/R1 = 1 or
/// phi2 = pi/2.
///
/// Contact terms lie at exactly phi = 0, in the centre and on the rim. `merge_contact_terms` makes
/// one cell of the innermost ring and, if 0 is an edge, one of the two cells that meet there on the
/// rim. The integral stays the same.
Bullseye bullseye(const Estimate& estimate, bool merge_contact_terms);

} // namespace rdfenc::detail
