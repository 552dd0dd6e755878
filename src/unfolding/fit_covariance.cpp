// The data's covariance for an unfolder that inverts it.

#include "fit_covariance.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <string>
#include <utility>

namespace rdfenc::detail {
namespace {

using Numbers = std::vector<double>;
using Indices = std::vector<std::size_t>;

/// A component follows from others if they explain all but this share of its variance. Adding that
/// much changes no error visibly, and leaves an inverse ten digits.
constexpr double least_own_variance = 1e-6;
/// The same for the square of a row of the response.
constexpr double least_own_response = 1e-10;

/// A pivoted Cholesky decomposition of a symmetric matrix, grown from one group of rows at a time.
class Basis {
public:
  Basis(Numbers matrix, std::size_t size, double tolerance)
      : matrix_(std::move(matrix)), factors_(size), left_(size), tolerance_(tolerance) {
    for (std::size_t row = 0; row < size; ++row) left_[row] = at(row, row);
  }

  /// Takes all rows that add something, and returns the others.
  Indices take(Indices rows) {
    const auto gain = [&](std::size_t row) {
      return left_[row] > tolerance_ * at(row, row) ? left_[row] : 0;
    };
    const auto gains_less = [&](std::size_t a, std::size_t b) { return gain(a) < gain(b); };
    while (!rows.empty()) {
      for (const std::size_t row : rows) project(row);
      const auto best = std::max_element(rows.begin(), rows.end(), gains_less);
      if (gain(*best) == 0) break;
      taken_.push_back(*best);
      rows.erase(best);
    }
    return rows;
  }

  std::size_t rank() const { return taken_.size(); }

  /// Whether `numbers` obey the linear relations that tie these rows to those that were taken.
  bool relates(const Indices& rows, const Numbers& numbers) const {
    Numbers solved;
    for (const std::size_t row : taken_)
      solved.push_back((numbers[row] - dot(factors_[row], solved)) / std::sqrt(left_[row]));
    return std::all_of(rows.begin(), rows.end(), [&](std::size_t row) {
      return std::abs(numbers[row] - dot(factors_[row], solved)) <=
             std::sqrt(tolerance_) * std::abs(numbers[row]);
    });
  }

private:
  double at(std::size_t row, std::size_t column) const {
    return matrix_[row * left_.size() + column];
  }
  /// Over the length of the first.
  static double dot(const Numbers& a, const Numbers& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
  }
  void project(std::size_t row) {
    Numbers& own = factors_[row];
    while (own.size() < taken_.size()) {
      const std::size_t pivot = taken_[own.size()];
      own.push_back((at(row, pivot) - dot(own, factors_[pivot])) / std::sqrt(left_[pivot]));
      left_[row] -= own.back() * own.back();
    }
  }

  Numbers matrix_;
  std::vector<Numbers> factors_;
  /// What the rows that were taken before leave of each diagonal element.
  Numbers left_;
  Indices taken_;
  double tolerance_;
};

bool is_count(const ResponseBlock& block, std::size_t component) {
  return (component + 1) % block.reco.part_size == 0;
}

double sum_of_counts(const ResponseBlock& block, const Numbers& components) {
  double sum = 0;
  for (std::size_t a = 0; a < components.size(); ++a)
    if (is_count(block, a)) sum += components[a];
  return sum;
}

/// A fit ignores a component of no variance, though finding nothing there is a measurement. Gives
/// it the variance that the simulation expects of data of this size, and returns how many it gave.
std::size_t fill_empty_bins(FlatResponse& flat, const ResponseBlock& block) {
  const std::size_t size = block.reco.size;
  const double measured = sum_of_counts(block, flat.data.variances);
  const double simulated = sum_of_counts(block, flat.reco.variances);
  std::size_t count = 0;
  for (std::size_t cell = 0; cell < block.rows.size(); ++cell) {
    const std::size_t a = block.rows[cell];
    double& variance = flat.covariance[a * size + a];
    if (variance != 0 || block.sums.cells[cell] == 0 || simulated == 0) continue;
    variance = flat.reco.variances[a] * measured / simulated;
    if (variance > 0) ++count;
  }
  return count;
}

/// The products of the transfer's rows, each times its weight, with the columns of length 1.
Numbers row_products(const ResponseBlock& block, const Numbers& weights) {
  std::vector<std::vector<std::pair<std::size_t, double>>> columns(block.truth.size);
  for (std::size_t cell = 0; cell < block.rows.size(); ++cell)
    if (const double value = block.sums.cells[cell] * weights[block.rows[cell]]; value != 0)
      columns[block.columns[cell]].emplace_back(block.rows[cell], value);
  Numbers products(weights.size() * weights.size());
  for (const auto& column : columns) {
    double square = 0;
    for (const auto& entry : column) square += entry.second * entry.second;
    for (const auto& [a, first] : column)
      for (const auto& [b, second] : column)
        products[a * weights.size() + b] += first * second / square;
  }
  return products;
}

/// The true components that reach a reconstructed one. TUnfold leaves the others at 0.
std::size_t count_unknowns(const ResponseBlock& block) {
  std::vector<bool> reached(block.truth.size);
  for (std::size_t cell = 0; cell < block.rows.size(); ++cell)
    if (block.sums.cells[cell] != 0) reached[block.columns[cell]] = true;
  return static_cast<std::size_t>(std::count(reached.begin(), reached.end(), true));
}

/// The components that have a variance.
struct Dependence {
  Indices free, bound;
  /// Whether the simulation obeys the relations too. If not, they are accidents of a small sample.
  bool by_sum_rules = true;
};

Dependence dependence_of(const FlatResponse& flat, const ResponseBlock& block,
                         const Numbers& weights) {
  const std::size_t size = weights.size();
  Numbers correlation = flat.covariance, simulated = flat.reco.values;
  Indices bins, counts;
  for (std::size_t a = 0; a < size; ++a) {
    for (std::size_t b = 0; b < size; ++b) correlation[a * size + b] *= weights[a] * weights[b];
    simulated[a] *= weights[a];
    if (weights[a] > 0) (is_count(block, a) ? counts : bins).push_back(a);
  }
  // The numbers of jets come last, so that they are what follows, and every bin stays in the fit.
  Basis basis(std::move(correlation), size, least_own_variance);
  Dependence found{{}, basis.take(bins)};
  for (const std::size_t a : basis.take(counts)) found.bound.push_back(a);
  std::sort(found.bound.begin(), found.bound.end());
  for (std::size_t a = 0; a < size; ++a)
    if (weights[a] > 0 && !std::binary_search(found.bound.begin(), found.bound.end(), a))
      found.free.push_back(a);
  found.by_sum_rules = basis.relates(found.bound, simulated);
  return found;
}

/// How many unweighted events would give the number of jets its relative error.
double effective_events(const FlatResponse& flat, const ResponseBlock& block) {
  const double variance = sum_of_counts(block, flat.data.variances);
  return variance > 0 ? std::pow(sum_of_counts(block, flat.data.values), 2) / variance : 0;
}

} // namespace

Warnings prepare_for_fit(FlatResponse& flat, const ResponseBlock& block, double greatest_rank) {
  const std::size_t size = block.reco.size, n_filled = fill_empty_bins(flat, block);
  Numbers& covariance = flat.covariance;
  Numbers weights(size);
  for (std::size_t a = 0; a < size; ++a)
    if (const double variance = covariance[a * size + a]; variance > 0)
      weights[a] = 1 / std::sqrt(variance);

  const Dependence components = dependence_of(flat, block, weights);
  Basis equations(row_products(block, weights), size, least_own_response);
  const std::size_t n_spare = equations.take(components.free).size();
  for (const std::size_t a : components.bound) covariance[a * size + a] *= 1 + least_own_variance;
  for (const std::size_t a : equations.take(components.bound))
    for (std::size_t b = 0; b < size; ++b) covariance[a * size + b] = covariance[b * size + a] = 0;

  Warnings doubts;
  if (n_filled > 0)
    doubts.add("the data is empty in " + std::to_string(n_filled) +
               " of the components that the simulation fills, so the covariance "
               "has the simulation's variance there. Use wider bins.");
  // Each spare equation lets the fit follow the noise of one replica or event, which shrinks its
  // errors by about their ratio.
  const double n_events = effective_events(flat, block);
  if (!components.by_sum_rules ||
      static_cast<double>(n_spare) > 0.1 * std::min(greatest_rank, n_events)) {
    const bool by_replicas = greatest_rank < n_events;
    doubts.add(std::string("the data has too few ") + (by_replicas ? "replicas" : "events") +
               " for a covariance of " +
               std::to_string(components.free.size() + components.bound.size()) +
               " components, so TUnfold's weights and errors cannot be trusted. " +
               (by_replicas ? "Book it with covariance=True." : "Use wider bins."));
  }
  if (const std::size_t n_unknowns = count_unknowns(block); equations.rank() < n_unknowns)
    doubts.add("the data determines only " + std::to_string(equations.rank()) + " of " +
               std::to_string(n_unknowns) +
               " true components, so TUnfold's regularisation decides the rest. "
               "Use wider true bins, or more bins of by than of true_by.");
  return doubts;
}

} // namespace rdfenc::detail
