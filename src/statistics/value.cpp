#include "value.hpp"

#include <algorithm>

namespace rdfenc::detail {
namespace {

void add_to(Numbers& sums, const Numbers& terms) {
  std::transform(sums.begin(), sums.end(), terms.begin(), sums.begin(), std::plus<>());
}

bool has_source(const Value& value, const Source& source) {
  return std::any_of(value.tangents.begin(), value.tangents.end(),
                     [&](const Tangent& tangent) { return tangent.source->same_as(source); });
}

/// Samples that are independent must not be joined through a response that they have in common,
/// unless they are known to share its events.
void part_from_response(const Tangent& response, const Value& term, Value& sum) {
  if (response.source->counts_events()) return;
  for (const Tangent& data : term.tangents)
    if (data.source->counts_events() && !share_events(data.samples, response.samples))
      sum.independent.push_back({data.source, response.source});
}

/// Records which of the terms' sources are independent, and tells whether all terms are.
bool declare_independent(const std::vector<Value>& terms, Value& sum) {
  bool all = true;
  for (std::size_t i = 0; i < terms.size(); ++i)
    for (std::size_t j = 0; j < i; ++j)
      for (const Tangent& one : terms[i].tangents)
        for (const Tangent& other : terms[j].tangents) {
          const bool are_linked = share_events(one.samples, other.samples);
          if (are_linked) {
            part_from_response(one, terms[i], sum);
            part_from_response(other, terms[j], sum);
          }
          if (are_linked || has_source(terms[j], *one.source) ||
              has_source(terms[i], *other.source))
            all = false;
          else
            sum.independent.push_back({one.source, other.source});
        }
  return all;
}

/// A term's own variances can be exact, or known where its covariance is not.
std::optional<Numbers> added_variances(std::vector<Value>& terms) {
  Numbers sums(terms.front().values.size());
  for (Value& term : terms) {
    const std::optional<Numbers> own =
        term.variances ? std::move(term.variances) : propagated_variances(term);
    if (!own) return std::nullopt;
    add_to(sums, *own);
  }
  return sums;
}

void add_tangent(std::vector<Tangent>& tangents, Tangent more) {
  const auto same = std::find_if(tangents.begin(), tangents.end(), [&](const Tangent& one) {
    return one.source->same_as(*more.source);
  });
  if (same == tangents.end()) {
    tangents.push_back(std::move(more));
    return;
  }
  same->samples.insert(same->samples.end(), more.samples.begin(), more.samples.end());
  same->moved_by = [first = std::move(same->moved_by),
                    second = std::move(more.moved_by)](const double* shift) {
    Numbers moved = first(shift);
    add_to(moved, second(shift));
    return moved;
  };
}

} // namespace

bool share_events(const std::vector<Sample>& a, const std::vector<Sample>& b) {
  for (const Sample& one : a)
    for (const Sample& other : b)
      if (one.sums.shares_events(one.part, other.sums, other.part)) return true;
  return false;
}

Value mapped(Value value, const std::function<Numbers(const Numbers&)>& map) {
  value.values = map(value.values);
  value.variances.reset();
  for (Tangent& tangent : value.tangents)
    tangent.moved_by = [map, inner = std::move(tangent.moved_by)](const double* shift) {
      return map(inner(shift));
    };
  return value;
}

Value scaled(Value value, Numbers factors) {
  const auto scale = [by = std::make_shared<const Numbers>(std::move(factors))](Numbers values) {
    std::transform(values.begin(), values.end(), by->begin(), values.begin(), std::multiplies<>());
    return values;
  };
  std::optional<Numbers> variances = std::move(value.variances);
  value = mapped(std::move(value), scale);
  if (variances) value.variances = scale(scale(std::move(*variances)));
  return value;
}

Value added(std::vector<Value> terms, bool independent) {
  if (terms.size() == 1) return std::move(terms.front());
  Value sum;
  sum.values.resize(terms.front().values.size());
  if (independent && declare_independent(terms, sum)) sum.variances = added_variances(terms);
  for (Value& term : terms) {
    add_to(sum.values, term.values);
    for (Tangent& tangent : term.tangents) add_tangent(sum.tangents, std::move(tangent));
    sum.independent.insert(sum.independent.end(), term.independent.begin(), term.independent.end());
    sum.samples.insert(sum.samples.end(), term.samples.begin(), term.samples.end());
    sum.warnings.add(term.warnings);
    sum.is_sum = sum.is_sum || term.is_sum;
  }
  return sum;
}

} // namespace rdfenc::detail
