#include "constituents.hpp"

#include "rdfenc/detail/reader.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace rdfenc::detail {
namespace {

/// Keeps the rows at whose position `wanted` holds. Returns whether that is all of them.
template <class Wanted>
bool keep(Rows& rows, Wanted wanted) {
  const std::size_t size = rows.size();
  std::size_t kept = 0;
  while (kept < size && wanted(kept)) ++kept;
  for (std::size_t i = kept; i < size; ++i) {
    rows[kept] = rows[i];
    kept += wanted(i) ? 1 : 0;
  }
  rows.resize(kept);
  return kept == size;
}

} // namespace

void Constituents::keep_nonzero(const EventColumns& entry, Input input, const Range& range) {
  if (!entry.has(input)) return;
  entry.gather(input, rows, range, other_);
  keep(rows, [&](std::size_t i) { return other_[i] != 0; });
}

void Constituents::drop_masked_padding(const EventColumns& entry) {
  if (!entry.config.cartesian || !entry.has(Key::energy) || !entry.has(Key::particles)) return;
  entry.gather(Key::energy, rows, {-1e100, momenta.high, momenta.words}, other_);
  keep(rows, [&](std::size_t i) { return other_[i] >= 0 || !entry.is_cut(rows[i]); });
}

void Constituents::measure(const EventColumns& entry, bool apply_cuts) {
  if (apply_cuts)
    keep_nonzero(entry, Key::particles, finite_values);
  else
    drop_masked_padding(entry);
  keep_nonzero(entry, Key::charge, finite_values);
  if (entry.has(Key::pdg_id)) {
    entry.gather(Key::pdg_id, rows, {-1e18, 1e18, "a PDG code"}, other_);
    keep(rows, [&](std::size_t i) { return charge_of(static_cast<long long>(other_[i])) != 0; });
  }
  // Its sign is checked after the cut on pT, which may remove padding.
  keep_nonzero(entry, Key::factor, finite_values);
  read_momenta(entry, apply_cuts ? entry.config.min_particle_pt : -1);
  const InputSpec& config = entry.config;
  const bool massive = entry.has(Key::mass) || entry.has(Key::energy);
  const bool has_energies = massive || config.energy_weights || config.cartesian;
  if (has_energies) read_masses(entry);
  find_weights(entry);
  if (config.carried) list_members(entry, config.cartesian, has_energies);
  find_directions(entry, config.cartesian, massive);
}

void Constituents::read_momenta(const EventColumns& entry, double min_pt) {
  const double lowest = std::max(min_pt, 0.0);
  if (!entry.config.cartesian) {
    entry.gather(Key::pt, rows, {-momenta.high, momenta.high, momenta.words}, pt_);
    // Padding such as -999 is no particle even before cuts, as long as they would remove it.
    const auto exists = [&](std::size_t i) {
      if (pt_[i] > 0) return true;
      if (pt_[i] < 0 && !entry.is_cut(rows[i]))
        entry.refuse(Key::pt, rows[i], pt_[i], momenta.words);
      return false;
    };
    const auto passes = [&](std::size_t i) { return pt_[i] > lowest; };
    if (!(min_pt < 0 ? keep(rows, exists) : keep(rows, passes)))
      entry.gather(Key::pt, rows, momenta, pt_);
    entry.gather(Key::eta, rows, angles, u);
    entry.gather(Key::phi, rows, angles, v);
    return;
  }
  // On the sphere, a particle along the beam still has a direction.
  const bool along_beam = entry.config.metric.space() == Space::sphere && min_pt < 0;
  do {
    entry.gather(Key::px, rows, components, px_);
    entry.gather(Key::py, rows, components, py_);
    entry.gather(Key::pz, rows, components, pz_);
    pt_.resize(rows.size());
    for (std::size_t i = 0; i < rows.size(); ++i)
      pt_[i] = std::sqrt(px_[i] * px_[i] + py_[i] * py_[i]);
  } while (
      !keep(rows, [&](std::size_t i) { return pt_[i] > lowest || (along_beam && pz_[i] != 0); }));
}

void Constituents::read_masses(const EventColumns& entry) {
  const InputSpec& config = entry.config;
  const std::size_t size = rows.size();
  pz_.resize(size);
  for (std::size_t i = 0; i < size && !config.cartesian; ++i) {
    if (std::abs(u[i]) > 100) entry.refuse(Key::eta, rows[i], u[i], "below 100 in size");
    const double growth = std::exp(u[i]);
    pz_[i] = pt_[i] * (growth - 1 / growth) / 2;
  }
  if (entry.has(Key::mass))
    entry.gather(Key::mass, rows, components, mass_);
  else
    mass_.assign(size, 0);
  if (entry.has(Key::energy)) entry.gather(Key::energy, rows, momenta, energy_);
  energy_.resize(size);

  // Rounding leaves some particles a little faster than light. Far beyond that, a column is wrong.
  for (std::size_t i = 0; i < size; ++i) {
    const double p2 = pt_[i] * pt_[i] + pz_[i] * pz_[i];
    if (entry.has(Key::energy)) {
      if (energy_[i] * energy_[i] < 0.8 * p2)
        entry.refuse(Key::energy, rows[i], energy_[i],
                     "at least the momentum, " + rounded(std::sqrt(p2)));
      mass_[i] = std::sqrt(std::max(energy_[i] * energy_[i] - p2, 0.0));
      continue;
    }
    if (mass_[i] < -0.1 && mass_[i] * mass_[i] > 0.2 * p2)
      entry.refuse(Key::mass, rows[i], mass_[i], "positive, but for rounding");
    mass_[i] = std::max(mass_[i], 0.0);
    energy_[i] = std::sqrt(p2 + mass_[i] * mass_[i]);
  }
}

void Constituents::find_weights(const EventColumns& entry) {
  if (entry.has(Key::particle_weight))
    entry.gather(Key::particle_weight, rows, sizes, z);
  else
    z = entry.config.energy_weights ? energy_ : pt_;
  if (!entry.has(Key::factor)) return;
  entry.gather(Key::factor, rows, sizes, other_);
  for (std::size_t i = 0; i < z.size(); ++i) z[i] *= other_[i];
}

void Constituents::find_directions(const EventColumns& entry, bool cartesian, bool massive) {
  const InputSpec& config = entry.config;
  const std::size_t size = rows.size();
  u.resize(size);
  v.resize(size);
  if (config.metric.space() == Space::sphere) {
    w.resize(size);
    for (std::size_t i = 0; i < size; ++i) {
      if (cartesian) {
        const double length = std::hypot(pt_[i], pz_[i]);
        u[i] = px_[i] / length;
        v[i] = py_[i] / length;
        w[i] = pz_[i] / length;
        continue;
      }
      // From eta and phi alone, so that particles at one position stay at one.
      if (std::abs(u[i]) > 100) entry.refuse(Key::eta, rows[i], u[i], "below 100 in size");
      put_on_sphere(i, u[i], v[i]);
    }
    return;
  }
  const bool masses_count = config.metric.distance() == Distance::rapidity_phi;
  if (!cartesian && !(masses_count && massive)) return;
  for (std::size_t i = 0; i < size; ++i) {
    if (cartesian)
      v[i] = std::atan2(py_[i], px_[i]);
    else if (mass_[i] == 0)
      continue;
    const double mass = masses_count ? mass_[i] : 0;
    const double sinh_y = pz_[i] / std::sqrt(pt_[i] * pt_[i] + mass * mass);
    u[i] = std::copysign(std::log(std::abs(sinh_y) + std::sqrt(sinh_y * sinh_y + 1)), sinh_y);
    if (!angles.holds(u[i]))
      entry.refuse(entry.leading(), rows[i], pt_[i], "large enough for a finite rapidity");
  }
}

void Constituents::put_on_sphere(std::size_t i, double eta, double phi) {
  const double tangent = std::exp(-std::abs(eta)), share = 1 / (1 + tangent * tangent);
  u[i] = std::cos(phi) * (2 * tangent * share);
  v[i] = std::sin(phi) * (2 * tangent * share);
  w[i] = std::copysign((1 - tangent * tangent) * share, eta);
}

void Constituents::shift(const EventColumns& entry, double rapidity, double phi) {
  if (entry.config.carried && entry.config.carried->momenta)
    shift_members(entry.config, rapidity, phi);
  if (entry.config.metric.space() == Space::sphere) {
    for (std::size_t i = 0; i < u.size(); ++i)
      put_on_sphere(i, std::asinh(w[i] / std::hypot(u[i], v[i])) + rapidity,
                    std::atan2(v[i], u[i]) + phi);
    return;
  }
  for (double& value : u) value += rapidity;
  for (double& value : v) value += phi;
}

double Constituents::total() const { return std::accumulate(z.begin(), z.end(), 0.0); }

bool Constituents::has_weight() const {
  return std::any_of(z.begin(), z.end(), [](double weight) { return weight > 0; });
}

void Constituents::take_harder(const InputSpec& config, const Constituents& all) {
  rows.resize(all.rows.size());
  std::size_t size = 0;
  // For now they are positions in `all`.
  for (std::uint32_t at = 0; at < all.rows.size(); ++at) {
    rows[size] = at;
    size += all.pt_[at] > config.min_particle_pt ? 1 : 0;
  }
  rows.resize(size);
  const auto take = [&](Values& to, const Values& from) {
    to.resize(size);
    for (std::size_t i = 0; i < size; ++i) to[i] = from[rows[i]];
  };
  take(z, all.z);
  take(u, all.u);
  take(v, all.v);
  if (config.metric.space() == Space::sphere) take(w, all.w);
  if (config.carried) {
    const std::size_t width = config.carried->n_members();
    members.resize(size * width);
    for (std::size_t i = 0; i < size; ++i)
      std::copy_n(all.members.data() + rows[i] * width, width, members.data() + i * width);
  }
  for (std::uint32_t& row : rows) row = all.rows[row];
}

void Constituents::normalise(const EventColumns& entry, double denominator, double kappa) {
  if (denominator == 0) {
    z.assign(z.size(), 0);
    return;
  }
  // In pairs, which the compiler turns into one vector division.
  double* weights = z.data();
  for (std::size_t i = 0; i + 1 < z.size(); i += 2) {
    weights[i] /= denominator;
    weights[i + 1] /= denominator;
  }
  if (z.size() % 2 != 0) z.back() /= denominator;
  if (kappa != 1)
    for (double& weight : z)
      weight = weight == 0 ? 0 : kappa == 2 ? weight * weight : std::pow(weight, kappa);
  if (entry.has(Key::efficiency_correction)) {
    entry.gather(Key::efficiency_correction, rows, sizes, other_);
    for (std::size_t i = 0; i < z.size(); ++i) z[i] *= other_[i];
  }
  if (!std::isfinite(denominator) ||
      std::any_of(z.begin(), z.end(), [](double weight) { return weight > DBL_MAX; }))
    throw BadInput("a particle's weight is beyond double precision, with a denominator of " +
                   rounded(denominator) + " and kappa=" + rounded(kappa));
}

} // namespace rdfenc::detail
