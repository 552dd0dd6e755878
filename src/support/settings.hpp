#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace rdfenc::detail {

std::optional<double> as_number(std::string_view text);
/// Throws, with the name, if the text is no number.
double parse_number(std::string_view name, std::string_view text);
/// The shortest text that reads back as the same number.
std::string to_text(double value);
/// A number to six digits, for messages.
std::string rounded(double value);
/// A number to two digits, for estimates.
std::string roughly(double value);
std::string join(const std::vector<std::string>& words, std::string_view separator = ", ");

/// Named values, written as lines of "key: value". This one form carries settings into generated
/// code, to other processes and into stored results.
class Settings {
public:
  using Item = std::pair<std::string, std::string>;
  using Items = std::vector<Item>;

  Settings() = default;
  explicit Settings(std::string_view text);
  std::string text() const;

  bool has(std::string_view key) const;
  std::string get(std::string_view key, std::string_view fallback = "") const;
  double number(std::string_view key, double fallback) const;
  std::vector<double> numbers(std::string_view key) const;
  const Items& items() const { return items_; }

  Settings& set(std::string_view key, std::string_view value);
  Settings& set(std::string_view key, double value);
  Settings& set(std::string_view key, const std::vector<double>& values);
  Settings& erase(std::string_view key);
  Settings& sort();

  /// The settings whose keys start with `prefix`, without it.
  Settings section(std::string_view prefix) const;
  void add_section(std::string_view prefix, const Settings& section);

private:
  Items items_;
};

} // namespace rdfenc::detail
