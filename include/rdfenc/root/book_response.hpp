#pragma once

#include "rdfenc/matching.hpp"
#include "rdfenc/root/book.hpp"
#include "rdfenc/root/response.hpp"

namespace rdfenc {

namespace detail {
struct TrueSideAccess;
} // namespace detail

/// What only the true side of a response has: `TrueSide().subtract(cones)`.
class TrueSide {
public:
  /// Subtract a background from the true jets too. It needs a Matching of jets alone.
  TrueSide& subtract(const std::vector<Jets>& cones) {
    cones_ = cones;
    return *this;
  }

private:
  friend struct detail::TrueSideAccess;
  std::optional<std::vector<Jets>> cones_;
};

namespace detail {

struct TrueSideAccess {
  static void add_to(Request& request, const TrueSide& truth) {
    if (truth.cones_) add_cones(request, 1, *truth.cones_);
  }
};

template <class Results>
Response<Results> book_sides(const ROOT::RDF::RNode& frame,
                             const std::vector<Observable>& observables, const Matching& matching,
                             const Booking& booking, const TrueSide& truth,
                             const std::vector<By>& by = {}, const std::vector<By>& true_by = {}) {
  Request request =
      BookingAccess::completed(Request::for_response(matching), observables, booking, by);
  for (const By& axis : true_by) request.add_by(1, axis.column.c_str(), axis.edges);
  TrueSideAccess::add_to(request, truth);
  const BookedActions actions = book_actions(frame, request);
  return ResponseAccess::make<Results>({actions[0]->accumulator().sums(),
                                        actions[1]->accumulator().sums(),
                                        actions[2]->accumulator().transfer()},
                                       actions);
}

} // namespace detail

/// Books observables at both levels of a simulation, and the transfer between the levels, lazily.
///
/// With matched particles, each tuple of them takes its reconstructed weight from its true bin to
/// its reconstructed one. That serves PENC with n >= 2, TraditionalPENC with n = 2 or 3, RE3C with
/// n = 3, TraditionalE3C and Correlator. With matched jets alone, a jet's histogram moves only between the bins
/// of `by`, which serves every observable.
///
/// The booking's cones are subtracted from the reconstructed side. The true jets should then hold
/// the signal alone, so that the background finds no partner and stays out of the transfer.
inline Response<std::vector<Result>>
book_response(const ROOT::RDF::RNode& frame, const std::vector<Observable>& observables,
              const Matching& matching, const Booking& booking = {}, const TrueSide& truth = {}) {
  return detail::book_sides<std::vector<Result>>(frame, observables, matching, booking, truth);
}

inline Response<Result> book_response(const ROOT::RDF::RNode& frame, const Observable& observable,
                                      const Matching& matching, const Booking& booking = {},
                                      const TrueSide& truth = {}) {
  return detail::book_sides<Result>(frame, {observable}, matching, booking, truth);
}

/// The same in bins of a quantity at each level, whose edges may differ.
inline Response<std::vector<std::vector<Result>>>
book_response(const ROOT::RDF::RNode& frame, const std::vector<Observable>& observables,
              const Matching& matching, const By& by, const By& true_by,
              const Booking& booking = {}, const TrueSide& truth = {}) {
  return detail::book_sides<std::vector<std::vector<Result>>>(frame, observables, matching, booking,
                                                              truth, {by}, {true_by});
}

inline Response<std::vector<Result>> book_response(const ROOT::RDF::RNode& frame,
                                                   const Observable& observable,
                                                   const Matching& matching, const By& by,
                                                   const By& true_by, const Booking& booking = {},
                                                   const TrueSide& truth = {}) {
  return detail::book_sides<std::vector<Result>>(frame, {observable}, matching, booking, truth,
                                                 {by}, {true_by});
}

} // namespace rdfenc
