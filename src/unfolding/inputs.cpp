// What may be unfolded or folded with a response, and how their events are related.

#include "inputs.hpp"

#include "booking/agreement.hpp"
#include "statistics/derivation.hpp"
#include "sums/sums_data.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace rdfenc::detail {
namespace {

constexpr int most_iterations = 100'000;

void require_iterations(int iterations) {
  if (iterations < 1 || iterations > most_iterations)
    throw std::invalid_argument("iterations must be from 1 to " + std::to_string(most_iterations) +
                                ", not " + std::to_string(iterations));
}

/// Whether the inputs have the response's replicas and seed.
bool replicas_fit(const Recipe& recipe) {
  const SourcePointer simulated = source_of(recipe.response.reco);
  const std::vector<Sample> samples = samples_of(recipe);
  return simulated->n_replicas() > 0 &&
         std::all_of(samples.begin(), samples.end(), [&](const Sample& sample) {
           return sample.sums.n_replicas() == simulated->n_replicas() &&
                  source_of(sample.sums)->seed() == simulated->seed();
         });
}

/// Releases that kept no record went by the flag alone, and their results keep their errors.
bool lacks_records(const Recipe& recipe) {
  std::vector<Sample> all = samples_of(recipe);
  all.push_back({recipe.response.reco, 0});
  return std::all_of(all.begin(), all.end(), [](const Sample& sample) {
    const std::vector<Part>& parts = sample.sums.data().parts;
    return std::all_of(parts.begin(), parts.end(),
                       [](const Part& part) { return part.record.seeds.items().empty(); });
  });
}

/// Stored results hold the flag, and merge only if it is the same as in older releases.
Recipe with_independence(Recipe recipe) {
  require_fitting_inputs(recipe);
  const bool can_be_joint = recipe.response.reco.n_replicas() == 0 || replicas_fit(recipe);
  recipe.independent =
      !(shares_events(recipe) && can_be_joint) && !(replicas_fit(recipe) && lacks_records(recipe));
  return recipe;
}

} // namespace

std::vector<Sample> samples_of(const Recipe& recipe) {
  if (const Recipe* earlier = recipe_of(recipe.inputs.front())) return samples_of(*earlier);
  std::vector<Sample> samples;
  samples.reserve(recipe.inputs.size());
  for (const Estimate& input : recipe.inputs) samples.push_back({input.sums(), input.part()});
  return samples;
}

std::vector<Sample> samples_of(const ResponseSums& response) {
  std::vector<Sample> samples;
  for (const Sums* side : {&response.reco, &response.truth})
    for (std::size_t part = 0; part < side->n_parts(); ++part) samples.push_back({*side, part});
  return samples;
}

bool shares_events(const Recipe& recipe) {
  return share_events(samples_of(recipe), samples_of(recipe.response));
}

bool is_apart(const Recipe& recipe) {
  return recipe.independent && (!replicas_fit(recipe) || lacks_records(recipe));
}

void require_fitting_inputs(const Recipe& recipe) {
  const bool unfolds = recipe.iterations != 0;
  if (unfolds) require_iterations(recipe.iterations);
  const Sums& side = unfolds ? recipe.response.reco : recipe.response.truth;
  const std::string cannot = unfolds ? "cannot unfold " : "cannot fold ";
  const std::string advice =
      std::string(". Book with the response's observables, in their order, and the edges of its ") +
      (unfolds ? "by." : "true_by.");
  if (recipe.inputs.size() != side.n_parts())
    throw std::invalid_argument(cannot + std::to_string(recipe.inputs.size()) +
                                " results with a response of " + std::to_string(side.n_parts()) +
                                ", one for each observable and bin of by" + advice);
  const Recipe* earlier = recipe_of(recipe.inputs.front());
  for (std::size_t part = 0; part < side.n_parts(); ++part) {
    const Estimate& input = recipe.inputs[part];
    if (!input.derivation().inputs.empty())
      throw std::invalid_argument(cannot + "a derived result, such as a slice or a ratio: take " +
                                  "the results that were booked, and derive afterwards");
    const Names refused =
        against_response(input.derivation().measured(), side.data().parts[part].measured).refused;
    if (!refused.empty())
      throw std::invalid_argument(cannot + input.description() + "; where the response has " +
                                  Estimate(side, part).description() + ". They differ in their " +
                                  refused.front() + advice);
    if (recipe_of(input) != earlier ||
        (earlier != nullptr &&
         (input.part() != part || input.sums().n_parts() != side.n_parts() ||
          earlier->response.n_observables() != recipe.response.n_observables())))
      throw std::invalid_argument(cannot + "a choice or a mixture of unfolded results: give all " +
                                  "those of one call, in their order");
  }
}

Recipe to_unfold(const ResponseSums& response, const std::vector<Estimate>& measured,
                 int iterations) {
  require_iterations(iterations);
  return with_independence({response, measured, iterations, true});
}

Recipe to_fold(const ResponseSums& response, const std::vector<Estimate>& truth) {
  return with_independence({response, truth, 0, true});
}

Recipe to_close(const ResponseSums& response, const ResponseSums& other, int iterations) {
  require_iterations(iterations);
  // A changed truth is often the same events with other weights, which nothing shows.
  Recipe recipe{response, parts_of(other.reco), iterations, false};
  try {
    require_fitting_inputs(recipe);
    require_fitting_inputs({response, parts_of(other.truth), 0, false});
  } catch (const std::invalid_argument& error) {
    throw std::invalid_argument(std::string("a closure test needs two responses that are alike: ") +
                                error.what());
  }
  return recipe;
}

} // namespace rdfenc::detail
