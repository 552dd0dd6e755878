#pragma once

// Turns a user's expression into what Define is given. Its words of the form rdfenc_..._ are local
// variables, or macros of root/expressions.hpp.

#include "column_types.hpp"
#include "support/names.hpp"

namespace rdfenc::detail {

/// A column that an expression names.
struct Operand {
  std::string name;
  /// As the expression sees it.
  ColumnType type;
  /// Of a C array that RDataFrame flattens, every dimension but the first.
  Names row_sizes;
};
using Operands = std::vector<Operand>;

/// Whether it has a list of numbers for each jet.
bool is_nested(const Operand& operand);

/// The expression without its comments, in which a C array has its rows again.
std::string as_written(std::string_view expression, const Operands& operands);

/// The same, evaluated for each jet. A nested column stands for that jet's list, and a flat one for
/// that jet's value, unless it is indexed or reduced. With `broadcasts`, one number fills a list.
std::string jet_by_jet(std::string_view expression, const Operands& operands, bool broadcasts);

/// Whether it has the like of Sum(nested). As written that may compile, but adds different jets.
bool adds_up_nested(std::string_view expression, const Operands& operands);

/// `functor(settings)(arguments)`, which builds the functor only once. The functor is named within
/// rdfenc::detail, as in "Reader".
std::string functor_call(const std::string& functor, const std::string& settings,
                         const std::string& arguments);

} // namespace rdfenc::detail
