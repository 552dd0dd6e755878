// Where sums come from, and so which of them are of the same events.

#include "sums_data.hpp"
#include "support/require.hpp"

#include <charconv>
#include <cstring>

namespace rdfenc::detail {
namespace {

constexpr const char* counted_twice =
    "results over the same events were added, so their sum counts events twice and its errors are "
    "too small: add each sample once, and keep variations apart";

/// A hash that is blind to the last digits, which depend on the order in which threads added.
std::uint64_t rounded_hash(std::uint64_t hash, const double* numbers, std::size_t size) {
  constexpr int dropped_bits = 24;
  for (std::size_t i = 0; i < size; ++i) {
    std::uint64_t bits = 0;
    std::memcpy(&bits, numbers + i, sizeof bits);
    hash = (hash ^ ((bits + (1U << (dropped_bits - 1))) >> dropped_bits)) * 0x9e3779b97f4a7c15;
    hash ^= hash >> 32;
  }
  return hash;
}

/// All that tells the events of a part that has no record. Pickles of older releases hold it.
std::uint64_t hash_of(const SumsData& sums, std::size_t part) {
  const double* counts = sums.buffer.data() + Sums::counts_per_part * part;
  const Part& own = sums.parts[part];
  return rounded_hash(rounded_hash(0, counts, Sums::counts_per_part),
                      sums.buffer.data() + sums.sums_at + Sums::sums_per_component * own.first,
                      Sums::sums_per_component * (own.n_bins + 1));
}

bool has_jets(const SumsData& sums, std::size_t part) {
  return sums.buffer.data() != nullptr && sums.buffer.data()[Sums::counts_per_part * part] != 0;
}

bool has_origin(const SumsData& sums, std::size_t part, std::uint64_t origin) {
  const std::vector<std::uint64_t>& origins = sums.parts[part].record.origins;
  return std::binary_search(origins.begin(), origins.end(), origin);
}

/// A part without jets shares none, whatever booking it is from.
EventRecord record_to_pass_on(const SumsData& sums, std::size_t part) {
  EventRecord record = sums.parts[part].record;
  if (!has_jets(sums, part)) record.origins.clear();
  return record;
}

void add_events(EventRecord& total, const EventRecord& more, bool are_shared) {
  total.merge(more);
  if (are_shared && !contains(total.notes, counted_twice)) total.notes.emplace_back(counted_twice);
}

/// Each starts with its token.
Names each_record(const char* joined) {
  Names records;
  for (const std::string& line : lines_of(joined)) {
    if (records.empty() || line.rfind("token: ", 0) == 0) records.emplace_back();
    records.back() += line + '\n';
  }
  return records;
}

/// The token and the parts' records in what `Sums::record` wrote.
std::pair<std::uint64_t, std::vector<EventRecord>> read_record(const std::string& text,
                                                               std::size_t size) {
  const Settings settings(text);
  std::uint64_t token = 0;
  const std::string digits = settings.get("token");
  require(std::from_chars(digits.data(), digits.data() + digits.size(), token).ec == std::errc(),
          "its record of events is damaged");
  std::vector<EventRecord> records;
  for (std::size_t part = 0; part < size; ++part) {
    const Settings own = settings.section(part_prefix(part));
    const double like = own.number("like", -1);
    records.push_back(like >= 0 && like < static_cast<double>(part)
                          ? records[static_cast<std::size_t>(like)]
                          : EventRecord::read(own));
  }
  return {token, records};
}

} // namespace

const char* Sums::record() const {
  Settings all;
  all.set("token", std::to_string(data_->token));
  if (!data_->variation.empty()) all.set("variation", data_->variation);
  Names texts;
  for (std::size_t part = 0; part < n_parts(); ++part) {
    // The observables of a booking have the same events.
    Settings own = record_to_pass_on(*data_, part).written();
    const std::string text = own.text();
    if (const auto like = std::find(texts.begin(), texts.end(), text); like != texts.end())
      own = Settings().set("like", static_cast<double>(like - texts.begin()));
    texts.push_back(text);
    all.add_section(part_prefix(part), own);
  }
  thread_local std::string text;
  text = all.text();
  return text.c_str();
}

void Sums::restore(const char* joined, bool of_every_addend) {
  const Names records = each_record(joined);
  SumsData& sums = *data_;
  for (Part& part : sums.parts) part.record = {};
  sums.token = 0;
  for (const std::string& text : records) {
    const std::string key = Settings(text).get("variation");
    sums.variation = &text == &records.front() || key == sums.variation ? key : "";
    const auto [token, own] = read_record(text, n_parts());
    sums.token += token;
    for (std::size_t part = 0; part < own.size(); ++part) {
      EventRecord& total = sums.parts[part].record;
      add_events(total, own[part], total.shares_events(own[part]));
    }
  }
  if (of_every_addend && !records.empty()) return;
  // Equal numbers are then the only sign of the same events, as when a file is loaded twice.
  sums.token = std::hash<std::string_view>()(
      {reinterpret_cast<const char*>(sums.buffer.data()), sums.products_at * sizeof(double)});
  for (std::size_t part = 0; part < n_parts(); ++part) add_origin(part, hash_of(sums, part));
}

void Sums::add_events_of(const char* joined) {
  const Names records = each_record(joined);
  for (const std::string& text : records) {
    std::vector<EventRecord> own = read_record(text, n_parts()).second;
    for (std::size_t part = 0; part < own.size(); ++part) {
      own[part].origins.clear();
      data_->parts[part].record.merge(own[part]);
    }
  }
  for (std::size_t part = 0; records.empty() && part < n_parts(); ++part)
    add_origin(part, hash_of(*data_, part));
}

void Sums::add_origin(std::size_t part, unsigned long long origin) {
  data_->parts.at(part).record.add_origin(origin);
}

void Sums::add_note(const char* note) {
  for (Part& part : data_->parts)
    if (!contains(part.record.notes, note)) part.record.notes.emplace_back(note);
}

void Sums::name_variation(const char* key, const Sums& nominal) const {
  if (std::exchange(data_->variation, key) == key) return;
  for (std::size_t part = 0; part < n_parts(); ++part) {
    EventRecord& record = data_->parts[part].record;
    record.stand_for(nominal.data_->parts.at(part).record);
    // It can move events between the bins of `by`.
    for (const Part& other : data_->parts) record.add_origin(other.booked_as);
  }
}

bool Sums::same_as(const Sums& other) const {
  return data_->token == other.data_->token && data_->text == other.data_->text;
}

bool Sums::shares_events(std::size_t part, const Sums& other, std::size_t other_part) const {
  const SumsData &own = *data_, &theirs = *other.data_;
  if (!has_jets(own, part) || !has_jets(theirs, other_part)) return false;
  const EventRecord &first = own.parts[part].record, &second = theirs.parts[other_part].record;
  const std::uint64_t own_hash = own.hash_of_part(part), its_hash = theirs.hash_of_part(other_part);
  return first.shares_events(second) || has_origin(own, part, its_hash) ||
         has_origin(theirs, other_part, own_hash) ||
         (own_hash == its_hash && !(first.tells_events_apart() && second.tells_events_apart()));
}

std::uint64_t SumsData::hash_of_part(std::size_t part) const {
  std::call_once(hashed, [&] {
    for (std::size_t at = 0; at < parts.size(); ++at) hashes.push_back(hash_of(*this, at));
  });
  return hashes[part];
}

Warnings SumsData::notes(std::size_t part) const {
  Warnings all;
  for (const std::string& note : parts.at(part).record.notes) all.add(note, variation);
  return all;
}

EventRecord record_of_sum(const Sums& first, const Sums& second, std::size_t part) {
  EventRecord total = record_to_pass_on(first.data(), part);
  add_events(total, record_to_pass_on(second.data(), part),
             first.shares_events(part, second, part));
  return total;
}

} // namespace rdfenc::detail
