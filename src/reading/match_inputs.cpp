#include "match_inputs.hpp"

#include "rdfenc/detail/reader.hpp"

#include <algorithm>
#include <cmath>

namespace rdfenc::detail {

void MatchInputs::add_jet(const EventColumns& entry, std::size_t jet, const EventColumns& own,
                          const Constituents& particles, MatchData& data) {
  rows_.clear();
  for (std::size_t i = 0; i < particles.rows.size(); ++i)
    if (particles.z[i] > 0) rows_.push_back(particles.rows[i]);
  MatchData::OfJet record{data.rows.size(), -1, 0, 0};
  if (entry.has(Key::jet_match)) record.partner = value_at(entry[Key::jet_match], jet);
  if (entry.config.match_jets == MatchBy::distance) find_axis(entry, jet, own, record);
  read_particles(own);

  const auto append = [](auto& to, const auto& from) {
    to.insert(to.end(), from.begin(), from.end());
  };
  append(data.rows, rows_);
  append(data.partners, partners_);
  append(data.pt, pt_);
  append(data.charges, charges_);
  data.jets.resize(jet + 1);
  data.jets[jet] = record;
}

void MatchInputs::read_particles(const EventColumns& own) {
  for (Values* list : {&partners_, &pt_, &charges_}) list->clear();
  if (own.has(Key::particle_match))
    own.gather(Key::particle_match, rows_, finite_values, partners_);
  if (own.config.match_particles != MatchBy::distance) return;
  if (own.config.cartesian) {
    own.gather(Key::px, rows_, components, pt_);
    own.gather(Key::py, rows_, components, second_);
    for (std::size_t i = 0; i < pt_.size(); ++i)
      pt_[i] = std::sqrt(pt_[i] * pt_[i] + second_[i] * second_[i]);
  } else {
    own.gather(Key::pt, rows_, momenta, pt_);
  }
  if (own.has(Key::match_charge)) {
    own.gather(Key::match_charge, rows_, finite_values, charges_);
  } else if (own.has(Key::match_pdg_id)) {
    own.gather(Key::match_pdg_id, rows_, {-1e18, 1e18, "a PDG code"}, charges_);
    for (double& charge : charges_) charge = charge_of(static_cast<long long>(charge));
  }
}

void MatchInputs::find_axis(const EventColumns& entry, std::size_t jet, const EventColumns& own,
                            MatchData::OfJet& record) {
  if (const bool given = entry.has(Key::jet_eta); given || entry.has(Key::match_eta)) {
    record.eta = entry.value(given ? Key::jet_eta : Key::match_eta, jet, angles);
    record.phi = entry.value(given ? Key::jet_phi : Key::match_phi, jet, angles);
    return;
  }
  const bool cartesian = own.config.cartesian;
  own.gather(cartesian ? Key::px : Key::pt, rows_, components, first_);
  own.gather(cartesian ? Key::py : Key::eta, rows_, components, second_);
  own.gather(cartesian ? Key::pz : Key::phi, rows_, components, third_);
  double px = 0, py = 0, pz = 0;
  for (std::size_t i = 0; i < rows_.size(); ++i) {
    px += cartesian ? first_[i] : first_[i] * std::cos(third_[i]);
    py += cartesian ? second_[i] : first_[i] * std::sin(third_[i]);
    pz += cartesian ? third_[i] : first_[i] * std::sinh(std::clamp(second_[i], -100.0, 100.0));
  }
  record.eta = std::asinh(pz / std::max(std::hypot(px, py), 1e-100));
  record.phi = std::atan2(py, px);
}

} // namespace rdfenc::detail
