#pragma once

#include "arguments/arguments.hpp"
#include "event/carried.hpp"
#include "event/match_data.hpp"
#include "rdfenc/detail/clusterer.hpp"

#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace rdfenc::detail {

/// How particles are assigned to jets.
enum class Layout : std::uint8_t {
  /// One jet an entry, or nested vectors.
  whole,
  /// jet_index, with or without particle_index.
  table,
  ranges,
  /// particle_index holds a list for each jet.
  lists,
  cone
};

/// One axis of `by`. Each jet lies in one bin of all axes together, with the last running fastest.
struct ByAxis {
  std::string column;
  std::vector<double> edges;
};

/// Whether the special particles and those of the disks are different sets.
bool is_crossed(const Arguments& jets);

/// Drops what only a Correlator uses.
inline void erase_values(Arguments& jets) {
  jets.erase(Key::particle_values).erase(Key::jet_values);
}

/// Where one set of jets is, and how it is measured. Its arguments are checked against each other,
/// and ready for the event loop.
struct InputSpec {
  /// What the columns are.
  enum class Origin : std::uint8_t {
    frame,
    /// The arrays of `compute`, which have no names and no way to skip a fault.
    arrays,
    /// One flat list of an event's particles, which are to be clustered.
    whole_event
  };

  /// Takes arguments in which a plan has replaced any format by its columns.
  explicit InputSpec(Arguments resolved, std::vector<ByAxis> axes = {}, Origin its = Origin::frame);
  static InputSpec read(const Settings& settings, Origin its = Origin::frame);
  Settings written() const;

  bool has(Input input) const { return input.index < counts_[static_cast<std::size_t>(input.key)]; }
  /// Where an input is among `inputs`.
  std::size_t place(Input input) const {
    return places_[static_cast<std::size_t>(input.key)] + input.index;
  }
  /// Such as `pt="Part_pt"`, or just `pt` if the values come from arrays.
  std::string label(Input input) const;
  std::size_t n_by_bins() const;
  /// Whether a Matching can compare its particles' charges.
  bool knows_charges() const { return has(Key::match_charge) || has(Key::match_pdg_id); }

  Arguments arguments;
  std::vector<ByAxis> by;
  Origin origin;
  /// The arguments that name columns, in the order of their table.
  std::vector<Input> inputs;
  Layout layout = Layout::whole;
  Metric metric;
  bool cartesian, energy_weights, sum_before_cuts, crossed, skip_bad;
  /// Whether these are jets that will be joined with cones, or those cones.
  bool subtracts;
  std::size_t n_cones;
  /// Negative if there is no cut.
  double min_particle_pt;
  double kappa, radius, background_radius;
  MatchBy match_jets, match_particles;
  /// Null if they carry nothing.
  std::shared_ptr<const Carried> carried;
  std::optional<JetAlgorithm> subjets;

  /// What EDM4hep's links are checked against.
  struct Links {
    std::string collection;
    /// The tree's other collections that jets could link to.
    std::vector<std::string> others;
    /// The user's word on the collection's ID.
    std::optional<std::uint32_t> id;
    /// Whether the user chose the collection, or there is no other.
    bool trusted = false;
  } links;

private:
  void list_inputs();
  void check_momenta() const;
  void choose_layout();
  void check_background() const;
  void read_links();
  void read_subjets();
  void list_carried();

  std::array<std::uint8_t, table::rows.size()> places_{}, counts_{};
};

} // namespace rdfenc::detail
