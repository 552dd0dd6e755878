#include "needs.hpp"

#include "compiling/expression.hpp"

#include <algorithm>
#include <cctype>

namespace rdfenc::detail {
namespace {

const Names& own_functions() {
  static const Names names{"distance", "delta_phi", "cos_angle", "mass", "sides", "disk"};
  return names;
}

bool is_standard(const std::string& word) {
  static const Names names = words_of(
      "std abs fabs sqrt cbrt pow exp log log2 log10 sin cos tan asin acos atan atan2 sinh cosh "
      "tanh hypot min max fmin fmax clamp floor ceil round copysign M_PI true false double int "
      "bool auto const return if else and or not");
  return contains(names, word);
}

struct Token {
  std::string text;
  /// The word before the innermost bracket that holds it.
  std::string caller;
};

/// Words, numbers and single signs.
std::vector<Token> tokens_of(const std::string& code) {
  const auto is_letter = [](char letter) {
    return std::isalnum(static_cast<unsigned char>(letter)) != 0 || letter == '_';
  };
  std::vector<Token> tokens;
  Names callers{""};
  for (std::size_t at = 0, end = 0; at < code.size(); at = end) {
    end = at + 1;
    if (std::isspace(static_cast<unsigned char>(code[at])) != 0) continue;
    const bool is_number = std::isdigit(static_cast<unsigned char>(code[at])) != 0;
    while (is_letter(code[at]) && (is_letter(code[end]) || (is_number && code[end] == '.'))) ++end;
    if (std::string_view(")]}").find(code[at]) != std::string::npos && callers.size() > 1)
      callers.pop_back();
    tokens.push_back({code.substr(at, end - at), callers.back()});
    if (std::string_view("([{").find(code[at]) == std::string::npos) continue;
    // A function of the same name in a namespace or a class is the user's.
    const std::size_t size = tokens.size();
    const bool qualified =
        size > 2 && contains({".", ":", ">"}, tokens[size - 3].text) &&
        (tokens[size - 3].text == "." || (size > 3 && contains({":", "-"}, tokens[size - 4].text)));
    callers.push_back(code[at] == '(' && size > 1 && !qualified ? tokens[size - 2].text : "");
  }
  return tokens;
}

void add(Names& names, const std::string& name) {
  if (!contains(names, name))
    names.insert(std::lower_bound(names.begin(), names.end(), name), name);
}

void use_member(const std::string& member, Reading& reading) {
  Needs& needs = reading.needs;
  if (member == "z")
    reading.uses_z = true;
  else if (!contains(built_in_members(), member))
    add(needs.particle_values, member);
  else
    needs.momenta = true;
  needs.energies = needs.energies || member == "e" || member == "pz";
  needs.rapidities = needs.rapidities || member == "y";
  needs.components = needs.components || member == "px" || member == "py";
}

void use_function(const std::string& name, Reading& reading) {
  Needs& needs = reading.needs;
  if (name == "distance" || name == "sides")
    needs.distances = true;
  else if (name == "disk")
    needs.disks = reading.uses_z = true;
  else
    needs.momenta = true;
  needs.directions = needs.directions || name == "cos_angle" || name == "mass";
}

void use_anything(Reading& reading) {
  Needs& needs = reading.needs;
  needs.anything = needs.distances = needs.momenta = needs.energies = needs.rapidities =
      needs.components = needs.directions = reading.uses_z = true;
}

} // namespace

const Names& built_in_members() {
  static const Names names{"z", "pt", "eta", "y", "phi", "m", "e", "px", "py", "pz", "index"};
  return names;
}

Names particle_names(std::size_t n) {
  Names names{"a", "b", "c", "d"};
  names.resize(n);
  return names;
}

void read_expression(const std::string& text, std::size_t n, Reading& reading) {
  const std::vector<Token> tokens = tokens_of(code_of(text));
  const auto token = [&](std::size_t at) { return at < tokens.size() ? tokens[at].text : ""; };
  const Names particles = particle_names(n);
  for (std::size_t at = 0; at < tokens.size(); ++at) {
    const std::string& word = tokens[at].text;
    if (!is_identifier(word) || token(at - 1) == ".") continue;
    const bool has_member = token(at + 1) == "." && is_identifier(token(at + 2));
    const bool is_argument =
        contains({"(", ","}, token(at - 1)) && contains({")", ","}, token(at + 1));
    if (word == "jet" && has_member)
      add(reading.needs.jet_values, token(at + 2));
    else if (contains(particles, word) && has_member)
      use_member(token(at + 2), reading);
    else if (contains(particles, word) && is_argument &&
             contains(own_functions(), tokens[at].caller))
      continue;
    // A variable with the name of a function of ours may be a lambda of the user's.
    else if (word == "jet" || contains(particles, word) ||
             (contains(own_functions(), word) && (token(at + 1) != "(" || token(at - 1) == "auto")))
      use_anything(reading);
    else if (contains(own_functions(), word))
      use_function(word, reading);
    // A qualified name can be the user's, whatever it is.
    const bool is_known = word == "jet" || contains(particles, word) ||
                          contains(own_functions(), word) || is_standard(word);
    const bool is_global = token(at - 1) == ":" && token(at - 2) == ":" && token(at - 3) != "std";
    reading.names_users_code = reading.names_users_code || !is_known || is_global;
  }
}

} // namespace rdfenc::detail
