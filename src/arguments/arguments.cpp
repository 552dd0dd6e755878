#include "arguments.hpp"

#include "support/require.hpp"

#include <algorithm>
#include <cmath>

namespace rdfenc::detail {
namespace {

void check(const Argument& row, const std::string& value) {
  const Kind& kind = row.kind;
  const std::string name = row.name;
  switch (kind.form) {
  case Kind::column:
    return require(kind.may_be_empty || !trimmed(value).empty(),
                   name + " is empty: give a column or an expression, or leave it out");
  case Kind::number: {
    const double number = parse_number(name, value);
    return require(number >= kind.low && number <= kind.high &&
                       (!kind.is_whole || number == std::floor(number)),
                   name + " must be " + kind.range + ", not " + to_text(number));
  }
  case Kind::collections:
    return require(!value.empty(), name + " needs the name of a collection");
  default:
    require(contains(keywords_of(kind), value),
            name + " must be " + join(keywords_of(kind), " or ") + ", not '" + value + "'");
  }
}

/// One spelling for each number. Anything else, such as "1 / 2" or "0.1f", stays as it is.
std::string respelled(const Kind& kind, const std::string& value) {
  const std::optional<double> number = as_number(value);
  if (!number) return value;
  if (kind.form == Kind::number) return to_text(*number);
  const auto is_integer = [](const std::string& text) {
    return text.find_first_of(".eE") == std::string::npos;
  };
  const bool takes_number = kind.broadcasts && kind.holds <= Holds::numbers;
  const bool octal = is_integer(value) && *number != 0 && value[value[0] == '-' ? 1 : 0] == '0';
  if (!takes_number || octal || !std::isfinite(*number)) return value;
  // C++ has no integer literals beyond 64 bits.
  const std::string text = to_text(*number);
  return is_integer(text) && std::abs(*number) > 1e18 ? text + ".0" : text;
}

/// What can be compared of an argument and of those that count as it. Empty if they are idle.
struct Trait {
  std::string value, shown = "the default";
};

Trait trait_of_named(const Arguments& arguments, Key key) {
  Names values = arguments.names(key);
  for (std::size_t at = 0; at < values.size(); ++at)
    if (const std::optional<double> number = as_number(arguments.text({key, at})))
      values[at] += '=' + to_text(*number);
  return values.empty() ? Trait() : Trait{join(values), join(values)};
}

Trait trait_of(const Arguments& arguments, const Argument& row) {
  if (row.kind.is_named) return trait_of_named(arguments, row.key);
  for (const Input input : arguments.given()) {
    const Kind& kind = kind_of(input);
    if ((kind.has_namesake ? kind.namesake : input.key) != row.key) continue;
    const std::string text = arguments.text(input);
    const std::optional<double> number = as_number(text);
    const std::string value = number ? to_text(*number) : text;
    if (value == argument(input).default_value ||
        (kind.idle_value != nullptr && value == kind.idle_value))
      continue;
    const std::string shown = input.key == row.key ? '"' + text + '"' : arguments.label(input);
    if (!kind.compares_values) return {"given", shown};
    if (kind.most_values > 1) return {std::to_string(arguments.count(input.key)), shown};
    return {number || !arguments.names_column(input) ? value : "a column", shown};
  }
  return {};
}

} // namespace

Names keywords_of(const Kind& kind) {
  Names words = words_of(kind.keywords);
  if (kind.form == Kind::distance)
    for (const DistanceKind& distance : distance_kinds) words.emplace_back(distance.name);
  return words;
}

Key key_named(std::string_view name, unsigned owners, const char* subject) {
  Names known;
  for (const Argument& row : table::rows) {
    if ((row.owners & owners) == 0) continue;
    if (row.name == name) return row.key;
    known.emplace_back(row.name);
  }
  require(name != argument(Key::weight).name, "the event's weight is an argument of book and "
                                              "define. Jets takes jet_weight and particle_weight.");
  throw std::invalid_argument(subject + (" has no argument '" + std::string(name)) + "'." +
                              suggestion(name, known));
}

std::string name_of(Input input) {
  return argument(input).name +
         (input.index == 0 ? kind_of(input).first_suffix : std::to_string(input.index + 1));
}

Arguments Arguments::among(const Settings& settings, unsigned owners) {
  Arguments found;
  for (const Argument& row : table::rows) {
    if ((row.owners & owners) == 0) continue;
    if (row.kind.is_named) {
      const Settings named = settings.section(row.name + std::string("."));
      for (const auto& [name, value] : named.items()) found.set_named(row.key, name, value);
    }
    for (std::size_t at = 0; !row.kind.is_named && at < row.kind.most_values; ++at) {
      const std::string name = name_of({row.key, at});
      if (!settings.has(name)) break;
      found.add(row.key, settings.get(name));
    }
  }
  return found;
}

std::size_t Arguments::count(Key key) const {
  const auto found = values_.find(key);
  return found == values_.end() ? 0 : found->second.size();
}

std::vector<Input> Arguments::given() const {
  std::vector<Input> inputs;
  for (const auto& [key, values] : values_)
    for (std::size_t at = 0; at < values.size(); ++at) inputs.emplace_back(key, at);
  return inputs;
}

std::string Arguments::text(Input input) const {
  return has(input) ? values_.at(input.key)[input.index].text : argument(input).default_value;
}

Names Arguments::names(Key key) const {
  Names found;
  for (std::size_t at = 0; at < count(key); ++at) found.push_back(values_.at(key)[at].name);
  return found;
}

std::string Arguments::name_in_text(Input input) const {
  if (!kind_of(input).is_named) return name_of(input);
  return argument(input).name + ('.' + values_.at(input.key)[input.index].name);
}

double Arguments::number(Key key, double otherwise) const {
  return as_number(text(key)).value_or(otherwise);
}

bool Arguments::names_column(Input input) const {
  const Kind& kind = kind_of(input);
  return kind.form == Kind::column && !text(input).empty() &&
         !contains(keywords_of(kind), text(input));
}

Metric Arguments::metric() const {
  const Names names = keywords_of(kind_of(Key::distance));
  return Metric(static_cast<Distance>(std::find(names.begin(), names.end(), text(Key::distance)) -
                                      names.begin()));
}

std::string Arguments::label(Input input) const {
  return (kind_of(input).is_named ? name_in_text(input) : argument(input).name) + "=\"" +
         text(input) + '"';
}

Arguments& Arguments::add(Key key, const std::string& value) {
  const Argument& row = argument(key);
  check(row, value);
  require(count(key) < row.kind.most_values,
          row.name + (" takes at most " + std::to_string(row.kind.most_values)) + " columns");
  values_[key].push_back({value, ""});
  return *this;
}

Arguments& Arguments::set_named(Key key, const std::string& name, const std::string& value) {
  require(is_identifier(name), "'" + name + "' cannot name one of " + argument(key).name +
                                   ": use letters, digits and underscores");
  const Names known = names(key);
  const auto place = std::lower_bound(known.begin(), known.end(), name) - known.begin();
  if (contains(known, name)) return replace({key, static_cast<std::size_t>(place)}, value);
  std::vector<Value>& values = add(key, value).values_[key];
  values.back().name = name;
  std::rotate(values.begin() + place, values.end() - 1, values.end());
  return *this;
}

Arguments& Arguments::set_of_jets(const std::string& name, const std::string& value) {
  const std::size_t dot = name.find('.');
  const Key key = key_of_jets(name);
  const bool is_named = kind_of(key).is_named;
  require(is_named == (dot != std::string::npos),
          argument(key).name + std::string(is_named ? " needs a name for each of its columns"
                                                    : " takes one value, without a name"));
  return is_named ? set_named(key, name.substr(dot + 1), value) : set(key, value);
}

Arguments& Arguments::replace(Input input, const std::string& value) {
  check(argument(input), value);
  values_.at(input.key).at(input.index).text = value;
  return *this;
}

Arguments& Arguments::erase(Key key) {
  values_.erase(key);
  return *this;
}

Arguments& Arguments::copy(Key key, const Arguments& other) {
  if (!other.has(key)) return erase(key);
  values_[key] = other.values_.at(key);
  return *this;
}

Arguments Arguments::normalised() const {
  Arguments plain;
  for (const Input input : given()) {
    const std::string value = respelled(kind_of(input), trimmed(text(input)));
    if (kind_of(input).is_named)
      plain.set_named(input.key, names(input.key)[input.index], value);
    else if (value != argument(input).default_value)
      plain.add(input.key, value);
  }
  return plain;
}

Arguments Arguments::stored() const {
  Arguments kept;
  for (const auto& [key, values] : values_)
    if (argument(key).stored == Stored::yes) kept.values_[key] = values;
  return kept;
}

Settings Arguments::written() const {
  Settings settings;
  for (const Input input : given()) settings.set(name_in_text(input), text(input));
  return settings.sort();
}

std::vector<Difference> differences(const Arguments& first, const Arguments& second) {
  std::vector<Difference> found;
  for (const Argument& row : table::rows) {
    if (row.kind.has_namesake) continue;
    const Trait one = trait_of(first, row), other = trait_of(second, row);
    if (one.value != other.value)
      found.push_back({&row, !one.value.empty(), !other.value.empty(), one.shown, other.shown});
  }
  return found;
}

} // namespace rdfenc::detail
