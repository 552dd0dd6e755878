// What makes an unfolding doubtful.

#include "booking/agreement.hpp"
#include "inputs.hpp"
#include "observables/spec.hpp"
#include "rdfenc/detail/contact_bin.hpp"
#include "statistics/derivation.hpp"
#include "sums/sums_data.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

namespace rdfenc::detail {
namespace {

/// The bin on one axis of a component that is no number of jets.
std::size_t bin_on(const std::vector<Binning>& axes, std::size_t axis, std::size_t flat) {
  for (std::size_t later = axis + 1; later < axes.size(); ++later) flat /= axes[later].size();
  return flat % axes[axis].size();
}

std::string name_of(const ObservableSpec& spec) {
  std::string name = spec.type->name;
  for (const char* key : spec.type->parameters)
    name += std::string(" ") + key + "=" + spec.identity.get(key);
  return name;
}

std::string place_of(const Sums& side, const Extent& extent, std::size_t component) {
  const Part& part = side.data().parts[extent.first_part + component / extent.part_size];
  const ObservableSpec& spec = Access::spec(part.measured.observable);
  const auto range = [](const std::string& name, double low, double high) {
    return name + " in [" + rounded(low) + ", " + rounded(high) + ")";
  };
  const std::size_t flat = component % extent.part_size;
  std::vector<std::string> ranges;
  if (flat == part.n_bins) ranges.emplace_back("the number of jets");
  for (std::size_t axis = 0; flat < part.n_bins && axis < spec.axes.size(); ++axis) {
    const Numbers& edges = spec.axes[axis].edges();
    const std::size_t bin = bin_on(spec.axes, axis, flat);
    ranges.push_back(range(spec.axis_types[axis].name, bin > 0 ? edges[bin - 1] : -HUGE_VAL,
                           bin < edges.size() ? edges[bin] : HUGE_VAL));
  }
  for (const auto& [column, low, high] : part.measured.by)
    ranges.push_back(range(column, low, high));
  return join(ranges);
}

/// Such as "2 true bins of PENC n=2 (the first: r1 in [0, 1))", or nothing if there is none.
std::string counted(const char* level, const Sums& side, const Extent& extent,
                    const std::function<bool(std::size_t)>& is_meant) {
  std::size_t count = 0, first = 0;
  for (std::size_t component = 0; component < extent.size; ++component)
    if (is_meant(component) && count++ == 0) first = component;
  if (count == 0) return "";
  return std::to_string(count) + " " + level + (count == 1 ? " bin of " : " bins of ") +
         name_of(Access::spec(side.data().parts[extent.first_part].measured.observable)) +
         (count == 1 ? " (" : " (the first: ") + place_of(side, extent, first) + ")";
}

std::string unreached_bins(const ResponseBlock& block) {
  const std::string bins = counted("true", block.response.truth, block.truth, [&](std::size_t b) {
    const bool is_count = (b + 1) % block.truth.part_size == 0;
    return (block.sums.truth[b] != 0 || is_count) && block.sums.matched_truth[b] == 0;
  });
  if (bins.empty()) return "";
  return "nothing that is reconstructed reaches " + bins +
         ", so the result is 0 there, with no error. Use wider bins or more simulation, let by "
         "cover true_by, or loosen the matching.";
}

std::string unexplained_input(const Recipe& recipe, const ResponseBlock& block) {
  const Numbers input = input_of(recipe, block).values;
  const bool unfolds = recipe.iterations > 0;
  const Vector& simulated = unfolds ? block.sums.reco : block.sums.truth;
  const auto is_meant = [&](std::size_t i) { return input[i] != 0 && simulated[i] == 0; };
  const std::string bins = unfolds
                               ? counted("reconstructed", block.response.reco, block.reco, is_meant)
                               : counted("true", block.response.truth, block.truth, is_meant);
  if (bins.empty()) return "";
  return "the simulation is empty in " + bins + ", so what " +
         (unfolds ? "was measured" : "is to be folded") +
         " there is lost. Use wider bins or more simulation.";
}

/// The iteration shares each bin out in proportions, which negative bins can turn into anything.
std::string negative_bins(const Recipe& recipe, const ResponseBlock& block,
                          const Numbers& outcome) {
  const Numbers input = input_of(recipe, block).values;
  const BlockSums& sums = block.sums;
  // Where nothing migrates, a bin only gets a factor. It may then be negative throughout, as for n
  // < 1.
  const bool bin_by_bin = block.rows == block.columns && block.reco.size == block.truth.size;
  const auto is_sound = [&](std::size_t i) {
    return bin_by_bin &&
           std::max({input[i], sums.reco[i], sums.truth[i], sums.matched_reco[i]}) <= 0;
  };
  std::string bins = counted("reconstructed", block.response.reco, block.reco, [&](std::size_t a) {
    return std::min({input[a], sums.reco[a], sums.matched_reco[a]}) < 0 && !is_sound(a);
  });
  if (bins.empty())
    bins = counted("true", block.response.truth, block.truth, [&](std::size_t b) {
      return std::min({sums.truth[b], sums.matched_truth[b], outcome.empty() ? 0 : outcome[b]}) <
                 0 &&
             !is_sound(b);
    });
  if (bins.empty()) return "";
  return "the data or the simulation is negative in " + bins +
         ", which can make the iterations unstable. Use wider bins, or check that the result "
         "changes smoothly with their number.";
}

/// Zero distances stay where they are. In one bin with terms that do not, they would take over the
/// weight that the iterations give to those.
std::string crowded_contact_terms(const ResponseBlock& block) {
  const ObservableSpec& spec =
      Access::spec(block.response.truth.data().parts[block.truth.first_part].measured.observable);
  if (!spec.order.contact_terms) return "";
  std::vector<std::string> crowded;
  const std::size_t size = block.truth.part_size;
  for (std::size_t axis = 0; axis < spec.axes.size(); ++axis) {
    const Binning& bins = spec.axes[axis];
    const std::size_t zero = bins.find(0);
    const bool has_contact_at_zero =
        spec.formulas ? spec.formulas->has_distances(axis)
                      : bins.role() == Role::distance || bins.role() == Role::ratio;
    if (!has_contact_at_zero || (zero < bins.edges().size() && bins.edges()[zero] <= contact_width))
      continue;
    std::vector<bool> at_zero(size);
    for (std::size_t flat = 0; flat + 1 < size; ++flat)
      at_zero[flat] = bin_on(spec.axes, axis, flat) == zero;
    double stays = 0, migrates = 0;
    for (std::size_t cell = 0; cell < block.rows.size(); ++cell) {
      const bool to = at_zero[block.rows[cell] % size], from = at_zero[block.columns[cell] % size];
      if (to || from) (to && from ? stays : migrates) += std::abs(block.sums.cells[cell]);
    }
    if (migrates > 1e-9 * stays && (stays > 0 || !spec.formulas))
      crowded.emplace_back(spec.axis_types[axis].name);
  }
  if (crowded.empty()) return "";
  return "the contact terms of " + name_of(spec) +
         " share a bin with pairs that migrate, which biases the bins beside it. Give them their "
         "own: add an edge at 1e-9 to " +
         join(crowded, " and ") +
         (spec.type->takes(Key::contact_terms) ? ", or book with contact_terms=False." : ".");
}

std::string other_particles(const Recipe& recipe) {
  const Sums& side = recipe.iterations > 0 ? recipe.response.reco : recipe.response.truth;
  for (std::size_t part = 0; part < side.n_parts(); ++part) {
    const Names keys = against_response(recipe.inputs[part].derivation().measured(),
                                        side.data().parts[part].measured)
                           .warned;
    if (!keys.empty())
      return "these results and the response differ in " + join(keys, " and ") +
             ", which the response cannot correct for. Book both alike, unless the files make up "
             "for it.";
  }
  return "";
}

} // namespace

Warnings doubts_of(const Recipe& recipe, const ResponseBlock& block, const Numbers& outcome) {
  Warnings all;
  const bool unfolds = recipe.iterations > 0;
  const Extent& extent = unfolds ? block.reco : block.truth;
  Names keys;
  const auto add_key = [&](const Sums& sums) {
    const std::string& key = sums.data().variation;
    if (!key.empty() && !contains(keys, key)) keys.push_back(key);
  };
  for (std::size_t part = extent.first_part; part < extent.first_part + extent.n_parts; ++part)
    all.add(recipe.inputs[part].derivation().known_warnings());
  for (const Sample& sample : samples_of(recipe)) add_key(sample.sums);
  for (const Sample& sample : samples_of(recipe.response)) {
    all.add(sample.sums.data().notes(sample.part));
    // An empty bin of the simulation has a warning of its own.
    if (sample.sums.buffer()[Sums::counts_per_part * sample.part] > 0)
      all.add(components_of(sample).warnings);
    add_key(sample.sums);
  }

  const auto add = [&](const std::string& text) { all.add(text, join(keys, " with ")); };
  add(other_particles(recipe));
  if (unfolds) {
    add(unreached_bins(block));
    add(crowded_contact_terms(block));
    add(negative_bins(recipe, block, outcome));
  }
  add(unexplained_input(recipe, block));
  if (const Recipe* earlier = recipe_of(recipe.inputs.front());
      earlier != nullptr && (earlier->iterations > 0) == unfolds)
    add(unfolds ? "these results were unfolded already, so this corrects them for the detector "
                  "twice. For more iterations, unfold the data again with a larger number."
                : "these results were folded already, so this applies the detector twice.");
  if (is_apart(recipe) && shares_events(recipe))
    add("these results are of the response's own events, but their errors are added as if "
        "independent. Use other events, or the response's replicas and seed.");
  return all;
}

} // namespace rdfenc::detail
