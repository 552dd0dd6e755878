#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace rdfenc::detail {

/// A frame's column names.
using Names = std::vector<std::string>;

bool contains(const Names& names, std::string_view name);
bool is_identifier(std::string_view text);

/// A sentence, with a leading space, that offers the names nearest to a mistyped one.
std::string suggestion(std::string_view typed, const Names& names);

/// Text as one word of letters and digits. In generated code it can neither end a literal nor look
/// like a column, which RDataFrame would replace even inside quotes.
std::string encoded(std::string_view text);
/// The inverse. Text that is not encoded passes through.
std::string decoded(std::string_view word);

} // namespace rdfenc::detail
