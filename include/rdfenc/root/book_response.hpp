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

/// One axis of the true side, where a response has a scan or several axes.
struct TrueBy {
  std::string column;
  std::vector<double> edges;
};

namespace detail {

struct TrueSideAccess {
  static void add_to(Request& request, const TrueSide& truth) {
    if (truth.cones_) add_cones(request, 1, *truth.cones_);
  }
};

struct ResponseBooker : Booker {
  using Booker::add;
  using Booker::Booker;
  void add(const TrueSide& truth) { TrueSideAccess::add_to(request, truth); }
  void add(const TrueBy& axis) { request.add_by(1, axis.column.c_str(), axis.edges); }
};

template <class Results, class... Arguments>
Response<Results> book_sides(const ROOT::RDF::RNode& frame,
                             const std::vector<Observable>& observables, const Matching& matching,
                             const Arguments&... arguments) {
  ResponseBooker booker(Request::for_response(matching), observables);
  (booker.add(arguments), ...);
  const BookedActions actions = book_actions(frame, booker.request);
  return ResponseAccess::make<Results>(
      {points_of(actions[0]->accumulator(), actions[1]->accumulator(), actions[2]->accumulator()),
       booker.scan, depth_of<Results> - booker.scan.size()},
      actions);
}

template <class... Arguments>
using IfNestedResponse =
    std::enable_if_t<(count_of<Scan, Arguments...> + count_of<TrueBy, Arguments...> > 0)>;

} // namespace detail

/// Books observables at both levels of a simulation, and the transfer between the levels, lazily.
///
/// With matched particles, each tuple of them takes its reconstructed weight from its true bin to
/// its reconstructed one. That serves PENC with n >= 2, TraditionalPENC with n = 2 or 3, RE3C with
/// n = 3, TraditionalE3C and Correlator. With matched jets alone, a jet's histogram moves only
/// between the bins of `by`, which serves every observable.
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
  return detail::book_sides<std::vector<std::vector<Result>>>(
      frame, observables, matching, booking, truth, by, TrueBy{true_by.column, true_by.edges});
}

inline Response<std::vector<Result>> book_response(const ROOT::RDF::RNode& frame,
                                                   const Observable& observable,
                                                   const Matching& matching, const By& by,
                                                   const By& true_by, const Booking& booking = {},
                                                   const TrueSide& truth = {}) {
  return detail::book_sides<std::vector<Result>>(frame, {observable}, matching, booking, truth, by,
                                                 TrueBy{true_by.column, true_by.edges});
}

/// The same with any number of `Scan` and `By`, as in `book`, and a `TrueBy` for each `By`. A
/// `Booking` and a `TrueSide` may be among them. A scan changes the jets of both sides.
template <class... Arguments, class = detail::IfNestedResponse<Arguments...>>
Response<detail::Nested<std::vector<Result>, Arguments...>>
book_response(const ROOT::RDF::RNode& frame, const std::vector<Observable>& observables,
              const Matching& matching, const Arguments&... arguments) {
  return detail::book_sides<detail::Nested<std::vector<Result>, Arguments...>>(
      frame, observables, matching, arguments...);
}

template <class... Arguments, class = detail::IfNestedResponse<Arguments...>>
Response<detail::Nested<Result, Arguments...>>
book_response(const ROOT::RDF::RNode& frame, const Observable& observable, const Matching& matching,
              const Arguments&... arguments) {
  return detail::book_sides<detail::Nested<Result, Arguments...>>(frame, {observable}, matching,
                                                                  arguments...);
}

} // namespace rdfenc
