#include "table_columns.hpp"

#include "compiling/expression.hpp"

#include <algorithm>
#include <stdexcept>

namespace rdfenc::detail {
namespace {

/// Where a column's own name starts, after that of a friend tree.
std::size_t name_start(const std::string& column) { return column.rfind('.') + 1; }

/// "Jet_" for "Jet_pt", or nothing if the name has no such form.
std::string prefix_of(const std::string& column) {
  const std::size_t start = name_start(column), end = column.find('_', start);
  return end == std::string::npos || end == start ? "" : column.substr(start, end + 1 - start);
}

/// "jet_track_" for "jet_track_pt", and "Jet." for "Jet.PT".
std::string collection_of(const std::string& column) {
  return column.substr(0, column.find_last_of("_.") + 1);
}

Names used_by(Input input, const InputSpec& config, const Names& columns) {
  return config.has(input) ? columns_used(config.arguments.text(input), columns) : Names();
}

/// Whether a per-jet argument is a column of this prefix, which then names no table of rows.
bool names_jets(const std::string& prefix, const InputSpec& config, const Names& columns) {
  return std::any_of(config.inputs.begin(), config.inputs.end(), [&](Input input) {
    const std::string source = config.arguments.text(input);
    return kind_of(input).level == Level::jet && contains(columns, source) &&
           prefix_of(source) == prefix;
  });
}

/// `cluster` gives each particle's jet the prefix of the jets: AK4_jetIdx beside AK4_pt.
bool is_index_from_cluster(const std::string& column, const InputSpec& config,
                           const Names& columns) {
  const std::string jets = stem_of(column, "jetIdx");
  const Names momenta = used_by(config.inputs.front(), config, columns);
  return !jets.empty() && contains(columns, jets + "pt") && contains(columns, jets + "mass") &&
         !config.has(Key::particle_index) && !contains(momenta, jets + "pt");
}

void refuse_columns_of(const std::string& index, const InputSpec& config, const Names& columns) {
  const std::string table = prefix_of(index);
  if (table.empty() || names_jets(table, config, columns)) return;
  int momenta_in_table = 0;
  std::string particles;
  for (const Input input : {Key::pt, Key::eta, Key::phi, Key::px, Key::py, Key::pz}) {
    Names prefixes;
    for (const std::string& column : used_by(input, config, columns))
      prefixes.push_back(prefix_of(column));
    if (contains(prefixes, table))
      ++momenta_in_table;
    else if (!prefixes.empty() && !prefixes.front().empty())
      particles = prefixes.front();
  }
  // One component alone, against those of another collection, is itself the mistake.
  if (momenta_in_table > (particles.empty() ? 0 : 1)) return;

  for (const Input input : config.inputs) {
    const Names used = used_by(input, config, columns);
    if (kind_of(input).level != Level::particle || contains(used, index)) continue;
    for (const std::string& column : used) {
      if (prefix_of(column) != table) continue;
      const std::string twin = particles + column.substr(name_start(column) + table.size());
      throw std::invalid_argument(
          config.label(input) + " needs a value for each particle, but " + column +
          " has one for each row of the table of " + index + ". Use " +
          (contains(columns, twin)
               ? twin
               : "a column that goes with " + config.label(config.cartesian ? Key::py : Key::eta)) +
          ". If the values are in the particles' order already, Define them under another prefix." +
          (input.key == Key::particles ? " To cut on the table's own columns, use rows=." : ""));
    }
  }

  const Names masked_by = used_by(Key::rows, config, columns);
  const auto of_particles = [&](const std::string& column) {
    return prefix_of(column) == particles;
  };
  if (!particles.empty() && !masked_by.empty() &&
      std::all_of(masked_by.begin(), masked_by.end(), of_particles))
    throw std::invalid_argument(
        config.label(Key::rows) + " needs a value for each row of " + index + ", but " +
        masked_by.front() +
        " has one for each particle: use particles=. "
        "If the values are in the rows' order already, Define them under another prefix.");
}

} // namespace

void refuse_table_columns(const InputSpec& config, const Names& columns) {
  if (config.layout != Layout::table && config.layout != Layout::ranges) return;
  // Of an expression of several columns, there is no telling which one belongs to the table.
  if (const Names index = used_by(Key::particle_index, config, columns); index.size() == 1)
    refuse_columns_of(index.front(), config, columns);
}

void refuse_particle_columns(const InputSpec& config, Input input, const Names& columns) {
  if (config.layout != Layout::table || config.has(Key::n_jets)) return;
  Names of_particles;
  for (const Input other : config.inputs)
    if (const Names its = used_by(other, config, columns);
        kind_of(other).level < Level::jet && its.size() == 1 &&
        !is_index_from_cluster(its.front(), config, columns))
      of_particles.push_back(its.front());
  const auto goes_with_particles = [&](const std::string& column) {
    const std::string collection = collection_of(column);
    return std::any_of(of_particles.begin(), of_particles.end(), [&](const std::string& other) {
      return other == column || (!collection.empty() && collection_of(other) == collection);
    });
  };
  const Names used = used_by(input, config, columns);
  // With the index beside them, an expression can gather particles into jets.
  const bool may_gather = used.size() > 1 && contains(used, config.arguments.text(Key::jet_index));
  if (!used.empty() && !may_gather && std::all_of(used.begin(), used.end(), goes_with_particles))
    throw std::invalid_argument(
        config.label(input) + " needs a value for each jet, but " + used.front() +
        " seems to have one for each particle. To cut or weight particles, use particles or "
        "factor. If it is per jet after all, give n_jets too.");
}

} // namespace rdfenc::detail
