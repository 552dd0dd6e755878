#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace rdfenc::detail {

/// A frame's column names.
using Names = std::vector<std::string>;

bool contains(const Names& names, std::string_view name);
bool is_identifier(std::string_view text);
std::string trimmed(const std::string& text);

/// The text before an ending, or nothing if it ends otherwise.
std::string stem_of(const std::string& text, const std::string& ending);
Names lines_of(const std::string& text);
Names words_of(const std::string& text);

/// ROOT lists a friend's columns as "friend.name", but also takes the name alone.
Names with_short_names(const Names& columns);
/// A fresh name, of the form that ROOT hides from users.
std::string hidden_name();

/// A sentence, with a leading space, that offers the names nearest to a mistyped one.
std::string suggestion(std::string_view typed, const Names& names);
std::string no_such_column(const std::string& name, const Names& columns);

/// Text as one word of letters and digits. In generated code it can neither end a literal nor look
/// like a column, which RDataFrame would replace even inside quotes.
std::string encoded(std::string_view text);
/// The inverse. Text that is not encoded passes through.
std::string decoded(std::string_view word);

} // namespace rdfenc::detail
