#pragma once

#include "support/names.hpp"

namespace rdfenc::detail {

/// Whether RDataFrame gives this name to an argument of the functions that it generates. In an
/// expression of several columns, it then silently takes one column for another.
bool is_argument_name(std::string_view name);

/// Where code names the column that has this position in a list.
struct Mention {
  std::size_t begin, end, column;
};
std::vector<Mention> mentions(std::string_view expression, const Names& columns);

/// The code with `name_for(mention)` in place of each mention of a column.
template <class Function>
std::string replaced(const std::string& code, const Names& columns, Function name_for) {
  std::string result;
  std::size_t done = 0;
  for (const Mention& mention : mentions(code, columns)) {
    // RDataFrame reads #pt as the size of pt.
    if (mention.begin > 0 && code[mention.begin - 1] == '#') continue;
    result.append(code, done, mention.begin - done).append(name_for(mention));
    done = mention.end;
  }
  return result + code.substr(done);
}

/// Those of the columns that an expression names.
Names columns_used(std::string_view expression, const Names& columns);
/// Whether it has any other name, such as that of a function.
bool names_more_than(std::string_view expression, const Names& columns);
/// Whether it calls or indexes anything but these functions.
bool calls_more_than(std::string_view expression, const Names& functions);
/// The word that ends before this position, apart from spaces.
std::string word_before(std::string_view code, std::size_t at);

/// What is wrong with an expression, or nothing. It finds only the faults that the compiler must
/// not see, since it would hang or be left confused, and those that compile to a wrong number.
std::string fault_in(std::string_view expression, const Names& columns);

/// With spaces in place of its comments and of what its literals hold.
std::string code_of(std::string_view expression);
/// RDataFrame would look for columns and for `return` in comments too.
std::string without_comments(std::string_view expression);
/// Whether it has a `return` outside every lambda.
bool is_function_body(std::string_view expression);

} // namespace rdfenc::detail
