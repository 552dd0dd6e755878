#include "settings.hpp"

#include "rdfenc/detail/setting_line.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <stdexcept>

namespace rdfenc::detail {
namespace {

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> pieces;
  for (std::size_t begin = 0; begin < text.size();) {
    const std::size_t end = std::min(text.find(separator, begin), text.size());
    if (end > begin) pieces.push_back(text.substr(begin, end - begin));
    begin = end + 1;
  }
  return pieces;
}

template <class... Format>
std::string format(double value, Format... how) {
  std::array<char, 32> text{};
  return {text.data(), std::to_chars(text.data(), text.data() + text.size(), value, how...).ptr};
}

} // namespace

std::optional<double> as_number(std::string_view text) {
  double value = 0;
  const char* const begin = text.data();
  const char* const end = begin + text.size();
  const auto [stop, error] = std::from_chars(begin, end, value);
  return error == std::errc() && stop == end ? std::optional(value) : std::nullopt;
}

double parse_number(std::string_view name, std::string_view text) {
  if (const std::optional<double> value = as_number(text)) return *value;
  throw std::invalid_argument(std::string(name) + " must be a number, not '" + std::string(text) +
                              "'");
}

std::string to_text(double value) { return format(value == 0 ? 0 : value); }

std::string rounded(double value) { return format(value, std::chars_format::general, 6); }

std::string roughly(double value) {
  const bool plain = value >= 10 && value < 1e5;
  return plain ? format(value, std::chars_format::fixed, 0)
               : format(value, std::chars_format::general, 2);
}

std::string join(const std::vector<std::string>& words, std::string_view separator) {
  std::string text;
  for (std::size_t i = 0; i < words.size(); ++i)
    text.append(i == 0 ? "" : separator).append(words[i]);
  return text;
}

Settings::Settings(std::string_view text) {
  for (const std::string_view line : split(text, '\n')) {
    const std::size_t colon = line.find(": ");
    if (colon == std::string_view::npos)
      throw std::invalid_argument("'" + std::string(line) + "' is not a 'key: value' setting");
    items_.emplace_back(line.substr(0, colon), unescaped_value(line.substr(colon + 2)));
  }
}

std::string Settings::text() const {
  std::string text;
  for (const auto& [key, value] : items_) text += setting_line(key, value);
  return text;
}

bool Settings::has(std::string_view key) const {
  return std::any_of(items_.begin(), items_.end(),
                     [&](const Item& item) { return item.first == key; });
}

std::string Settings::get(std::string_view key, std::string_view fallback) const {
  for (const auto& [name, value] : items_)
    if (name == key) return value;
  return std::string(fallback);
}

double Settings::number(std::string_view key, double fallback) const {
  return has(key) ? parse_number(key, get(key)) : fallback;
}

std::vector<double> Settings::numbers(std::string_view key) const {
  const std::string text = get(key);
  std::vector<double> values;
  for (const std::string_view word : split(text, ' ')) values.push_back(parse_number(key, word));
  return values;
}

Settings& Settings::set(std::string_view key, std::string_view value) {
  erase(key).items_.emplace_back(key, value);
  return *this;
}

Settings& Settings::set(std::string_view key, double value) { return set(key, to_text(value)); }

Settings& Settings::set(std::string_view key, const std::vector<double>& values) {
  std::vector<std::string> words(values.size());
  std::transform(values.begin(), values.end(), words.begin(), to_text);
  return set(key, join(words, " "));
}

Settings& Settings::erase(std::string_view key) {
  items_.erase(std::remove_if(items_.begin(), items_.end(),
                              [&](const Item& item) { return item.first == key; }),
               items_.end());
  return *this;
}

Settings& Settings::sort() {
  std::sort(items_.begin(), items_.end());
  return *this;
}

Settings Settings::section(std::string_view prefix) const {
  Settings section;
  for (const auto& [key, value] : items_)
    if (key.compare(0, prefix.size(), prefix) == 0)
      section.items_.emplace_back(key.substr(prefix.size()), value);
  return section;
}

void Settings::add_section(std::string_view prefix, const Settings& section) {
  for (const auto& [key, value] : section.items_)
    items_.emplace_back(std::string(prefix) + key, value);
}

} // namespace rdfenc::detail
