#pragma once

#include "rdfenc/root/flat_histograms.hpp"
#include "rdfenc/root/result.hpp"

#include <TMatrixDSparse.h>

namespace rdfenc {

namespace detail {

struct ResponseAccess;

/// The opposite of `shaped`. It runs the event loops if need be.
template <class Results>
std::vector<Estimate> estimates_in(const Results& results) {
  std::vector<Estimate> all;
  for_each_result(results, [&](const Result& one) { all.push_back(ResultAccess::estimate(one)); });
  return all;
}

inline std::vector<Result> warned_results(const std::vector<Estimate>& estimates) {
  warn_of_each_line(warning_of(estimates));
  return results_of(estimates);
}

/// From the three actions of a response.
inline std::vector<ResponseSums> points_of(const Accumulator& reco, const Accumulator& truth,
                                           const Accumulator& transfer) {
  std::vector<ResponseSums> points;
  points.reserve(reco.n_points());
  for (std::size_t point = 0; point < reco.n_points(); ++point)
    points.emplace_back(reco.sums(point), truth.sums(point), transfer.transfer(point));
  return points;
}

} // namespace detail

/// How a detector turns true correlators into reconstructed ones, as `book_response` finds it from
/// a simulation. `Results` is what `book` returns for the same arguments. Asking for a number runs
/// the event loop if need be.
///
/// The reconstructed and the true level are the response's two sides. Each side is a list of
/// numbers, called components. For each observable, and within it each bin of `by`, they are the
/// bins, with the flow bins and the last axis running fastest, and then the weighted number of
/// jets. A parameter called `observable` is a position, from 0, in the list that was booked.
///
/// With a scan, `reco`, `truth`, `unfold`, `fold` and `closure` serve all its points. The methods
/// that give matrices, shares or chi-squares throw std::invalid_argument until you `pick` one
/// point.
template <class Results = Result>
class Response {
public:
  /// Returns the simulation at the reconstructed level, matched or not, as `book` gives it.
  Results reco() const { return side(0); }
  /// Returns the simulation at the true level, matched or not.
  Results truth() const { return side(1); }

  /// Returns the matched weight that goes from each true component (column) to each reconstructed
  /// component (row).
  TMatrixDSparse transfer() const {
    const detail::Transfer& transfer = ready().only().transfer;
    const detail::TransferCells cells = transfer.cells();
    TMatrixDSparse matrix(static_cast<int>(transfer.n_reco()), static_cast<int>(transfer.n_true()));
    if (cells.values.empty()) return matrix;
    // The cells are in the matrix's own order already, and SetMatrixArray would sort them again.
    matrix.SetSparseIndex(static_cast<int>(cells.values.size()));
    int* starts = matrix.GetRowIndexArray();
    std::fill_n(starts, transfer.n_reco() + 1, 0);
    for (const unsigned row : cells.reco) ++starts[row + 1];
    for (std::size_t row = 0; row < transfer.n_reco(); ++row) starts[row + 1] += starts[row];
    std::copy(cells.truth.begin(), cells.truth.end(), matrix.GetColIndexArray());
    std::copy(cells.values.begin(), cells.values.end(), matrix.GetMatrixArray());
    return matrix;
  }

  /// Returns the shares of each side's jets and weight that found a partner.
  MatchedShares matched() const { return ready().only().transfer.shares(); }

  /// Returns the data corrected to the true level, by this many of D'Agostini's `iterations`.
  /// `measured` is what `book` gave for the same observables and `by`, with a covariance or
  /// replicas. Its covariance goes through all iterations, and a response with replicas adds its
  /// own statistical error.
  ///
  /// Throws std::invalid_argument if `iterations` is below 1, or if `measured` is a derived result,
  /// such as a slice, or was not booked as the reconstructed side was.
  Results unfold(const Results& measured, int iterations = 4) const {
    return shaped(
        1, detail::warned_results(ready().unfolded(detail::estimates_in(measured), iterations)));
  }
  /// Returns what the detector would see of `truth`, which holds true or unfolded results. Throws
  /// std::invalid_argument unless they have the observables and bins of the true side.
  Results fold(const Results& truth) const {
    return shaped(0, detail::warned_results(ready().folded(detail::estimates_in(truth))));
  }

  /// Unfolds the reconstructed side of `other` with this response and this many `iterations`, and
  /// returns that over the true side of `other`. These ratios are 1 if there is no bias. For
  /// errors, book both with the same replicas and seed. Throws std::invalid_argument unless the two
  /// responses have the same observables and bins.
  Results closure(const Response& other, int iterations = 4) const {
    auto ratios = detail::warned_results(ready().closing(other.ready(), iterations));
    const std::vector<Result> truth = detail::results_of(other.sums_.parts(1));
    for (std::size_t part = 0; part < ratios.size(); ++part)
      ratios[part] = ratios[part] / truth[part];
    return shaped(1, ratios);
  }
  /// Returns the chi-square between the data `measured` and what unfolding and then folding make of
  /// it, for each number of iterations up to `iterations`. It covers all components of one
  /// `observable`. It throws as `unfold` does, and if the data has no covariance.
  Refolding refolding(const Results& measured, int iterations = 10, int observable = 0) const {
    const auto found = detail::refolding(
        detail::to_unfold(ready().only(), detail::estimates_in(measured), iterations), observable);
    detail::warn_of_each_line(found.warning);
    return found.refolding;
  }

  /// Returns one observable's components as the histograms that RooUnfold takes, with empty flow
  /// bins. Throws std::invalid_argument if they would be too large for ROOT's files.
  FlatHistograms to_roounfold(int observable = 0) const { return flat({}, observable, false); }
  /// The same with the data `measured` and its covariance, which must be as `unfold` takes them.
  FlatHistograms to_roounfold(const Results& measured, int observable = 0) const {
    return flat(detail::estimates_in(measured), observable, false);
  }
  /// Like `to_roounfold`, but what is not reconstructed lies in the response's x underflow. That is
  /// TUnfold's kHistMapOutputVert. Give TUnfold the fakes as a background, scaled to the data's
  /// luminosity.
  FlatHistograms to_tunfold(int observable = 0) const { return flat({}, observable, true); }
  /// The same with the data `measured`, and a covariance that TUnfold can invert. A component that
  /// follows from the others gains a millionth of its variance if the fit needs it. Otherwise it
  /// has no variance, so that TUnfold ignores it. A bin that only the data leaves empty has the
  /// simulation's variance.
  FlatHistograms to_tunfold(const Results& measured, int observable = 0) const {
    return flat(detail::estimates_in(measured), observable, true);
  }

  /// Returns the response of both samples, and warns if they share events. Throws
  /// std::invalid_argument if their settings differ.
  Response operator+(const Response& other) const {
    const Response total(ready().plus(other.ready()), {});
    detail::warn_of_each_line(total.sums_.warning());
    return total;
  }

  /// Short for `rdfenc::save(place, *this, name)`. It is defined in storage.hpp.
  void save(const Place& place, const std::string& name = "rdfenc") const;

  /// Lets ROOT::RDF::RunGraphs take this response. Throws std::invalid_argument if it was loaded,
  /// added or varied, since it then belongs to no data frame.
  operator ROOT::RDF::RResultHandle() const { return attached().back()->handle(); }

private:
  friend struct detail::ResponseAccess;

  Response(detail::Responses sums, detail::BookedActions actions)
      : sums_(std::move(sums)), actions_(std::move(actions)) {}

  const detail::Responses& ready() const {
    for (const auto& action : actions_) action->run();
    return sums_;
  }
  const detail::BookedActions& attached() const {
    if (actions_.empty())
      throw std::invalid_argument("this response is not attached to a frame, since it was loaded, "
                                  "added or varied: use the one that was booked");
    return actions_;
  }
  Results side(std::size_t index) const {
    return shaped(index, detail::results_of(sums_.parts(index),
                                            actions_.empty() ? nullptr : actions_[index]));
  }
  Results shaped(std::size_t side, const std::vector<Result>& parts) const {
    return detail::shaped<Results>(parts.data(), sums_.shape(side));
  }
  FlatHistograms flat(const std::vector<detail::Estimate>& measured, int observable,
                      bool for_tunfold) const {
    const auto tables = detail::flat_response(ready().only(), measured, observable, for_tunfold);
    detail::warn_of_each_line(tables.data.warning);
    return detail::flat_histograms(tables);
  }

  detail::Responses sums_;
  /// Those of the two sides and of the transfer. None if it was loaded, added or varied.
  detail::BookedActions actions_;
};

namespace detail {

/// Gives the other headers access to a Response's private parts.
struct ResponseAccess {
  template <class Results>
  static Response<Results> make(const Responses& sums, const BookedActions& actions = {}) {
    return {sums, actions};
  }
  /// Runs the event loop if need be.
  template <class Results>
  static const Responses& sums(const Response<Results>& response) {
    return response.ready();
  }
  /// Does not.
  template <class Results>
  static const Responses& lazy_sums(const Response<Results>& response) {
    return response.sums_;
  }
  template <class Inner, class Results>
  static Response<Inner> with(const Response<Results>& response, const std::string& settings) {
    const Responses picked = response.sums_.with(settings.c_str());
    if (const std::size_t depth = picked.shape(0).size(); depth != depth_of<Inner>)
      throw std::invalid_argument("what is left is a Response<" + nested_type(depth) +
                                  ">: give its " + nested_type(depth) +
                                  " as the template argument of pick");
    return {picked, response.actions_};
  }
  template <class Results>
  static const BookedActions& actions(const Response<Results>& response) {
    return response.attached();
  }
};

} // namespace detail
} // namespace rdfenc
