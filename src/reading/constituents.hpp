#pragma once

#include "event_columns.hpp"

namespace rdfenc::detail {

/// The weights and directions of a set of particles. Use: fill `rows`, then `measure`, then
/// `normalise`. Only particles that are kept are checked. One object serves many jets.
class Constituents {
public:
  /// Drops the particles that are cut or have no momentum, and finds the directions and raw
  /// weights of the rest.
  void measure(const EventColumns& entry, bool apply_cuts);
  /// In place of that: takes the subjets of particles that have been measured, hardest first.
  void recluster(const EventColumns& entry, const Constituents& particles);
  /// In place of that too: takes those of some measured particles that pass a higher threshold.
  void take_harder(const InputSpec& config, const Constituents& all);
  double total() const;
  bool has_weight() const;
  /// Turns raw weights into z. Some may become 0.
  void normalise(const EventColumns& entry, double denominator, double kappa);
  /// Moves the directions. On the sphere, the rapidity is that of a massless particle.
  void shift(const EventColumns& entry, double rapidity, double phi);

  Rows rows;
  /// As in Particles.
  Values z, u, v, w;
  /// A row for each particle, as the entry's Carried lists them.
  Values members;

private:
  /// What has a negative energy, and is masked, is no particle even before cuts.
  void drop_masked_padding(const EventColumns& entry);
  void keep_nonzero(const EventColumns& entry, Input input, const Range& range);
  void read_momenta(const EventColumns& entry, double min_pt);
  void read_masses(const EventColumns& entry);
  void find_weights(const EventColumns& entry);
  void list_members(const EventColumns& entry, bool cartesian, bool has_energies);
  void shift_members(const InputSpec& config, double rapidity, double phi);
  void find_directions(const EventColumns& entry, bool cartesian, bool massive);
  void put_on_sphere(std::size_t i, double eta, double phi);

  /// pz and mass are filled only where they are needed.
  Values pt_, px_, py_, pz_, mass_, energy_, other_;
};

} // namespace rdfenc::detail
