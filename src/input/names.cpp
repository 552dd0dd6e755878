#include "names.hpp"

#include "settings.hpp"

#include <algorithm>
#include <cctype>
#include <numeric>

namespace rdfenc::detail {
namespace {

constexpr std::string_view marker = "hex_";
constexpr std::string_view digits = "0123456789abcdef";

/// The Levenshtein distance, blind to case.
std::size_t edits(std::string_view a, std::string_view b) {
  const auto lower = [](char letter) { return std::tolower(static_cast<unsigned char>(letter)); };
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const std::size_t replaced = diagonal + (lower(letter) == lower(b[j - 1]) ? 0 : 1);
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

std::string suggestion(std::string_view typed, const Names& names) {
  std::vector<std::pair<std::size_t, std::string>> ranked;
  for (const std::string& name : names) ranked.emplace_back(edits(typed, name), name);
  std::sort(ranked.begin(), ranked.end());
  Names nearest;
  for (std::size_t i = 0; i < std::min<std::size_t>(3, ranked.size()); ++i)
    nearest.push_back(ranked[i].second);
  return nearest.empty() ? "" : " The nearest names are " + join(nearest) + ".";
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
