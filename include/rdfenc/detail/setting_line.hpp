#pragma once

#include <array>
#include <cstdio>
#include <string>
#include <vector>

namespace rdfenc::detail {

/// One "key: value" line of the text in which settings reach the library.
inline std::string setting_line(const std::string& key, const std::string& value) {
  std::string line = key + ": ";
  for (const char letter : value)
    line += letter == '\n' ? "\\n" : letter == '\\' ? "\\\\" : std::string(1, letter);
  return line + '\n';
}

inline std::string setting_line(const std::string& key, const std::vector<double>& values) {
  std::string words;
  for (const double value : values) {
    std::array<char, 32> word{};
    std::snprintf(word.data(), word.size(), "%.17g ", value);
    words += word.data();
  }
  return setting_line(key, words);
}

} // namespace rdfenc::detail
