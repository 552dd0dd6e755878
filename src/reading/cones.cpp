#include "cones.hpp"

#include <algorithm>

namespace rdfenc::detail {
namespace {

void append(const EventData& from, std::size_t begin, std::size_t size, EventData& to) {
  for (std::size_t block = 0; block < to.metric.n_values(); ++block) {
    const double* first = from.values[block].data() + begin;
    to.values[block].insert(to.values[block].end(), first, first + size);
  }
  const double* rows = from.members.data() + begin * from.n_members();
  to.members.insert(to.members.end(), rows, rows + size * from.n_members());
}

void append_places(const EventData& from, const JetInEvent& jet, std::size_t shift, EventData& to) {
  for (std::size_t s = 0; s < jet.special_size; ++s) {
    const int place = from.place_in_disk[jet.special_begin + s];
    to.place_in_disk.push_back(place < 0 ? place : place + static_cast<int>(shift));
  }
}

} // namespace

ParticleSource source_of(const EventColumns& entry) {
  // Of all the momenta, phi is the least likely to be rescaled or varied.
  const Key input = entry.config.cartesian ? Key::px : Key::phi;
  return {entry.config.arguments.text(input), reinterpret_cast<std::uintptr_t>(entry[input].data)};
}

void refuse_overlap(const EventData& event, const JoinedSets& sets, const ParticleSource& source,
                    const Rows& rows, std::vector<bool>& marks) {
  if (rows.empty()) return;
  marks.assign(*std::max_element(rows.begin(), rows.end()) + std::size_t{1}, false);
  for (const std::uint32_t row : rows) marks[row] = true;
  for (std::size_t set = 0; set < sets.row_ends.size(); ++set) {
    const ParticleSource& other = event.sources[set];
    if (other.text != source.text && other.address != source.address) continue;
    for (std::size_t at = set == 0 ? 0 : sets.row_ends[set - 1]; at < sets.row_ends[set]; ++at)
      if (const std::uint32_t row = sets.rows[at]; row < marks.size() && marks[row])
        throw BadInput("it overlaps " + (set == 0 ? "the jet" : "cone " + std::to_string(set)) +
                       ": both hold particle " + std::to_string(row) + " of " + source.text +
                       ". Move the cones apart, or leave such jets out with select");
  }
}

JoinedSets& join(const EventData& jets, const JetInEvent& jet, const EventData& cone,
                 const Rows& rows, EventData& joined) {
  const JetInEvent& added = cone.jets.front();
  JetInEvent& record = joined.jets.emplace_back(jet);
  record.disk_begin = record.special_begin = joined.values[0].size();
  record.disk_size += added.disk_size;
  record.special_size += added.special_size;
  append(jets, jet.disk_begin, jet.disk_size, joined);
  append(cone, added.disk_begin, added.disk_size, joined);
  if (joined.crossed) {
    joined.place_in_disk.resize(record.special_begin = joined.values[0].size());
    append(jets, jet.special_begin, jet.special_size, joined);
    append(cone, added.special_begin, added.special_size, joined);
    append_places(jets, jet, 0, joined);
    append_places(cone, added, jet.disk_size, joined);
  }
  JoinedSets& sets = joined.new_sets(record) = jets.sets[jet.sets];
  sets.add(record, rows);
  return sets;
}

} // namespace rdfenc::detail
