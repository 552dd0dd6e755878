#include "agreement.hpp"

#include "observables/spec.hpp"
#include "support/require.hpp"

#include <algorithm>

namespace rdfenc::detail {
namespace {

bool chooses_or_weights(const Argument& row) {
  return row.for_cones == ForCones::follow || row.for_cones == ForCones::mask;
}

/// The differences that change what a cone measures.
std::vector<Difference> conflicts(const Arguments& cone, const InputSpec& jets) {
  // The weight "pt" can also be spelled as the column.
  const auto plain = [](Arguments all) {
    return all.has(Key::pt) && all.is(Key::particle_weight, all.text(Key::pt))
               ? all.erase(Key::particle_weight)
               : all;
  };
  const bool masses_count = jets.metric.distance() == Distance::rapidity_phi || jets.energy_weights;
  std::vector<Difference> found;
  for (const Difference& one : differences(plain(cone), plain(jets.arguments))) {
    const ForCones rule = one.row->for_cones;
    if (rule == ForCones::equal || (rule == ForCones::area && one.in_first && one.in_second) ||
        (chooses_or_weights(*one.row) && (masses_count || one.row->key != Key::mass)))
      found.push_back(one);
  }
  return found;
}

/// Whether the cuts and weights of a cone in the jets' own columns may differ on purpose. Jets
/// without a layout are picked from the event by theirs. And where each side has something that the
/// other lacks, that may be one thing in two spellings, such as charged and a mask on the charge.
bool may_differ(const std::vector<Difference>& found, const Arguments& cone,
                const InputSpec& jets) {
  const auto only_in = [&](bool of_cone) {
    return std::any_of(found.begin(), found.end(), [&](const Difference& one) {
      return chooses_or_weights(*one.row) && one.row->key != Key::mass && one.in_first == of_cone &&
             one.in_second != of_cone;
    });
  };
  return (jets.layout == Layout::whole && InputSpec(cone).layout != Layout::whole) ||
         (only_in(true) && only_in(false));
}

/// Whether the user has given it a value, even one that does nothing.
bool is_spelled_out(const Argument& row, const Arguments& given) {
  const std::vector<Input> inputs = given.given();
  return std::any_of(inputs.begin(), inputs.end(), [&](Input input) {
    return input.key == row.key ||
           (kind_of(input).has_namesake && kind_of(input).namesake == row.key);
  });
}

void take_from_jets(const Argument& row, const Arguments& jets, Arguments& cone) {
  for (const Argument& other : table::rows)
    if (other.key == row.key || (other.kind.has_namesake && other.kind.namesake == row.key))
      cone.copy(other.key, jets);
}

std::string conflict(const char* name, const std::string& of_cone, const std::string& of_jets) {
  return name + (" is " + of_cone) + ", but the jets have " + of_jets;
}

void add(Names& names, const std::string& name) {
  if (!contains(names, name)) names.push_back(name);
}

void compare(const Arguments& first, const Arguments& second, Agreement Argument::* rule,
             Disagreement& found) {
  for (const Difference& difference : differences(first, second)) {
    const Argument& row = *difference.row;
    // A column may well hold the other side's number, in other units.
    const bool certain =
        row.kind.form != Kind::column || difference.in_first != difference.in_second;
    if (row.*rule == Agreement::required && certain)
      add(found.refused, row.name);
    else if (row.*rule != Agreement::free)
      add(found.warned, row.name);
  }
}

Disagreement compare(const Measurement& first, const Measurement& second,
                     Agreement Argument::* rule) {
  Disagreement found;
  compare(Access::spec(first.observable).options, Access::spec(second.observable).options, rule,
          found);
  compare(first.arguments, second.arguments, rule, found);
  // What is wrong with the cones alone shows only here.
  Disagreement of_cones;
  for (const Arguments& cone : first.cones)
    if (!second.cones.empty()) compare(cone, second.cones.front(), rule, of_cones);
  for (const Arguments& cone : second.cones)
    if (!first.cones.empty()) compare(first.cones.front(), cone, rule, of_cones);
  for (const std::string& name : of_cones.warned)
    if (!contains(found.warned, name)) found.warned.push_back("the cones' " + name);
  return found;
}

/// What makes two observables different quantities, beside their options.
std::string difference_between(const ObservableSpec& one, const ObservableSpec& other) {
  if (one.type != other.type) return "observable";
  for (const char* name : one.type->parameters)
    if (one.identity.get(name) != other.identity.get(name)) return name;
  if (one.formulas && !one.formulas->agree_with(*other.formulas)) return "expressions";
  for (std::size_t axis = 0; axis < one.axes.size(); ++axis)
    if (!same_edges(one.axes[axis].edges(), other.axes[axis].edges(),
                    has_both_signs(one.axes[axis].role())))
      return "edges of " + std::string(one.axis_types[axis].name);
  return "";
}

} // namespace

bool have_same_momenta(const Arguments& first, const Arguments& second) {
  const std::array keys{Key::pt, Key::eta, Key::phi, Key::px, Key::py, Key::pz};
  return std::all_of(keys.begin(), keys.end(),
                     [&](Key key) { return first.is(key, second.text(key)); });
}

Arguments agreed_with_jets(Arguments cone, const Arguments& spelled, const InputSpec& jets,
                           Names& warnings) {
  const Arguments& given = jets.arguments;
  for (const Argument& row : table::rows) {
    if (row.for_cones == ForCones::of_jets && cone.has(row.key) &&
        !cone.is(row.key, given.text(row.key)))
      throw std::invalid_argument(
          conflict(row.name, '"' + cone.text(row.key) + '"',
                   given.has(row.key) ? '"' + given.text(row.key) + '"' : "the default") +
          ": give it to the jets, whose cones follow them");
    // The jets' columns serve for the cone, which need not read them again.
    if (row.for_cones == ForCones::of_jets && row.kind.form != Kind::column)
      cone.copy(row.key, given);
    else if (row.for_cones == ForCones::of_jets || row.for_cones == ForCones::ignored)
      cone.erase(row.key);
  }

  const bool same_momenta = have_same_momenta(cone, given);
  for (const Argument& row : table::rows) {
    if (row.for_cones != ForCones::named) continue;
    if (!given.has(row.key) || (same_momenta && !cone.has(row.key))) cone.copy(row.key, given);
    require(cone.names(row.key) == given.names(row.key),
            row.name + (" must have the names that the jets' have: " + join(given.names(row.key))));
  }
  const std::vector<Difference> found = conflicts(cone, jets);
  const bool on_purpose = same_momenta && may_differ(found, cone, jets);
  for (const Difference& difference : found) {
    const Argument& row = *difference.row;
    const bool is_spelled = is_spelled_out(row, spelled);
    const std::string text =
        conflict(row.name, is_spelled && !difference.in_first ? "turned off" : difference.first,
                 difference.second);
    const std::string rule = ": a cone must be measured as the jets are";
    require(row.for_cones != ForCones::equal, text + rule);
    // A cone's own mask may keep the particles of jets out.
    if (!same_momenta || (on_purpose && row.for_cones != ForCones::area) ||
        (row.for_cones == ForCones::mask && difference.in_first))
      warnings.push_back(text + ". Unless that is meant, the cone does not sample the jets' " +
                         "background, and the subtraction is wrong: give both the same.");
    else if (row.for_cones == ForCones::follow && !difference.in_first && !is_spelled)
      take_from_jets(row, given, cone);
    else
      throw std::invalid_argument(text + rule + ". Give both the same, or if the difference is " +
                                  "meant, Define a copy of a momentum column for the cone.");
  }
  return cone;
}

Arguments stored_of_cone(const Arguments& cone) {
  Arguments stored = cone.stored();
  for (const Argument& row : table::rows)
    if (row.for_cones == ForCones::of_jets) stored.erase(row.key);
  return stored;
}

Disagreement against_response(const Measurement& given, const Measurement& simulated) {
  const std::string observable =
      difference_between(Access::spec(given.observable), Access::spec(simulated.observable));
  if (!observable.empty()) return {{observable}, {}};
  const auto same_bin = [](const ByBin& a, const ByBin& b) {
    return same_edges({a.low, a.high}, {b.low, b.high}, true);
  };
  if (!std::equal(given.by.begin(), given.by.end(), simulated.by.begin(), simulated.by.end(),
                  same_bin))
    return {{"bin of by"}, {}};
  return compare(given, simulated, &Argument::with_response);
}

Disagreement in_ratio(const Measurement& first, const Measurement& second) {
  return compare(first, second, &Argument::in_ratio);
}

} // namespace rdfenc::detail
