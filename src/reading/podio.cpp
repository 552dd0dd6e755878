#include "podio.hpp"

#include <cmath>

namespace rdfenc::detail {
namespace {

/// Older podio counts collections, in a table that a frame cannot see. Above this, IDs are hashes.
constexpr std::uint32_t largest_counted_id = 0xffff;

/// Newer podio's ID: MurmurHash3_x86_32 of the name, with the seed 0.
std::uint32_t hashed_id(const std::string& name) {
  const auto rotated = [](std::uint32_t bits, int by) { return bits << by | bits >> (32 - by); };
  std::uint32_t hash = 0;
  for (std::size_t first = 0; first < name.size(); first += 4) {
    std::uint32_t word = 0;
    for (std::size_t at = first; at < first + 4 && at < name.size(); ++at)
      word |= std::uint32_t{static_cast<unsigned char>(name[at])} << 8 * (at - first);
    hash ^= rotated(word * 0xcc9e2d51, 15) * 0x1b873593;
    if (first + 4 <= name.size()) hash = rotated(hash, 13) * 5 + 0xe6546b64;
  }
  hash ^= static_cast<std::uint32_t>(name.size());
  hash = (hash ^ hash >> 16) * 0x85ebca6b;
  hash = (hash ^ hash >> 13) * 0xc2b2ae35;
  return hash ^ hash >> 16;
}

/// The same for signed and unsigned columns.
std::uint32_t id_at(const EventColumns& entry, std::size_t row) {
  const Column& ids = entry[Key::collection_ids];
  if (ids.item != nullptr) return static_cast<std::uint32_t>(ids.item(ids.data, row).whole);
  return with_numbers(ids, [row](const auto* numbers) {
    return static_cast<std::uint32_t>(static_cast<std::int64_t>(numbers[row]));
  });
}

bool all_rows_have(const EventColumns& entry, std::uint32_t id, const Values& indices) {
  for (std::size_t row = 0; row < indices.size(); ++row)
    if (indices[row] != -1 && id_at(entry, row) != id) return false;
  return true;
}

/// Whether the particles add up to the jet's own direction, which a calibration leaves as it is.
bool add_up_to_jet(const EventColumns& entry, std::size_t jet, const Values& indices,
                   std::size_t begin, std::size_t end) {
  if (!entry.has(Key::jet_px)) return false;
  double x = 0, y = 0, z = 0;
  for (std::size_t row = begin; row < end; ++row) {
    if (indices[row] == -1) continue;
    if (indices[row] < 0 || indices[row] >= static_cast<double>(entry[Key::px].size)) return false;
    const auto particle = static_cast<std::size_t>(indices[row]);
    x += value_at(entry[Key::px], particle);
    y += value_at(entry[Key::py], particle);
    z += value_at(entry[Key::pz], particle);
  }
  const double jet_x = value_at(entry[Key::jet_px], jet);
  const double jet_y = value_at(entry[Key::jet_py], jet);
  const double jet_z = value_at(entry[Key::jet_pz], jet);
  const double across =
      std::hypot(y * jet_z - z * jet_y, z * jet_x - x * jet_z, x * jet_y - y * jet_x);
  return across < 1e-3 * (x * jet_x + y * jet_y + z * jet_z);
}

/// Throws unless the ID, which these rows have, is that of the particles' collection.
void identify(const EventColumns& entry, std::uint32_t id, std::size_t jet, const Values& indices,
              std::size_t begin, std::size_t end) {
  const InputSpec& config = entry.config;
  const InputSpec::Links& links = config.links;
  if (id == (links.id ? *links.id : hashed_id(links.collection))) return;
  const auto refuse = [&](const std::string& reason) {
    throw BadInput(config.arguments.text(Key::collection_ids) + " is " + std::to_string(id) +
                   reason);
  };
  if (links.id) refuse(", but collection_id=" + std::to_string(*links.id));
  for (const std::string& other : links.others)
    if (id == hashed_id(other))
      refuse(", so the jet's particles are in " + other + ", not in " + links.collection +
             ". Use constituents=\"" + other + '"');
  if (id <= largest_counted_id && links.trusted && all_rows_have(entry, id, indices)) return;
  if (add_up_to_jet(entry, jet, indices, begin, end)) return;
  if (!all_rows_have(entry, id, indices))
    refuse(", but other jets have other IDs. Give that of " + links.collection +
           " as collection_id=");
  refuse(", and nothing shows that this is " + links.collection +
         (entry.has(Key::jet_px) ? ", whose particles do not add up to the jet" : "") +
         ". Name the jets' collection with constituents=" +
         (links.others.empty() ? "" : " (the tree also has " + join(links.others) + ")") +
         ", or give collection_id=" + std::to_string(id) + " if " + links.collection + " is right");
}

} // namespace

void CollectionCheck::check(const EventColumns& entry, std::size_t jet, const Values& indices,
                            std::size_t begin, std::size_t end) {
  std::optional<std::uint32_t> common = accepted_;
  for (std::size_t row = begin; row < end; ++row) {
    if (indices[row] == -1) continue;
    const std::uint32_t id = id_at(entry, row);
    if (!common) common = id;
    if (id != *common)
      throw BadInput(entry.config.arguments.text(Key::collection_ids) + " is " +
                     std::to_string(id) + " at position " + std::to_string(row) + ", but " +
                     std::to_string(*common) + " before: the jets' particles must all be in " +
                     entry.config.links.collection +
                     ". To leave the others out, mask them with rows=");
  }
  if (common && !accepted_) identify(entry, *common, jet, indices, begin, end);
  accepted_ = common;
}

void CollectionCheck::check_keys(const EventColumns& entry, const Column& links, Values& indices) {
  const std::optional<std::uint32_t>& chosen = entry.config.links.id;
  for (std::size_t at = 0; at < indices.size(); ++at) {
    const Column link = links.item(links.data, at);
    if (link.element != Column::Element::link) return;
    if (indices[at] == -1) continue;
    const auto key = static_cast<std::uint32_t>(link.whole);
    if (!accepted_) accepted_ = chosen.value_or(key);
    if (key == *accepted_) continue;
    if (!chosen)
      throw BadInput(entry.config.label(Key::particle_index) +
                     " links into several containers, with the keys " + std::to_string(*accepted_) +
                     " and " + std::to_string(key) + ". Give that of " +
                     entry.config.label(entry.leading()) +
                     " as collection_id=, which leaves the others out");
    indices[at] = -1;
  }
}

} // namespace rdfenc::detail
