#pragma once

#include "names.hpp"

namespace rdfenc::detail {

/// Whether RDataFrame gives this name to an argument of the functions that it generates. In an
/// expression of several columns, it then silently takes one column for another.
bool is_argument_name(std::string_view name);

/// Those of the columns that an expression names.
Names columns_used(std::string_view expression, const Names& columns);

/// What is wrong with an expression, or nothing. It finds only the faults that the compiler must
/// not see, since it would hang or be left confused, and those that compile to a wrong number.
std::string fault_in(std::string_view expression, const Names& columns);

/// The expression for Define. One without a value then fails at once, where RDataFrame would take
/// it and fail in the next event loop of any frame.
std::string with_value(const std::string& expression);

} // namespace rdfenc::detail
