#include "rdfenc/quantile_map.hpp"

#include "derivation.hpp"

#include <algorithm>
#include <stdexcept>

namespace rdfenc::detail {
namespace {

/// Cumulative values this close, relatively, differ by rounding alone.
constexpr double rounding = 1e-12;

/// A linear function of two cumulative distributions: the PENC's and the traditional one's.
struct Gradient {
  Numbers penc, traditional;
};

/// A cumulative distribution as a function of ln R, by cubics through the four nearest edges.
class Cumulative {
public:
  Cumulative(const Estimate& estimate, double sign) : values_(estimate.evaluate(false).values) {
    for (double& value : values_) value *= sign;
    // With flow bins, entry k is the value at edge k.
    for (const double edge : estimate.edges(0)) {
      logs_.push_back(edge > 0 ? std::log(edge) : -HUGE_VAL);
      first_ += edge > 0 ? 0 : 1;
    }
  }

  const Numbers& values() const { return values_; }

  struct Crossing {
    double log_r, slope;
    /// How much each value counts in the interpolation there.
    Numbers weights;
  };

  /// Where it takes this value, unless that is nowhere or in several places.
  std::optional<Crossing> crossing(double value) const {
    const double slack = rounding * std::abs(value);
    std::size_t above = first_;
    while (above < logs_.size() && values_[above] < value - slack) ++above;
    std::size_t below = logs_.size();
    while (below > first_ && values_[below - 1] > value + slack) --below;
    if (above == logs_.size() || below == first_ || below - 1 > above || logs_.size() - first_ < 2)
      return std::nullopt;
    const std::size_t bin = std::min(below - 1, logs_.size() - 2);
    double low = logs_[below - 1];
    double high = logs_[above];
    for (int halving = 0; halving < 52 && low < high; ++halving) {
      const double middle = (low + high) / 2;
      (at(bin, middle) < value ? low : high) = middle;
    }
    const double width = logs_[bin + 1] - logs_[bin];
    const double step = 1e-4 * width;
    double slope = (at(bin, low + step) - at(bin, low - step)) / (2 * step);
    if (!(slope > 0)) slope = (values_[bin + 1] - values_[bin]) / width;
    Crossing found{low, slope, Numbers(values_.size())};
    for_weights(bin, low, [&](std::size_t edge, double weight) { found.weights[edge] = weight; });
    return found;
  }

private:
  template <class Visit>
  void for_weights(std::size_t bin, double log_r, Visit visit) const {
    const std::size_t count = std::min<std::size_t>(4, logs_.size() - first_);
    const std::size_t start = std::min(std::max(bin, first_ + 1) - 1, logs_.size() - count);
    for (std::size_t edge = start; edge < start + count; ++edge) {
      double weight = 1;
      for (std::size_t other = start; other < start + count; ++other)
        if (other != edge) weight *= (log_r - logs_[other]) / (logs_[edge] - logs_[other]);
      visit(edge, weight);
    }
  }

  double at(std::size_t bin, double log_r) const {
    double sum = 0;
    for_weights(bin, log_r,
                [&](std::size_t edge, double weight) { sum += weight * values_[edge]; });
    return sum;
  }

  Numbers values_, logs_;
  std::size_t first_ = 0;
};

/// The joint covariance of the two cumulative distributions, if the sums hold it.
class Fluctuations {
public:
  Fluctuations(const Estimate& penc, const Estimate& traditional) {
    // As one value, so that all four blocks are estimated in the same way.
    std::vector<Value> halves{penc.derivation().evaluate(false),
                              traditional.derivation().evaluate(false)};
    const std::size_t size = halves[0].values.size() + halves[1].values.size();
    std::ptrdiff_t start = 0;
    for (Value& half : halves) {
      const auto own_size = static_cast<std::ptrdiff_t>(half.values.size());
      half = mapped(std::move(half), [size, start](const Numbers& values) {
        Numbers padded(size);
        std::copy(values.begin(), values.end(), padded.begin() + start);
        return padded;
      });
      start += own_size;
    }
    const Value both = added(std::move(halves), false);
    try {
      matrix_ = propagated_covariance(both, both);
    } catch (const std::invalid_argument&) {
      return;
    }
  }

  double error(const Gradient& of) const {
    if (matrix_.empty()) return NAN;
    Numbers both = of.penc;
    both.insert(both.end(), of.traditional.begin(), of.traditional.end());
    double variance = 0;
    for (std::size_t row = 0; row < both.size(); ++row)
      for (std::size_t column = 0; both[row] != 0 && column < both.size(); ++column)
        variance += both[row] * matrix_[row * both.size() + column] * both[column];
    return std::sqrt(std::max(variance, 0.0));
  }

private:
  Numbers matrix_;
};

/// The seed only deals the events out to replicas.
Settings jets_of(Measurement measured) {
  measured.arguments.erase(Key::seed);
  return measured.written().section("input.");
}

void require_same_jets(const Estimate& penc, const Estimate& traditional) {
  const Settings ours = jets_of(penc.derivation().measured());
  const Settings theirs = jets_of(traditional.derivation().measured());
  for (const Settings* side : {&ours, &theirs})
    for (const auto& [key, value] : side->items())
      if (ours.get(key) != theirs.get(key))
        throw std::invalid_argument("a quantile map takes two results of the same jets, but " +
                                    std::string(key).append(" is '") + ours.get(key) + "' and '" +
                                    theirs.get(key) + "': book both in one call");
}

double common_order(const Estimate& penc, const Estimate& traditional) {
  const Settings ours(penc.settings());
  const Settings theirs(traditional.settings());
  const double n = ours.number("n", NAN);
  if (ours.get("observable") != "PENC" || theirs.get("observable") != "TraditionalPENC" ||
      theirs.number("n", NAN) != n)
    throw std::invalid_argument("a quantile map takes a PENC and then the TraditionalPENC of the "
                                "same n, but got " +
                                std::string(penc.description()) + "; and " +
                                traditional.description());
  for (const Estimate* estimate : {&penc, &traditional})
    if (!estimate->derivation().linear || Settings(estimate->settings()).has("coefficients"))
      throw std::invalid_argument(
          "a quantile map takes means per jet, not a ratio or a shape, nor a "
          "combination");
  if (!ours.section("transform.").items().empty() || !theirs.section("transform.").items().empty())
    throw std::invalid_argument("a quantile map needs the flow bins, which a transform leaves out: "
                                "give it the results as they were booked, or rebinned");
  if (ours.get("contact_terms") == "false" || theirs.get("contact_terms") == "false")
    throw std::invalid_argument("a quantile map needs the contact terms, without which the two "
                                "correlators have different totals: book them with contact terms");
  require_same_jets(penc, traditional);
  if (n == 1) throw std::invalid_argument("for n = 1 there is no distribution to map");
  return n;
}

/// Fits, and returns the gradient of alpha from those of each point's ln R_L.
Gradient fit(QuantileMap& map, const std::vector<Gradient>& points) {
  const auto shape = [&](double rl) { return std::log1p((map.n - 1) * rl) / pi; };
  std::vector<std::size_t> used;
  double squares = 0;
  double products = 0;
  for (std::size_t point = 0; point < map.r1.size(); ++point) {
    const double x = shape(map.rl[point]);
    const double r1 = map.r1[point];
    if (r1 < map.fit_low * (1 - 1e-9) || r1 > map.fit_high * (1 + 1e-9) || !std::isfinite(x))
      continue;
    used.push_back(point);
    squares += x * x;
    products += x * std::log(map.rl[point] / r1);
  }
  if (used.empty())
    throw std::invalid_argument("the quantile map reaches from R1 = " + rounded(map.r1.front()) +
                                " to " + rounded(map.r1.back()) + " and has no point to fit in [" +
                                rounded(map.fit_low) + ", " + rounded(map.fit_high) +
                                "]: give another range for the fit");
  map.alpha = products / squares;
  double missed = 0;
  for (const std::size_t point : used)
    missed += std::pow(std::log(map.rl[point] / map.r1[point]) - map.fitted(map.rl[point]), 2);
  map.residual = std::sqrt(missed / static_cast<double>(used.size()));

  Gradient sum{Numbers(points[0].penc.size()), Numbers(points[0].traditional.size())};
  for (const std::size_t point : used) {
    const double rl = map.rl[point];
    const double x = shape(rl);
    const double x_slope = (map.n - 1) * rl / (1 + (map.n - 1) * rl) / pi;
    const double factor =
        (x + x_slope * (std::log(rl / map.r1[point]) - 2 * map.alpha * x)) / squares;
    for (const auto side : {&Gradient::penc, &Gradient::traditional})
      for (std::size_t k = 0; k < (sum.*side).size(); ++k)
        (sum.*side)[k] += factor * (points[point].*side)[k];
  }
  return sum;
}

} // namespace

const char* warning_of_map(const Estimate& penc, const Estimate& traditional) {
  Warnings all;
  std::vector<Value> values;
  for (const Estimate* estimate : {&penc, &traditional}) {
    all.add(estimate->derivation().known_warnings());
    all.add(values.emplace_back(estimate->derivation().evaluate(false)).warnings);
  }
  all.add(doubts_of_covariance(values[0], values[1]));
  return all.lines();
}

QuantileMap quantile_map(const Estimate& penc, const Estimate& traditional, double fit_low,
                         double fit_high) {
  QuantileMap map;
  map.n = common_order(penc, traditional);
  if (!(fit_low < fit_high))
    throw std::invalid_argument("the range of the fit needs a low and then a high limit, not [" +
                                rounded(fit_low) + ", " + rounded(fit_high) + "]");
  map.fit_low = fit_low;
  map.fit_high = fit_high;

  // Below n = 1 the cumulative distributions fall.
  const double sign = map.n > 1 ? 1 : -1;
  const Cumulative ours(penc.cumulative(""), sign);
  const Cumulative theirs(traditional.cumulative(""), sign);
  const Fluctuations fluctuations(penc.cumulative(""), traditional.cumulative(""));
  std::vector<Gradient> gradients;
  for (std::size_t edge = 0; edge < penc.edges(0).size(); ++edge) {
    auto crossing = theirs.crossing(ours.values()[edge]);
    if (!crossing || penc.edges(0)[edge] <= 0) continue;
    Gradient& gradient = gradients.emplace_back(
        Gradient{Numbers(ours.values().size()), std::move(crossing->weights)});
    gradient.penc[edge] = sign / crossing->slope;
    for (double& weight : gradient.traditional) weight *= -sign / crossing->slope;
    map.r1.push_back(penc.edges(0)[edge]);
    map.rl.push_back(std::exp(crossing->log_r));
    map.rl_errors.push_back(map.rl.back() * fluctuations.error(gradient));
  }
  if (map.r1.empty())
    throw std::invalid_argument("the two cumulative distributions have no value in common: check "
                                "that jets were selected, and that the axes cover the same range");
  map.alpha_error = fluctuations.error(fit(map, gradients));
  return map;
}

} // namespace rdfenc::detail
