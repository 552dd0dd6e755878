#pragma once

// A "point" of a scan is one combination of the scanned values. Its "threshold" is its
// min_particle_pt.

#include "kernel.hpp"

namespace rdfenc::detail {

/// The two-point correlator of the same jets at many points of a scan.
struct ScannedPairsTask {
  const Binning& axis;
  bool contact_terms;
  std::size_t n_points;
  /// For each jet, what it is at each point. Null where it is not measured. It is fastest if the
  /// points come in the order of their thresholds.
  Span<const Jet* const> jets;
};

/// Finds each pair's bin once for all points, and sends the sum of the jets' histograms with the
/// number of the point. That needs a point at which a jet has all the particles that it has at any
/// other, in the same directions. If there is none, it sends nothing and returns false.
using ScannedPairs = bool(const ScannedPairsTask& task, Sink& sink);

RDFENC_DECLARE(ScannedPairs, scanned_pairs)

} // namespace rdfenc::detail
