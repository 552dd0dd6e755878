#pragma once

#include "rdfenc/axis.hpp"
#include "rdfenc/detail/scan.hpp"
#include "rdfenc/detail/setting_line.hpp"
#include "rdfenc/root/action.hpp"
#include "rdfenc/root/histograms.hpp"
#include "rdfenc/root/messages.hpp"

#include <TMatrixD.h>

#include <map>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace rdfenc {

namespace detail {
struct ResultAccess;
using BookedActions = std::vector<std::shared_ptr<Booked>>;
} // namespace detail
class Place;

/// A correlator over a sample of events, with errors that take the event as the independent unit.
///
///     const rdfenc::Result result = rdfenc::book(df, re3c, jets, rdfenc::Booking().covariance());
///     auto plane = result.slice("r1", 0.27, 0.3).density(); // A histogram in ratio and phi.
///     auto curve = result.project({"r1"}).mean();
///
/// Asking for a number runs the event loop if need be. Bad values in an event stop that loop with
/// std::runtime_error, and the result can then not be read. Slices, projections and ratios are lazy
/// too, and return a new Result. Whatever combines bins has errors only if it was booked with a
/// covariance or replicas. Otherwise a warning and the histogram's title say that there are none.
///
/// An `axis` is given by its name, such as "r1". An unknown name throws std::invalid_argument. So
/// does a step that adds up the bins of a ratio: slice, project or rebin first, and divide last.
class Result {
public:
  /// Returns a histogram of the weighted sum over events. It belongs to the caller.
  ///
  /// `H` is TH1 for up to three axes, the exact TH1D, TH2D or TH3D, or THnD for any number. Throws
  /// std::invalid_argument if `H` does not fit the axes, and for a ratio or a normalized result,
  /// which have no sums.
  template <class H = TH1>
  std::unique_ptr<H> sums() const {
    return histogram<H>(viewed(View::sums));
  }
  /// Returns a histogram of the mean per jet. This is also how a ratio is read. `H` is as in
  /// `sums`.
  template <class H = TH1>
  std::unique_ptr<H> mean() const {
    return histogram<H>(viewed(View::mean));
  }
  /// Returns a histogram of the mean per unit of the `measure` on distance axes, and per unit of
  /// the other axes. An axis of your own counts as a distance if it was booked with logarithmic
  /// edges. Its flow bins are 0. `H` is as in `sums`. Throws std::invalid_argument for a ratio.
  template <class H = TH1>
  std::unique_ptr<H> density(Measure measure = Measure::log10) const {
    return histogram<H>(viewed(View::density, measure));
  }
  /// Returns a histogram of the mean summed up to each bin's upper edge, underflow included. It
  /// sums along `axis`, or along the first axis if that is empty. `H` is as in `sums`.
  template <class H = TH1>
  std::unique_ptr<H> cumulative(const std::string& axis = "") const {
    return histogram<H>(viewed(View::cumulative, Measure::log10, axis));
  }

  /// Returns the covariance of the bins of a `view`. The matrix includes the flow bins, and the
  /// last axis runs fastest. `measure` is for the density view, and `axis` for the cumulative one.
  /// Throws std::invalid_argument unless the result was booked with a covariance or replicas.
  TMatrixD covariance(View view = View::mean, Measure measure = Measure::log10,
                      const std::string& axis = "") const {
    return covariance(*this, view, measure, axis);
  }
  /// The same between this result, as rows, and `other`, as columns. The two must have been booked
  /// together, or with the same replicas and seed.
  TMatrixD covariance(const Result& other, View view = View::mean, Measure measure = Measure::log10,
                      const std::string& axis = "") const {
    const detail::Estimate own = viewed(view, measure, axis);
    const detail::Estimate theirs = other.viewed(view, measure, axis);
    warn(own.warning());
    if (&other != this) warn(theirs.warning());
    ready();
    other.ready();
    const detail::Table table = own.covariance(theirs);
    const std::vector<double>& values = table.values;
    warn(table.warning);
    int rows = 1;
    for (const std::string& name : axes()) rows *= static_cast<int>(edges(name).size()) + 1;
    return {rows, static_cast<int>(values.size() / rows), values.data()};
  }

  /// Returns the number of jets that were used. After unfolding, it is the unfolded number.
  unsigned long long n_jets() const { return ready().count(0); }
  /// Returns the number of selected jets that had no particle left, and so were not used.
  unsigned long long n_empty() const { return ready().count(1); }
  /// Returns the number of jets that OnError::skip left out for bad input.
  unsigned long long n_bad() const { return ready().count(2); }
  /// Returns the weighted number of jets, by which the mean is divided.
  double sum_of_weights() const { return ready().sum_of_weights(); }

  /// Returns the names of the axes, in order.
  std::vector<std::string> axes() const {
    std::vector<std::string> names(estimate_.n_axes());
    for (std::size_t axis = 0; axis < names.size(); ++axis) names[axis] = estimate_.axis_name(axis);
    return names;
  }
  /// Returns the bin edges of `axis`, or of the first axis if that is empty.
  std::vector<double> edges(const std::string& axis = "") const {
    return estimate_.edges(estimate_.axis_index(axis.c_str()));
  }
  /// Returns the observable, its bins and what was done to it, in words.
  std::string description() const { return estimate_.description(); }
  /// Returns every setting that the numbers depend on, as text under its name.
  std::map<std::string, std::string> settings() const {
    return detail::settings_by_key(estimate_.settings());
  }

  /// Sums `axis` between the edges nearest to `low` and `high`, and removes it. It warns if the
  /// limits are not edges. Throws std::invalid_argument if they are in the wrong order or outside
  /// the axis, or if this is the only axis.
  Result slice(const std::string& axis, double low, double high) const {
    return derived(estimate_.slice(axis.c_str(), low, high));
  }
  /// The same for the single bin that holds `value`.
  Result slice(const std::string& axis, double value) const { return slice(axis, value, value); }
  /// Keeps these `axes`, and sums the others with their flow bins. Throws std::invalid_argument if
  /// the list is empty or names an axis twice.
  Result project(std::initializer_list<std::string> axes) const {
    return project(std::vector<std::string>(axes));
  }
  /// The same with a vector of names.
  Result project(const std::vector<std::string>& axes) const {
    std::string names;
    for (const std::string& axis : axes) names.append(axis).append(" ");
    return derived(estimate_.project(names.c_str()));
  }
  /// Merges the bins of `axis` into those of the new `edges`. What lies outside them goes to the
  /// flow bins. Throws std::invalid_argument unless every new edge is one of the old.
  Result rebin(const std::string& axis, const Axis& edges) const {
    return derived(estimate_.rebin(axis.c_str(), edges.edges()));
  }
  /// Merges every `factor` neighbouring bins of `axis` into one. Throws std::invalid_argument
  /// unless the factor divides the number of bins.
  Result rebin(const std::string& axis, int factor) const {
    return derived(estimate_.rebin_by(axis.c_str(), factor));
  }
  /// Of a result with two axes, takes the bins in which the second is nearest to `ratio` times the
  /// first, and keeps the first axis. Throws std::invalid_argument unless both are logarithmic axes
  /// of distance with bins of one width, and some bin has that ratio.
  Result diagonal(double ratio) const { return derived(estimate_.diagonal(ratio)); }
  /// Makes bin i of the axis the sum over j of matrix[i][j] times bin j, with the covariance.
  ///
  /// The matrix has a row for each new bin and a column for each old one. The flow bins of this
  /// axis are left out and become 0. It acts on the sums and the mean, and a density divides by the
  /// new widths. `edges` are needed if the number of bins changes. With a new `name`, the axis is a
  /// quantity of the caller's own, whose densities are logarithmic only if its edges are.
  ///
  /// Throws std::invalid_argument if the shapes do not fit, a number is not finite, the name is
  /// taken or no identifier, or a row takes several bins of a ratio.
  Result transform(const std::string& axis, const std::vector<std::vector<double>>& matrix,
                   const Axis& edges = {}, const std::string& name = "") const {
    return derived(estimate_.transform(axis.c_str(), matrix, edges.edges(), name.c_str()));
  }
  /// The same with a TMatrixD. It is a template so that a list in braces is never taken for one.
  template <class RootMatrix, class = decltype(std::declval<const RootMatrix&>().GetNrows())>
  Result transform(const std::string& axis, const RootMatrix& matrix, const Axis& edges = {},
                   const std::string& name = "") const {
    std::vector<std::vector<double>> rows(matrix.GetNrows());
    for (int row = 0; row < matrix.GetNrows(); ++row)
      for (int column = matrix.GetColLwb(); column <= matrix.GetColUpb(); ++column)
        rows[row].push_back(matrix(matrix.GetRowLwb() + row, column));
    return transform(axis, rows, edges, name);
  }
  /// Adds up the bins of `axis`, each times its entry in `factors`, and removes the axis. Throws
  /// std::invalid_argument if it is the only one: use a matrix of one row to get a single bin.
  Result transform(const std::string& axis, const std::vector<double>& factors) const {
    return derived(estimate_.weighted_sum(axis.c_str(), factors));
  }
  /// Returns each bin in the lower half of `axis` less its mirror image in the upper half. An empty
  /// `axis` means the first, and `flip` changes the sign. For an asymmetry per radian, read
  /// density(Measure::linear).
  ///
  /// Throws std::invalid_argument unless the edges mirror about the middle one, and for a ratio.
  Result asymmetry(const std::string& axis = "", bool flip = false) const {
    return derived(estimate_.asymmetry(axis.c_str(), flip));
  }
  /// Returns the result scaled so that its bins, without the flow bins, add up to 1.
  Result normalized() const { return derived(estimate_.normalized()); }
  /// Returns this result over `other`, bin by bin, and 0 where `other` is 0. The ratio has errors
  /// if the two were booked together with a covariance, or with the same replicas and seed. Two
  /// points of a scan need the latter. Set `independent` to get errors for samples that have no
  /// event in common. Throws std::invalid_argument unless the two have the same bins.
  Result divide(const Result& other, bool independent = false) const {
    Result ratio = derived(estimate_.divided_by(other.estimate_, independent));
    ratio.actions_.insert(ratio.actions_.end(), other.actions_.begin(), other.actions_.end());
    return ratio;
  }
  /// Short for `divide(other)`.
  Result operator/(const Result& other) const { return divide(other); }
  /// Returns the result over the events of both samples, and warns if they share events. It runs
  /// their event loops if need be. Throws std::invalid_argument if their settings differ, and for
  /// derived or unfolded results: add first, and derive afterwards.
  Result operator+(const Result& other) const {
    const detail::Estimate total = ready().plus(other.ready());
    warn(total.warning());
    return {total, {}};
  }

  /// Short for `rdfenc::save(place, *this, name)`. It is defined in storage.hpp.
  inline void save(const Place& place, const std::string& name = "rdfenc") const;

  /// Lets ROOT::RDF::RunGraphs take this result. Throws std::invalid_argument if it was loaded,
  /// added, varied or unfolded, since it then belongs to no data frame.
  operator ROOT::RDF::RResultHandle() const { return action().handle(); }

private:
  friend struct detail::ResultAccess;
  using Actions = detail::BookedActions;

  Result(detail::Estimate estimate, Actions actions)
      : estimate_(std::move(estimate)), actions_(std::move(actions)) {}

  static void warn(const char* warning) { detail::warn_of_each_line(warning); }
  Result derived(const detail::Estimate& estimate) const {
    warn(estimate.warning());
    return {estimate, actions_};
  }
  detail::Booked& action() const {
    if (estimate_.is_corrected()) throw std::invalid_argument(detail::cannot_vary_unfolded);
    if (actions_.empty())
      throw std::invalid_argument("this result is not attached to a frame, since it was loaded, "
                                  "added or varied: use the one that was booked");
    return *actions_.front();
  }
  const detail::Estimate& ready() const {
    for (const auto& action : actions_) action->run();
    return estimate_;
  }
  detail::Estimate viewed(View view, Measure measure = Measure::log10,
                          const std::string& axis = "") const {
    return estimate_.view(view, measure, axis.c_str());
  }

  template <class H>
  std::unique_ptr<H> histogram(const detail::Estimate& estimate) const {
    const std::size_t n_axes = estimate.n_axes();
    const bool fits = std::is_same_v<H, THnD> || (std::is_same_v<H, TH1> && n_axes <= 3) ||
                      (std::is_same_v<H, TH1D> && n_axes == 1) ||
                      (std::is_same_v<H, TH2D> && n_axes == 2) ||
                      (std::is_same_v<H, TH3D> && n_axes == 3);
    if (!fits)
      throw std::invalid_argument("this result has " + std::to_string(n_axes) +
                                  " axes: ask for a TH" +
                                  (n_axes > 3 ? "n" : std::to_string(n_axes)) +
                                  "D as the template argument, or slice it first");
    ready();
    const detail::Table table = estimate.evaluate(true);
    warn(table.warning);
    warn(estimate.warning());
    if constexpr (std::is_same_v<H, THnD>)
      return std::unique_ptr<H>(detail::to_thn(estimate, table));
    else
      return std::unique_ptr<H>(static_cast<H*>(detail::to_th1(estimate, table)));
  }

  detail::Estimate estimate_;
  Actions actions_;
};

namespace detail {

/// Gives the other headers access to a Result's private parts.
struct ResultAccess {
  static Result make(const Estimate& estimate, const std::shared_ptr<Booked>& action = nullptr) {
    return {estimate, action ? Result::Actions{action} : Result::Actions{}};
  }
  /// Runs the event loop if need be.
  static const Estimate& estimate(const Result& result) { return result.ready(); }
  static Booked& action(const Result& result) { return result.action(); }
  /// Those of every booking that went into it. Throws if there is none.
  static const Result::Actions& actions(const Result& result) {
    result.action();
    return result.actions_;
  }
  /// Does not run the event loop.
  static const Estimate& lazy_estimate(const Result& result) { return result.estimate_; }
  /// A result that waits for the event loops of all its inputs.
  static Result derived(const Estimate& estimate, const std::vector<Result>& inputs) {
    Result::Actions actions;
    for (const Result& input : inputs)
      actions.insert(actions.end(), input.actions_.begin(), input.actions_.end());
    return {estimate, actions};
  }
};

/// How many vectors lie around each Result.
template <class Results>
inline constexpr std::size_t depth_of = 0;
template <class Item>
inline constexpr std::size_t depth_of<std::vector<Item>> = depth_of<Item> + 1;

inline std::string nested_type(std::size_t depth) {
  std::string type = "Result";
  for (std::size_t level = 0; level < depth; ++level) type.insert(0, "std::vector<").append(">");
  return type;
}

/// Puts results into nested vectors of these lengths, from `level` on.
template <class Results>
Results shaped(const Result* first, const Shape& shape, std::size_t level = 0) {
  if constexpr (depth_of<Results> == 0) {
    return *first;
  } else {
    std::size_t stride = 1;
    for (std::size_t inner = level + 1; inner < shape.size(); ++inner) stride *= shape[inner];
    Results items;
    for (std::size_t at = 0; at < shape.at(level); ++at)
      items.push_back(shaped<typename Results::value_type>(first + at * stride, shape, level + 1));
    return items;
  }
}

/// Calls visit(result) for each Result in nested vectors.
template <class Item, class Visit>
void for_each_result(Item& item, const Visit& visit) {
  if constexpr (std::is_convertible_v<Item*, const Result*>)
    visit(item);
  else
    for (auto& inner : item) for_each_result(inner, visit);
}

/// The action fills them, unless it is null.
inline std::vector<Result> results_of(const std::vector<Estimate>& estimates,
                                      const std::shared_ptr<Booked>& action = nullptr) {
  std::vector<Result> results;
  results.reserve(estimates.size());
  for (const Estimate& estimate : estimates)
    results.push_back(ResultAccess::make(estimate, action));
  return results;
}

/// At each point of the scan.
inline std::vector<Sums> sums_of(const Accumulator& accumulator) {
  std::vector<Sums> points;
  points.reserve(accumulator.n_points());
  for (std::size_t point = 0; point < accumulator.n_points(); ++point)
    points.push_back(accumulator.sums(point));
  return points;
}

} // namespace detail

/// Returns the sum of the `results`, each times its entry in `coefficients`, in whichever view is
/// read. It is lazy. Its errors, and `independent`, are as in Result::divide. Its counts of jets
/// and its settings are those of the first result.
///
/// Throws std::invalid_argument if there are no results, if their bins differ, or unless each has
/// one finite coefficient.
inline Result combine(const std::vector<Result>& results, const std::vector<double>& coefficients,
                      bool independent = false) {
  using Access = detail::ResultAccess;
  if (results.empty())
    throw std::invalid_argument("there is nothing to combine: the list is empty");
  std::vector<detail::Estimate> others;
  for (std::size_t index = 1; index < results.size(); ++index)
    others.push_back(Access::lazy_estimate(results[index]));
  const detail::Estimate sum =
      Access::lazy_estimate(results[0]).combined_with(others, coefficients, independent);
  detail::warn_of_each_line(sum.warning());
  return Access::derived(sum, results);
}

} // namespace rdfenc
