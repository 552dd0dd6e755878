// The steps that move bins into other bins: slices, projections, rebinning and diagonals.

#include "derivation.hpp"

#include <algorithm>
#include <cmath>
#include <sstream>
#include <stdexcept>

namespace rdfenc::detail {
namespace {

constexpr std::ptrdiff_t dropped = -1;

/// Gives the new flat bin for the old bin on each axis, or `dropped`.
using Destination = std::function<std::ptrdiff_t(const std::vector<std::size_t>&)>;

std::vector<std::ptrdiff_t> tabulated(const Derivation& old, const Destination& destination) {
  std::vector<std::ptrdiff_t> targets(old.size());
  std::vector<std::size_t> bins(old.axes.size());
  for (std::ptrdiff_t& target : targets) {
    target = destination(bins);
    for (std::size_t a = bins.size(); a-- > 0; bins[a] = 0)
      if (++bins[a] < old.axes[a].size()) break;
  }
  return targets;
}

/// Whether no new bin takes two old ones that fluctuate. Then their correlation does not matter.
bool keeps_apart(const std::vector<std::ptrdiff_t>& targets, const Numbers& variances,
                 std::size_t size) {
  std::vector<bool> taken(size);
  for (std::size_t bin = 0; bin < targets.size(); ++bin) {
    if (targets[bin] == dropped || variances[bin] == 0) continue;
    if (taken[targets[bin]]) return false;
    taken[targets[bin]] = true;
  }
  return true;
}

Estimate regrouped(Derivation next, const Destination& destination) {
  next.step = [old = next.inputs[0], size = next.size(), destination](std::vector<Value> inputs) {
    const auto targets =
        std::make_shared<const std::vector<std::ptrdiff_t>>(tabulated(*old, destination));
    const auto regroup = [targets, size](const Numbers& values) {
      Numbers sums(size);
      for (std::size_t bin = 0; bin < values.size(); ++bin)
        if (const std::ptrdiff_t target = (*targets)[bin]; target != dropped)
          sums[target] += values[bin];
      return sums;
    };
    const std::optional<Numbers> variances = std::move(inputs[0].variances);
    Value value = mapped(std::move(inputs[0]), regroup);
    if (variances && keeps_apart(*targets, *variances, size)) value.variances = regroup(*variances);
    return value;
  };
  return Estimate(std::make_shared<const Derivation>(std::move(next)));
}

/// The flat bin over these of the old axes, in this order.
Destination over_axes(const Derivation& old, const std::vector<std::size_t>& kept) {
  std::vector<std::size_t> sizes;
  sizes.reserve(kept.size());
  for (const std::size_t axis : kept) sizes.push_back(old.axes[axis].size());
  return [kept, sizes](const std::vector<std::size_t>& bins) {
    std::size_t flat = 0;
    for (std::size_t i = 0; i < kept.size(); ++i) flat = flat * sizes[i] + bins[kept[i]];
    return static_cast<std::ptrdiff_t>(flat);
  };
}

std::size_t nearest_edge(const Numbers& edges, double value) {
  return std::min_element(
             edges.begin(), edges.end(),
             [&](double a, double b) { return std::abs(a - value) < std::abs(b - value); }) -
         edges.begin();
}

/// Whether the value is that edge, to this part of its size and of the bins beside it. The default
/// allows for few printed digits.
bool is_edge(const NamedAxis& axis, std::size_t edge, double value, double slack = 1e-3) {
  const Numbers& edges = axis.edges;
  double size = std::abs(edges[edge]);
  if (edge > 0) size = std::min(size, edges[edge] - edges[edge - 1]);
  if (edge + 1 < edges.size()) size = std::min(size, edges[edge + 1] - edges[edge]);
  Numbers with_value = edges;
  with_value[edge] = value;
  return std::abs(edges[edge] - value) <= slack * size ||
         same_edges(edges, with_value, has_both_signs(axis.role));
}

std::string interval(double low, double high) {
  return "[" + rounded(low) + ", " + rounded(high) + ")";
}

/// The first and last bin of a slice.
std::pair<std::size_t, std::size_t> sliced_bins(const NamedAxis& axis, double low, double high) {
  const Numbers& edges = axis.edges;
  const bool point = low == high;
  // 0.3 must start the same bin whether the edge was rounded up or down.
  if (const std::size_t edge = nearest_edge(edges, low); point && is_edge(axis, edge, low, 1e-9))
    low = high = edges[edge];
  if (!(low <= high))
    throw std::invalid_argument("a slice of " + axis.name + " needs a low and then a high limit, " +
                                "not " + interval(low, high));
  if (point ? low < edges.front() || low > edges.back()
            : !std::isinf(high - low) && (high <= edges.front() || low >= edges.back()))
    throw std::invalid_argument("a slice at " + (point ? rounded(low) : interval(low, high)) +
                                " lies outside the axis " + axis.name + ", " +
                                interval(edges.front(), edges.back()));
  const std::size_t first = std::isinf(low) ? 0 : nearest_edge(edges, low) + 1;
  const std::size_t last = std::isinf(high) ? edges.size() : nearest_edge(edges, high);
  if (first <= last) return {first, last};
  const std::size_t holding =
      std::upper_bound(edges.begin(), edges.end(), (low + high) / 2) - edges.begin();
  const std::size_t bin = std::clamp<std::size_t>(holding, 1, edges.size() - 1);
  return {bin, bin};
}

} // namespace

Estimate Estimate::slice(const char* name, double low, double high) const {
  const std::size_t sliced = derivation_->find_axis(name);
  if (n_axes() == 1)
    throw std::invalid_argument("a slice removes its axis, and " + std::string(name) +
                                " is the only one. To keep a range of it, use rebin.");
  const NamedAxis& axis = derivation_->axes[sliced];
  const auto [first, last] = sliced_bins(axis, low, high);
  if (first != last) require_additive(*derivation_, "slice several bins of");
  const double from = first == 0 ? -HUGE_VAL : axis.edges[first - 1];
  const double to = last == axis.edges.size() ? HUGE_VAL : axis.edges[last];

  Derivation next = following(derivation_);
  next.axes.erase(next.axes.begin() + static_cast<std::ptrdiff_t>(sliced));
  next.description += ", " + axis.name + " in " + interval(from, to);
  next.settings = Settings(next.settings).set("slice." + axis.name, {from, to}).text();
  if (low != high && !((from == low || (first > 0 && is_edge(axis, first - 1, low))) &&
                       (to == high || (last < axis.edges.size() && is_edge(axis, last, high)))))
    next.warnings.add(interval(low, high) + " does not end on edges of " + axis.name +
                      ", so the slice is " + interval(from, to));
  if (first != last) warn_if_sampled(next, axis);
  std::vector<std::size_t> kept;
  for (std::size_t a = 0; a < n_axes(); ++a)
    if (a != sliced) kept.push_back(a);
  return regrouped(std::move(next), [sliced, first = first, last = last,
                                     flat = over_axes(*derivation_, kept)](const auto& bins) {
    return bins[sliced] >= first && bins[sliced] <= last ? flat(bins) : dropped;
  });
}

Estimate Estimate::project(const char* axes) const {
  Derivation next = following(derivation_);
  next.axes.clear();
  std::vector<std::size_t> kept;
  std::vector<std::string> names;
  std::istringstream words(axes);
  for (std::string name; words >> name; names.push_back(name)) {
    if (std::find(names.begin(), names.end(), name) != names.end())
      throw std::invalid_argument("a projection names the axis " + name + " twice");
    kept.push_back(derivation_->find_axis(name));
    next.axes.push_back(derivation_->axes[kept.back()]);
  }
  if (kept.empty()) throw std::invalid_argument("a projection needs the names of the axes to keep");
  if (kept.size() < n_axes()) require_additive(*derivation_, "project");
  for (std::size_t a = 0; a < n_axes(); ++a)
    if (std::find(kept.begin(), kept.end(), a) == kept.end())
      warn_if_sampled(next, derivation_->axes[a]);
  next.description += ", projected onto " + join(names, " and ");
  return regrouped(std::move(next), over_axes(*derivation_, kept));
}

Estimate Estimate::rebin(const char* name, const std::vector<double>& wanted) const {
  require_additive(*derivation_, "rebin");
  const std::size_t rebinned = derivation_->find_axis(name);
  check_edges(name, wanted, false);
  const Numbers& old = derivation_->axes[rebinned].edges;
  Derivation next = following(derivation_);
  Numbers& edges = next.axes[rebinned].edges = wanted;
  for (double& edge : edges) {
    const std::size_t nearest = nearest_edge(old, edge);
    if (!is_edge(derivation_->axes[rebinned], nearest, edge))
      throw std::invalid_argument("new edges must be among the old, but " + rounded(edge) +
                                  " is no edge of " + name + ". The nearest is " +
                                  rounded(old[nearest]) + ".");
    edge = old[nearest];
  }
  check_edges(name, edges, false);
  if (nearest_edge(old, edges.back()) - nearest_edge(old, edges.front()) >= edges.size())
    warn_if_sampled(next, next.axes[rebinned]);
  std::vector<std::size_t> new_bin{0};
  for (const double low : old)
    new_bin.push_back(std::upper_bound(edges.begin(), edges.end(), low) - edges.begin());
  next.description += ", " + std::string(name) + " rebinned to " + std::to_string(edges.size() - 1);
  const Destination destination = [rebinned, new_bin, axes = next.axes](const auto& bins) {
    std::size_t flat = 0;
    for (std::size_t a = 0; a < axes.size(); ++a)
      flat = flat * axes[a].size() + (a == rebinned ? new_bin[bins[a]] : bins[a]);
    return static_cast<std::ptrdiff_t>(flat);
  };
  return regrouped(std::move(next), destination);
}

Estimate Estimate::rebin_by(const char* name, int factor) const {
  const Numbers& old = derivation_->axes[derivation_->find_axis(name)].edges;
  if (factor < 1 || (old.size() - 1) % factor != 0)
    throw std::invalid_argument(std::string(name) + " has " + std::to_string(old.size() - 1) +
                                " bins, which " + std::to_string(factor) +
                                " does not divide: give another factor, or the new edges");
  Numbers edges;
  for (std::size_t edge = 0; edge < old.size(); edge += factor) edges.push_back(old[edge]);
  return rebin(name, edges);
}

Estimate Estimate::diagonal(double ratio) const {
  const std::vector<NamedAxis>& axes = derivation_->axes;
  const auto step_of = [](const NamedAxis& axis) {
    const Binning binning(axis.name, axis.role, axis.edges);
    const bool log = binning.spacing() == Spacing::log || (axis.size() == 3 && axis.edges[0] > 0);
    return log && is_like_distance(axis.role) ? std::log(axis.edges.back() / axis.edges[0]) /
                                                    static_cast<double>(axis.edges.size() - 1)
                                              : NAN;
  };
  if (axes.size() != 2 || !(std::abs(step_of(axes[0]) / step_of(axes[1]) - 1) < 1e-6))
    throw std::invalid_argument("a diagonal needs two logarithmic axes of distance with bins of "
                                "one width, such as the same edges for r1 and r2");
  if (!(ratio > 0 && std::isfinite(ratio)))
    throw std::invalid_argument("the ratio must be above 0, not " + rounded(ratio));
  const double step = step_of(axes[0]);
  const double start = axes[1].edges[0] / axes[0].edges[0];
  const std::ptrdiff_t shift = std::lround(std::log(ratio / start) / step);
  const auto n_bins = [&](std::size_t a) {
    return static_cast<std::ptrdiff_t>(axes[a].size()) - 2;
  };
  const std::ptrdiff_t first = std::max<std::ptrdiff_t>(1, 1 - shift);
  const std::ptrdiff_t last = std::min(n_bins(0), n_bins(1) - shift);
  const std::string name = axes[1].name + "/" + axes[0].name;
  if (first > last) throw std::invalid_argument("no bin has " + name + " = " + rounded(ratio));

  Derivation next = following(derivation_);
  next.axes.pop_back();
  next.axes[0].edges.assign(axes[0].edges.begin() + first - 1, axes[0].edges.begin() + last + 1);
  const double found = start * std::exp(static_cast<double>(shift) * step);
  next.description += ", " + name + " = " + rounded(found);
  next.settings = Settings(next.settings).set("diagonal", found).text();
  if (std::abs(std::log(found / ratio)) > 1e-3 * step)
    next.warnings.add("the nearest diagonal to " + rounded(ratio) + " has " + name + " = " +
                      rounded(found));
  return regrouped(std::move(next), [=](const auto& bins) {
    const auto bin = static_cast<std::ptrdiff_t>(bins[0]);
    const bool on =
        bin >= first && bin <= last && static_cast<std::ptrdiff_t>(bins[1]) == bin + shift;
    return on ? bin - first + 1 : dropped;
  });
}

} // namespace rdfenc::detail
