#pragma once

#include "rdfenc/root/define.hpp"
#include "rdfenc/root/result.hpp"

#include <optional>

namespace rdfenc {

namespace detail {
struct BookingAccess;
} // namespace detail

/// How to book, as in `Booking().weight("genWeight").covariance()`. A string alone is the weight.
class Booking {
public:
  Booking() = default;
  Booking(const char* weight) : weight_(weight) {}
  Booking(std::string weight) : weight_(std::move(weight)) {}

  /// The event's weight: a column or an expression.
  Booking& weight(const std::string& column) {
    weight_ = column;
    return *this;
  }
  /// Keep the covariance of all bins of everything in this booking.
  Booking& covariance(bool keep = true) {
    covariance_ = keep;
    return *this;
  }
  /// Estimate it instead from this many groups of events. The seed's columns must tell events
  /// apart; by default they are run, luminosityBlock and event.
  Booking& replicas(int count, const std::vector<std::string>& seed = {}) {
    replicas_ = count;
    seed_ = seed;
    return *this;
  }
  /// Subtract the background that these cones sample. Each has one jet, with its axis, for each of
  /// the jets. It takes at least as many as a term of the observable has particles.
  Booking& subtract(const std::vector<Jets>& cones) {
    cones_ = cones;
    return *this;
  }

private:
  friend struct detail::BookingAccess;
  std::string weight_;
  std::optional<int> replicas_;
  std::vector<std::string> seed_;
  std::optional<std::vector<Jets>> cones_;
  bool covariance_ = false;
};

/// Bins of a per-jet or per-event quantity, as in `By{"FatJet_pt", {500, 600, 800}}`.
struct By {
  std::string column;
  std::vector<double> edges;
};

namespace detail {

struct BookingAccess {
  /// Adds all but the jets to a request.
  static Request completed(Request request, const std::vector<Observable>& observables,
                           const Booking& booking, const std::vector<By>& by) {
    for (const Observable& observable : observables) request.add_observable(observable);
    if (booking.covariance_) request.add("covariance", "true");
    if (booking.replicas_) request.add("replicas", std::to_string(*booking.replicas_).c_str());
    for (const std::string& column : booking.seed_) request.add("seed", column.c_str());
    if (booking.cones_) add_cones(request, 0, *booking.cones_);
    for (const By& axis : by) request.add_by(0, axis.column.c_str(), axis.edges);
    return weighted(request, booking.weight_);
  }
};

inline BookedActions book_actions(ROOT::RDF::RNode frame, const Request& request) {
  const Plan plan = Plan::for_actions(request, columns_of(frame).c_str());
  frame = with_steps(frame, plan);
  BookedActions actions;
  for (std::size_t action = 0; action < plan.n_actions(); ++action)
    actions.push_back(book_action(frame, plan, action));
  return actions;
}

template <class Results>
Results book_results(ROOT::RDF::RNode frame, const std::vector<Observable>& observables,
                     const Jets& jets, const Booking& booking, const std::vector<By>& by = {}) {
  const Request request =
      BookingAccess::completed(Request::for_jets(jets), observables, booking, by);
  const std::shared_ptr<Booked> action = book_actions(std::move(frame), request).front();
  return shaped<Results>(results_of(action->accumulator().sums(), action), observables.size());
}

} // namespace detail

/// Books observables as one lazy action. They share what work they can, and their covariance.
inline std::vector<Result> book(ROOT::RDF::RNode frame, const std::vector<Observable>& observables,
                                const Jets& jets, const Booking& booking = {}) {
  return detail::book_results<std::vector<Result>>(std::move(frame), observables, jets, booking);
}

inline Result book(ROOT::RDF::RNode frame, const Observable& observable, const Jets& jets,
                   const Booking& booking = {}) {
  return detail::book_results<Result>(std::move(frame), {observable}, jets, booking);
}

/// For each observable, one result for each bin, with its own normalisation.
inline std::vector<std::vector<Result>> book(ROOT::RDF::RNode frame,
                                             const std::vector<Observable>& observables,
                                             const Jets& jets, const By& by,
                                             const Booking& booking = {}) {
  return detail::book_results<std::vector<std::vector<Result>>>(std::move(frame), observables, jets,
                                                                booking, {by});
}

inline std::vector<Result> book(const ROOT::RDF::RNode& frame, const Observable& observable,
                                const Jets& jets, const By& by, const Booking& booking = {}) {
  return book(frame, std::vector<Observable>{observable}, jets, by, booking).front();
}

} // namespace rdfenc
