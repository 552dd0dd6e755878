#pragma once

#include "kernels/cone_weights.hpp"
#include "sides.hpp"

namespace rdfenc::detail::RDFENC_ISA {

/// Each particle's z as the third corner of a triangle. If a background is subtracted, that is
/// times the weight for the cones that the triangle touches.
class CornerWeights {
public:
  void fill(const Jet& jet) {
    particles_ = jet.disk;
    n_sets_ = jet.disk_ends.size();
    if (n_sets_ == 0) return;
    std::uint32_t* const sets = sets_.reserve(particles_.size);
    for (std::uint32_t set = 0, a = 0; set < n_sets_; ++set)
      for (; a < jet.disk_ends[set]; ++a) sets[a] = set;
    double* next = weighted_.reserve(n_sets_ * (n_sets_ + 1) / 2 * particles_.size);
    for (std::size_t a = 0; a < n_sets_; ++a) {
      for (std::size_t b = 0; b <= a; ++b) {
        const std::size_t touched = (b != 0 ? 1 : 0) + (a != b ? 1 : 0);
        const double same = subtraction_weight(jet.n_cones(), touched);
        const double more = subtraction_weight(jet.n_cones(), touched + 1);
        for (std::size_t c = 0; c < particles_.size; ++c)
          *next++ = particles_.z[c] * (sets[c] == 0 || sets[c] == a || sets[c] == b ? same : more);
      }
    }
  }

  const double* third(Side side) const {
    if (n_sets_ == 0) return particles_.z;
    const std::size_t a = sets_.data()[side.a];
    return weighted_.data() + (a * (a + 1) / 2 + sets_.data()[side.b]) * particles_.size;
  }

private:
  Particles particles_{};
  std::size_t n_sets_ = 0;
  Buffer<std::uint32_t> sets_;
  /// By the sets of the side's ends, then particle.
  Buffer<double> weighted_;
};

} // namespace rdfenc::detail::RDFENC_ISA
