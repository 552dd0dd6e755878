#include "warnings.hpp"

#include "settings.hpp"

#include <algorithm>
#include <mutex>
#include <set>

namespace rdfenc::detail {
namespace {

std::string subject_of(Names variations) {
  constexpr std::size_t most_named = 6;
  // What holds for the nominal too needs no key.
  if (contains(variations, "")) return "";
  const std::size_t count = variations.size();
  variations.resize(std::min(count, most_named));
  return (count == 1 ? "in the variation " : "in the variations ") + join(variations) +
         (count > most_named ? " and " + std::to_string(count - most_named) + " more" : "") + ", ";
}

} // namespace

void Warnings::add(const std::string& text, const std::string& variation) {
  if (text.empty()) return;
  auto item =
      std::find_if(items_.begin(), items_.end(), [&](const Item& one) { return one.text == text; });
  if (item == items_.end()) item = items_.insert(item, {text, {}});
  if (!contains(item->variations, variation)) item->variations.push_back(variation);
}

void Warnings::add(const Warnings& more, const std::string& variation) {
  for (const Item& item : more.items_)
    for (const std::string& own : item.variations) add(item.text, own.empty() ? variation : own);
}

const char* Warnings::lines() const {
  if (empty()) return nullptr;
  Names all;
  for (const Item& item : items_) all.push_back(subject_of(item.variations) + item.text);
  // The library's interface has no std::string, and few different texts ever arise.
  static std::mutex mutex;
  static auto* const texts = new std::set<std::string>;
  const std::lock_guard lock(mutex);
  return texts->insert(join(all, "\n")).first->c_str();
}

} // namespace rdfenc::detail
