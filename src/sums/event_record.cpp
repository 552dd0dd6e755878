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

LowestHashes read_sample(const std::string& text) {
  LowestHashes sample;
  const Hashes pairs = from_hex(text);
  for (std::size_t at = 0; at + 1 < pairs.size(); at += 2) sample.add({pairs[at], pairs[at + 1]});
  return sample;
}

std::string in_hex(const LowestHashes& sample) {
  Hashes pairs;
  for (const auto& [first, second] : sample.items()) pairs.insert(pairs.end(), {first, second});
  return in_hex(pairs);
}

/// Of two lists in increasing order.
template <class List>
std::size_t in_common(const List& a, const List& b) {
  return std::count_if(a.begin(), a.end(), [&](const auto& item) {
    return std::binary_search(b.begin(), b.end(), item);
  });
}

std::size_t n_repeated(const LowestHashes& sample) {
  return sample.items().size() - sample.hashes().size();
}

bool is_many(std::size_t count, std::size_t of) { return count >= std::max(fewest_alike, of / 10); }

} // namespace

Hashes LowestHashes::hashes() const {
  Hashes distinct;
  for (const Item& item : items_)
    if (distinct.empty() || distinct.back() != item.first) distinct.push_back(item.first);
  return distinct;
}

EventRecord EventRecord::read(const Settings& settings) {
  EventRecord record;
  for (const std::uint64_t origin : from_hex(settings.get("origins"))) record.add_origin(origin);
  record.events = read_sample(settings.get("events"));
  record.seeds = read_sample(settings.get("seeds"));
  record.notes = lines_of(settings.get("notes"));
  return record;
}

Settings EventRecord::written() const {
  Settings settings;
  settings.set("origins", in_hex(origins));
  if (!events.items().empty()) settings.set("events", in_hex(events));
  if (!seeds.items().empty()) settings.set("seeds", in_hex(seeds));
  if (!notes.empty()) settings.set("notes", join(notes, "\n"));
  return settings;
}

void EventRecord::add_origin(std::uint64_t origin) {
  const auto place = std::lower_bound(origins.begin(), origins.end(), origin);
  if (place == origins.end() || *place != origin) origins.insert(place, origin);
}

void EventRecord::merge(const EventRecord& other) {
  for (const std::uint64_t origin : other.origins) add_origin(origin);
  for (const auto& [fingerprint, repeat] : other.events.items()) add_event(fingerprint);
  for (const LowestHashes::Item& seed : other.seeds.items()) seeds.add(seed);
  for (const std::string& note : other.notes)
    if (!contains(notes, note)) notes.push_back(note);
}

void EventRecord::stand_for(const EventRecord& nominal) {
  if (events.items().empty() || in_common(events.hashes(), nominal.events.hashes()) > 0) return;
  for (const LowestHashes::Item& item : nominal.events.items()) events.add(item);
}

bool EventRecord::tells_events_apart() const {
  return !events.items().empty() && n_repeated(events) < 2;
}

bool EventRecord::shares_events(const EventRecord& other) const {
  if (in_common(origins, other.origins) + in_common(seeds.items(), other.seeds.items()) > 0)
    return true;
  return tells_events_apart() && other.tells_events_apart() &&
         in_common(events.hashes(), other.events.hashes()) > 0;
}

bool EventRecord::repeats_seeds() const { return is_many(n_repeated(seeds), seeds.items().size()); }

bool EventRecord::shares_seeds(const EventRecord& other) const {
  const Hashes own = seeds.hashes(), theirs = other.seeds.hashes();
  return is_many(in_common(own, theirs), std::min(own.size(), theirs.size()));
}

} // namespace rdfenc::detail
