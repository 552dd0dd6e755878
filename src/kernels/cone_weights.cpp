#include "cone_weights.hpp"

#include <algorithm>

namespace rdfenc::detail {
namespace {

/// Coefficients by the number of cones touched.
using ByCones = std::vector<double>;

/// Sums over different cones, written in power sums by Moebius inversion, give P_m the factor
/// sum over k of S(m, k) (-1)^(k-1) (k-1)! y^k. S is Stirling's second kind, and y counts cones.
ByCones times_power_sum(const ByCones& product, unsigned m) {
  ByCones factor{0, 1};
  for (unsigned size = 2; size <= m; ++size) {
    factor.push_back(0);
    for (unsigned k = size; k > 0; --k) factor[k] = k * factor[k] - (k - 1) * factor[k - 1];
  }
  ByCones result(product.size() + m);
  for (std::size_t t = 0; t < product.size(); ++t)
    for (unsigned k = 1; k <= m; ++k) result[t + k] += product[t] * factor[k];
  return result;
}

struct DiskPolynomial {
  std::size_t n_cones, own_cones;
  std::vector<double> coefficients;

  /// `ways` counts the ways to share a tuple's places out among the power sums so far, of which the
  /// last `repeats` are P_largest.
  // NOLINTNEXTLINE(misc-no-recursion)
  void add(unsigned left, unsigned largest, unsigned repeats, double ways, const ByCones& product) {
    double sum = 0;
    for (std::size_t t = 0; t < product.size(); ++t)
      sum += product[t] * subtraction_weight(n_cones, t + own_cones);
    coefficients.push_back(ways * sum);
    for (unsigned m = 1; m <= std::min(left, largest); ++m) {
      const unsigned equal = m == largest ? repeats + 1 : 1;
      add(left - m, m, equal, ways * binomial(left, m) / equal, times_power_sum(product, m));
    }
  }
};

} // namespace

double binomial(std::size_t n, std::size_t k) {
  double count = 1;
  for (std::size_t i = 0; i < k; ++i)
    count = count * static_cast<double>(n - i) / static_cast<double>(i + 1);
  return count;
}

double subtraction_weight(std::size_t n_cones, std::size_t touched) {
  return touched > n_cones ? 0 : (touched % 2 == 0 ? 1 : -1) / binomial(n_cones, touched);
}

std::vector<double> disk_polynomial(std::size_t n_cones, unsigned exponent, std::size_t touched) {
  DiskPolynomial polynomial{n_cones, touched, {}};
  polynomial.add(exponent, exponent, 0, 1, {1});
  return polynomial.coefficients;
}

} // namespace rdfenc::detail
