#include "names.hpp"

#include "settings.hpp"

#include <algorithm>
#include <atomic>
#include <cctype>
#include <numeric>
#include <sstream>
#include <tuple>

namespace rdfenc::detail {
namespace {

constexpr std::string_view marker = "hex_";
constexpr std::string_view digits = "0123456789abcdef";

std::string lowered(std::string_view text) {
  std::string lower;
  for (const unsigned char letter : text) lower += static_cast<char>(std::tolower(letter));
  return lower;
}

/// The Levenshtein distance.
std::size_t edits(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

} // namespace

bool contains(const Names& names, std::string_view name) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

bool is_identifier(std::string_view text) {
  const auto in_word = [](unsigned char letter) {
    return letter < 128 && (std::isalnum(letter) != 0 || letter == '_');
  };
  return !text.empty() && (text[0] < '0' || text[0] > '9') &&
         std::all_of(text.begin(), text.end(), in_word);
}

std::string trimmed(const std::string& text) {
  const std::size_t first = text.find_first_not_of(" \t\n");
  return first == std::string::npos
             ? ""
             : text.substr(first, text.find_last_not_of(" \t\n") + 1 - first);
}

std::string stem_of(const std::string& text, const std::string& ending) {
  const std::size_t size = text.size() - ending.size();
  return text.size() > ending.size() && text.substr(size) == ending ? text.substr(0, size) : "";
}

Names lines_of(const std::string& text) {
  Names lines;
  std::istringstream stream(text);
  for (std::string line; std::getline(stream, line);) lines.push_back(line);
  return lines;
}

Names words_of(const std::string& text) {
  Names words;
  std::istringstream stream(text);
  for (std::string word; stream >> word;) words.push_back(word);
  return words;
}

Names with_short_names(const Names& columns) {
  Names names = columns;
  for (const std::string& column : columns)
    if (const std::size_t dot = column.find('.'); dot != std::string::npos)
      names.push_back(column.substr(dot + 1));
  return names;
}

std::string hidden_name() {
  static std::atomic<unsigned long> count{0};
  return "rdfenc_" + std::to_string(++count) + "_";
}

std::string suggestion(std::string_view typed, const Names& names) {
  const std::string word = lowered(typed);
  std::vector<std::tuple<std::size_t, std::size_t, std::string>> ranked;
  for (const std::string& name : names) {
    const std::size_t distance = edits(word, lowered(name));
    // Leaving out the collection, as in "pt" for "Jet_pt", counts as one slip.
    const bool lacks_prefix = lowered(name).find('_' + word) != std::string::npos;
    ranked.emplace_back(lacks_prefix ? 1 : distance, distance, name);
  }
  std::sort(ranked.begin(), ranked.end());
  Names nearest;
  for (std::size_t i = 0; i < std::min<std::size_t>(3, ranked.size()); ++i)
    nearest.push_back(std::get<std::string>(ranked[i]));
  return nearest.empty() ? "" : " The nearest names are " + join(nearest) + ".";
}

std::string no_such_column(const std::string& name, const Names& columns) {
  return "there is no column '" + name + "'." + suggestion(name, columns);
}

std::string encoded(std::string_view text) {
  std::string word(marker);
  for (const unsigned char letter : text) word.append({digits[letter / 16], digits[letter % 16]});
  return word;
}

std::string decoded(std::string_view word) {
  if (word.substr(0, marker.size()) != marker) return std::string(word);
  std::string text;
  for (std::size_t at = marker.size(); at + 1 < word.size(); at += 2)
    text += static_cast<char>(16 * digits.find(word[at]) + digits.find(word[at + 1]));
  return text;
}

} // namespace rdfenc::detail
