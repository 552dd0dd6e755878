#include "expression.hpp"

#include <algorithm>
#include <cctype>
#include <cstring>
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

/// The text with spaces in place of comments, and of what literals hold unless they are to be kept.
/// Nothing if one of them has no end.
std::optional<std::string> bare_code(std::string_view text, bool keep_literals = false) {
  std::string code(text);
  for (std::size_t at = 0, end = 0; at < text.size(); at = end) {
    const bool separates_digits = text[at] == '\'' && at > 0 && in_word(text[at - 1]);
    const bool is_literal = text[at] == '"' || (text[at] == '\'' && !separates_digits);
    if (text.substr(at, 2) == "//") {
      end = std::min(text.find('\n', at), text.size());
    } else if (text.substr(at, 2) == "/*") {
      end = text.find("*/", at + 2);
      if (end != nowhere) end += 2;
    } else if (is_literal) {
      end = after_literal(text, at);
    } else {
      end = at + 1;
      continue;
    }
    if (end == nowhere) return std::nullopt;
    const std::size_t quote = is_literal ? 1 : 0, size = end - at - 2 * quote;
    if (!is_literal || !keep_literals) code.replace(at + quote, size, size, ' ');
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

/// The end of the word that starts here, with all that dots join to it.
std::size_t end_of_chain(const std::string& code, std::size_t at) {
  while (at < code.size() && (in_word(code[at]) || code[at] == '.')) ++at;
  return at;
}

/// The same, through the signs that ATLAS and podio put into names, as in Aux:pt and Jet#2.index.
std::size_t end_of_name(const std::string& code, std::size_t at) {
  if (!in_word(code[at])) return at;
  while (at < code.size() && (in_word(code[at]) || std::strchr(".:#", code[at]) != nullptr)) ++at;
  return at;
}

/// A name such as Aux:ptt, which starts like a column's but is none, or nothing.
std::string mistyped_name(const std::string& code, const Names& columns) {
  for (std::size_t at = 0; at < code.size(); at = end_of_chain(code, at) + 1) {
    const std::size_t colon = end_of_chain(code, at);
    if (colon == at || code[colon] != ':') continue;
    const std::string start = code.substr(at, colon + 1 - at);
    std::string name = code.substr(at, end_of_name(code, at) - at);
    const std::vector<Mention> found = mentions(name, columns);
    if ((found.empty() || found.front().begin > 0) &&
        std::any_of(columns.begin(), columns.end(),
                    [&](const std::string& column) { return column.rfind(start, 0) == 0; }))
      return name;
  }
  return "";
}

/// The position of the bracket that closes the one at `at`.
std::size_t closing_bracket(const std::string& code, std::size_t at) {
  for (int depth = 0; at < code.size(); ++at) {
    if (code[at] == '(' || code[at] == '[' || code[at] == '{') ++depth;
    if ((code[at] == ')' || code[at] == ']' || code[at] == '}') && --depth == 0) break;
  }
  return at;
}

/// The position of the last brace of the lambda that starts at `at`, or `at` if none does.
std::size_t end_of_lambda(const std::string& code, std::size_t at) {
  if (code[at] != '[') return at;
  const char last = (' ' + trimmed(code.substr(0, at))).back();
  const bool subscript = in_word(last) || std::string_view(")]}\"").find(last) != nowhere;
  if (subscript) return at;
  for (std::size_t next = at; next < code.size() && code[next] != ';'; ++next) {
    if (code[next] == '{') return closing_bracket(code, next);
    if (code[next] == '(' || code[next] == '[') next = closing_bracket(code, next);
  }
  return at;
}

} // namespace

bool is_argument_name(std::string_view name) {
  return name.size() > 3 && name.substr(0, 3) == "var" &&
         name.find_first_not_of("0123456789", 3) == nowhere;
}

std::vector<Mention> mentions(std::string_view expression, const Names& columns) {
  const std::string code = bare_code(expression).value_or("");
  std::vector<Mention> found;
  for (std::size_t at = 0; at < code.size(); at = end_of_chain(code, at) + 1) {
    // Of a.b:c, the longest start that is a column.
    std::string word = code.substr(at, end_of_name(code, at) - at);
    while (!word.empty() && !contains(columns, word))
      word.erase(word.find_first_of(".:#") == nowhere ? 0 : word.find_last_of(".:#"));
    if (word.empty()) continue;
    const auto column = std::find(columns.begin(), columns.end(), word) - columns.begin();
    found.push_back({at, at + word.size(), static_cast<std::size_t>(column)});
    at += word.size();
  }
  return found;
}

Names columns_used(std::string_view expression, const Names& columns) {
  Names used;
  for (const Mention& mention : mentions(expression, columns))
    if (!contains(used, columns[mention.column])) used.push_back(columns[mention.column]);
  return used;
}

bool names_more_than(std::string_view expression, const Names& columns) {
  const std::string code = bare_code(expression).value_or("");
  for (std::size_t at = 0; at < code.size(); at = end_of_chain(code, at) + 1) {
    const std::string word = code.substr(at, end_of_chain(code, at) - at);
    const bool is_number = word.find_first_of("0123456789") == word.find_first_not_of('.');
    if (!is_number && !contains(columns, word)) return true;
  }
  return false;
}

bool calls_more_than(std::string_view expression, const Names& functions) {
  const std::string code = bare_code(expression).value_or("");
  for (std::size_t at = 0; (at = code.find_first_of("([{", at)) != nowhere; ++at)
    if (const std::string word = word_before(code, at);
        code[at] != '(' || !(word.empty() || contains(functions, word)))
      return true;
  return false;
}

std::string word_before(std::string_view code, std::size_t at) {
  const std::string text = trimmed(std::string(code.substr(0, at)));
  return {std::find_if_not(text.rbegin(), text.rend(), in_word).base(), text.end()};
}

std::string fault_in(std::string_view expression, const Names& columns) {
  const std::optional<std::string> code = bare_code(expression);
  if (!code) return "is not valid C++: a quote or a comment is not closed";
  if (!brackets_match(*code)) return "is not valid C++: its brackets do not match";
  if (chains_comparisons(*code))
    return "chains comparisons, which in C++ compares a truth value: write a < b && b < c";
  if (const std::string name = mistyped_name(*code, columns); !name.empty())
    return "cannot be read: " + no_such_column(name, columns);
  const Names used = columns_used(expression, columns);
  const auto clash = std::find_if(used.begin(), used.end(), is_argument_name);
  if (used.size() > 1 && clash != used.end())
    return "uses the column " + *clash +
           ", which RDataFrame would confuse with another: first Define a copy with a new name";
  return "";
}

std::string code_of(std::string_view expression) { return bare_code(expression).value_or(""); }

std::string without_comments(std::string_view expression) {
  return bare_code(expression, true).value_or("");
}

bool is_function_body(std::string_view expression) {
  const std::string code = bare_code(expression).value_or("");
  for (std::size_t at = 0; at < code.size(); ++at) {
    const bool starts_word = at == 0 || !in_word(code[at - 1]);
    if (starts_word && code.compare(at, 6, "return") == 0 && !in_word(code[at + 6])) return true;
    at = end_of_lambda(code, at);
  }
  return false;
}

} // namespace rdfenc::detail
