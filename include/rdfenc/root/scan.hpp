#pragma once

#include "rdfenc/root/response.hpp"

#include <array>
#include <cstdio>
#include <map>

namespace rdfenc {

/// One value in a Scan or in `pick`. Numbers and strings convert to it by themselves.
class Setting {
public:
  /// Takes a number or a bool.
  template <class Number, class = std::enable_if_t<std::is_arithmetic_v<Number>>>
  Setting(Number number) {
    std::array<char, 32> digits{};
    std::snprintf(digits.data(), digits.size(), "%.17g", static_cast<double>(number));
    text_ = !std::is_same_v<Number, bool> ? digits.data() : number ? "true" : "false";
  }
  /// Takes a column name, an expression or a keyword.
  Setting(const char* text) : text_(text) {}
  /// The same with a std::string.
  Setting(std::string text) : text_(std::move(text)) {}

  /// Returns the value as text.
  const std::string& text() const { return text_; }

private:
  std::string text_;
};

/// Repeats a booking for each of several values of one setting of Jets, as in `Scan{"kappa", {1,
/// 2}}`. Each value replaces the one in the Jets.
struct Scan {
  /// Takes the name of the setting, and its values in braces.
  Scan(std::string its_argument, std::initializer_list<Setting> its_values)
      : argument(std::move(its_argument)), values(its_values) {}
  /// The same with a vector of numbers or strings.
  template <class Value>
  Scan(std::string its_argument, const std::vector<Value>& its_values)
      : argument(std::move(its_argument)), values(its_values.begin(), its_values.end()) {}

  /// The name of a method of Jets. A member for a Correlator is named as in "jet_values.pt".
  std::string argument;
  /// The values that it takes in turn.
  std::vector<Setting> values;
};

namespace detail {

inline std::string lines_of_settings(const std::map<std::string, Setting>& settings) {
  std::string lines;
  for (const auto& item : settings) lines += setting_line(item.first, item.second.text());
  return lines;
}

/// Does not run the event loop.
template <class Results>
std::vector<Estimate> list_results(const Results& results, std::vector<Result>& listed) {
  std::vector<Estimate> estimates;
  for_each_result(results, [&](const Result& one) {
    listed.push_back(one);
    estimates.push_back(ResultAccess::lazy_estimate(one));
  });
  return estimates;
}

} // namespace detail

/// Returns the one Result among the nested vectors `results` that has these `settings`:
///
///     rdfenc::pick(results, {{"kappa", 2}, {"Jet_pt", 130}})
///
/// A setting is an argument of Jets, an order such as "n", or a column of `by` with a value in the
/// wanted bin. Throws std::invalid_argument if no result has them, or several do.
template <class Item>
Result pick(const std::vector<Item>& results, const std::map<std::string, Setting>& settings) {
  std::vector<Result> listed;
  const auto found = detail::positions_with(detail::list_results(results, listed),
                                            detail::lines_of_settings(settings).c_str());
  if (found.size() > 1)
    throw std::invalid_argument(std::to_string(found.size()) +
                                " results have these settings: give more of them");
  return listed[found.front()];
}

/// Returns the part of a scanned `response` whose Jets have these `settings`. `Inner` is the type
/// that its `reco` then gives, in which a Scan with one value left has no vector. Throws
/// std::invalid_argument if no point has the settings, or if `Inner` is wrong. The message then
/// names the right type.
template <class Inner = Result, class Results>
Response<Inner> pick(const Response<Results>& response,
                     const std::map<std::string, Setting>& settings) {
  return detail::ResponseAccess::with<Inner>(response, detail::lines_of_settings(settings));
}

/// Returns a flat list of the Results in the nested vectors `results`. Each is the second of a
/// pair, whose first has the settings that tell it from the others. A bin of `by` appears under the
/// name of its column, as its two edges with a space between.
template <class Item>
std::vector<std::pair<std::map<std::string, std::string>, Result>>
each(const std::vector<Item>& results) {
  std::vector<Result> listed;
  const auto lines =
      detail::settings_by_key(detail::settings_that_differ(detail::list_results(results, listed)));
  std::vector<std::pair<std::map<std::string, std::string>, Result>> all;
  all.reserve(listed.size());
  for (const Result& result : listed)
    all.emplace_back(std::map<std::string, std::string>(), result);
  for (const auto& line : lines) {
    const std::string name = line.first.substr(line.first.find('.') + 1);
    all[std::stoul(line.first)].first[name.substr(name.rfind("by.", 0) == 0 ? 3 : 0)] = line.second;
  }
  return all;
}

} // namespace rdfenc
