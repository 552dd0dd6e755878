#pragma once

#include "rdfenc/root/define.hpp"
#include "rdfenc/root/scan.hpp"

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
  static void add_to(Request& request, const Booking& booking) {
    if (booking.covariance_) request.add("covariance", "true");
    if (booking.replicas_) request.add("replicas", std::to_string(*booking.replicas_).c_str());
    for (const std::string& column : booking.seed_) request.add("seed", column.c_str());
    if (booking.cones_) add_cones(request, 0, *booking.cones_);
    weighted(request, booking.weight_);
  }
};

/// Takes the arguments of book that follow the jets, in any order.
class Booker {
public:
  Booker(Request its_request, const std::vector<Observable>& observables)
      : request(std::move(its_request)) {
    for (const Observable& observable : observables) request.add_observable(observable);
  }

  void add(const Booking& booking) { BookingAccess::add_to(request, booking); }
  void add(const By& axis) {
    request.add_by(0, axis.column.c_str(), axis.edges);
    by.push_back(axis.edges.size() - 1);
  }
  void add(const Scan& entry) {
    request.scan(entry.argument.c_str());
    for (const Setting& value : entry.values)
      request.add_scanned(setting_line(entry.argument, value.text()).c_str());
    scan.push_back(entry.values.size());
  }

  Request request;
  Shape scan, by;
};

template <class Kind, class... Arguments>
inline constexpr std::size_t count_of = (std::size_t{0} + ... + std::is_same_v<Kind, Arguments>);

/// A vector around the item for each Scan and each By among the arguments.
template <class Item, class... Arguments>
struct Nesting {
  using Type = Item;
};
template <class Item, class First, class... Rest>
struct Nesting<Item, First, Rest...>
    : Nesting<std::conditional_t<count_of<First, Scan, By> == 1, std::vector<Item>, Item>,
              Rest...> {};
template <class Item, class... Arguments>
using Nested = typename Nesting<Item, Arguments...>::Type;

/// Whether the arguments of book need more than its plain overloads.
template <class... Arguments>
using IfNested =
    std::enable_if_t<(2 * count_of<Scan, Arguments...> + count_of<By, Arguments...> > 1)>;

inline BookedActions book_actions(ROOT::RDF::RNode frame, const Request& request) {
  const Plan plan = Plan::for_actions(request, columns_of(frame).c_str());
  frame = with_steps(frame, plan);
  BookedActions actions;
  for (std::size_t action = 0; action < plan.n_actions(); ++action)
    actions.push_back(book_action(frame, plan, action));
  return actions;
}

template <class Results, class... Arguments>
Results book_results(ROOT::RDF::RNode frame, const std::vector<Observable>& observables,
                     const Jets& jets, const Arguments&... arguments) {
  Booker booker(Request::for_jets(jets), observables);
  (booker.add(arguments), ...);
  const std::shared_ptr<Booked> action = book_actions(std::move(frame), booker.request).front();
  Shape shape = booker.scan;
  shape.insert(shape.end(), booker.by.begin(), booker.by.end());
  if (shape.size() < depth_of<Results>) shape.insert(shape.begin(), observables.size());
  const std::vector<Estimate> parts =
      parts_of_scan(sums_of(action->accumulator()), observables.size());
  return shaped<Results>(results_of(parts, action).data(), shape);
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
                                                                booking, by);
}

inline std::vector<Result> book(const ROOT::RDF::RNode& frame, const Observable& observable,
                                const Jets& jets, const By& by, const Booking& booking = {}) {
  return book(frame, std::vector<Observable>{observable}, jets, by, booking).front();
}

/// The same with any number of `Scan` and `By`, and perhaps a `Booking`:
///
///     book(df, e2c, jets, Scan{"kappa", {1, 2}}, By{"centrality", c}, By{"Jet_pt", pt},
///     "genWeight")
///
/// The vectors nest in this order: the observables, each Scan, and each By. Each point of the scan
/// is as if booked apart, but all are one action that reads each event once.
template <class... Arguments, class = detail::IfNested<Arguments...>>
detail::Nested<std::vector<Result>, Arguments...>
book(const ROOT::RDF::RNode& frame, const std::vector<Observable>& observables, const Jets& jets,
     const Arguments&... arguments) {
  return detail::book_results<detail::Nested<std::vector<Result>, Arguments...>>(
      frame, observables, jets, arguments...);
}

template <class... Arguments, class = detail::IfNested<Arguments...>>
detail::Nested<Result, Arguments...> book(const ROOT::RDF::RNode& frame,
                                          const Observable& observable, const Jets& jets,
                                          const Arguments&... arguments) {
  return detail::book_results<detail::Nested<Result, Arguments...>>(frame, {observable}, jets,
                                                                    arguments...);
}

} // namespace rdfenc
