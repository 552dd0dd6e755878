#include "rdfenc/jets.hpp"

#include "recipe.hpp"

namespace rdfenc {

struct Jets::Text {
  std::string lines;
};

Jets::Jets() : Jets(detail::Settings()) {}

Jets::Jets(const detail::Settings& settings)
    : text_(std::make_shared<const Text>(Text{settings.text()})) {
  for (const auto& [key, value] : settings.items()) detail::check_setting(key, value);
}

Jets Jets::from_settings(const char* settings) { return Jets(detail::Settings(settings)); }

Jets Jets::with(const char* key, const char* value) const {
  return Jets(detail::Settings(text_->lines).set(key, value));
}

Jets Jets::with(const char* key, double value) const { return with(key, detail::to_text(value)); }

const char* Jets::settings() const { return text_->lines.c_str(); }

} // namespace rdfenc
