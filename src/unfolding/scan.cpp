#include "rdfenc/detail/scan.hpp"

#include "rdfenc/detail/unfolding.hpp"
#include "statistics/derivation.hpp"
#include "sums/sums_data.hpp"
#include "support/require.hpp"
#include "support/sections.hpp"

#include <algorithm>
#include <numeric>
#include <set>

namespace rdfenc::detail {
namespace {

using Estimates = std::vector<Estimate>;

std::size_t size_of(const Shape& shape) {
  return std::accumulate(shape.begin(), shape.end(), std::size_t{1}, std::multiplies<>());
}

/// `of_point(point)` gives that point's, observable after observable.
template <class OfPoint>
Estimates in_order(std::size_t n_points, std::size_t n_observables, OfPoint of_point) {
  std::vector<Estimates> by_point;
  by_point.reserve(n_points);
  for (std::size_t point = 0; point < n_points; ++point) by_point.push_back(of_point(point));
  Estimates all;
  for (std::size_t observable = 0; observable < n_observables; ++observable)
    for (const Estimates& own : by_point)
      for (std::size_t size = own.size() / n_observables, at = 0; at < size; ++at)
        all.push_back(own[observable * size + at]);
  return all;
}

const Sums& side_of(const ResponseSums& response, std::size_t side) {
  return side == 0 ? response.reco : response.truth;
}

/// Points are paired by their place, so each must have the value that the response's has there.
/// Columns may have other names than the response's, but not those of another of its points.
void require_same_values(const Responses& responses, const Estimates& all, std::size_t side) {
  const std::size_t n_points = responses.points.size();
  const std::size_t n_bins = all.size() / n_points / responses.points[0].n_observables();
  const auto own = [&](std::size_t point) -> const Arguments& {
    return side_of(responses.points[point], side).data().parts[0].measured.arguments;
  };
  const auto given = [&](std::size_t at) -> const Arguments& {
    return all[at].derivation().measured().arguments;
  };
  for (const Argument& row : table::rows) {
    const auto text = [&](const Arguments& of) { return of.only(row.key).written().text(); };
    std::set<std::string> scanned, given_values;
    for (std::size_t point = 0; point < n_points; ++point) {
      scanned.insert(text(own(point)));
      given_values.insert(text(given(point * n_bins)));
    }
    for (std::size_t at = 0; scanned.size() > 1 && at < all.size(); ++at) {
      const Arguments& wanted = own(at / n_bins % n_points);
      const bool is_renamed = wanted.reads_column(row.key) && given(at).reads_column(row.key) &&
                              scanned.count(text(given(at))) == 0 &&
                              given_values.size() == scanned.size();
      require(is_renamed || text(given(at)) == text(wanted),
              std::string("the results and the response differ in their scan of ") + row.name +
                  ": book both with the same entries and values, in the same order");
    }
  }
}

/// The opposite of in_order, for one point. Without a scan, a wrong number of them is for the
/// recipe to refuse.
Estimates at_point(const Responses& responses, const Estimates& all, std::size_t side,
                   std::size_t point) {
  const std::size_t n_points = responses.points.size(), expected = size_of(responses.shape(side));
  if (n_points == 1) return all;
  require(all.size() == expected, "the response needs " + std::to_string(expected) +
                                      " results, one for each observable, point "
                                      "of its scan and bin of by, but there are " +
                                      std::to_string(all.size()) + ": book with the same scan");
  if (point == 0) require_same_values(responses, all, side);
  const std::size_t n_bins = expected / n_points / responses.points[0].n_observables();
  Estimates own;
  for (std::size_t at = 0; at < all.size(); ++at)
    if (at / n_bins % n_points == point) own.push_back(all[at]);
  return own;
}

void require_same_scan(const Responses& a, const Responses& b, const std::string& subject) {
  require(a.scan == b.scan || a.points.size() * b.points.size() == 1,
          subject + " need the same scan");
}

} // namespace

Estimates parts_of_scan(const std::vector<Sums>& points, std::size_t n_observables) {
  return in_order(points.size(), n_observables,
                  [&](std::size_t point) { return parts_of(points[point]); });
}

Responses::Responses(std::vector<ResponseSums> its_points, Shape its_scan, std::size_t its_depth)
    : points(std::move(its_points)), scan(std::move(its_scan)), depth(its_depth) {
  require(!points.empty() && points.size() == size_of(scan), "its scan does not match its points");
}

const ResponseSums& Responses::only() const {
  require(points.size() == 1,
          "this response has the " + std::to_string(points.size()) +
              " points of a scan: take one first, as in rdfenc.pick(response, kappa=2)");
  return points.front();
}

Responses Responses::with(const char* settings) const {
  // A bin of `by` would leave the transfer whole, and so seem to do nothing.
  const Settings wanted(settings);
  for (const auto& [name, value] : wanted.items()) key_of_jets(name);
  Estimates first_parts;
  for (const ResponseSums& point : points) first_parts.emplace_back(point.reco, 0);
  std::vector<ResponseSums> kept;
  std::vector<std::set<std::size_t>> values(scan.size());
  for (std::size_t point : positions_with(first_parts, settings)) {
    kept.push_back(points[point]);
    for (std::size_t entry = scan.size(); entry-- > 0; point /= scan[entry])
      values[entry].insert(point % scan[entry]);
  }
  Shape left;
  for (const std::set<std::size_t>& own : values)
    if (own.size() > 1) left.push_back(own.size());
  return {kept, left, depth};
}

Responses Responses::at(std::size_t index) const {
  const auto size = static_cast<std::ptrdiff_t>(points.size() / scan.at(0));
  const auto first =
      points.begin() + static_cast<std::ptrdiff_t>(std::min(index, scan[0] - 1)) * size;
  return {{first, first + size}, {scan.begin() + 1, scan.end()}, depth};
}

Responses Responses::on(const std::vector<Sums>& from, const std::vector<ResponseSums>& to) const {
  Responses varied = *this;
  for (ResponseSums& point : varied.points) {
    const auto is_own = [&](const Sums& sums) { return &sums.data() == &point.reco.data(); };
    point = to.at(std::find_if(from.begin(), from.end(), is_own) - from.begin());
  }
  return varied;
}

Shape Responses::shape(std::size_t side) const {
  const std::vector<Part>& parts = side_of(points.front(), side).data().parts;
  const std::size_t n_axes = parts.front().measured.by.size();
  Shape lengths = scan;
  if (depth > n_axes) lengths.insert(lengths.begin(), points.front().n_observables());
  for (std::size_t axis = 0; axis < n_axes; ++axis) {
    std::set<double> lower_edges;
    for (const Part& part : parts) lower_edges.insert(part.measured.by.at(axis).low);
    lengths.push_back(lower_edges.size());
  }
  return lengths;
}

Estimates Responses::parts(std::size_t side) const {
  return in_order(points.size(), points.front().n_observables(),
                  [&](std::size_t point) { return parts_of(side_of(points[point], side)); });
}

const char* Responses::settings() const {
  if (scan.empty()) return points.front().settings();
  Settings all;
  for (std::size_t point = 0; point < points.size(); ++point)
    all.add_section(item_prefix("point", point), Settings(points[point].settings()));
  thread_local std::string text;
  text = all.text();
  return text.c_str();
}

Responses Responses::plus(const Responses& other) const {
  require_same_scan(*this, other, "responses that are added");
  Responses total = *this;
  for (std::size_t point = 0; point < points.size(); ++point)
    total.points[point] = points[point].plus(other.points[point]);
  return total;
}

const char* Responses::warning() const {
  Warnings all;
  for (const ResponseSums& point : points)
    for (const Sums* side : {&point.reco, &point.truth})
      for (std::size_t part = 0; part < side->n_parts(); ++part) all.add(side->data().notes(part));
  return all.lines();
}

Estimates Responses::unfolded(const Estimates& measured, int iterations) const {
  return in_order(points.size(), points.front().n_observables(), [&](std::size_t point) {
    return estimates_of(to_unfold(points[point], at_point(*this, measured, 0, point), iterations));
  });
}

Estimates Responses::folded(const Estimates& truth) const {
  return in_order(points.size(), points.front().n_observables(), [&](std::size_t point) {
    return estimates_of(to_fold(points[point], at_point(*this, truth, 1, point)));
  });
}

Estimates Responses::closing(const Responses& other, int iterations) const {
  require_same_scan(*this, other, "the two responses of a closure test");
  if (shape(0) == other.shape(0)) require_same_values(*this, other.parts(0), 0);
  return in_order(points.size(), points.front().n_observables(), [&](std::size_t point) {
    return estimates_of(to_close(points[point], other.points[point], iterations));
  });
}

} // namespace rdfenc::detail
