#pragma once

#include "rdfenc/detail/error_budget.hpp"
#include "rdfenc/root/variations.hpp"

#include <map>
#include <string>
#include <utility>
#include <vector>

namespace rdfenc {

class Systematics;

/// The systematic errors of one result, from its variations by ROOT's keys, such as "jes:up". The
/// name before the colon is the source. Each source needs a rule, unless it is a down and an up:
///   - "pair": the two shifts as they are, in the alphabetical order of their keys
///   - "envelope": the lowest and the highest shift, the nominal included
///   - "spread": the standard deviation of the set, in both directions
///   - "ignore"
inline Systematics systematics(const std::map<std::string, Result>& varied,
                               const std::map<std::string, std::string>& rules = {});

/// A result with the shifts that each source of systematic error gives it.
class Systematics {
public:
  const Result& nominal() const { return varied_.at(budget_.nominal_key()); }

  std::vector<std::string> sources() const {
    std::vector<std::string> names(budget_.n_sources());
    for (std::size_t index = 0; index < names.size(); ++index) names[index] = budget_.source(index);
    return names;
  }

  /// One source's shifts of a view. `axis` is that of the cumulative view.
  Shifts shifts(const std::string& source, View view = View::mean, Measure measure = Measure::log10,
                const std::string& axis = "") const {
    return warned(budget_.shifts(source.c_str(), view, measure, axis.c_str()));
  }
  /// Over all sources in quadrature: how far each lowers a bin, and how far each raises it.
  Shifts total(View view = View::mean, Measure measure = Measure::log10,
               const std::string& axis = "") const {
    return warned(budget_.total(view, measure, axis.c_str()));
  }

  /// Result::transform of the nominal and of every variation, under the same rules.
  Systematics transform(const std::string& axis, const std::vector<std::vector<double>>& matrix,
                        const Axis& edges = {}, const std::string& name = "") const {
    return derived([&](const Result& one) { return one.transform(axis, matrix, edges, name); });
  }
  template <class RootMatrix, class = decltype(std::declval<const RootMatrix&>().GetNrows())>
  Systematics transform(const std::string& axis, const RootMatrix& matrix, const Axis& edges = {},
                        const std::string& name = "") const {
    return derived([&](const Result& one) { return one.transform(axis, matrix, edges, name); });
  }
  Systematics transform(const std::string& axis, const std::vector<double>& factors) const {
    return derived([&](const Result& one) { return one.transform(axis, factors); });
  }
  /// Result::asymmetry of the nominal and of every variation, under the same rules.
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

/// The same from `variations`. It runs the event loop if need be.
inline Systematics systematics(const Variations<Result>& varied,
                               const std::map<std::string, std::string>& rules = {}) {
  std::map<std::string, Result> named;
  for (const std::string& key : varied.keys()) named.emplace(key, varied[key]);
  return systematics(named, rules);
}

} // namespace rdfenc
