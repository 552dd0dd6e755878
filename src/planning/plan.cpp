#include "generated_code.hpp"
#include "observables/spec.hpp"
#include "plan_data.hpp"
#include "rdfenc/detail/checks.hpp"
#include "reading/jet_finder.hpp"
#include "reading/reading.hpp"
#include "resolve.hpp"
#include "scan_points.hpp"
#include "support/require.hpp"

#include <algorithm>

namespace rdfenc::detail {
namespace {

/// Calls visit(input) for the jets and then each of their cones.
template <class Visit>
void for_each_set(const Side& side, Visit visit) {
  visit(side.jets);
  for (const InputSpec& cone : side.cones)
    at_place(place_of_cone(&cone - side.cones.data()), [&] { visit(cone); });
}

/// The same on each side, at each point of the scan.
template <class Visit>
void for_each_input(const PlanData& plan, Visit visit) {
  for (const BookingSpec& point : *plan.points)
    for (std::size_t side = 0; side < point.sides.size(); ++side)
      at_place(place_of_side(side), [&] { for_each_set(point.sides[side], visit); });
}

std::shared_ptr<PlanData> resolved_plan(const Request& request, const char* columns) {
  const Names names = lines_of(columns);
  Names warnings;
  std::vector<BookingSpec> points;
  for (const RequestData& point : points_of(request.data(), names, warnings))
    points.push_back(resolve(point, names, warnings));
  auto plan = std::make_shared<PlanData>(std::move(points), names);
  for (const std::string& warning : warnings)
    if (!contains(plan->warnings, warning)) plan->warnings.push_back(warning);
  return plan;
}

std::vector<const ObservableSpec*> correlators_of(const BookingSpec& booking) {
  std::vector<const ObservableSpec*> found;
  for (const Observable& observable : booking.observables)
    if (Access::spec(observable).formulas) found.push_back(&Access::spec(observable));
  return found;
}

/// Code that evaluates the observables. A worker compiles a Correlator when it first meets a jet.
std::string evaluating(const BookingSpec& booking, const std::string& code) {
  return correlators_of(booking).empty()
             ? code
             : "static const bool rdfenc_offered_ = (rdfenc_offer_interpreter_(), true); "
               "(void)rdfenc_offered_; " +
                   code;
}

/// Adds the steps that give each input a column, and returns the call that reads them all.
std::string reader_call(PlanData& plan, std::size_t side, Probe& frame) {
  Names columns;
  std::vector<Reading::Point> points;
  bool makes_subjets = false;
  for (const BookingSpec& point : *plan.points) {
    Reading::Point& sets = points.emplace_back();
    for_each_set(point.sides[side], [&](const InputSpec& input) {
      const std::string set = std::to_string(side) + ' ' + std::to_string(sets.size());
      const Names own = plan.add_inputs(input, frame, set);
      sets.push_back({InputSpec(Arguments(input.arguments).erase(Key::weight), input.by), {}});
      for (const Input wanted : sets.back().spec.inputs) {
        const std::string& column = own[input.place(wanted)];
        if (!contains(columns, column)) columns.push_back(column);
        sets.back().columns.push_back(std::find(columns.begin(), columns.end(), column) -
                                      columns.begin());
      }
      makes_subjets = makes_subjets || input.subjets;
    });
  }
  return functor_call(makes_subjets ? "SubjetReader" : "Reader", Reading(points).written().text(),
                      '{' + join(columns) + '}');
}

/// Adds all steps but the last, and returns the expression for that: the side's jets. They get
/// their weight in a step of its own, so that a variation of it does not read them again.
std::string jets_expression(PlanData& plan, std::size_t side, Probe& frame) {
  const std::vector<const ObservableSpec*> correlators = correlators_of(plan.booking());
  std::vector<double> skipping;
  for (const BookingSpec& point : *plan.points) {
    const InputSpec& jets = point.sides[side].jets;
    if (jets.skip_bad) skipping.push_back(static_cast<double>(&point - plan.points->data()));
    for (const ObservableSpec* correlator : correlators)
      correlator->formulas->program_for(jets.carried ? *jets.carried : Carried());
  }
  std::string jets = reader_call(plan, side, frame);
  for (std::size_t at = 0; !skipping.empty() && at < correlators.size(); ++at) {
    const Settings settings = Settings(correlators[at]->settings).set("points", skipping);
    jets =
        evaluating(plan.booking(), functor_call("TermScreen", settings.text(), plan.define(jets)));
  }
  const Arguments& given = plan.booking().sides[side].jets.arguments;
  if (!plan.booking().sides[side].jets.has(Key::weight)) return jets;
  Arguments weight = given.only(Key::weight);
  if (skipping.size() == plan.points->size()) weight.copy(Key::on_error, given);
  return functor_call("EventWeight", weight.written().text(),
                      plan.define(jets) + ", " + plan.weight_column);
}

const char* kept(PlanData& plan, std::string text) {
  return plan.texts.emplace_back(std::move(text)).c_str();
}

} // namespace

PlanData::PlanData(std::vector<BookingSpec> its_points, Names its_columns)
    : points(std::make_shared<const std::vector<BookingSpec>>(std::move(its_points))),
      columns(std::move(its_columns)) {
  for_each_input(*this, [&](const InputSpec& input) { check_sources(input, columns); });
}

Names PlanData::add_inputs(const InputSpec& input, Probe& frame, const std::string& set) {
  Names found = find_sources(input, columns, frame, steps, set);
  if (input.has(Key::weight)) weight_column = found[input.place(Key::weight)];
  return found;
}

std::string PlanData::define(const std::string& expression, const std::string& column) {
  steps.push_back({Plan::define, expression, column});
  return column;
}

void PlanData::check_new_column(const std::string& name) const {
  require(is_identifier(name),
          "'" + name + "' cannot name a column: use letters, digits and underscores");
  require(!contains(columns, name),
          "the frame already has a column '" + name + "': choose another name");
}

Plan Plan::for_actions(const Request& request, const char* columns) {
  const auto data = resolved_plan(request, columns);
  data->add_steps = [](PlanData& plan, Probe& frame) {
    Names& jets = plan.jets_columns;
    for (std::size_t side = 0; side < plan.booking().sides.size(); ++side)
      jets.push_back(plan.define(
          at_place(place_of_side(side), [&] { return jets_expression(plan, side, frame); })));
    if (plan.booking().matching) jets.push_back(plan.define("rdfenc_paired_(" + join(jets) + ')'));
  };
  return Plan(data);
}

Plan Plan::for_jets(const Request& request, const char* columns, const char* name) {
  const auto data = resolved_plan(request, columns);
  data->check_new_column(name);
  data->add_steps = [column = std::string(name)](PlanData& plan, Probe& frame) {
    plan.define(jets_expression(plan, 0, frame), column);
  };
  return Plan(data);
}

Plan Plan::for_entries(const Request& request, const char* columns, const char* name) {
  const auto data = resolved_plan(request, columns);
  const Observable observable = data->booking().observables.at(0);
  if (observable.binned()) require_room(observable, 2 * sizeof(double), 1);
  const std::string entries = hidden_name();
  std::vector<detail::Step> outputs;
  Names suffixes;
  const auto add = [&](const std::string& suffix, const std::string& expression) {
    require(!contains(suffixes, suffix), "define needs the column " + (name + ('_' + suffix)) +
                                             " for its own use: give the axis " + suffix +
                                             " another name");
    suffixes.push_back(suffix);
    data->check_new_column(
        outputs.emplace_back(detail::Step{define, expression, name + ('_' + suffix)}).column);
  };
  for (std::size_t axis = 0; axis < observable.n_axes(); ++axis)
    add(observable.axis_name(axis),
        "rdfenc_coordinates_of_(" + entries + ", " + std::to_string(axis) + ')');
  add("weight", "rdfenc_weights_of_(" + entries + ')');
  if (!observable.binned()) add("jet", "rdfenc_jets_of_(" + entries + ')');
  data->add_steps = [=](PlanData& plan, Probe& frame) {
    const std::string jets = plan.define(jets_expression(plan, 0, frame));
    plan.define(evaluating(plan.booking(), functor_call("decode_observable",
                                                        Access::spec(observable).settings, jets)),
                entries);
    plan.steps.insert(plan.steps.end(), outputs.begin(), outputs.end());
  };
  return Plan(data);
}

Plan Plan::for_inputs(const Request& request, const char* columns) {
  const auto data = resolved_plan(request, columns);
  data->add_steps = [](PlanData& plan, Probe& frame) {
    plan.add_inputs(plan.booking().sides.front().jets, frame);
  };
  return Plan(data);
}

const char* Plan::warnings() const { return kept(*data_, join(data_->warnings, "\n")); }

bool Plan::needs_fastjet() const {
  bool found = data_->clusters;
  for_each_input(*data_, [&](const InputSpec& input) { found = found || input.subjets; });
  return found;
}

const char* Plan::resolved(const char* argument) const {
  const Key key = key_named(argument, Owner::anyone, "Jets");
  return kept(*data_, data_->booking().sides.front().jets.arguments.text(key));
}

bool Plan::has_expressions() const {
  bool found = false;
  for_each_input(*data_, [&](const InputSpec& spec) {
    for (const Input input : spec.inputs)
      found = found || !contains(data_->columns, spec.arguments.text(input));
  });
  return found;
}

void Plan::prepare(Probe& frame) {
  if (needs_fastjet()) require_jet_finder();
  data_->add_steps(*data_, frame);
}

std::size_t Plan::n_steps() const { return data_->steps.size(); }
Plan::Step Plan::step(std::size_t index) const { return data_->steps.at(index).kind; }
const char* Plan::source(std::size_t step) const { return data_->steps.at(step).source.c_str(); }
const char* Plan::column(std::size_t step) const { return data_->steps.at(step).column.c_str(); }
const char* Plan::weight_column() const { return data_->weight_column.c_str(); }

std::size_t Plan::n_actions() const { return data_->jets_columns.size(); }
Filling Plan::filling(std::size_t action) const { return {data_->points, action}; }
const char* Plan::jets_column(std::size_t action) const {
  return data_->jets_columns.at(action).c_str();
}

const char* Plan::increments(std::size_t action) const {
  return kept(*data_,
              evaluating(data_->booking(),
                         functor_call("Increments", filling(action).text(), jets_column(action))));
}

const char* hidden_column() {
  thread_local std::string name;
  name = hidden_name();
  return name.c_str();
}

} // namespace rdfenc::detail
