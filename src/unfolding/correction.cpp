// Unfolded and folded components as the start of derivations, with the errors of their inputs and
// of the response.

#include "inputs.hpp"
#include "statistics/derivation.hpp"
#include "steps.hpp"
#include "sums/sums_data.hpp"

#include <algorithm>
#include <cmath>
#include <mutex>
#include <stdexcept>

namespace rdfenc::detail {
namespace {

/// A response fluctuates by its replicas. It has far more sums than those, so a shift only says
/// which replicas are meant, and what each does is worked out once.
class ResponseSource final : public Source {
public:
  explicit ResponseSource(const ResponseSums& response) : side_(source_of(response.reco)) {}

  std::size_t size() const override { return n_replicas(); }
  bool same_as(const Source& other) const override {
    const auto* alike = dynamic_cast<const ResponseSource*>(&other);
    return alike != nullptr && side_->same_as(*alike->side_);
  }
  const double* matrix() const override { return nullptr; }
  bool counts_events() const override { return false; }
  std::size_t n_replicas() const override { return side_->n_replicas(); }
  std::string seed() const override { return side_->seed(); }
  bool replicas_are_spread() const override { return side_->replicas_are_spread(); }
  void replica_shift(std::size_t replica, double* shift) const override {
    std::fill_n(shift, size(), 0.0);
    shift[replica] = 1;
  }

private:
  SourcePointer side_;
};

Tangent tangent_to_response(const BlockPointer& block, const std::shared_ptr<const Crossing>& step,
                            std::size_t n_inputs) {
  struct Moves {
    std::once_flag once;
    std::vector<Vector> by_replica;
  };
  const auto moved_by = [=, moves = std::make_shared<Moves>()](const double* shift) {
    const std::size_t count = block->response.transfer.n_replicas();
    std::call_once(moves->once, [&] {
      moves->by_replica.resize(count);
      for (std::size_t replica = 0; replica < count; ++replica) {
        const BlockSums own = block->replica_shift(replica);
        moves->by_replica[replica] = step->moved(Vector(n_inputs), &own);
      }
    });
    Vector total(moves->by_replica.front().size());
    for (std::size_t replica = 0; replica < count; ++replica)
      if (shift[replica] != 0) total += shift[replica] * moves->by_replica[replica];
    return to_numbers(total);
  };
  return {std::make_shared<const ResponseSource>(block->response), moved_by,
          samples_of(block->response)};
}

std::shared_ptr<const Crossing> crossing_of(const Recipe& recipe, const BlockPointer& block,
                                            const Vector& given) {
  if (recipe.iterations == 0) return std::make_shared<const Folding>(block, given);
  return std::make_shared<const Unfolding>(block, given, recipe.iterations);
}

Value crossed(const Recipe& recipe, const BlockPointer& block) {
  Value input = input_of(recipe, *block);
  const Vector given = to_vector(input.values);
  const std::shared_ptr<const Crossing> step = crossing_of(recipe, block, given);
  const Numbers outcome = to_numbers(step->outcome());
  if (!std::all_of(outcome.begin(), outcome.end(), [](double x) { return std::isfinite(x); }))
    throw std::runtime_error("the unfolding leaves the range of double precision, as it can with "
                             "negative bins: use fewer iterations, or wider bins");

  std::vector<Value> terms;
  terms.push_back(mapped(std::move(input), [step, size = outcome.size()](const Numbers& shift) {
    // Much of a covariance matrix is 0.
    if (std::all_of(shift.begin(), shift.end(), [](double x) { return x == 0; }))
      return Numbers(size);
    return to_numbers(step->moved(to_vector(shift), nullptr));
  }));
  std::vector<SourcePointer> simulated{source_of(recipe.response.reco),
                                       source_of(recipe.response.truth)};
  if (recipe.response.transfer.n_replicas() > 0) {
    const Tangent tangent = tangent_to_response(block, step, given.size());
    simulated.push_back(tangent.source);
    terms.push_back({Numbers(outcome.size()), {}, {tangent}, {}, {}});
  }
  Value value = added(std::move(terms), false);
  value.values = outcome;
  if (is_apart(recipe))
    for (const Sample& sample : value.samples)
      for (const SourcePointer& source : simulated)
        value.independent.push_back({source_of(sample.sums), source, true});
  return value;
}

class Correction final : public Corrected {
public:
  explicit Correction(Recipe recipe) : recipe_(std::move(recipe)) {
    for (const BlockPointer& block : blocks_of(recipe_.response)) {
      by_observable_.push_back(crossed(recipe_, block));
      doubts_.push_back(doubts_of(recipe_, *block, by_observable_.back().values));
    }
  }

  const Recipe& recipe() const { return recipe_; }
  /// The side whose bins the outcome has.
  const Sums& side() const {
    return recipe_.iterations > 0 ? recipe_.response.truth : recipe_.response.reco;
  }
  const Value& of_part(std::size_t part) const { return by_observable_.at(part / n_by_bins()); }

  const Warnings& doubts(std::size_t part) const { return doubts_.at(part / n_by_bins()); }

  Value components(std::size_t part) const override {
    const auto size = static_cast<std::ptrdiff_t>(side().data().parts[part].n_bins + 1);
    const auto first = static_cast<std::ptrdiff_t>(part % n_by_bins()) * size;
    return mapped(of_part(part), [=](const Numbers& all) {
      return Numbers(all.begin() + first, all.begin() + first + size);
    });
  }
  double n_jets(std::size_t part) const override {
    const BlockPointer block = block_of(recipe_.response, static_cast<int>(part / n_by_bins()));
    const Extent& extent = recipe_.iterations > 0 ? block->reco : block->truth;
    Vector counts(extent.size);
    for (std::size_t at = 0; at < extent.n_parts; ++at)
      counts[(at + 1) * extent.part_size - 1] =
          static_cast<double>(recipe_.inputs[extent.first_part + at].count(0));
    const std::size_t size = side().data().parts[part].n_bins + 1;
    return crossing_of(recipe_, block, counts)->outcome()[(part % n_by_bins() + 1) * size - 1];
  }
  const std::vector<Sample>& samples(std::size_t part) const override {
    return of_part(part).samples;
  }

private:
  std::size_t n_by_bins() const { return side().n_parts() / by_observable_.size(); }

  Recipe recipe_;
  std::vector<Value> by_observable_;
  std::vector<Warnings> doubts_;
};

const Correction* correction_of(const Estimate& estimate) {
  const Derivation& derivation = estimate.derivation();
  return derivation.inputs.empty() ? dynamic_cast<const Correction*>(derivation.corrected.get())
                                   : nullptr;
}

std::string described(const Recipe& recipe) {
  const std::string count = std::to_string(recipe.iterations);
  return (recipe.iterations == 0   ? ", folded"
          : recipe.iterations == 1 ? ", unfolded in 1 iteration"
                                   : ", unfolded in " + count + " iterations") +
         (recipe.response.transfer.n_replicas() > 0 ? "" : " (without the response's error)");
}

} // namespace

Value input_of(const Recipe& recipe, const ResponseBlock& block) {
  const Extent& extent = recipe.iterations > 0 ? block.reco : block.truth;
  if (const Correction* earlier = correction_of(recipe.inputs[extent.first_part]))
    return earlier->of_part(extent.first_part);
  std::vector<Value> parts;
  Numbers variances;
  for (std::size_t part = 0; part < extent.n_parts; ++part) {
    const Estimate& input = recipe.inputs[extent.first_part + part];
    Value own = components_of({input.sums(), input.part()});
    if (input.count(0) == 0) {
      own.warnings = {};
      own.warnings.add("no jet was selected for " + std::string(input.description()) +
                           ", so it adds nothing to what is unfolded or folded",
                       input.sums().data().variation);
    }
    if (own.variances)
      variances.insert(variances.end(), own.variances->begin(), own.variances->end());
    const std::size_t first = part * extent.part_size;
    parts.push_back(mapped(std::move(own), [first, size = extent.size](const Numbers& numbers) {
      Numbers all(size);
      std::copy(numbers.begin(), numbers.end(), &all[first]);
      return all;
    }));
  }
  Value value = added(std::move(parts), false);
  value.variances = std::move(variances);
  return value;
}

std::vector<Estimate> estimates_of(const Recipe& recipe) {
  require_fitting_inputs(recipe);
  const auto correction = std::make_shared<const Correction>(recipe);
  std::vector<Estimate> estimates;
  for (std::size_t part = 0; part < correction->side().n_parts(); ++part) {
    Derivation derivation = Estimate(correction->side(), part).derivation();
    derivation.corrected = correction;
    derivation.warnings = correction->doubts(part);
    derivation.description += described(recipe);
    Settings settings(derivation.settings);
    if (recipe.iterations > 0)
      settings.set("iterations", recipe.iterations);
    else
      settings.set("folded", "true");
    derivation.settings = settings.text();
    estimates.emplace_back(std::make_shared<const Derivation>(std::move(derivation)));
  }
  return estimates;
}

const Recipe* recipe_of(const Estimate& estimate) {
  const Correction* correction = correction_of(estimate);
  return correction != nullptr ? &correction->recipe() : nullptr;
}

} // namespace rdfenc::detail
