#include "generated_code.hpp"

#include "compiling/expression.hpp"

#include <algorithm>

namespace rdfenc::detail {
namespace {

Names names_of(const Operands& operands) {
  Names names;
  for (const Operand& operand : operands) names.push_back(operand.name);
  return names;
}

std::string local(const char* kind, std::size_t operand) {
  return "rdfenc_" + (kind + std::to_string(operand)) + '_';
}

/// The name under which an operand has all its jets.
std::string whole(const Operands& operands, std::size_t at) {
  return operands[at].row_sizes.empty() ? operands[at].name : local("array", at);
}

/// Statements that cut the C arrays into rows.
std::string restore_rows(const Operands& operands) {
  std::string code;
  for (std::size_t at = 0; at < operands.size(); ++at) {
    const Names& sizes = operands[at].row_sizes;
    std::string rows = operands[at].name;
    for (auto size = sizes.rbegin(); size != sizes.rend(); ++size)
      rows.insert(0, "rdfenc_rows_of_(").append(", " + *size + ')');
    if (!sizes.empty()) code.append("auto " + whole(operands, at) + " = " + rows + "; ");
  }
  return code;
}

/// Statements that return the value. Through a variable, so that a lack of one is an error.
std::string returning(const std::string& code) {
  const std::string value = is_function_body(code) ? "[&] {\n" + code + "\n;}()" : code;
  return "auto rdfenc_value_ = " + value + "\n; return rdfenc_value_;";
}

/// Whether a flat column is meant as a whole here: indexed, asked for its size, or reduced.
bool is_taken_whole(const std::string& code, const Mention& mention) {
  const std::string after = trimmed(code.substr(mention.end)) + ' ';
  if (after[0] == '[' || after[0] == '.') return true;
  const std::string before = trimmed(code.substr(0, mention.begin));
  return (after[0] == ')' || after[0] == ',') && !before.empty() && before.back() == '(' &&
         contains({"Take", "Sum", "Product", "Mean", "Var", "StdDev", "Max", "Min", "ArgMax",
                   "ArgMin", "Any", "All"},
                  word_before(before, before.size() - 1));
}

} // namespace

bool is_nested(const Operand& operand) {
  return operand.type.depth >= 2 && operand.type.element != ColumnType::reference;
}

std::string as_written(std::string_view expression, const Operands& operands) {
  const auto name_for = [&](const Mention& mention) { return whole(operands, mention.column); };
  return restore_rows(operands) +
         returning(replaced(without_comments(expression), names_of(operands), name_for));
}

std::string jet_by_jet(std::string_view expression, const Operands& operands, bool broadcasts) {
  const auto first = static_cast<std::size_t>(
      std::find_if(operands.begin(), operands.end(), is_nested) - operands.begin());
  const std::string code = without_comments(expression);
  std::vector<bool> split(operands.size());
  const std::string body = replaced(code, names_of(operands), [&](const Mention& mention) {
    const Operand& operand = operands[mention.column];
    if (!is_nested(operand) && (operand.type.depth != 1 || is_taken_whole(code, mention)))
      return operand.name;
    split[mention.column] = true;
    return local("own", mention.column);
  });
  std::string parts;
  for (std::size_t at = 0; at < operands.size(); ++at)
    if (split[at])
      parts.append("auto " + local("own", at) + " = rdfenc_part_of_(" + whole(operands, at) +
                   ", rdfenc_jet_, rdfenc_jets_, \"" + encoded(operands[at].name) + "\"); ");
  return restore_rows(operands) + "return rdfenc_jet_by_jet_<" + (broadcasts ? "true" : "false") +
         ">(" + whole(operands, first) + ", [&](unsigned long rdfenc_jet_, unsigned long " +
         "rdfenc_jets_) { " + parts + returning(body) + " });";
}

bool adds_up_nested(std::string_view expression, const Operands& operands) {
  const std::string code = without_comments(expression);
  if (code.find('{') != std::string::npos) return false;
  for (const Mention& mention : mentions(code, names_of(operands))) {
    if (!is_nested(operands[mention.column])) continue;
    // Walks outwards through the calls that enclose the column.
    int depth = 0;
    for (std::size_t at = mention.begin; at-- > 0;) {
      if (code[at] == ')') ++depth;
      if (code[at] != '(') continue;
      if (depth > 0)
        --depth;
      else if (contains({"Sum", "Product", "Mean", "Var", "StdDev", "Dot"}, word_before(code, at)))
        return true;
    }
  }
  return false;
}

std::string functor_call(const std::string& functor, const std::string& settings,
                         const std::string& arguments) {
  // The functor is never destroyed, since cling may outlive the library at exit.
  return "static const auto *rdfenc_functor_ = new auto(rdfenc_" + functor + "_(\"" +
         encoded(settings) + "\")); return (*rdfenc_functor_)(" + arguments + ");";
}

} // namespace rdfenc::detail
