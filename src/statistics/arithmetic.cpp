// The steps that keep the bins and change their values: densities, running sums, ratios and
// weighted sums.

#include "axes/logarithmic.hpp"
#include "booking/agreement.hpp"
#include "derivation.hpp"
#include "support/names.hpp"
#include "support/require.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

namespace rdfenc::detail {
namespace {

Estimate finished(Derivation derivation) {
  return Estimate(std::make_shared<const Derivation>(std::move(derivation)));
}

/// For every bin, the product of its factors on each axis.
Numbers outer_product(const std::vector<Numbers>& factors) {
  Numbers product{1};
  for (const Numbers& axis : factors) {
    Numbers next;
    next.reserve(product.size() * axis.size());
    for (const double outer : product)
      for (const double inner : axis) next.push_back(outer * inner);
    product = std::move(next);
  }
  return product;
}

/// 1 / width for each bin of the axis, and 0 where the width is infinite.
Numbers inverse_widths(const NamedAxis& axis, Measure measure) {
  Numbers inverse(axis.size());
  for (std::size_t bin = 1; bin < axis.edges.size(); ++bin) {
    const double low = axis.edges[bin - 1];
    const double high = axis.edges[bin];
    if (!is_like_distance(axis.role) || measure == Measure::linear)
      inverse[bin] = 1 / (high - low);
    else if (low > 0)
      inverse[bin] = 1 / (measure == Measure::ln ? std::log(high / low) : std::log10(high / low));
  }
  return inverse;
}

std::string whole_distributions(const NamedAxis& axis, const char* consequence) {
  return "each " + axis.name + " bin of a disk fraction is a whole distribution, but " +
         consequence + ": for d sigma/dz, slice one bin of " + axis.name + " first";
}

std::string per_unit(const NamedAxis& axis) {
  return "the axis " + axis.name +
         " was not booked with logarithmic edges, so its density is per unit of " + axis.name +
         ". To have that on every axis, ask for the linear measure. For a logarithm, book with the "
         "edges of np.geomspace.";
}

double quotient(double a, double b) { return b != 0 ? a / b : 0; }

Value divide(Value a, Value b, bool independent) {
  const std::size_t size = a.values.size();
  Numbers ratios(size), by_top(size), by_bottom(size);
  for (std::size_t bin = 0; bin < size; ++bin) {
    ratios[bin] = quotient(a.values[bin], b.values[bin]);
    by_top[bin] = quotient(1, b.values[bin]);
    by_bottom[bin] = -quotient(ratios[bin], b.values[bin]);
  }
  std::vector<Value> terms;
  terms.push_back(scaled(std::move(a), std::move(by_top)));
  terms.push_back(scaled(std::move(b), std::move(by_bottom)));
  Value ratio = added(std::move(terms), independent);
  ratio.values = std::move(ratios);
  return ratio;
}

bool same_bins(const Derivation& first, const Derivation& second) {
  return std::equal(first.axes.begin(), first.axes.end(), second.axes.begin(), second.axes.end(),
                    [](const NamedAxis& a, const NamedAxis& b) {
                      return same_edges(a.edges, b.edges, has_both_signs(a.role));
                    });
}

/// For a step that takes the bins of both for the same.
void warn_if_unlike(Derivation& next, const Derivation& first, const Derivation& second) {
  const Disagreement found = in_ratio(first.measured(), second.measured());
  require(found.refused.empty(),
          "these results cannot be compared bin by bin, since they differ in " +
              join(found.refused, " and "));
  if (!found.warned.empty())
    next.warnings.add(
        "these results differ in " + join(found.warned, " and ") +
        ", so their bins do not mean the same. Unless that is meant, book them alike.");
}

/// One term of a weighted sum, such as " - 2 (PENC ...)".
std::string described_term(double coefficient, const Derivation& term, bool first) {
  const std::string sign = first ? (coefficient < 0 ? "-" : "") : (coefficient < 0 ? " - " : " + ");
  const double size = std::abs(coefficient);
  return sign + (size == 1 ? "" : rounded(size) + " ") + "(" + term.description + ")";
}

} // namespace

void require_alike(const Derivation& a, const Derivation& b, const std::string& subject) {
  const std::string both = ", but got " + a.description + "; and " + b.description;
  const auto same_role = [](const NamedAxis& x, const NamedAxis& y) {
    return x.role == y.role || (is_users_own(x.role) && is_users_own(y.role));
  };
  if (!same_bins(a, b) || !std::equal(a.axes.begin(), a.axes.end(), b.axes.begin(), same_role))
    throw std::invalid_argument(subject + " need the same bins, on axes of the same kind" + both);
  if (a.additive != b.additive)
    throw std::invalid_argument(subject + " must all be ratios, or none" + both);
}

Estimate Estimate::view(View view, Measure measure, const char* axis) const {
  if (view != View::density && measure != Measure::log10)
    throw std::invalid_argument("measure is for the density view only: ask for that view too");
  if (*axis != '\0' && view != View::cumulative)
    throw std::invalid_argument(
        "axis is for the cumulative view only: to keep one axis of another view, use project");
  Derivation seen = *(view == View::cumulative ? cumulative(axis)
                      : view == View::sums     ? unnormalised()
                      : view == View::density  ? density(measure)
                                               : *this)
                         .derivation_;
  // A result has warned of its own steps when it was made, and does not whenever it is read.
  if (view == View::mean) seen.warnings = {};
  seen.inherited = {};
  return finished(std::move(seen));
}

Estimate Estimate::unnormalised() const {
  if (!derivation_->linear)
    throw std::invalid_argument("a ratio or a shape of unit area has no sums: use its mean");
  Derivation next = following(derivation_);
  next.quantity = "sum of weights";
  next.wants_raw = true;
  next.step = [](std::vector<Value> inputs) { return std::move(inputs[0]); };
  return finished(std::move(next));
}

const char* Estimate::why_only_linear() const {
  Warnings why;
  for (const NamedAxis& axis : derivation_->axes) {
    if (is_like_distance(axis.role)) return nullptr;
    if (axis.role == Role::value) why.add(per_unit(axis));
  }
  return why.lines();
}

Estimate Estimate::density(Measure measure) const {
  if (!derivation_->additive)
    throw std::invalid_argument("a ratio has no density, as the bin widths cancel: use its mean");
  Derivation next = following(derivation_);
  // log10 is the default, and so no sign that a logarithm is wanted.
  if (const char* why = why_only_linear(); why != nullptr) require(measure != Measure::ln, why);
  for (const NamedAxis& axis : next.axes)
    if (measure != Measure::linear && axis.role == Role::value && look_logarithmic(axis.edges))
      next.warnings.add(per_unit(axis));
  next.quantity = "d#Sigma /";
  std::vector<Numbers> factors;
  for (const NamedAxis& axis : next.axes) {
    factors.push_back(inverse_widths(axis, measure));
    const bool log = is_like_distance(axis.role) && measure != Measure::linear;
    const bool is_word = is_identifier(axis.title) && (axis.title.size() > 1 || axis.title == "_");
    const bool compound = is_word || axis.title.find_first_of("/ ") != std::string::npos;
    next.quantity += std::string(!log                     ? " d"
                                 : measure == Measure::ln ? " dln "
                                                          : " dlog_{10}") +
                     (compound ? "(" + axis.title + ")" : axis.title);
    if (log && axis.edges[0] <= 0)
      next.warnings.add(
          "the first bin of " + axis.name +
          " is infinitely wide in log R, so its density is 0: ask for the linear measure");
  }
  for (const NamedAxis& axis : next.axes)
    if (axis.sampled)
      next.warnings.add(
          whole_distributions(axis, "this density is also divided by the width of that bin"));
  next.step = [factors](std::vector<Value> inputs) {
    return scaled(std::move(inputs[0]), outer_product(factors));
  };
  return finished(std::move(next));
}

Estimate Estimate::cumulative(const char* name) const {
  require_additive(*derivation_, "accumulate");
  const std::size_t along = axis_index(name);
  Derivation next = following(derivation_);
  next.quantity = "#Sigma(" + next.axes[along].title + ")";
  warn_if_sampled(next, next.axes[along]);
  std::size_t stride = 1;
  for (std::size_t a = along + 1; a < next.axes.size(); ++a) stride *= next.axes[a].size();
  next.step = [stride, size = next.axes[along].size()](std::vector<Value> inputs) {
    return mapped(std::move(inputs[0]), [stride, size](Numbers values) {
      for (std::size_t bin = 0; bin < values.size(); ++bin)
        if (bin / stride % size != 0) values[bin] += values[bin - stride];
      return values;
    });
  };
  return finished(std::move(next));
}

Estimate Estimate::normalized() const {
  require_additive(*derivation_, "normalize");
  Derivation next = following(derivation_);
  next.linear = false;
  next.description += ", unit area";
  next.quantity = "fraction";
  std::vector<Numbers> inside;
  for (const NamedAxis& axis : next.axes) {
    Numbers& flags = inside.emplace_back(axis.size(), 1.0);
    flags.front() = flags.back() = 0;
    if (axis.sampled && axis.edges.size() > 2)
      next.warnings.add(
          whole_distributions(axis, "this scales their sum to 1, and not each of them"));
  }
  next.step = [inside](std::vector<Value> inputs) {
    const auto mask = std::make_shared<const Numbers>(outer_product(inside));
    Value area = mapped(inputs[0], [mask](const Numbers& values) {
      return Numbers(values.size(),
                     std::inner_product(values.begin(), values.end(), mask->begin(), 0.0));
    });
    if (area.values[0] == 0 && area.warnings.empty())
      area.warnings.add("the bins add up to 0, so the shape is set to zero");
    return divide(std::move(inputs[0]), std::move(area), false);
  };
  return finished(std::move(next));
}

Estimate Estimate::divided_by(const Estimate& other, bool independent) const {
  if (!same_bins(*derivation_, *other.derivation_))
    throw std::invalid_argument("a ratio needs the same bins above and below, but got " +
                                derivation_->description + "; and " +
                                other.derivation_->description);
  Derivation next = following(derivation_);
  add_input(next, other.derivation_);
  warn_if_unlike(next, *derivation_, *other.derivation_);
  next.linear = next.additive = false;
  next.description = "(" + next.description + ") / (" + other.derivation_->description + ")";
  next.quantity = "ratio";
  next.step = [independent](std::vector<Value> inputs) {
    return divide(std::move(inputs[0]), std::move(inputs[1]), independent);
  };
  return finished(std::move(next));
}

Estimate Estimate::combined_with(const std::vector<Estimate>& others, const Numbers& coefficients,
                                 bool independent) const {
  if (coefficients.size() != others.size() + 1)
    throw std::invalid_argument("got " + std::to_string(coefficients.size()) +
                                " coefficients for " + std::to_string(others.size() + 1) +
                                " results: give one for each");
  Derivation next = following(derivation_);
  for (const Estimate& other : others) add_input(next, other.derivation_);
  next.description.clear();
  for (std::size_t index = 0; index < coefficients.size(); ++index) {
    if (!std::isfinite(coefficients[index]))
      throw std::invalid_argument("coefficients must be finite, not " +
                                  rounded(coefficients[index]));
    const Derivation& term = *next.inputs[index];
    require_alike(*derivation_, term, "the results to combine");
    warn_if_unlike(next, *derivation_, term);
    next.description += described_term(coefficients[index], term, index == 0);
    next.linear = next.linear && term.linear;
    if (term.quantity != next.quantity) next.quantity = "weighted sum";
  }
  next.settings = Settings(next.settings).set("coefficients", coefficients).text();
  next.step = [coefficients, independent](std::vector<Value> inputs) {
    const std::size_t size = inputs[0].values.size();
    for (std::size_t index = 0; index < inputs.size(); ++index)
      inputs[index] = scaled(std::move(inputs[index]), Numbers(size, coefficients[index]));
    return added(std::move(inputs), independent);
  };
  return finished(std::move(next));
}

} // namespace rdfenc::detail
