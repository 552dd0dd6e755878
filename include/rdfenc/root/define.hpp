#pragma once

#include "rdfenc/root/expressions.hpp"
#include "rdfenc/root/frame.hpp"
#include "rdfenc/root/messages.hpp"

#include <ROOT/RDataFrame.hxx>
#include <TInterpreter.h>

#include <stdexcept>
#include <string>
#include <vector>

namespace rdfenc {
namespace detail {

/// Shows cling the headers, which a compiled program has not done.
inline void declare_expressions() {
  static const bool declared = [] {
    gInterpreter->AddIncludePath(include_folder());
    return gInterpreter->Declare("#include \"rdfenc/root/expressions.hpp\"");
  }();
  if (!declared)
    throw std::runtime_error(std::string("cannot include rdfenc's headers from ") +
                             include_folder() + ": install the library and its headers together");
}

/// One a line.
inline std::string columns_of(ROOT::RDF::RNode& frame) {
  std::string columns;
  for (const std::string& name : frame.GetColumnNames()) columns.append(name).append("\n");
  return columns;
}

/// The frame with the plan's steps.
inline ROOT::RDF::RNode with_steps(ROOT::RDF::RNode frame, Plan plan) {
  declare_expressions();
  offer_interpreter();
  prepare_with_expressions(plan, frame);
  warn_of_each_line(InternalsSwitch::take_warning());
  warn_of_each_line(plan.warnings());
  for (std::size_t step = 0; step < plan.n_steps(); ++step)
    frame = plan.step(step) == Plan::alias ? frame.Alias(plan.column(step), plan.source(step))
                                           : frame.Define(plan.column(step), plan.source(step));
  return frame;
}

inline Request weighted(Request request, const std::string& weight) {
  if (!weight.empty()) request.add("weight", weight.c_str());
  return request;
}

inline void add_cones(Request& request, std::size_t side, const std::vector<Jets>& cones) {
  request.subtract(side);
  for (const Jets& cone : cones) request.add_cone(side, cone);
}

inline ROOT::RDF::RNode with_entries(ROOT::RDF::RNode& frame, const std::string& name,
                                     const Observable& observable, Request request) {
  request.add_observable(observable);
  return with_steps(frame, Plan::for_entries(request, columns_of(frame).c_str(), name.c_str()));
}

} // namespace detail

/// Returns `frame` with a new column `name`, which holds each event's `jets` as an EventJets. Any
/// observable can then be handed to `Define` with that column, and gives Entries:
///
///     auto entries = rdfenc::define_jets(df, "jets", jets).Define("entries", penc, {"jets"});
///
/// `weight` and the exceptions are as in `define`.
inline ROOT::RDF::RNode define_jets(ROOT::RDF::RNode frame, const std::string& name,
                                    const Jets& jets, const std::string& weight = "") {
  const detail::Request request = detail::weighted(detail::Request::for_jets(jets), weight);
  return detail::with_steps(
      frame, detail::Plan::for_jets(request, detail::columns_of(frame).c_str(), name.c_str()));
}

/// Returns `frame` with new columns that hold the `observable` of the `jets`, ready for ROOT's own
/// Histo calls. They are `<name>_<axis>` for each axis, and `<name>_weight`. An observable without
/// edges also adds `<name>_jet`. `weight` is the event's weight, as a column name or an expression.
///
///     auto sums = rdfenc::define(df, "penc", penc, jets, "genWeight")
///                     .Histo1D(rdfenc::model(penc, "h"), "penc_r1", "penc_weight");
///
/// Throws std::invalid_argument for a wrong column, type or expression, for settings that do not go
/// together, and if the frame already has one of the new columns. Bad values in an event stop the
/// event loop with std::runtime_error.
inline ROOT::RDF::RNode define(ROOT::RDF::RNode frame, const std::string& name,
                               const Observable& observable, const Jets& jets,
                               const std::string& weight = "") {
  return detail::with_entries(frame, name, observable,
                              detail::weighted(detail::Request::for_jets(jets), weight));
}

/// The same less the background that the cones in `subtract` sample, as in Booking::subtract.
inline ROOT::RDF::RNode define(ROOT::RDF::RNode frame, const std::string& name,
                               const Observable& observable, const Jets& jets,
                               const std::string& weight, const std::vector<Jets>& subtract) {
  detail::Request request = detail::weighted(detail::Request::for_jets(jets), weight);
  detail::add_cones(request, 0, subtract);
  return detail::with_entries(frame, name, observable, request);
}

} // namespace rdfenc
