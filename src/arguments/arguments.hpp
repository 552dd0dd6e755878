#pragma once

#include "event/metric.hpp"
#include "support/names.hpp"
#include "support/settings.hpp"
#include "table.hpp"

#include <map>

namespace rdfenc::detail {

/// The argument of this name. Unless one of these owners has it, this throws with the nearest
/// names. `subject` starts "... has no argument".
Key key_named(std::string_view name, unsigned owners, const char* subject);

/// The same for an argument of Jets, by its name in text.
inline Key key_of_jets(const std::string& name) {
  return key_named(name.substr(0, name.find('.')), Owner::jets | Owner::format, "Jets");
}

Names keywords_of(const Kind& kind);

/// The name under which text has it, such as "seed2".
std::string name_of(Input input);

/// Values of arguments, each of which has passed the check of its row.
class Arguments {
public:
  /// Takes the lines that name an argument of these owners, and passes over the others.
  static Arguments among(const Settings& settings, unsigned owners = Owner::anyone);

  bool has(Input input) const { return input.index < count(input.key); }
  std::size_t count(Key key) const;
  /// All that are given, in the order of the table.
  std::vector<Input> given() const;
  /// The value, or else the default, or else nothing.
  std::string text(Input input) const;
  /// Of an argument whose values the user names, in increasing order.
  Names names(Key key) const;
  /// The same as a number, or `otherwise` if it is none.
  double number(Key key, double otherwise = 0) const;
  bool is(Key key, std::string_view word) const { return text(key) == word; }
  /// Whether its value is a column or an expression, and no keyword.
  bool names_column(Input input) const;
  /// The same, and no plain number either, so that it may differ between events.
  bool reads_column(Input input) const { return names_column(input) && !as_number(text(input)); }
  Metric metric() const;
  /// Such as `pt="Part_pt"`.
  std::string label(Input input) const;

  /// These throw std::invalid_argument for a value that the argument cannot take.
  Arguments& set(Key key, const std::string& value) { return erase(key).add(key, value); }
  Arguments& set(Key key, double value) { return set(key, to_text(value)); }
  /// Makes a list longer.
  Arguments& add(Key key, const std::string& value);
  Arguments& set_named(Key key, const std::string& name, const std::string& value);
  /// Sets an argument of Jets by its name in text, such as "kappa" or "jet_values.pt".
  Arguments& set_of_jets(const std::string& name, const std::string& value);
  /// Changes a value that is there.
  Arguments& replace(Input input, const std::string& value);
  Arguments& erase(Key key);
  /// Takes the other's value, or its lack of one.
  Arguments& copy(Key key, const Arguments& other);

  /// With one spelling for each number and without defaults, so that equal settings read the same.
  Arguments normalised() const;
  /// One argument with all its values, and none of the others.
  Arguments only(Key key) const { return Arguments().copy(key, *this); }
  /// Only what results store.
  Arguments stored() const;
  /// In the order of their names.
  Settings written() const;

private:
  struct Value {
    std::string text, name;
  };
  std::string name_in_text(Input input) const;

  std::map<Key, std::vector<Value>> values_;
};

/// An argument in which two sets differ, by presence, keyword or number.
struct Difference {
  const Argument* row;
  bool in_first, in_second;
  /// Each side's value for a message, such as "0.4" in quotes, or "the default".
  std::string first, second;
};

/// Arguments that count as another come under that one's row.
std::vector<Difference> differences(const Arguments& first, const Arguments& second);

} // namespace rdfenc::detail
