// The parts of Constituents that deal with whole four-momenta: for a Correlator, and for subjets.

#include "constituents.hpp"
#include "event/massless.hpp"
#include "jet_finder.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace rdfenc::detail {

void Constituents::list_members(const EventColumns& entry, bool cartesian, bool has_energies) {
  const Carried& carried = *entry.config.carried;
  const std::size_t width = carried.n_members();
  members.resize(rows.size() * width);
  for (std::size_t i = 0; carried.momenta && i < rows.size(); ++i) {
    double* const own = &members[i * width];
    own[Carried::pt] = pt_[i];
    own[Carried::eta] = cartesian ? std::asinh(pz_[i] / pt_[i]) : u[i];
    own[Carried::phi] = cartesian ? std::atan2(py_[i], px_[i]) : wrapped(v[i]);
    own[Carried::index] = rows[i];
    own[Carried::m] = has_energies ? mass_[i] : 0;
    own[Carried::e] = has_energies ? energy_[i] : NAN;
    own[Carried::pz] = has_energies ? pz_[i] : NAN;
  }
  // A NaN is no fault until an expression uses it.
  for (std::size_t value = 0; value < carried.particle_values.size(); ++value) {
    const Column& column = entry[{Key::particle_values, value}];
    for (std::size_t i = 0; i < rows.size(); ++i)
      members[i * width + carried.first_value() + value] = value_at(column, rows[i]);
  }
}

void Constituents::shift_members(const InputSpec& config, double rapidity, double phi) {
  const std::size_t width = config.carried->n_members();
  for (double* own = members.data(); own != members.data() + members.size(); own += width) {
    const double pt = own[Carried::pt], mass = own[Carried::m];
    // What moves is the coordinate in which distances are measured.
    if (mass > 0 && config.metric.distance() == Distance::rapidity_phi) {
      const double transverse = std::hypot(pt, mass);
      own[Carried::pz] =
          transverse * std::sinh(std::asinh(own[Carried::pz] / transverse) + rapidity);
      own[Carried::eta] = std::asinh(own[Carried::pz] / pt);
    } else if (pt > 0) {
      own[Carried::eta] += rapidity;
      own[Carried::pz] = pt * std::sinh(own[Carried::eta]);
    }
    own[Carried::e] = std::hypot(pt, own[Carried::pz], mass);
    own[Carried::phi] = wrapped(own[Carried::phi] + phi);
  }
}

void Constituents::recluster(const EventColumns& entry, const Constituents& particles) {
  std::vector<FourMomentum> momenta;
  momenta.reserve(particles.rows.size());
  for (std::size_t i = 0; i < particles.rows.size(); ++i) {
    const double* const own = &particles.members[i * Carried::n_of_momentum];
    const auto [energy, pz] = std::isnan(own[Carried::e])
                                  ? massless(own[Carried::pt], own[Carried::eta])
                                  : std::pair(own[Carried::e], own[Carried::pz]);
    if (!(energy < 1e150))
      entry.refuse(Key::eta, particles.rows[i], own[Carried::eta], "below 100 in size");
    const double factor =
        entry.has(Key::factor) ? value_at(entry[Key::factor], particles.rows[i]) : 1;
    const double pt = factor * own[Carried::pt], phi = own[Carried::phi];
    momenta.push_back({pt * std::cos(phi), pt * std::sin(phi), factor * pz, factor * energy});
  }
  std::vector<FoundJet> found = find_jets(entry.config.subjets.value_or(JetAlgorithm()), momenta);
  std::stable_sort(found.begin(), found.end(),
                   [](const FoundJet& a, const FoundJet& b) { return a.pt > b.pt; });
  // Those along the beam have no direction that FastJet could keep.
  while (!found.empty() && found.back().pt == 0) found.pop_back();
  rows.resize(found.size());
  std::iota(rows.begin(), rows.end(), 0);
  for (Values* list : {&pt_, &u, &v, &pz_, &mass_, &energy_}) list->clear();
  for (const FoundJet& subjet : found) {
    pt_.push_back(subjet.pt);
    u.push_back(subjet.eta);
    v.push_back(subjet.phi);
    pz_.push_back(subjet.pt * std::sinh(subjet.eta));
    mass_.push_back(subjet.mass);
    energy_.push_back(subjet.energy);
  }
  z = entry.config.energy_weights ? energy_ : pt_;
  list_members(entry, false, true);
  find_directions(entry, false, true);
}

} // namespace rdfenc::detail
