// Errors of anything that mixes bins or sources. With J the tangent of a derivation and P the sums
// of products of the components, the covariance is J P J^T. Replicas estimate P from random groups
// of events, which is the delete-a-group jackknife to first order.
//
// Sources fall into families, which are independent of each other, so their covariances add. A
// source that is alone uses its matrix if it has one. Several move together, replica by replica.
// They then use no matrix at all: with exact variances beside an estimated covariance, little would
// cancel in a difference, and its variance could be negative.

#include "sums/sums_data.hpp"
#include "support/memory.hpp"
#include "value.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace rdfenc::detail {
namespace {

using Family = std::vector<const Source*>;

/// The parts of a source that either value depends on.
std::vector<Sample> samples_of(const Source& source, const Value& rows, const Value& columns) {
  std::vector<Sample> samples;
  for (const Value* side : {&rows, &columns})
    for (const Tangent& tangent : side->tangents)
      if (tangent.source->same_as(source))
        samples.insert(samples.end(), tangent.samples.begin(), tangent.samples.end());
  return samples;
}

/// The families of the sources of two values, which may be the same value.
std::vector<Family> families_of(const Value& rows, const Value& columns) {
  Family left;
  for (const Value* side : {&rows, &columns})
    for (const Tangent& tangent : side->tangents)
      if (std::none_of(left.begin(), left.end(),
                       [&](const Source* known) { return known->same_as(*tangent.source); }))
        left.push_back(tangent.source.get());
  const auto independent = [&](const Source& a, const Source& b) {
    for (const Value* side : {&rows, &columns})
      for (const auto& [one, other, despite_links] : side->independent)
        if (((one->same_as(a) && other->same_as(b)) || (one->same_as(b) && other->same_as(a))) &&
            (despite_links ||
             !share_events(samples_of(a, rows, columns), samples_of(b, rows, columns))))
          return true;
    return false;
  };
  std::vector<Family> families;
  while (!left.empty()) {
    Family& family = families.emplace_back(Family{left.back()});
    left.pop_back();
    for (std::size_t member = 0; member < family.size(); ++member) {
      const auto related = std::partition(left.begin(), left.end(), [&](const Source* source) {
        return independent(*family[member], *source);
      });
      family.insert(family.end(), related, left.end());
      left.erase(related, left.end());
    }
  }
  return families;
}

const Tangent* tangent_of(const Value& value, const Source& source) {
  for (const Tangent& tangent : value.tangents)
    if (tangent.source->same_as(source)) return &tangent;
  return nullptr;
}

bool depends_on(const Value& value, const Family& family) {
  return std::any_of(family.begin(), family.end(),
                     [&](const Source* source) { return tangent_of(value, *source) != nullptr; });
}

bool uses_matrix(const Family& family) {
  return family.size() == 1 && family.front()->matrix() != nullptr;
}

bool mixes_same_events(const Value& value) {
  for (const Tangent& one : value.tangents)
    for (const Tangent* other = value.tangents.data(); other != &one; ++other)
      if (share_events(one.samples, other->samples)) return true;
  return false;
}

/// Whether events of the two that look different have the same seeds.
bool are_numbered_alike(const std::vector<Sample>& a, const std::vector<Sample>& b) {
  if (share_events(a, b)) return false;
  for (const Sample& one : a)
    for (const Sample& other : b)
      if (one.sums.data().parts[one.part].record.shares_seeds(
              other.sums.data().parts[other.part].record))
        return true;
  return false;
}

/// Replicas take events of one seed for one event.
void add_doubts_of_seeds(const Family& family, const Value& rows, const Value& columns,
                         Warnings& warnings) {
  std::vector<std::vector<Sample>> earlier;
  for (const Source* source : family) {
    const std::vector<Sample> samples = samples_of(*source, rows, columns);
    for (const Sample& sample : samples)
      if (sample.sums.data().parts[sample.part].record.repeats_seeds())
        warnings.add("different entries of this result have the same seed. That is right if they "
                     "are jets of one event. If they are of samples that are numbered alike, "
                     "errors from its replicas can be wrong by a large factor: add a column to "
                     "seed that tells the samples apart.");
    // A response only enters by ratios of its sums, like a mean.
    if (!rows.is_sum || !columns.is_sum || !source->counts_events()) continue;
    for (const std::vector<Sample>& others : earlier)
      if (are_numbered_alike(samples, others))
        warnings.add("these results have the same seeds but other momenta. That is right for the "
                     "same events. If they are different "
                     "samples that are numbered alike, the errors of their sums are wrong, though "
                     "not those of their means: pass independent=True, or add a column to seed "
                     "that tells the samples apart.");
    earlier.push_back(samples);
  }
}

/// What keeps a family's covariance from being known.
enum class Obstacle { none, nothing_kept, no_replicas, other_counts, other_seeds, same_seed };

Obstacle obstacle_of(const Family& family) {
  if (uses_matrix(family)) return Obstacle::none;
  const auto any = [&](const auto& holds) {
    return std::any_of(family.begin(), family.end(), holds);
  };
  const Source& first = *family.front();
  if (any([](const Source* one) { return one->n_replicas() == 0; }))
    return family.size() == 1 ? Obstacle::nothing_kept : Obstacle::no_replicas;
  if (any([&](const Source* one) { return one->n_replicas() != first.n_replicas(); }))
    return Obstacle::other_counts;
  if (any([&](const Source* one) { return one->seed() != first.seed(); }))
    return Obstacle::other_seeds;
  if (any([](const Source* one) { return !one->replicas_are_spread(); }))
    return Obstacle::same_seed;
  return Obstacle::none;
}

const char* why_no_errors(Obstacle obstacle, const Value& value) {
  switch (obstacle) {
  case Obstacle::nothing_kept:
    return "this result has no errors, because it combines bins that are correlated within events. "
           "Book with covariance=True, or with replicas=50 if there are many bins. Or book the "
           "coarser binning itself, with one bin on each axis that you slice.";
  case Obstacle::no_replicas:
    if (mixes_same_events(value))
      return "this result has no errors, because it mixes results over the same events, such as a "
             "variation and its nominal, two points of a scan, or a result and its copy. Book with "
             "replicas=50, which "
             "gives their covariance.";
    return "this result has no errors, because it mixes results that were booked apart. Book each "
           "with the same replicas=50 and seed, or all in one call with covariance=True. If their "
           "events are independent, say so: independent=True in divide or combine. The points of a "
           "scan count as booked apart.";
  case Obstacle::other_counts:
    return "this result has no errors, because it mixes results with different numbers of "
           "replicas. Book each with the same number. If their events are independent, say so: "
           "independent=True in divide or combine.";
  case Obstacle::other_seeds:
    return "this result has no errors, because it mixes results with different seeds, which their "
           "settings show. Book each with the same seed columns, under the same names and in the "
           "same order. If their events are independent, say so: independent=True in divide or "
           "combine.";
  default:
    return "this result has no errors, because most events have the same seed. Book with a seed "
           "that tells events apart.";
  }
}

const char* why_no_covariance(Obstacle obstacle) {
  switch (obstacle) {
  case Obstacle::nothing_kept:
    return "this result has no covariance: book it with covariance=True, or with replicas=50 if it "
           "has many bins";
  case Obstacle::no_replicas:
    return "a covariance needs results that were booked in one call, or saved and loaded together, "
           "or else booked with the same replicas=50 and seed. The points of a scan always need "
           "replicas";
  case Obstacle::other_counts:
    return "there is no covariance between results with different numbers of replicas: book each "
           "with the same number";
  case Obstacle::other_seeds:
    return "there is no covariance between results with different seeds, which their settings "
           "show: book each with the same seed columns, under the same names and in the same order";
  default:
    return "there is no covariance, because most events have the same seed. Book with a seed that "
           "tells events apart.";
  }
}

/// Calls visit(a, column a of J P), which a second tangent turns into row a of a covariance.
template <class Visit>
void for_half_products(const Tangent& tangent, std::size_t n_values, Visit visit) {
  const std::size_t size = tangent.source->size();
  const double* matrix = tangent.source->matrix();
  std::vector<Numbers> columns(n_values, Numbers(size));
  for (std::size_t k = 0; k < size; ++k) {
    const Numbers moved = tangent.moved_by(matrix + k * size);
    for (std::size_t a = 0; a < moved.size(); ++a) columns[a][k] = moved[a];
  }
  for (std::size_t a = 0; a < columns.size(); ++a) visit(a, columns[a].data());
}

/// How one replica of a family moves the values. Its products, over all replicas, add up to an
/// estimate of their covariance.
Numbers moved_by_replica(const Value& value, const Family& family, std::size_t replica) {
  const auto count = static_cast<double>(family.front()->n_replicas());
  const double scale = std::sqrt(count / (count - 1));
  Numbers total(value.values.size());
  for (const Source* source : family) {
    const Tangent* tangent = tangent_of(value, *source);
    if (tangent == nullptr) continue;
    Numbers shift(source->size());
    source->replica_shift(replica, shift.data());
    const Numbers moved = tangent->moved_by(shift.data());
    for (std::size_t a = 0; a < total.size(); ++a) total[a] += moved[a];
  }
  for (double& one : total) one *= scale;
  return total;
}

} // namespace

std::optional<Numbers> propagated_variances(Value& value) {
  const std::vector<Family> families = families_of(value, value);
  for (const Family& family : families)
    if (const Obstacle obstacle = obstacle_of(family); obstacle != Obstacle::none) {
      value.warnings.add(why_no_errors(obstacle, value));
      return std::nullopt;
    }
  value.warnings.add(doubts_of_covariance(value, value));
  Numbers variances(value.values.size());
  for (const Family& family : families) {
    if (uses_matrix(family)) {
      const Tangent& tangent = *tangent_of(value, *family.front());
      for_half_products(tangent, variances.size(), [&](std::size_t a, const double* column) {
        variances[a] += std::max(tangent.moved_by(column)[a], 0.0);
      });
      continue;
    }
    for (std::size_t replica = 0; replica < family.front()->n_replicas(); ++replica) {
      const Numbers moved = moved_by_replica(value, family, replica);
      for (std::size_t a = 0; a < moved.size(); ++a) variances[a] += moved[a] * moved[a];
    }
  }
  return variances;
}

Warnings doubts_of_covariance(const Value& rows, const Value& columns) {
  Warnings warnings;
  for (const Family& family : families_of(rows, columns))
    if (!uses_matrix(family) && depends_on(rows, family) && depends_on(columns, family))
      add_doubts_of_seeds(family, rows, columns, warnings);
  return warnings;
}

double greatest_rank(const Value& value) {
  double rank = 0;
  for (const Family& family : families_of(value, value)) {
    if (obstacle_of(family) != Obstacle::none) return 0;
    rank += uses_matrix(family) ? HUGE_VAL : static_cast<double>(family.front()->n_replicas() - 1);
  }
  return rank;
}

Numbers propagated_covariance(const Value& rows, const Value& columns) {
  std::vector<Family> shared;
  for (Family& family : families_of(rows, columns)) {
    if (!depends_on(rows, family) || !depends_on(columns, family)) continue;
    if (const Obstacle obstacle = obstacle_of(family); obstacle != Obstacle::none)
      throw std::invalid_argument(why_no_covariance(obstacle));
    shared.push_back(std::move(family));
  }
  const std::size_t height = rows.values.size(), width = columns.values.size();
  require_memory(16 * static_cast<double>(height) * static_cast<double>(width),
                 "this covariance matrix", "Slice, project or rebin the result first.");
  Numbers matrix(height * width);
  const auto add_to_row = [&](std::size_t a, double factor, const Numbers& terms) {
    for (std::size_t b = 0; b < width; ++b) matrix[a * width + b] += factor * terms[b];
  };
  for (const Family& family : shared) {
    if (uses_matrix(family)) {
      const Tangent& second = *tangent_of(columns, *family.front());
      for_half_products(
          *tangent_of(rows, *family.front()), height,
          [&](std::size_t a, const double* column) { add_to_row(a, 1, second.moved_by(column)); });
      continue;
    }
    for (std::size_t replica = 0; replica < family.front()->n_replicas(); ++replica) {
      const Numbers first = moved_by_replica(rows, family, replica);
      const Numbers second = moved_by_replica(columns, family, replica);
      for (std::size_t a = 0; a < height; ++a) add_to_row(a, first[a], second);
    }
  }
  return matrix;
}

} // namespace rdfenc::detail
