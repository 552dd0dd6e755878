#pragma once

#include "rdfenc/root/response.hpp"

#include <array>
#include <cstdio>
#include <map>

namespace rdfenc {

/// The value of a setting: a number, or a column, an expression or a keyword.
class Setting {
public:
  template <class Number, class = std::enable_if_t<std::is_arithmetic_v<Number>>>
  Setting(Number number) {
    std::array<char, 32> digits{};
    std::snprintf(digits.data(), digits.size(), "%.17g", static_cast<double>(number));
    text_ = !std::is_same_v<Number, bool> ? digits.data() : number ? "true" : "false";
  }
  Setting(const char* text) : text_(text) {}
  Setting(std::string text) : text_(std::move(text)) {}

  const std::string& text() const { return text_; }

private:
  std::string text_;
};

/// The values that one argument of Jets takes in turn, as in `Scan{"kappa", {1, 2}}`. A member for
/// a Correlator is named as in "jet_values.pt".
struct Scan {
  Scan(std::string its_argument, std::initializer_list<Setting> its_values)
      : argument(std::move(its_argument)), values(its_values) {}
  template <class Value>
  Scan(std::string its_argument, const std::vector<Value>& its_values)
      : argument(std::move(its_argument)), values(its_values.begin(), its_values.end()) {}

  std::string argument;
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

/// The one result in nested vectors that has these settings, as in `pick(results, {{"kappa", 2},
/// {"Jet_pt", 130}})`. A setting is an argument of Jets, an order such as "n", or a column of `by`
/// with a value in the wanted bin. Throws std::invalid_argument if none or several have them.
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

/// The response at those points of its scan that have these arguments of Jets. `Inner` is what its
/// `reco` then gives, without the entries of the scan that have one value left.
template <class Inner = Result, class Results>
Response<Inner> pick(const Response<Results>& response,
                     const std::map<std::string, Setting>& settings) {
  return detail::ResponseAccess::with<Inner>(response, detail::lines_of_settings(settings));
}

/// Each result in nested vectors, after the settings that tell it from the others. A bin of `by` is
/// its two edges with a space between, under the name of its column.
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
