#include "algorithm.hpp"
#include "reading/constituents.hpp"
#include "reading/jet_finder.hpp"
#include "reading/reading.hpp"
#include "support/names.hpp"

#include <algorithm>
#include <cmath>

namespace rdfenc::detail {
namespace {

/// Leaves in `particles` the rows that pass the cuts, with their weighted energies as z.
void select(const EventColumns& entry, Constituents& particles) try {
  entry.check_lengths(Level::particle, entry.leading());
  for (std::uint32_t row = 0; row < entry[entry.leading()].size; ++row)
    if (!entry.has(Key::status) || value_at(entry[Key::status], row) == 1)
      particles.rows.push_back(row);
  particles.measure(entry, true);
} catch (const BadInput& error) {
  throw std::runtime_error(std::string("cannot cluster an event: ") + error.what());
}

FourMomentum momentum_of(const EventColumns& entry, std::size_t row, double energy) {
  const auto read = [&](Input input) { return value_at(entry[input], row); };
  const double factor = entry.has(Key::factor) ? read(Key::factor) : 1;
  if (entry.config.cartesian)
    return {factor * read(Key::px), factor * read(Key::py), factor * read(Key::pz), energy};
  const double pt = factor * read(Key::pt), phi = read(Key::phi);
  return {pt * std::cos(phi), pt * std::sin(phi), pt * std::sinh(read(Key::eta)), energy};
}

/// In the order of jet_fields.
Values fields_of(const FoundJet& jet, const JetAlgorithm& algorithm,
                 const std::vector<FourMomentum>& particles) {
  Values fields{jet.pt, jet.eta, jet.phi, jet.mass};
  if (algorithm.is_spherical()) fields.push_back(jet.energy);
  if (!algorithm.wta) return fields;
  const auto& [px, py, pz, energy] = particles.at(jet.winner);
  // FastJet's stand-in for the rapidity of the beam.
  constexpr double beam = 1e5;
  fields.push_back(std::clamp(std::asinh(pz / std::hypot(px, py)), -beam, beam));
  fields.push_back(std::atan2(py, px));
  return fields;
}

} // namespace

struct Clusterer::State {
  explicit State(const Settings& settings)
      : reading(std::vector<Reading::Point>{
            {set_of(InputSpec::read(settings.section("input."), InputSpec::Origin::whole_event))}}),
        algorithm(algorithm_from(settings)), n_fields(jet_fields(algorithm).size()) {}
  Reading reading;
  JetAlgorithm algorithm;
  std::size_t n_fields;
};

Clusterer::Clusterer(const char* settings)
    : state_(std::make_shared<const State>(Settings(decoded(settings)))) {}

Clusters Clusterer::operator()(std::initializer_list<Column> columns) const {
  const JetAlgorithm& algorithm = state_->algorithm;
  const EventColumns entry(state_->reading.points[0][0].spec, {columns.begin(), columns.size()});
  state_->reading.check({columns.begin(), columns.size()});
  Constituents selected;
  select(entry, selected);
  std::vector<FourMomentum> particles(selected.rows.size());
  for (std::size_t i = 0; i < particles.size(); ++i)
    particles[i] = momentum_of(entry, selected.rows[i], selected.z[i]);

  std::vector<FoundJet> jets = find_jets(algorithm, particles);
  std::stable_sort(jets.begin(), jets.end(), [&](const FoundJet& a, const FoundJet& b) {
    return algorithm.is_spherical() ? a.energy > b.energy : a.pt > b.pt;
  });
  Clusters clusters;
  clusters.coordinates.resize(state_->n_fields);
  clusters.jet.assign(entry[entry.leading()].size, -1);
  for (std::size_t jet = 0; jet < jets.size(); ++jet) {
    const Values fields = fields_of(jets[jet], algorithm, particles);
    for (std::size_t i = 0; i < fields.size(); ++i) clusters.coordinates[i].push_back(fields[i]);
    for (const int member : jets[jet].members)
      clusters.jet[selected.rows[member]] = static_cast<int>(jet);
  }
  return clusters;
}

} // namespace rdfenc::detail
