#include "correlator.hpp"

#include "event/massless.hpp"

#include <algorithm>
#include <tuple>

namespace rdfenc::detail {

double* JetMembers::new_list() { return &lists_[n_lists_++ * jet_->disk.size]; }

double* JetMembers::column(std::size_t member) {
  double* list = new_list();
  const std::size_t width = jet_->carried->n_members();
  for (std::size_t i = 0; i < jet_->disk.size; ++i) list[i] = jet_->members[i * width + member];
  return list;
}

void JetMembers::fill(const Program& program, const Jet& jet, bool whole, tuples::Batch& batch) {
  const Needs& needs = program.needs;
  jet_ = &jet;
  whole_ = whole;
  const std::size_t size = jet.disk.size,
                    most_lists = sizeof(tuples::Members) / sizeof(double*) + 3;
  if (lists_.size() < most_lists * size) lists_.resize(most_lists * size);
  n_lists_ = 0;
  // What is not needed may still be read, by a compiler that optimises nothing.
  const double* z = jet.disk.z;
  double* zeros = new_list();
  if (!needs.momenta) std::fill_n(zeros, size, 0);
  tuples::Members& members =
      batch.members = {z, z, z, z, z, z, z, z, z, z, zeros, z, z, z, z, z, {}};
  if (needs.momenta) derive(needs, members);
  for (std::size_t at = 0; at < program.particle_values.size(); ++at)
    members.values[at] = column(program.particle_values[at]);
  for (std::size_t at = 0; at < program.jet_values.size(); ++at)
    batch.jet[at] = jet.values[program.jet_values[at]];

  batch.disks = this;
  if (!needs.disks && !needs.anything) return;
  radii = last_radii_ = new_list();
  sums = last_sums_ = new_list();
  find = find_disk;
  std::fill_n(last_radii_, size, NAN);
  shells_.assign(size, {});
  n_shells_ = 0;
}

void JetMembers::derive(const Needs& needs, tuples::Members& members) {
  const std::size_t size = jet_->disk.size;
  const auto listed = [&](auto value_of) {
    double* list = new_list();
    for (std::size_t i = 0; i < size; ++i) list[i] = value_of(i);
    return list;
  };
  const double *pt = members.pt = column(Carried::pt), *eta = members.eta = column(Carried::eta);
  const double *phi = members.phi = column(Carried::phi), *m = members.m = column(Carried::m);
  members.index = column(Carried::index);
  if (!needs.energies && !needs.rapidities && !needs.components && !needs.directions) return;
  double *const pz = column(Carried::pz), *const e = column(Carried::e);
  for (std::size_t i = 0; i < size; ++i)
    if (std::isnan(e[i])) std::tie(e[i], pz[i]) = massless(pt[i], eta[i]);
  members.pz = pz;
  members.e = e;
  if (needs.rapidities)
    members.y = listed([&](std::size_t i) {
      return m[i] == 0 ? eta[i] : std::asinh(pz[i] / std::sqrt(pt[i] * pt[i] + m[i] * m[i]));
    });
  const bool on_sphere = jet_->metric.space() == Space::sphere;
  if (needs.components || (needs.directions && !on_sphere)) {
    double *px = new_list(), *py = new_list();
    for (std::size_t i = 0; i < size; ++i) {
      const double angle = phi[i];
      px[i] = pt[i] * std::cos(angle);
      py[i] = pt[i] * std::sin(angle);
    }
    members.px = px;
    members.py = py;
  }
  if (!needs.directions) return;
  const double* p = members.p =
      listed([&](std::size_t i) { return std::sqrt(pt[i] * pt[i] + pz[i] * pz[i]); });
  members.lag = listed([&](std::size_t i) { return m[i] * m[i] / (members.e[i] + p[i]); });
  const auto unit = [&](const double* known, const double* component) -> const double* {
    return on_sphere ? known : listed([&](std::size_t i) { return component[i] / p[i]; });
  };
  members.nx = unit(jet_->disk.u, members.px);
  members.ny = unit(jet_->disk.v, members.py);
  members.nz = unit(jet_->disk.w, pz);
}

double JetMembers::find_disk(tuples::Disks& disks, std::size_t place, double radius) {
  auto& own = static_cast<JetMembers&>(disks);
  if (!own.whole_)
    throw std::runtime_error(
        "a Correlator that calls disk is no sum over its tuples alone, so it has "
        "neither a subtraction nor a response");
  if (std::isnan(radius)) return radius;
  const Jet& jet = *own.jet_;
  const auto distance_to = [&](std::size_t other) {
    return std::min(std::sqrt(squared_distance(jet, jet.disk, place, jet.disk, other)),
                    farthest(jet));
  };
  // A radius that never changes needs no sorting, and a huge jet has no room for it.
  constexpr std::size_t most_shells = std::size_t{1} << 22;
  auto& shells = own.shells_[place];
  if (shells.empty() && !std::isnan(own.last_radii_[place]) && own.n_shells_ < most_shells) {
    for (std::size_t i = 0; i < jet.disk.size; ++i)
      shells.emplace_back(distance_to(i), jet.disk.z[i]);
    std::sort(shells.begin(), shells.end());
    for (std::size_t i = 1; i < shells.size(); ++i) shells[i].second += shells[i - 1].second;
    own.n_shells_ += shells.size();
  }
  double sum = 0;
  if (shells.empty()) {
    for (std::size_t i = 0; i < jet.disk.size; ++i)
      sum += distance_to(i) < radius ? jet.disk.z[i] : 0;
  } else if (radius > 0) {
    const auto is_inside = [&](const auto& shell) { return shell.first < radius; };
    sum = std::partition_point(shells.begin(), shells.end(), is_inside)[-1].second;
  }
  own.last_radii_[place] = radius;
  return own.last_sums_[place] = sum;
}

} // namespace rdfenc::detail
