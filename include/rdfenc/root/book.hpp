#pragma once

#include "rdfenc/root/define.hpp"
#include "rdfenc/root/scan.hpp"

#include <optional>

namespace rdfenc {

namespace detail {
struct BookingAccess;
} // namespace detail

/// The options of `book` and `book_response`, as in `Booking().weight("genWeight").covariance()`.
/// Each method changes this object and returns it. The values are checked when it is used.
class Booking {
public:
  /// Starts with an event weight of 1, and keeps no covariance.
  Booking() = default;
  /// Starts with this event weight, so a string alone can stand for a Booking.
  Booking(const char* weight) : weight_(weight) {}
  /// The same with a std::string.
  Booking(std::string weight) : weight_(std::move(weight)) {}

  /// Sets the event's weight, as a column name or a C++ expression.
  Booking& weight(const std::string& column) {
    weight_ = column;
    return *this;
  }
  /// If `keep` is true, keeps the covariance of all bins of all observables and bins of By, within
  /// each point of a Scan. Ratios, projections and whatever else combines bins need this, or
  /// replicas, to have errors.
  Booking& covariance(bool keep = true) {
    covariance_ = keep;
    return *this;
  }
  /// Estimates the covariance from the spread between `count` groups of events, at least 2. This
  /// takes less memory for large histograms, and also correlates results that were booked apart.
  /// `seed` names up to four columns that choose an event's group, and must tell events apart. By
  /// default they are run, luminosityBlock and event.
  Booking& replicas(int count, const std::vector<std::string>& seed = {}) {
    replicas_ = count;
    seed_ = seed;
    return *this;
  }
  /// Subtracts the background that these `cones` sample. Each of them has one jet, with its axis,
  /// for each of the measured jets. There must be at least as many cones as a term of the
  /// observable has particles. docs/subtraction.md has the rules.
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

/// Splits a booking into bins of a quantity, as in `By{"FatJet_pt", {500, 600, 800}}`.
struct By {
  /// A column name or a C++ expression, with a value for each jet or one for the whole event.
  std::string column;
  /// The increasing edges of the bins. Jets outside them are left out.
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

/// Books the `observables` of the `jets` on a data frame, and returns a Result for each.
///
///     const rdfenc::TraditionalPENC e2c(2, r), e3c(3, r); // r is an Axis.
///     const auto booking = rdfenc::Booking().weight("genWeight").covariance();
///     const auto results = rdfenc::book(df, {e2c, e3c}, jets, booking);
///     auto ratio = (results[1] / results[0]).mean(); // This runs the event loop.
///
/// `frame` is an RDataFrame or any of its nodes. `booking` has the event's weight and the other
/// options. The observables become one lazy action, so no event is read until a result is. They
/// share what work they can, and their covariance if it is kept.
///
/// Throws std::invalid_argument for a wrong column, type or expression, for settings that do not go
/// together, and for an observable without edges. Throws std::runtime_error if the sums would not
/// fit in memory.
inline std::vector<Result> book(ROOT::RDF::RNode frame, const std::vector<Observable>& observables,
                                const Jets& jets, const Booking& booking = {}) {
  return detail::book_results<std::vector<Result>>(std::move(frame), observables, jets, booking);
}

/// The same for one observable, which gives one Result.
inline Result book(ROOT::RDF::RNode frame, const Observable& observable, const Jets& jets,
                   const Booking& booking = {}) {
  return detail::book_results<Result>(std::move(frame), {observable}, jets, booking);
}

/// The same in the bins of `by`. It returns `results[observable][bin]`, each with its own
/// normalisation.
inline std::vector<std::vector<Result>> book(ROOT::RDF::RNode frame,
                                             const std::vector<Observable>& observables,
                                             const Jets& jets, const By& by,
                                             const Booking& booking = {}) {
  return detail::book_results<std::vector<std::vector<Result>>>(std::move(frame), observables, jets,
                                                                booking, by);
}

/// The same for one observable, which gives a Result for each bin of `by`.
inline std::vector<Result> book(const ROOT::RDF::RNode& frame, const Observable& observable,
                                const Jets& jets, const By& by, const Booking& booking = {}) {
  return book(frame, std::vector<Observable>{observable}, jets, by, booking).front();
}

/// The same, where the `arguments` are any number of `Scan` and `By`, and perhaps a `Booking`:
///
///     book(df, {e2c, e3c}, jets, Scan{"kappa", {1, 2}}, By{"Jet_pt", edges}, Booking("genWeight"))
///
/// It returns nested vectors of Result, in this order: the observables, each Scan, and each By.
/// Each combination of scanned values, called a point, gives what a booking of its own would. All
/// points are one action, which reads each event once. `pick` finds a result by its settings.
template <class... Arguments, class = detail::IfNested<Arguments...>>
detail::Nested<std::vector<Result>, Arguments...>
book(const ROOT::RDF::RNode& frame, const std::vector<Observable>& observables, const Jets& jets,
     const Arguments&... arguments) {
  return detail::book_results<detail::Nested<std::vector<Result>, Arguments...>>(
      frame, observables, jets, arguments...);
}

/// The same for one observable, so without the outermost vector.
template <class... Arguments, class = detail::IfNested<Arguments...>>
detail::Nested<Result, Arguments...> book(const ROOT::RDF::RNode& frame,
                                          const Observable& observable, const Jets& jets,
                                          const Arguments&... arguments) {
  return detail::book_results<detail::Nested<Result, Arguments...>>(frame, {observable}, jets,
                                                                    arguments...);
}

} // namespace rdfenc
