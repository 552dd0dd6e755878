// The steps that apply a matrix along one axis: transforms and asymmetries.

#include "derivation.hpp"
#include "support/names.hpp"
#include "support/require.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace rdfenc::detail {
namespace {

/// An element of the matrix that is not 0. Its bins count the underflow.
struct Term {
  std::size_t to, from;
  double factor;
};
using Terms = std::vector<Term>;

/// Terms at work on one axis of a histogram, in every bin of the other axes.
struct AxisMap {
  Terms terms;
  /// The bins of the axis before and after, and those of all the axes that follow it.
  std::size_t old_size, new_size, stride;

  Numbers operator()(const Numbers& values) const {
    const std::size_t n_blocks = values.size() / (old_size * stride);
    Numbers sums(n_blocks * new_size * stride);
    for (std::size_t block = 0; block < n_blocks; ++block)
      for (const auto& [to, from, factor] : terms)
        for (std::size_t inner = 0; inner < stride; ++inner)
          sums[(block * new_size + to) * stride + inner] +=
              factor * values[(block * old_size + from) * stride + inner];
    return sums;
  }
};

/// The new variances, unless a new bin takes two old ones that fluctuate, and so needs their
/// correlation.
std::optional<Numbers> variances_kept_apart(AxisMap map, const Numbers& variances) {
  Numbers fluctuates(variances.size());
  std::transform(variances.begin(), variances.end(), fluctuates.begin(),
                 [](double variance) { return variance != 0 ? 1 : 0; });
  AxisMap count = map;
  for (Term& term : count.terms) term.factor = 1;
  for (const double taken : count(fluctuates))
    if (taken > 1) return std::nullopt;
  for (Term& term : map.terms) term.factor *= term.factor;
  return map(variances);
}

/// Completes a step that takes an axis of its input to `outcome`, or with none removes it. The
/// terms are in the order of their new bins. `kind` is for the settings.
Estimate transformed(Derivation next, std::size_t along, Terms terms,
                     const std::optional<NamedAxis>& outcome, const char* kind) {
  const NamedAxis old = next.axes[along];
  const auto same_row = [](const Term& a, const Term& b) { return a.to == b.to; };
  if (std::adjacent_find(terms.begin(), terms.end(), same_row) != terms.end()) {
    require_additive(next, "add or subtract bins of");
    warn_if_sampled(next, old);
  }
  std::size_t stride = 1;
  for (std::size_t a = along + 1; a < next.axes.size(); ++a) stride *= next.axes[a].size();
  const auto map = std::make_shared<const AxisMap>(
      AxisMap{std::move(terms), old.size(), outcome ? outcome->size() : 1, stride});

  if (outcome)
    next.axes[along] = *outcome;
  else
    next.axes.erase(next.axes.begin() + static_cast<std::ptrdiff_t>(along));
  next.settings = Settings(next.settings).set("transform." + old.name, kind).text();
  // A shape no longer has unit area.
  if (next.quantity == "fraction") next.quantity = "weighted sum";
  next.step = [map](std::vector<Value> inputs) {
    const std::optional<Numbers> variances = std::move(inputs[0].variances);
    Value value = mapped(std::move(inputs[0]), [map](const Numbers& bins) { return (*map)(bins); });
    if (variances) value.variances = variances_kept_apart(*map, *variances);
    return value;
  };
  return Estimate(std::make_shared<const Derivation>(std::move(next)));
}

/// Checks the factors of the axis's bins, and adds their terms for the new bin `to`. `subject`
/// names the factors in errors.
void add_row(Terms& terms, std::size_t to, const Numbers& factors, const NamedAxis& axis,
             const std::string& subject) {
  const std::size_t n_bins = axis.edges.size() - 1;
  require(factors.size() == n_bins,
          subject + " needs one number for each of the " + std::to_string(n_bins) + " bins of " +
              axis.name + ", but has " + std::to_string(factors.size()) +
              (factors.size() == axis.size() ? ". Leave out the two flow bins." : ""));
  for (std::size_t bin = 0; bin < n_bins; ++bin) {
    if (!std::isfinite(factors[bin]))
      throw std::invalid_argument(subject + " must be finite, but its element " +
                                  std::to_string(bin) + " is " + rounded(factors[bin]) +
                                  ". To leave a bin out, give it 0.");
    if (factors[bin] != 0) terms.push_back({to, bin + 1, factors[bin]});
  }
}

void check_new_name(const Derivation& old, const std::string& name) {
  require(is_identifier(name), "the name of an axis has only letters, digits and underscores, and "
                               "starts with no digit, so it cannot be '" +
                                   name + "'");
  for (const NamedAxis& axis : old.axes)
    require(axis.name != name, "this result already has an axis " + name + ": choose another name");
  // The settings tell the range of a slice by its axis's name.
  require(!Settings(old.settings).has("slice." + name),
          "this result is a slice of an axis " + name + ": choose another name");
}

void require_mirrored(const NamedAxis& axis) {
  const Numbers& edges = axis.edges;
  const std::size_t n_bins = edges.size() - 1;
  require(n_bins % 2 == 0, "an asymmetry pairs each bin with its mirror image, but " + axis.name +
                               " has an odd number of bins, " + std::to_string(n_bins) +
                               ": book an even number, or give transform a matrix of your own");
  const double middle = edges[n_bins / 2];
  const double rounding = 4 * std::numeric_limits<double>::epsilon() *
                          std::max(std::abs(edges.front()), std::abs(edges.back()));
  for (std::size_t low = 0; low < n_bins / 2; ++low) {
    double width = edges[low + 1] - edges[low];
    if (low > 0) width = std::min(width, edges[low] - edges[low - 1]);
    const double miss = std::abs(edges[n_bins - low] - (2 * middle - edges[low]));
    // Loose enough for edges that were once floats.
    if (miss > 1e-4 * width + rounding)
      throw std::invalid_argument(
          "an asymmetry needs edges that mirror about the middle one, " + rounded(middle) +
          ", but the edge " + rounded(edges[n_bins - low]) + " of " + axis.name +
          " misses the image of " + rounded(edges[low]) + " by " + rounded(miss) +
          ": book edges that mirror, such as even ones, or rebin to some that do");
  }
}

} // namespace

Estimate Estimate::transform(const char* axis, const std::vector<Numbers>& matrix,
                             const Numbers& edges, const char* name) const {
  const std::size_t along = axis_index(axis);
  const NamedAxis& old = derivation_->axes[along];
  require(!matrix.empty(), "the matrix has no rows: give it one for each new bin");
  Terms terms;
  for (std::size_t row = 0; row < matrix.size(); ++row)
    add_row(terms, row + 1, matrix[row], old, "row " + std::to_string(row) + " of the matrix");

  NamedAxis outcome = old;
  if (!edges.empty()) {
    check_edges("the new axis", edges, false);
    outcome.edges = edges;
    // The same quantity keeps the unit of its density, if the new edges allow that.
    if (old.role == Role::log_value && edges[0] < 0) outcome.role = Role::value;
  }
  const std::string n_rows = std::to_string(matrix.size());
  require(outcome.edges.size() == matrix.size() + 1,
          "each row of the matrix is a new bin, and it has " + n_rows + ", so give " +
              std::to_string(matrix.size() + 1) + " edges" +
              (edges.empty() ? " for the new axis" : ", not " + std::to_string(edges.size())));

  Derivation next = following(derivation_);
  next.description +=
      ", " + old.name + " transformed to " + n_rows + (matrix.size() == 1 ? " bin" : " bins");
  if (*name != '\0' && name != old.name) {
    check_new_name(*derivation_, name);
    outcome.name = outcome.title = name;
    outcome.role = Binning(name, Role::value, outcome.edges).role();
    next.description += " of " + outcome.name;
    next.settings = Settings(next.settings).set("renamed." + outcome.name, old.name).text();
  }
  return transformed(std::move(next), along, std::move(terms), outcome, "matrix");
}

Estimate Estimate::weighted_sum(const char* axis, const Numbers& factors) const {
  const std::size_t along = axis_index(axis);
  const NamedAxis& old = derivation_->axes[along];
  require(n_axes() > 1, "a vector removes its axis, and " + old.name +
                            " is the only one. For a result of one bin, give the vector as a "
                            "matrix of one row, with two edges.");
  Terms terms;
  add_row(terms, 0, factors, old, "the vector");
  Derivation next = following(derivation_);
  next.description += ", weighted sum over " + old.name;
  return transformed(std::move(next), along, std::move(terms), std::nullopt, "vector");
}

Estimate Estimate::asymmetry(const char* axis, bool flip) const {
  const std::size_t along = axis_index(axis);
  NamedAxis half = derivation_->axes[along];
  require_mirrored(half);
  const std::size_t n_bins = half.edges.size() - 1;
  half.edges.resize(n_bins / 2 + 1);
  const double sign = flip ? -1 : 1;
  Terms terms;
  for (std::size_t bin = 1; bin <= n_bins / 2; ++bin)
    terms.insert(terms.end(), {{bin, bin, sign}, {bin, n_bins + 1 - bin, -sign}});
  const char* kind = flip ? "flipped asymmetry" : "asymmetry";
  Derivation next = following(derivation_);
  next.description +=
      ", " + std::string(kind) + " in " + half.name + " about " + rounded(half.edges.back());
  return transformed(std::move(next), along, std::move(terms), half, kind);
}

} // namespace rdfenc::detail
