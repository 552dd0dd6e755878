#pragma once

// An "entry" is one entry of the tree, and a "layout" is a way in which its columns assign
// particles to jets. A "row" is a position in a column. In an association table, it links one jet
// to one particle.

#include "event_columns.hpp"
#include "podio.hpp"

#include <optional>

namespace rdfenc::detail {

/// Which particles each jet of an entry holds, in every layout. One object serves many entries.
class Membership {
public:
  /// Checks the lengths of the per-jet columns, and returns the number of jets.
  std::size_t count_jets(const EventColumns& entry);
  /// Checks the other lengths. Call it after count_jets, and before the rest.
  void prepare(const EventColumns& entry);

  /// Lists a jet's particles in input order, and returns the columns that `rows` then index.
  const EventColumns& members(const EventColumns& entry, std::size_t jet, Rows& rows);
  /// Lists the particles closer than `radius` to a direction, in pseudorapidity and phi.
  void cone(const EventColumns& entry, double eta, double phi, double radius, Rows& rows);
  /// Throws if a particle with weight is there twice. `rows` are those of the last call of
  /// `members` that passed the cuts, since padding may well repeat a particle that does not.
  void refuse_repeats(const EventColumns& entry, const Rows& rows, const Values& weights) const {
    if (may_repeat_) find_repeats(entry, rows, weights);
  }

private:
  static void find_repeats(const EventColumns& entry, const Rows& rows, const Values& weights);
  void sort_table(const EventColumns& entry);
  /// Replaces positions in particle_index by the particles that they name.
  void follow_indices(const EventColumns& entry, Rows& rows);
  void add_range(const EventColumns& entry, std::size_t jet, Rows& rows);
  void add_list(const EventColumns& entry, std::size_t jet, Rows& rows);
  const EventColumns& unnest(const EventColumns& entry, std::size_t jet);
  void locate_particles(const EventColumns& entry);

  std::size_t n_jets_ = 0, n_particles_ = 0;
  Values jet_indices_, particle_indices_;
  /// A table's rows, sorted by jet.
  Rows table_, starts_;
  /// For each particle, the number of the last jet that listed it. Numbers run on across entries.
  Rows listed_in_;
  std::uint32_t listing_ = 0;
  bool may_repeat_ = false;
  CollectionCheck collections_;
  /// Sorted identifiers, with their particles.
  std::vector<std::pair<std::uint32_t, std::uint32_t>> identifiers_;
  /// For cones: the particles that have a direction.
  Rows located_;
  Values etas_, phis_;
  bool has_located_ = false;
  /// For nested vectors: one jet's columns.
  std::vector<Column> inner_columns_;
  std::optional<EventColumns> inner_;
};

} // namespace rdfenc::detail
