#include "algorithm.hpp"
#include "planning/final_state.hpp"
#include "planning/generated_code.hpp"
#include "planning/plan_data.hpp"

#include <stdexcept>

namespace rdfenc::detail {
namespace {

/// The particles are read as a cone reads them: the whole event, and only its final state.
InputSpec particles_of(const Settings& given, const JetAlgorithm& algorithm, const Names& columns) {
  Arguments particles;
  // The radius and n_jets of a clustering are not those of Jets.
  for (const Argument& row : table::rows)
    if (row.kind.form == Kind::column && row.kind.level == Level::particle && given.has(row.name))
      particles.set(row.key, given.get(row.name));
  for (const Key key : {Key::mass, Key::energy})
    if (particles.text(key).empty()) particles.erase(key);
  choose_final_state(particles.set(Key::radius, 1), with_short_names(columns));
  particles.erase(Key::radius).set(Key::particle_weight, "energy");
  // This keeps particles along the beam.
  if (algorithm.is_spherical()) particles.set(Key::distance, "angle");
  try {
    return InputSpec(particles, {}, InputSpec::Origin::whole_event);
  } catch (const std::invalid_argument& error) {
    const std::string text = error.what();
    throw std::invalid_argument(text.rfind("Jets ", 0) == 0 ? "cluster" + text.substr(4) : text);
  }
}

} // namespace

Plan plan_clusters(const char* settings, const char* columns, const char* name) {
  // Of two lines for one argument, the later counts.
  Settings given;
  const Settings lines(settings);
  for (const auto& [key, value] : lines.items()) given.set(key, value);
  const JetAlgorithm algorithm = algorithm_from(given);
  const Names names = lines_of(columns);
  const InputSpec particles = particles_of(given, algorithm, names);
  const auto data = std::make_shared<PlanData>(
      std::vector{BookingSpec{{}, {{particles, {}}}, KeptErrors(), {}}}, names);
  if (!is_identifier(name)) data->check_new_column(name);

  const std::string clusters = hidden_name();
  std::vector<Step> outputs;
  const auto add = [&](const std::string& field, const std::string& expression) {
    data->check_new_column(
        outputs.emplace_back(Step{Plan::define, expression, name + ('_' + field)}).column);
  };
  const Names fields = jet_fields(algorithm);
  for (std::size_t at = 0; at < fields.size(); ++at)
    add(fields[at], "rdfenc_coordinates_of_(" + clusters + ", " + std::to_string(at) + ')');
  add("jetIdx", "rdfenc_jets_of_(" + clusters + ')');

  given.add_section("input.", particles.written());
  data->clusters = true;
  data->add_steps = [=](PlanData& plan, Probe& frame) {
    const Names inputs = plan.add_inputs(particles, frame);
    plan.define(functor_call("Clusterer", given.text(), '{' + join(inputs) + '}'), clusters);
    plan.steps.insert(plan.steps.end(), outputs.begin(), outputs.end());
  };
  return Plan(data);
}

} // namespace rdfenc::detail
