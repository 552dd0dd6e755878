#include "rdfenc/jets.hpp"

#include "rdfenc/detail/settings_text.hpp"
#include "request_data.hpp"

namespace rdfenc {

using detail::Arguments;

Jets::Jets() : Jets(Arguments()) {}

Jets::Jets(const Arguments& arguments) : arguments_(std::make_shared<const Arguments>(arguments)) {}

Jets Jets::with(const char* key, const char* value) const {
  return Jets(Arguments(*arguments_).set_of_jets(key, value));
}

Jets Jets::with(const char* key, double value) const { return with(key, detail::to_text(value)); }

Jets Jets::distance(Distance kind) const {
  return with("distance", detail::distance_kinds.at(static_cast<std::size_t>(kind)).name);
}

Jets detail::SettingsText::jets(const char* settings) {
  Jets jets;
  const Settings given(settings);
  for (const auto& [name, value] : given.items()) jets = jets.with(name.c_str(), value);
  return jets;
}

const char* detail::SettingsText::table() {
  static const std::string text = [] {
    const std::array<std::pair<unsigned, const char*>, 5> owners{
        {{Owner::jets, "jets"},
         {Owner::format, "format"},
         {Owner::booking, "booking"},
         {Owner::matching, "matching"},
         {Owner::observable, "observable"}}};
    Settings lines;
    for (const auto& [bit, owner] : owners)
      for (const Argument& row : table::rows) {
        if ((row.owners & bit) == 0) continue;
        const char* form = row.kind.form == Kind::number        ? "number"
                           : row.kind.form == Kind::column      ? "column"
                           : row.kind.form == Kind::collections ? "name"
                                                                : "word";
        lines.set(owner + ('.' + std::string(row.name)),
                  join({form, row.default_value, join(keywords_of(row.kind), " ")}, ";"));
      }
    return lines.text();
  }();
  return text.c_str();
}

} // namespace rdfenc
