#pragma once

#include <array>
#include <cstdio>
#include <map>
#include <sstream>
#include <string>
#include <string_view>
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

/// The value that `setting_line` wrote as this text.
inline std::string unescaped_value(std::string_view text) {
  std::string value;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const bool escaped = text[at] == '\\' && at + 1 < text.size();
    at += escaped ? 1 : 0;
    value += escaped && text[at] == 'n' ? '\n' : text[at];
  }
  return value;
}

/// The values in lines that the library wrote, by their keys.
inline std::map<std::string, std::string> settings_by_key(const char* text) {
  std::map<std::string, std::string> settings;
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) {
    const std::size_t colon = line.find(": ");
    settings[line.substr(0, colon)] = unescaped_value(line.substr(colon + 2));
  }
  return settings;
}

} // namespace rdfenc::detail
