#pragma once

#include "event_data.hpp"
#include "rdfenc/detail/span.hpp"

#include <cmath>
#include <cstddef>

namespace rdfenc::detail {

/// Kernels may read this many values past the last particle. Those are finite, but meaningless.
inline constexpr std::size_t padding = 16;

/// One jet as observables see it. Distances are measured from each "special" particle in turn, to
/// the particles of the "disk" around it. These are the same particles, unless the jet is
/// "crossed", which means that it belongs to a cross-correlation of two different groups. Neither
/// group is empty, except the disk of a crossed jet.
///
/// If a background is subtracted, the jet is joined with the particles of its background cones. Its
/// particles then come in "sets": set 0 is the jet's own, and each cone has one from 1 on.
struct Jet {
  Particles special, disk;
  const int* places;
  double weight;
  /// Multiplies every distance.
  double scale;
  int index;
  Metric metric;
  bool crossed;
  /// If a background is subtracted: where the jet's own particles end, and those of each cone.
  Span<const std::uint32_t> special_ends{}, disk_ends{};
  /// The rows of the disk's particles and the jet's own values, as `carried` lists them.
  const Carried* carried = nullptr;
  const double *members = nullptr, *values = nullptr;

  std::size_t n_cones() const { return disk_ends.empty() ? 0 : disk_ends.size() - 1; }
  /// Where special particle s is among the disk's particles, or -1.
  int place_in_disk(std::size_t s) const { return crossed ? places[s] : static_cast<int>(s); }
};

inline Jet jet_of(const EventData& event, const JetInEvent& record) {
  const auto particles = [&](std::size_t begin, std::size_t size) {
    const auto& [z, u, v, w] = event.values;
    return Particles{&z[begin], &u[begin], &v[begin],
                     event.metric.n_values() > 3 ? &w[begin] : nullptr, size};
  };
  using Ends = Span<const std::uint32_t>;
  const auto ends = [&](const std::vector<std::uint32_t>& all) {
    return event.n_cones > 0 ? Ends(&all[record.sets], event.n_cones + 1) : Ends();
  };
  return {particles(record.special_begin, record.special_size),
          particles(record.disk_begin, record.disk_size),
          event.crossed ? event.place_in_disk.data() + record.special_begin : nullptr,
          record.weight,
          record.scale,
          record.index,
          event.metric,
          event.crossed,
          ends(event.crossed ? event.special_ends : event.disk_ends),
          ends(event.disk_ends),
          event.carried.get(),
          event.members.data() + record.disk_begin * event.n_members(),
          event.jet_values.data() +
              (event.carried ? record.index * event.carried->jet_values.size() : 0)};
}

/// The squared distance from particle a to particle b, with the jet's scale.
inline double squared_distance(const Jet& jet, const Particles& from, std::size_t a,
                               const Particles& to, std::size_t b) {
  return jet.metric.squared(from, a, to, b) * (jet.scale * jet.scale);
}

inline Bearing bearing(const Jet& jet, const Particles& from, std::size_t a, const Particles& to,
                       std::size_t b) {
  return jet.metric.bearing(from, a, to, b);
}

/// x^p, where 0^p counts as 0 for every p.
inline double power(double x, double p) { return x > 0 ? std::pow(x, p) : 0; }

} // namespace rdfenc::detail
