#pragma once

// What a row of table.inc says about an argument. Parsing, suggestions, stored settings and every
// comparison of settings follow from those rows.

#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>

namespace rdfenc::detail {

enum class Key : std::uint8_t {
#define ROW(name, ...) name,
#include "table.inc"
#undef ROW
};

/// Who gives an argument, as bits.
struct Owner {
  static constexpr unsigned jets = 1, booking = 2, matching = 4, observable = 8;
  /// Jets.nanoaod and its like.
  static constexpr unsigned format = 16;
  /// No user: a plan finds it in the frame.
  static constexpr unsigned found = 32;
  static constexpr unsigned anyone = ~0U;
};

/// What a column has one value for.
enum class Level : std::uint8_t { particle, row, jet, event };
/// The type of `typed_numbers` has a meaning, so 2.0 is not the same as 2.
enum class Holds : std::uint8_t { momenta, numbers, typed_numbers, mask, indices };

/// The values that an argument takes.
struct Kind {
  enum Form : std::uint8_t { column, number, word, distance, collections };

  Form form;
  Level level = Level::event;
  Holds holds = Holds::numbers;
  /// Whether a single number may stand for all values of a column.
  bool broadcasts = false;
  bool may_be_empty = false;
  /// Values that mean themselves, with spaces between.
  const char* keywords = "";
  /// The numbers that it takes, and the same in words.
  double low = 0, high = 0;
  bool is_whole = false;
  const char* range = "";
  /// A list has several values. In text they are numbered from 2, after the first's own suffix.
  std::size_t most_values = 1;
  const char* first_suffix = "";
  /// Or the user names them. In text, that name follows the argument's and a dot.
  bool is_named = false;

  // How it is compared.
  /// A number that does the same as leaving the argument out.
  const char* idle_value = nullptr;
  /// Several arguments can say one thing, and are then compared under the name of one.
  bool has_namesake = false;
  Key namesake{};
  bool compares_values = true;

  // Clang needs this before its uses.
  template <class T>
  constexpr Kind with(T Kind::* member, T value) const {
    Kind copy = *this;
    copy.*member = value;
    return copy;
  }
  constexpr Kind or_one() const { return with(&Kind::broadcasts, true); }
  constexpr Kind or_empty() const { return with(&Kind::may_be_empty, true); }
  constexpr Kind or_word(const char* words) const { return with(&Kind::keywords, words); }
  constexpr Kind up_to(std::size_t count, const char* suffix) const {
    return with(&Kind::most_values, count).with(&Kind::first_suffix, suffix);
  }
  constexpr Kind by_names() const { return up_to(16, "").with(&Kind::is_named, true); }
  constexpr Kind idle_at(const char* value) const { return with(&Kind::idle_value, value); }
  constexpr Kind counts_as(Key key) const {
    return with(&Kind::has_namesake, true).with(&Kind::namesake, key);
  }
  constexpr Kind by_presence() const { return with(&Kind::compares_values, false); }
};

/// Whether results store it. All that they store must be equal for `+` and hadd, to the letter.
enum class Stored : std::uint8_t { yes, no, in_transfer };

// The other comparisons ignore the names of columns, which differ between files. They look at
// presence, keywords and numbers.

/// What a background cone must have, given what its jets have.
enum class ForCones : std::uint8_t {
  /// Whatever suits it.
  own,
  /// Nothing: the jets' serves for it, and its own is dropped.
  ignored,
  /// The jets' serves for it, and another is refused.
  of_jets,
  /// The same as the jets.
  equal,
  /// In the jets' own columns, it takes the jets' if it has none, and another is refused. In other
  /// columns a difference may be meant, and gets a warning.
  follow,
  /// As `follow`, but it is never taken over, since it can be what picks a jet, and one that only
  /// the cone has gets a warning.
  mask,
  /// As `follow`, but only where both have it.
  area,
  /// Values of the same names. In the jets' own columns, it takes the jets' if it has none.
  named
};

/// Between data and the response that unfolds it, or between the results in a ratio or a weighted
/// sum. Where a column is `required`, it is only its presence that can be refused.
enum class Agreement : std::uint8_t { free, warned, required };

struct Argument {
  Key key;
  const char* name;
  unsigned owners;
  Kind kind;
  /// Empty if there is none.
  const char* default_value;
  Stored stored;
  ForCones for_cones;
  Agreement with_response, in_ratio;
};

namespace table {

constexpr unsigned jets = Owner::jets, booking = Owner::booking, matching = Owner::matching,
                   observable = Owner::observable, format = Owner::format, found = Owner::found;
constexpr Holds momenta = Holds::momenta, numbers = Holds::numbers, mask = Holds::mask,
                typed_numbers = Holds::typed_numbers, indices = Holds::indices;
constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double largest = std::numeric_limits<double>::max();

constexpr Kind per_particle(Holds holds) { return {Kind::column, Level::particle, holds}; }
constexpr Kind per_row(Holds holds) { return {Kind::column, Level::row, holds}; }
constexpr Kind per_jet(Holds holds) { return {Kind::column, Level::jet, holds}; }
constexpr Kind per_event(Holds holds) { return Kind{Kind::column, Level::event, holds}.or_one(); }
constexpr Kind word(const char* words) { return Kind{Kind::word}.or_word(words); }
constexpr Kind distance_name() { return {Kind::distance}; }
constexpr Kind collections() { return {Kind::collections}; }
constexpr Kind number(double low, double high, const char* range, bool is_whole = false) {
  Kind kind{Kind::number};
  kind.low = low;
  kind.high = high;
  kind.is_whole = is_whole;
  kind.range = range;
  return kind;
}
constexpr Kind whole(double low, double high, const char* range) {
  return number(low, high, range, true);
}
constexpr Kind positive() {
  return number(std::numeric_limits<double>::min(), infinity, "above 0");
}

// A row with a column too few does not compile.
inline constexpr std::array rows{
#define ROW(name, owners, kind, default_value, stored, for_cones, with_response, in_ratio)         \
  Argument{Key::name,                                                                              \
           #name,                                                                                  \
           owners,                                                                                 \
           kind,                                                                                   \
           default_value,                                                                          \
           Stored::stored,                                                                         \
           ForCones::for_cones,                                                                    \
           Agreement::with_response,                                                               \
           Agreement::in_ratio},
#include "table.inc"
#undef ROW
};

} // namespace table

/// An argument, or one value of an argument that is a list.
struct Input {
  constexpr Input(Key its_key, std::size_t at = 0)
      : key(its_key), index(static_cast<std::uint8_t>(at)) {}

  Key key;
  std::uint8_t index;
};

constexpr const Argument& argument(Input input) {
  return table::rows[static_cast<std::size_t>(input.key)];
}
constexpr const Kind& kind_of(Input input) { return argument(input).kind; }

} // namespace rdfenc::detail
