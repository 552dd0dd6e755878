// Finds results by what they measure.

#include "derivation.hpp"
#include "observables/spec.hpp"
#include "rdfenc/detail/scan.hpp"
#include "support/require.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace rdfenc::detail {
namespace {

constexpr const char* by_prefix = "by.";

/// All that a result can be looked up by, defaults included.
Settings settings_of(const Estimate& estimate) {
  const Measurement& measured = estimate.derivation().measured();
  const ObservableSpec& spec = Access::spec(measured.observable);
  Settings all;
  all.set("observable", spec.type->name);
  for (const char* name : spec.type->parameters) all.set(name, spec.identity.get(name));
  for (const Argument& row : table::rows) {
    if (row.stored != Stored::yes || row.kind.is_named) continue;
    if (row.owners == Owner::jets) all.set(row.name, measured.arguments.text(row.key));
    if (row.owners == Owner::observable) all.set(row.name, spec.options.text(row.key));
  }
  for (const Key key : {Key::particle_values, Key::jet_values})
    all.add_section("", measured.arguments.only(key).written());
  all.set(name_of(Key::charged),
          measured.arguments.has(Key::charge) || measured.arguments.has(Key::pdg_id) ? "true"
                                                                                     : "false");
  for (const auto& [column, low, high] : measured.by) all.set(by_prefix + column, {low, high});
  return all;
}

bool has(const Settings& own, const std::string& name, const std::string& wanted) {
  const std::optional<double> number = as_number(wanted);
  if (own.has(by_prefix + name)) {
    const std::vector<double> edges = own.numbers(by_prefix + name);
    if (const Names given = words_of(wanted); given.size() == 2)
      return as_number(given[0]) == edges[0] && as_number(given[1]) == edges[1];
    require(number.has_value(),
            "give a number that lies in the wanted bin of " + name + ", not '" + wanted + "'");
    return number >= edges[0] && number < edges[1];
  }
  const std::optional<double> its = as_number(own.get(name));
  // A value that was typed need not have the last digit of one that was computed.
  if (number && its) return std::abs(*number - *its) <= 1e-12 * std::abs(*its);
  return own.has(name) && own.get(name) == trimmed(wanted);
}

[[noreturn]] void refuse(const std::vector<Settings>& all, const std::string& name,
                         const std::string& wanted) {
  Names values, names;
  for (const Settings& own : all)
    for (const auto& [key, value] : own.items()) {
      const bool is_bin = key.rfind(by_prefix, 0) == 0;
      const std::string plain = is_bin ? key.substr(key.find('.') + 1) : key;
      const std::string shown = is_bin          ? '[' + join(words_of(value)) + ')'
                                : value.empty() ? "none"
                                                : value;
      if (!contains(names, plain)) names.push_back(plain);
      if (plain == name && !contains(values, shown)) values.push_back(shown);
    }
  require(!values.empty(),
          "these results have no setting '" + name + "'." + suggestion(name, names));
  throw std::invalid_argument("no result has " + name + " = " + (wanted.empty() ? "none" : wanted) +
                              ": there are " + join(values));
}

} // namespace

std::vector<std::size_t> positions_with(const std::vector<Estimate>& estimates,
                                        const char* settings) {
  require(!estimates.empty(), "there is no result to pick from");
  std::vector<std::size_t> positions;
  std::vector<Settings> left;
  for (const Estimate& estimate : estimates) {
    positions.push_back(left.size());
    left.push_back(settings_of(estimate));
  }
  const Settings wanted(settings);
  for (const auto& [name, given] : wanted.items()) {
    std::string value = given;
    for (const Argument& row : table::rows)
      if (given.empty() && name == row.name) value = row.default_value;
    std::size_t kept = 0;
    for (std::size_t at = 0; at < left.size(); ++at) {
      if (!has(left[at], name, value)) continue;
      std::swap(left[kept], left[at]);
      positions[kept++] = positions[at];
    }
    if (kept == 0) refuse(left, name, value);
    left.resize(kept);
    positions.resize(kept);
  }
  return positions;
}

const char* settings_that_differ(const std::vector<Estimate>& estimates) {
  std::vector<Settings> all(estimates.size());
  std::transform(estimates.begin(), estimates.end(), all.begin(), settings_of);
  Names differing;
  for (const Settings& own : all)
    for (const Settings* side : {&own, &std::as_const(all.front())})
      for (const auto& [name, value] : side->items())
        if ((own.get(name) != all.front().get(name) || name.rfind(by_prefix, 0) == 0) &&
            !contains(differing, name))
          differing.push_back(name);
  Settings lines;
  for (std::size_t at = 0; at < all.size(); ++at) {
    Settings own;
    for (const auto& [name, value] : all[at].items())
      if (contains(differing, name)) own.set(name, value);
    lines.add_section(std::to_string(at) + '.', own);
  }
  thread_local std::string text;
  text = lines.text();
  return text.c_str();
}

} // namespace rdfenc::detail
