#include "expression.hpp"

#include <algorithm>
#include <cctype>
#include <optional>

namespace rdfenc::detail {
namespace {

constexpr std::size_t nowhere = std::string_view::npos;

bool in_word(char letter) {
  return std::isalnum(static_cast<unsigned char>(letter)) != 0 || letter == '_';
}

/// The position after the literal that starts at `at`.
std::size_t after_literal(std::string_view text, std::size_t at) {
  const char quote = text[at];
  for (++at; at < text.size() && text[at] != '\n'; at += text[at] == '\\' ? 2 : 1)
    if (text[at] == quote) return at + 1;
  return nowhere;
}

/// The text with a space for each comment and literal, unless one of them has no end.
std::optional<std::string> bare_code(std::string_view text) {
  std::string code;
  for (std::size_t at = 0; at < text.size();) {
    const bool separates_digits = text[at] == '\'' && at > 0 && in_word(text[at - 1]);
    if (text.substr(at, 2) == "//") {
      at = std::min(text.find('\n', at), text.size());
    } else if (text.substr(at, 2) == "/*") {
      at = text.find("*/", at + 2);
      if (at != nowhere) at += 2;
    } else if (text[at] == '"' || (text[at] == '\'' && !separates_digits)) {
      at = after_literal(text, at);
    } else {
      code += text[at++];
      continue;
    }
    if (at == nowhere) return std::nullopt;
    code += ' ';
  }
  return code;
}

bool brackets_match(const std::string& code) {
  constexpr std::string_view opening = "([{", closing = ")]}";
  std::string awaited;
  for (const char letter : code) {
    if (opening.find(letter) != nowhere) awaited += closing[opening.find(letter)];
    if (closing.find(letter) == nowhere) continue;
    if (awaited.empty() || awaited.back() != letter) return false;
    awaited.pop_back();
  }
  return awaited.empty();
}

/// Finds `a < b < c`, which C++ reads as `(a < b) < c`. The brackets must match.
bool chains_comparisons(const std::string& code) {
  // For each open bracket, the < and > of its current operand. Templates have both kinds.
  std::vector<std::string> signs(1);
  const std::string padded = ' ' + code + ';';
  for (std::size_t at = 1; at < padded.size(); ++at) {
    const char letter = padded[at];
    const auto among = [&](std::string_view letters) { return letters.find(letter) != nowhere; };
    if (among("<>")) {
      const bool doubled = padded[at - 1] == letter || padded[at + 1] == letter;
      signs.back() += doubled || padded[at - 1] == '-' ? '*' : letter;
    } else if (among("([{")) {
      signs.emplace_back();
    } else if (among(")]}&|^?;,") || (letter == ':' && padded[at - 1] == ' ')) {
      if (signs.back() == "<<" || signs.back() == ">>") return true;
      // A comma may lie within the arguments of a template.
      signs.back() = letter == ',' && !signs.back().empty() ? "*" : "";
      if (among(")]}")) signs.pop_back();
    }
  }
  return false;
}

Names columns_in(const std::string& code, const Names& columns) {
  Names used;
  for (auto begin = code.begin(); begin != code.end();) {
    const auto end =
        std::find_if(begin, code.end(), [](char next) { return !in_word(next) && next != '.'; });
    const std::string word(begin, end);
    for (const std::string& name : {word, word.substr(0, word.find('.'))})
      if (contains(columns, name) && !contains(used, name)) used.push_back(name);
    begin = end == code.end() ? end : end + 1;
  }
  return used;
}

} // namespace

bool is_argument_name(std::string_view name) {
  return name.size() > 3 && name.substr(0, 3) == "var" &&
         name.find_first_not_of("0123456789", 3) == nowhere;
}

Names columns_used(std::string_view expression, const Names& columns) {
  return columns_in(bare_code(expression).value_or(""), columns);
}

std::string fault_in(std::string_view expression, const Names& columns) {
  const std::optional<std::string> code = bare_code(expression);
  if (!code) return "is not valid C++: a quote or a comment is not closed";
  if (!brackets_match(*code)) return "is not valid C++: its brackets do not match";
  if (chains_comparisons(*code))
    return "chains comparisons, which in C++ compares a truth value: write a < b && b < c";
  const Names used = columns_in(*code, columns);
  const auto clash = std::find_if(used.begin(), used.end(), is_argument_name);
  if (used.size() > 1 && clash != used.end())
    return "uses the column " + *clash +
           ", which RDataFrame would confuse with another: first Define a copy with a new name";
  return "";
}

std::string with_value(const std::string& expression) {
  if (expression.find("return") != nowhere) return expression;
  return "auto rdfenc_value_ = " + expression + "\n; return rdfenc_value_;";
}

} // namespace rdfenc::detail
