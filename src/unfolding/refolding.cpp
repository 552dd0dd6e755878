// The chi-square between data and what comes of unfolding and folding it.

#include "inputs.hpp"
#include "steps.hpp"

#include <cmath>
#include <numeric>
#include <stdexcept>

namespace rdfenc::detail {
namespace {

/// Turns residuals into independent ones of variance 1, by Cholesky's factor of their covariance.
/// It leaves out a component that follows from earlier ones, as the number of jets does from bins
/// that add up to it.
class Whitening {
public:
  Whitening(const Numbers& covariance, std::size_t width, const std::vector<std::size_t>& offered) {
    for (const std::size_t component : offered) {
      const double* row = &covariance[component * width];
      Numbers factors = of(row);
      const double left =
          row[component] - std::inner_product(factors.begin(), factors.end(), factors.begin(), 0.0);
      if (left <= 1e-9 * row[component]) continue;
      factors.push_back(std::sqrt(left));
      rows_.push_back(std::move(factors));
      kept_.push_back(component);
    }
  }

  Numbers of(const double* residuals) const {
    Numbers whitened;
    for (std::size_t i = 0; i < kept_.size(); ++i) {
      const double known =
          std::inner_product(whitened.begin(), whitened.end(), rows_[i].begin(), 0.0);
      whitened.push_back((residuals[kept_[i]] - known) / rows_[i][i]);
    }
    return whitened;
  }

private:
  std::vector<std::size_t> kept_;
  std::vector<Numbers> rows_;
};

} // namespace

CheckedRefolding refolding(const Recipe& unfolding, int observable) {
  const BlockPointer block = block_of(unfolding.response, observable);
  Value data = input_of(unfolding, *block);
  const std::optional<Numbers> variances =
      data.variances ? data.variances : propagated_variances(data);
  if (!variances) throw std::invalid_argument(data.warnings.lines());
  // Folding says nothing of a bin without matched weight.
  std::vector<std::size_t> compared;
  for (std::size_t a = 0; a < variances->size(); ++a)
    if (block->purity[a] != 0 && (*variances)[a] > 0) compared.push_back(a);

  CheckedRefolding found{{}, nullptr};
  const double rank = greatest_rank(data);
  std::optional<Whitening> whitening;
  if (rank >= 2 * static_cast<double>(compared.size() + 1))
    whitening.emplace(propagated_covariance(data, data), data.values.size(), compared);
  else
    data.warnings.add("this chi-square ignores the correlations between bins, so only its trend "
                      "counts. Book the data with covariance=True, or with over twice as many "
                      "replicas as the observable has bins.");

  const Vector measured = to_vector(data.values);
  const Unfolding steps(block, measured, unfolding.iterations);
  for (int iterations = 1; iterations <= unfolding.iterations; ++iterations) {
    const Numbers residuals =
        to_numbers(measured - Folding(block, steps.after(iterations)).outcome());
    Numbers pulls;
    if (whitening)
      pulls = whitening->of(residuals.data());
    else
      for (const std::size_t a : compared)
        pulls.push_back(residuals[a] / std::sqrt((*variances)[a]));
    // The inverse of an estimated covariance is too large on average, by Hartlap's factor.
    const double factor = whitening ? 1 - static_cast<double>(pulls.size() + 1) / rank : 1;
    found.refolding.chi2.push_back(
        factor * std::inner_product(pulls.begin(), pulls.end(), pulls.begin(), 0.0));
    found.refolding.n_bins = pulls.size();
  }
  data.warnings.add(doubts_of(unfolding, *block, to_numbers(steps.outcome())));
  if (whitening) data.warnings.add(doubts_of_covariance(data, data));
  found.warning = data.warnings.lines();
  return found;
}

} // namespace rdfenc::detail
