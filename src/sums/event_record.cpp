#include "event_record.hpp"

#include "support/require.hpp"

#include <array>
#include <charconv>

namespace rdfenc::detail {
namespace {

using Hashes = std::vector<std::uint64_t>;

/// Fewer seeds in common than this say nothing about how samples are numbered.
constexpr std::size_t fewest_alike = 3;

std::string in_hex(const Hashes& hashes) {
  Names words;
  for (const std::uint64_t hash : hashes) {
    std::array<char, 16> digits{};
    words.emplace_back(digits.data(),
                       std::to_chars(digits.data(), digits.data() + digits.size(), hash, 16).ptr);
  }
  return join(words, " ");
}

Hashes from_hex(const std::string& text) {
  Hashes hashes;
  for (const std::string& word : words_of(text)) {
    const char* end = word.data() + word.size();
    const auto [stop, error] = std::from_chars(word.data(), end, hashes.emplace_back(), 16);
    require(error == std::errc() && stop == end, "its record of events is damaged");
  }
  return hashes;
}

/// Of two lists in increasing order.
std::size_t in_common(const Hashes& a, const Hashes& b) {
  return std::count_if(a.begin(), a.end(),
                       [&](auto hash) { return std::binary_search(b.begin(), b.end(), hash); });
}

Hashes distinct_seeds(const EventRecord& record) {
  Hashes seeds;
  for (const auto& [seed, fingerprint] : record.seeds.items())
    if (seeds.empty() || seeds.back() != seed) seeds.push_back(seed);
  return seeds;
}

bool is_many(std::size_t count, std::size_t of) { return count >= std::max(fewest_alike, of / 10); }

} // namespace

EventRecord EventRecord::read(const Settings& settings) {
  EventRecord record;
  for (const std::uint64_t origin : from_hex(settings.get("origins"))) record.add_origin(origin);
  for (const std::uint64_t event : from_hex(settings.get("events"))) record.events.add(event);
  const Hashes pairs = from_hex(settings.get("seeds"));
  for (std::size_t at = 0; at + 1 < pairs.size(); at += 2)
    record.seeds.add({pairs[at], pairs[at + 1]});
  record.notes = lines_of(settings.get("notes"));
  return record;
}

Settings EventRecord::written() const {
  Hashes pairs;
  for (const auto& [seed, fingerprint] : seeds.items())
    pairs.insert(pairs.end(), {seed, fingerprint});
  Settings settings;
  settings.set("origins", in_hex(origins));
  if (!events.items().empty()) settings.set("events", in_hex(events.items()));
  if (!pairs.empty()) settings.set("seeds", in_hex(pairs));
  if (!notes.empty()) settings.set("notes", join(notes, "\n"));
  return settings;
}

void EventRecord::add_origin(std::uint64_t origin) {
  const auto place = std::lower_bound(origins.begin(), origins.end(), origin);
  if (place == origins.end() || *place != origin) origins.insert(place, origin);
}

void EventRecord::merge(const EventRecord& other) {
  for (const std::uint64_t origin : other.origins) add_origin(origin);
  for (const std::uint64_t event : other.events.items()) events.add(event);
  for (const Numbered& seed : other.seeds.items()) seeds.add(seed);
  for (const std::string& note : other.notes)
    if (!contains(notes, note)) notes.push_back(note);
}

bool EventRecord::shares_events(const EventRecord& other) const {
  return in_common(origins, other.origins) + in_common(events.items(), other.events.items()) > 0;
}

bool EventRecord::repeats_seeds() const {
  return is_many(seeds.items().size() - distinct_seeds(*this).size(), seeds.items().size());
}

bool EventRecord::shares_seeds(const EventRecord& other) const {
  const Hashes own = distinct_seeds(*this), theirs = distinct_seeds(other);
  return is_many(in_common(own, theirs), std::min(own.size(), theirs.size()));
}

} // namespace rdfenc::detail
