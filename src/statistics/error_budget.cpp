// Systematic errors, from the differences between variations and their nominal.

#include "rdfenc/detail/error_budget.hpp"

#include "derivation.hpp"

#include <algorithm>
#include <cctype>
#include <cmath>
#include <map>
#include <stdexcept>

namespace rdfenc::detail {
namespace {

enum class Rule { pair, envelope, spread, ignore };

struct Variation {
  /// What follows the colon of its key, in lower case.
  std::string tag, key;
  Estimate estimate;
};

struct SystematicSource {
  std::string name;
  Rule rule;
  std::vector<Variation> variations;
};

std::string lower_case(std::string text) {
  for (char& letter : text)
    letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return text;
}

bool is_nominal(const std::string& key) { return key.substr(key.rfind('/') + 1) == "nominal"; }

Rule default_rule(const std::string& source, const std::vector<Variation>& variations) {
  if (variations.size() == 2 && variations[0].tag == "down" && variations[1].tag == "up")
    return Rule::pair;
  throw std::invalid_argument("'" + source + "' is not a pair of down and up, so it needs a " +
                              "rule: pair, envelope, spread or ignore");
}

void check_count(const SystematicSource& source) {
  const std::size_t count = source.variations.size();
  if (source.rule == Rule::pair && count != 2)
    throw std::invalid_argument("a pair is two variations, but '" + source.name + "' has " +
                                std::to_string(count) + ": take their envelope or their spread");
  if (source.rule == Rule::spread && count < 2)
    throw std::invalid_argument("a spread needs two variations or more, but '" + source.name +
                                "' has one: take its envelope");
}

/// The sample standard deviation, by Welford's updates.
template <class Shift>
Numbers spread_of(std::size_t count, std::size_t size, const Shift& shift_of) {
  Numbers mean(size), squares(size);
  for (std::size_t i = 0; i < count; ++i) {
    const Numbers shift = shift_of(i);
    for (std::size_t bin = 0; bin < size; ++bin) {
      const double step = shift[bin] - mean[bin];
      mean[bin] += step / static_cast<double>(i + 1);
      squares[bin] += step * (shift[bin] - mean[bin]);
    }
  }
  for (double& square : squares) square = std::sqrt(square / static_cast<double>(count - 1));
  return squares;
}

template <class Read>
Shifts shifts_of(const SystematicSource& source, const Numbers& nominal, const Read& read) {
  const auto shift_of = [&](std::size_t index) {
    Numbers shift = read(source.variations[index].estimate, source.variations[index].key);
    std::transform(shift.begin(), shift.end(), nominal.begin(), shift.begin(), std::minus<>());
    return shift;
  };
  if (source.rule == Rule::pair) return {shift_of(0), shift_of(1)};
  Shifts shifts{Numbers(nominal.size()), Numbers(nominal.size())};
  if (source.rule == Rule::spread) {
    shifts.up = spread_of(source.variations.size(), nominal.size(), shift_of);
    std::transform(shifts.up.begin(), shifts.up.end(), shifts.down.begin(), std::negate<>());
    return shifts;
  }
  for (std::size_t index = 0; index < source.variations.size(); ++index) {
    const Numbers shift = shift_of(index);
    for (std::size_t bin = 0; bin < shift.size(); ++bin) {
      shifts.down[bin] = std::min(shifts.down[bin], shift[bin]);
      shifts.up[bin] = std::max(shifts.up[bin], shift[bin]);
    }
  }
  return shifts;
}

/// Reads a view of estimates, and gathers their warnings under their keys.
auto reader(View view, Measure measure, const char* axis, Warnings& warnings) {
  return [=, &warnings](const Estimate& one, const std::string& key = "") {
    const Estimate seen = one.view(view, measure, axis);
    Value value = seen.derivation().evaluate(false);
    warnings.add(seen.derivation().warnings, key);
    warnings.add(value.warnings, key);
    return std::move(value.values);
  };
}

} // namespace

struct ErrorBudget::Data {
  std::map<std::string, Estimate> by_key;
  std::map<std::string, Rule> rules;
  std::string nominal_key;
  /// In the order of their names, without those to ignore.
  std::vector<SystematicSource> sources;

  const Estimate& nominal() const { return by_key.at(nominal_key); }

  void find_nominal() {
    std::vector<std::string> found;
    for (const auto& item : by_key)
      if (is_nominal(item.first)) found.push_back(item.first);
    if (found.size() != 1)
      throw std::invalid_argument(found.empty()
                                      ? "systematics need the key 'nominal' beside the variations"
                                      : "systematics are of one result, but there are " +
                                            join(found, " and ") + ": give the keys of one");
    nominal_key = found.front();
  }

  std::map<std::string, std::vector<Variation>> by_source() const {
    const std::string folder = nominal_key.substr(0, nominal_key.rfind('/') + 1);
    std::map<std::string, std::vector<Variation>> grouped;
    for (const auto& [key, estimate] : by_key) {
      if (key == nominal_key) continue;
      if (key.rfind(folder, 0) != 0)
        throw std::invalid_argument("'" + key + "' is no variation of '" + nominal_key +
                                    "': give the keys of one result");
      require_alike(nominal().derivation(), estimate.derivation(),
                    "the variation '" + key + "' and its nominal");
      const std::string name = key.substr(folder.size());
      const std::size_t colon = std::min(name.find(':'), name.size());
      grouped[name.substr(0, colon)].push_back(
          {lower_case(name.substr(std::min(colon + 1, name.size()))), name, estimate});
    }
    return grouped;
  }
};

ErrorBudget::ErrorBudget() : data_(std::make_shared<Data>()) {}

void ErrorBudget::add_variation(const char* key, const Estimate& estimate) {
  data_->by_key.insert_or_assign(key, estimate);
}

void ErrorBudget::add_rule(const char* source, const char* rule) {
  const std::map<std::string, Rule> known{{"pair", Rule::pair},
                                          {"envelope", Rule::envelope},
                                          {"spread", Rule::spread},
                                          {"ignore", Rule::ignore}};
  if (known.count(rule) == 0)
    throw std::invalid_argument("the rule for '" + std::string(source) +
                                "' must be pair, envelope, spread or ignore, not '" + rule + "'");
  data_->rules[source] = known.at(rule);
}

void ErrorBudget::finish() {
  data_->find_nominal();
  auto grouped = data_->by_source();
  if (grouped.empty())
    throw std::invalid_argument("there is no variation beside the nominal: Vary the frame before "
                                "booking, in a column that the result depends on");
  std::vector<std::string> names;
  names.reserve(grouped.size());
  for (const auto& item : grouped) names.push_back(item.first);
  for (const auto& item : data_->rules)
    if (grouped.count(item.first) == 0)
      throw std::invalid_argument("there is a rule for '" + item.first +
                                  "' but no variation of it. The sources are " + join(names));
  for (auto& [name, variations] : grouped) {
    std::stable_sort(variations.begin(), variations.end(),
                     [](const Variation& a, const Variation& b) { return a.tag < b.tag; });
    const auto given = data_->rules.find(name);
    const Rule rule = given != data_->rules.end() ? given->second : default_rule(name, variations);
    if (rule == Rule::ignore) continue;
    data_->sources.push_back({name, rule, std::move(variations)});
    check_count(data_->sources.back());
  }
}

const char* ErrorBudget::warning() const {
  Warnings all;
  all.add(data_->nominal().derivation().known_warnings());
  for (const SystematicSource& source : data_->sources)
    for (const Variation& variation : source.variations)
      all.add(variation.estimate.derivation().known_warnings(), variation.key);
  return all.lines();
}

const char* ErrorBudget::nominal_key() const { return data_->nominal_key.c_str(); }
std::size_t ErrorBudget::n_sources() const { return data_->sources.size(); }
const char* ErrorBudget::source(std::size_t index) const {
  return data_->sources.at(index).name.c_str();
}

CheckedShifts ErrorBudget::shifts(const char* source, View view, Measure measure,
                                  const char* axis) const {
  Warnings warnings;
  const auto read = reader(view, measure, axis, warnings);
  std::vector<std::string> names;
  for (const SystematicSource& one : data_->sources) {
    names.push_back(one.name);
    if (one.name != source) continue;
    Shifts found = shifts_of(one, read(data_->nominal()), read);
    return {std::move(found), warnings.lines()};
  }
  throw std::invalid_argument("there is no source '" + std::string(source) + "': there are " +
                              join(names));
}

CheckedShifts ErrorBudget::total(View view, Measure measure, const char* axis) const {
  Warnings warnings;
  const auto read = reader(view, measure, axis, warnings);
  const Numbers nominal = read(data_->nominal());
  Shifts total{Numbers(nominal.size()), Numbers(nominal.size())};
  for (const SystematicSource& source : data_->sources) {
    const auto [down, up] = shifts_of(source, nominal, read);
    // Either of a pair can raise a bin, and so can both.
    for (std::size_t bin = 0; bin < nominal.size(); ++bin) {
      total.down[bin] = -std::hypot(total.down[bin], std::min({down[bin], up[bin], 0.0}));
      total.up[bin] = std::hypot(total.up[bin], std::max({down[bin], up[bin], 0.0}));
    }
  }
  return {std::move(total), warnings.lines()};
}

} // namespace rdfenc::detail
