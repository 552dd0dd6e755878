#pragma once

#include "rdfenc/detail/error_budget.hpp"
#include "rdfenc/root/variations.hpp"

#include <map>
#include <string>
#include <utility>
#include <vector>

namespace rdfenc {

class Systematics;

/// Returns the systematic errors of one result. `varied` has the result under the key "nominal",
/// and its variations under ROOT's keys, such as "jes:up". The name before the colon is the source
/// of the error. A source that is not just a down and an up needs one of these in `rules`:
///
///   - "pair": the two shifts as they are, in the alphabetical order of their keys
///   - "envelope": the lowest and the highest shift, the nominal included
///   - "spread": the standard deviation of the set, in both directions
///   - "ignore": the source is left out
///
/// Throws std::invalid_argument if the nominal or all variations are missing, if a source lacks a
/// rule that fits it, or if a rule has no source.
inline Systematics systematics(const std::map<std::string, Result>& varied,
                               const std::map<std::string, std::string>& rules = {});

/// A result with the shifts that each source of systematic error gives it. `systematics` makes it.
class Systematics {
public:
  /// Returns the result without any variation.
  const Result& nominal() const { return varied_.at(budget_.nominal_key()); }

  /// Returns the names of the sources, such as "jes", without those that a rule ignores.
  std::vector<std::string> sources() const {
    std::vector<std::string> names(budget_.n_sources());
    for (std::size_t index = 0; index < names.size(); ++index) names[index] = budget_.source(index);
    return names;
  }

  /// Returns how one `source` shifts the bins of a `view`. `measure` is for the density view, and
  /// `axis` for the cumulative one. Throws std::invalid_argument for an unknown source.
  Shifts shifts(const std::string& source, View view = View::mean, Measure measure = Measure::log10,
                const std::string& axis = "") const {
    return warned(budget_.shifts(source.c_str(), view, measure, axis.c_str()));
  }
  /// The same over all sources. In each bin, the shifts that lower it are added in quadrature, and
  /// so are those that raise it.
  Shifts total(View view = View::mean, Measure measure = Measure::log10,
               const std::string& axis = "") const {
    return warned(budget_.total(view, measure, axis.c_str()));
  }

  /// Returns the systematics after Result::transform of the nominal and of every variation. The
  /// arguments and exceptions are those of that method, and the sources keep their rules.
  Systematics transform(const std::string& axis, const std::vector<std::vector<double>>& matrix,
                        const Axis& edges = {}, const std::string& name = "") const {
    return derived([&](const Result& one) { return one.transform(axis, matrix, edges, name); });
  }
  /// The same with a TMatrixD.
  template <class RootMatrix, class = decltype(std::declval<const RootMatrix&>().GetNrows())>
  Systematics transform(const std::string& axis, const RootMatrix& matrix, const Axis& edges = {},
                        const std::string& name = "") const {
    return derived([&](const Result& one) { return one.transform(axis, matrix, edges, name); });
  }
  /// The same with a vector of `factors`, which removes the axis.
  Systematics transform(const std::string& axis, const std::vector<double>& factors) const {
    return derived([&](const Result& one) { return one.transform(axis, factors); });
  }
  /// The same for Result::asymmetry.
  Systematics asymmetry(const std::string& axis = "", bool flip = false) const {
    return derived([&](const Result& one) { return one.asymmetry(axis, flip); });
  }

private:
  friend Systematics systematics(const std::map<std::string, Result>&,
                                 const std::map<std::string, std::string>&);
  Systematics(std::map<std::string, Result> varied, std::map<std::string, std::string> rules,
              detail::ErrorBudget budget)
      : varied_(std::move(varied)), rules_(std::move(rules)), budget_(std::move(budget)) {}

  template <class Step>
  Systematics derived(const Step& step) const {
    std::map<std::string, Result> varied;
    for (const auto& item : varied_) varied.emplace(item.first, step(item.second));
    return systematics(varied, rules_);
  }

  static Shifts warned(const detail::CheckedShifts& found) {
    detail::warn_of_each_line(found.warning);
    return found.shifts;
  }

  std::map<std::string, Result> varied_;
  std::map<std::string, std::string> rules_;
  detail::ErrorBudget budget_;
};

inline Systematics systematics(const std::map<std::string, Result>& varied,
                               const std::map<std::string, std::string>& rules) {
  detail::ErrorBudget budget;
  for (const auto& rule : rules) budget.add_rule(rule.first.c_str(), rule.second.c_str());
  for (const auto& item : varied)
    budget.add_variation(item.first.c_str(), detail::ResultAccess::estimate(item.second));
  budget.finish();
  detail::warn_of_each_line(budget.warning());
  return {varied, rules, budget};
}

/// The same as the first `systematics`, from what `variations` returns for one Result. It runs the
/// event loop if need be.
inline Systematics systematics(const Variations<Result>& varied,
                               const std::map<std::string, std::string>& rules = {}) {
  std::map<std::string, Result> named;
  for (const std::string& key : varied.keys()) named.emplace(key, varied[key]);
  return systematics(named, rules);
}

} // namespace rdfenc
