#pragma once

#include "rdfenc/matching.hpp"
#include "rdfenc/root/book.hpp"
#include "rdfenc/root/response.hpp"

namespace rdfenc {

namespace detail {
struct TrueSideAccess;
} // namespace detail

/// The options that only the true side of a response has, as in `TrueSide().subtract(cones)`.
class TrueSide {
public:
  /// Subtracts the background that these `cones` sample from the true jets, as Booking::subtract
  /// does from the reconstructed ones. It needs a Matching of jets alone. Returns this object.
  TrueSide& subtract(const std::vector<Jets>& cones) {
    cones_ = cones;
    return *this;
  }

private:
  friend struct detail::TrueSideAccess;
  std::optional<std::vector<Jets>> cones_;
};

/// The true side's counterpart of a By, for a response that has a Scan or several By.
struct TrueBy {
  /// A column name or a C++ expression, with a value for each true jet or one for the whole event.
  std::string column;
  /// The increasing edges of the bins, which may differ from those of the By.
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

/// Books the `observables` at the reconstructed and the true level of the simulation in `frame`,
/// and the transfer between the levels. It returns a lazy Response, which unfolds data:
///
///     auto matching = rdfenc::Matching(reco, truth).jet_radius(0.2).particle_radius(0.02);
///     auto response = rdfenc::book_response(simulation, {e2c, e3c}, matching, "genWeight");
///     auto measured = rdfenc::book(data, {e2c, e3c}, reco, rdfenc::Booking().covariance());
///     auto unfolded = response.unfold(measured, 4);
///
/// `matching` has the jets of both levels, and says how to pair them. With matched particles, each
/// tuple of them takes its reconstructed weight from its true bin to its reconstructed one. That
/// serves PENC with n >= 2, TraditionalPENC with n = 2 or 3, RE3C with n = 3, TraditionalE3C and
/// Correlator. With matched jets alone, a jet's histogram moves only between the bins of `by`,
/// which serves every observable.
///
/// `booking` is as in `book`, and its cones are subtracted from the reconstructed side. The true
/// jets should then hold the signal alone, so that the background finds no partner and stays out of
/// the transfer. Otherwise `truth` can give them cones of their own.
///
/// Throws as `book` does, and std::invalid_argument if the matching is incomplete or does not serve
/// an observable.
inline Response<std::vector<Result>>
book_response(const ROOT::RDF::RNode& frame, const std::vector<Observable>& observables,
              const Matching& matching, const Booking& booking = {}, const TrueSide& truth = {}) {
  return detail::book_sides<std::vector<Result>>(frame, observables, matching, booking, truth);
}

/// The same for one observable.
inline Response<Result> book_response(const ROOT::RDF::RNode& frame, const Observable& observable,
                                      const Matching& matching, const Booking& booking = {},
                                      const TrueSide& truth = {}) {
  return detail::book_sides<Result>(frame, {observable}, matching, booking, truth);
}

/// The same in the bins of `by` at the reconstructed level, and those of `true_by` at the true
/// level. Their edges may differ.
inline Response<std::vector<std::vector<Result>>>
book_response(const ROOT::RDF::RNode& frame, const std::vector<Observable>& observables,
              const Matching& matching, const By& by, const By& true_by,
              const Booking& booking = {}, const TrueSide& truth = {}) {
  return detail::book_sides<std::vector<std::vector<Result>>>(
      frame, observables, matching, booking, truth, by, TrueBy{true_by.column, true_by.edges});
}

/// The same for one observable, in the bins of `by` and `true_by`.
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

/// The same for one observable, with any number of `Scan`, `By` and `TrueBy`.
template <class... Arguments, class = detail::IfNestedResponse<Arguments...>>
Response<detail::Nested<Result, Arguments...>>
book_response(const ROOT::RDF::RNode& frame, const Observable& observable, const Matching& matching,
              const Arguments&... arguments) {
  return detail::book_sides<detail::Nested<Result, Arguments...>>(frame, {observable}, matching,
                                                                  arguments...);
}

} // namespace rdfenc
