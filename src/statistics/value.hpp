#pragma once

#include "source.hpp"
#include "support/warnings.hpp"

#include <functional>
#include <optional>
#include <utility>
#include <vector>

namespace rdfenc::detail {

using Numbers = std::vector<double>;

/// A part of some sums, from which values came.
struct Sample {
  Sums sums;
  std::size_t part;
};

/// A "tangent": the derivative of some values with respect to the components of one Source. It says
/// how the values move, to first order, when those components do.
struct Tangent {
  SourcePointer source;
  std::function<Numbers(const double*)> moved_by;
  /// The parts of the source that take part, whose records tell its events.
  std::vector<Sample> samples;
};

/// Two sources that are taken to be of different events.
struct Independence {
  SourcePointer first, second;
  /// Whether that holds even if they are known to share some. A warning has then said so.
  bool despite_links = false;
};

/// A derivation's values, with what their errors need.
struct Value {
  Numbers values;
  /// Known as long as no step mixes bins. Otherwise they follow from the tangents.
  std::optional<Numbers> variances;
  /// One for each source.
  std::vector<Tangent> tangents;
  std::vector<Independence> independent;
  /// The booked parts whose jets it counts.
  std::vector<Sample> samples;
  Warnings warnings{};
  /// Whether it is a sum over events, which fluctuates with their number as no mean does.
  bool is_sum = false;
};

/// Whether any two of them are known to have jets of the same events.
bool share_events(const std::vector<Sample>& a, const std::vector<Sample>& b);

/// Applies a linear map to the values and to their tangents, and forgets the variances.
Value mapped(Value value, const std::function<Numbers(const Numbers&)>& map);

/// Multiplies each bin by its factor, and keeps the variances.
Value scaled(Value value, Numbers factors);

/// The sum, bin by bin. A function of several values maps each by its derivative, adds them here,
/// and then sets its own values. `independent` declares the terms to be of different events, which
/// is ignored for any two of their sources that are known to share some.
Value added(std::vector<Value> terms, bool independent);

/// The variances by way of the tangents, or null with the reason in `value.warnings`.
std::optional<Numbers> propagated_variances(Value& value);
/// The rank that the covariance has at most: infinite from a matrix, and 0 if it is not known.
double greatest_rank(const Value& value);
/// Throws if the sources do not hold what this needs.
Numbers propagated_covariance(const Value& rows, const Value& columns);
/// What makes that covariance doubtful.
Warnings doubts_of_covariance(const Value& rows, const Value& columns);

} // namespace rdfenc::detail
