#include "binning.hpp"

#include "logarithmic.hpp"
#include "rdfenc/axis.hpp"
#include "support/settings.hpp"

#include <cmath>
#include <limits>
#include <stdexcept>

namespace rdfenc {
namespace {

std::vector<double> evenly(int bins, double low, double high) {
  if (bins < 1)
    throw std::invalid_argument("an axis needs at least one bin, not " + std::to_string(bins));
  std::vector<double> edges(static_cast<std::size_t>(bins) + 1, high);
  for (int i = 0; i < bins; ++i) edges[i] = low + i * ((high - low) / bins);
  return edges;
}

} // namespace

Axis Axis::even(int bins, double low, double high) { return evenly(bins, low, high); }

Axis Axis::log(int bins, double low, double high) {
  if (!(low > 0 && high > 0))
    throw std::invalid_argument("a logarithmic axis needs positive limits, not " +
                                detail::rounded(low) + " and " + detail::rounded(high));
  std::vector<double> edges = evenly(bins, std::log10(low), std::log10(high));
  for (double& edge : edges) edge = std::pow(10, edge);
  edges.front() = low;
  edges.back() = high;
  return edges;
}

namespace detail {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

/// The smallest square whose root is not below the edge.
double squared_threshold(double edge) {
  if (edge <= 0) return 0;
  double square = edge * edge;
  while (square > 0 && std::sqrt(square) >= edge) square = std::nextafter(square, 0);
  while (std::sqrt(square) < edge) square = std::nextafter(square, infinity);
  return square;
}

/// Refuses the ranges of other conventions, which would give a plausible but wrong picture.
void check_convention(const std::string& name, Role role, double low, double high) {
  const auto near = [](double value, double limit) { return std::abs(value / limit - 1) < 0.02; };
  const std::string range = name + " runs from " + rounded(low) + " to " + rounded(high);
  if (role == Role::angle && ((low == 0 && near(high, 2 * pi)) || high == 180 || high == 360))
    throw std::invalid_argument(range + ", but angles are in radians, between -pi and pi");
  if (role == Role::ratio && near(low, -pi) && near(high, pi))
    throw std::invalid_argument(range + ", but ratios lie between 0 and 1. The ratio's edges come "
                                        "before the angle's.");
}

} // namespace

void check_edges(const std::string& name, const std::vector<double>& edges, bool allow_infinite) {
  if (edges.size() < 2)
    throw std::invalid_argument(name + " needs at least two edges, but has " +
                                std::to_string(edges.size()));
  for (std::size_t i = 0; i < edges.size(); ++i) {
    if (std::isnan(edges[i]) || (std::isinf(edges[i]) && !allow_infinite))
      throw std::invalid_argument("the edges of " + name + " must be finite, but edge " +
                                  std::to_string(i) + " is " + rounded(edges[i]));
    if (i > 0 && edges[i] <= edges[i - 1])
      throw std::invalid_argument(
          "the edges of " + name + " must increase, but " + rounded(edges[i]) + " follows " +
          rounded(edges[i - 1]) +
          (edges.size() == 3 && i == 1 ? ". Give every edge, not ROOT's (bins, low, high)." : ""));
  }
}

bool same_edges(const std::vector<double>& a, const std::vector<double>& b, bool both_signs) {
  double largest = 0;
  for (const double x : a) largest = std::isfinite(x) ? std::max(largest, std::abs(x)) : largest;
  // An edge at 0 between two signs is off by the rounding of the others.
  const double slack = 1e-13 * (both_signs ? largest : std::min(largest, std::max(-a.at(0), 0.0)));
  return std::equal(a.begin(), a.end(), b.begin(), b.end(), [&](double x, double y) {
    return x == y || std::abs(x - y) <= 1e-12 * std::min(std::abs(x), std::abs(y)) + slack;
  });
}

Binning::Binning(const std::string& name, Role role, std::vector<double> edges)
    : role_(role), edges_(std::move(edges)) {
  check_edges(name, edges_, false);
  const double low = edges_.front();
  const double high = edges_.back();
  if (edges_.size() > 3) check_convention(name, role, low, high);
  centres_.push_back(low > 0 ? low / 2 : low - (high - low));
  for (std::size_t i = 1; i < edges_.size(); ++i) {
    const double centre = edges_[i - 1] + (edges_[i] - edges_[i - 1]) / 2;
    centres_.push_back(centre < edges_[i] ? centre : edges_[i - 1]);
  }
  centres_.push_back(high + (high - low));
  recognise_spacing();
  if (is_users_own(role))
    role_ = spacing_ == Spacing::log || are_logarithmic(edges_) ? Role::log_value : Role::value;
  if (role == Role::distance) tabulate_squares();
}

void Binning::recognise_spacing() {
  const auto fits = [&](Spacing spacing, auto transform) {
    const double low = transform(edges_.front());
    const double slope = static_cast<double>(edges_.size() - 1) / (transform(edges_.back()) - low);
    double stray = 0;
    for (std::size_t i = 0; i < edges_.size(); ++i)
      stray =
          std::max(stray, std::abs((transform(edges_[i]) - low) * slope - static_cast<double>(i)));
    // Loose enough for edges that were once floats; kernels allow for what is left.
    if (!(stray < 1e-4 && std::isfinite(slope) && slope > 0)) return false;
    spacing_ = spacing;
    slope_ = slope;
    stray_ = stray;
    return true;
  };
  if (!fits(Spacing::even, [](double x) { return x; }) && edges_.front() > 0)
    fits(Spacing::log, [](double x) { return std::log(x); });
}

void Binning::tabulate_squares() {
  for (const double edge : edges_) squared_edges_.push_back(squared_threshold(edge));
  const auto positive = std::upper_bound(squared_edges_.begin(), squared_edges_.end(), 0.0);
  const double lowest = positive == squared_edges_.end() ? 0 : *positive;
  const auto most_cells = static_cast<std::int64_t>(std::max<std::size_t>(2048, 8 * size()));
  while (cell_of(squared_edges_.back()) - cell_of(lowest) > most_cells) ++cell_shift_;
  first_cell_ = cell_of(lowest);
  last_cell_ = cell_of(squared_edges_.back());

  auto bin = static_cast<std::uint32_t>(positive - squared_edges_.begin());
  for (std::int64_t cell = first_cell_; cell <= last_cell_; ++cell) {
    while (bin < squared_edges_.size() && cell_of(squared_edges_[bin]) < cell) ++bin;
    first_bin_.push_back(bin);
  }
  // No square reaches NaN, not even an infinite one, so it ends every search.
  squared_edges_.push_back(std::numeric_limits<double>::quiet_NaN());
}

std::string Binning::description() const {
  const char* spacing = spacing_ == Spacing::log ? " log" : "";
  return std::to_string(edges_.size() - 1) +
         (spacing_ == Spacing::arbitrary ? " uneven" : spacing) +
         (edges_.size() == 2 ? " bin" : " bins") + " from " + rounded(edges_.front()) + " to " +
         rounded(edges_.back());
}

} // namespace detail
} // namespace rdfenc
