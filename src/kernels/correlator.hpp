#pragma once

// What the Correlator's definition shares with its kernels.

#include "formulas/formulas.hpp"
#include "kernel.hpp"
#include "response/transfer_kernel.hpp"
#include "term_list.hpp"

#include <stdexcept>

namespace rdfenc::detail {

inline constexpr const char* why_no_crossed_correlator =
    "a Correlator has no special particle, so its Jets take neither special, disk nor a background "
    "cone. Give the masks as particle_values, and multiply the weight by them.";

/// Throws std::runtime_error for a faulty term of a batch: one with a NaN or an infinite weight.
[[noreturn]] void refuse_term(const Formulas& formulas, const Jet& jet, const tuples::Batch& batch,
                              const double* results, std::size_t term);

/// Throws std::runtime_error unless the terms of a batch stay the same when their particles are
/// permuted. `others` is room for as many results.
void check_symmetry(const Formulas& formulas, const Program& program, tuples::Batch batch,
                    const double* results, std::size_t size, double* others);

/// The members of a jet's particles, as the compiled expressions read them.
class JetMembers : tuples::Disks {
public:
  /// Points the batch at this jet. `whole` says that it has neither gained nor lost particles, as
  /// it does in subtraction and matching, so that its disks have a meaning.
  void fill(const Program& program, const Jet& jet, bool whole, tuples::Batch& batch);

private:
  double* new_list();
  double* column(std::size_t member);
  void derive(const Needs& needs, tuples::Members& members);
  static double find_disk(tuples::Disks& disks, std::size_t place, double radius);

  const Jet* jet_ = nullptr;
  bool whole_ = true;
  std::vector<double> lists_;
  std::size_t n_lists_ = 0;
  double *last_radii_ = nullptr, *last_sums_ = nullptr;
  /// For each particle that was asked for several disks: the distances in order, each with the
  /// weight up to it.
  std::vector<std::vector<std::pair<double, double>>> shells_;
  std::size_t n_shells_ = 0;
};

/// The highest distance that a jet can have. Rounding must not lift an angle beyond pi.
inline double farthest(const Jet& jet) {
  return jet.metric.space() == Space::sphere ? pi * jet.scale : HUGE_VAL;
}

using TermCheck = bool(const Order& order, const Jet& jet);
using TermLister = void(const Order& order, const Jet& jet, TermList& terms);

RDFENC_DECLARE(Kernel, correlator)
RDFENC_DECLARE(TermCheck, has_faulty_term)
RDFENC_DECLARE(TermLister, list_terms)
RDFENC_DECLARE(TransferKernel, correlator_transfer)

} // namespace rdfenc::detail
