#include "traditional.hpp"

#include <algorithm>
#include <stdexcept>
#include <string>

namespace rdfenc::detail {
namespace {

double separation(const Jet& jet, std::size_t a, std::size_t b) {
  return jet.metric.separation(jet.disk, a, b, jet.scale);
}

} // namespace

std::string why_not_crossed(const char* observable) {
  return std::string(observable) +
         " has no special particle, so it has no cross-correlation between two sets of particles, "
         "except for TraditionalPENC with n = 2 and no subjets. Use PENC or RE3C.";
}

void require_one_set(const Jet& jet, const char* observable) {
  if (jet.crossed) throw std::runtime_error(why_not_crossed(observable));
}

Jet Subjets::of(const Jet& jet, int most) {
  if (most == 0 || jet.disk.size <= static_cast<std::size_t>(most)) return jet;
  Jet merged = start(jet);
  while (merged.disk.size > static_cast<std::size_t>(most)) merge_closest(merged);
  merged.special = merged.disk;
  return merged;
}

void Subjets::grow_tree(const Jet& jet, std::vector<Branch>& tree) {
  Jet merged = start(jet);
  tree.clear();
  branches_.clear();
  for (std::size_t a = 0; a < jet.disk.size; ++a) {
    tree.push_back({z_[a], u_[a], v_[a], w_[a], a, a});
    branches_.push_back(a);
  }
  while (merged.disk.size > 1) {
    const auto [kept, gone] = merge_closest(merged);
    tree.push_back({z_[kept], u_[kept], v_[kept], w_[kept], branches_[kept], branches_[gone]});
    branches_[kept] = tree.size() - 1;
    branches_[gone] = branches_[merged.disk.size];
  }
}

Jet Subjets::start(const Jet& jet) {
  const Particles& given = jet.disk;
  const auto copy = [&](const double* from, std::vector<double>& to) {
    to.assign(given.size + padding, 0);
    if (from != nullptr) std::copy_n(from, given.size, to.begin());
    return to.data();
  };
  Jet copied = jet;
  copied.disk = {copy(given.z, z_), copy(given.u, u_), copy(given.v, v_), copy(given.w, w_),
                 given.size};
  nearest_.resize(given.size);
  for (std::size_t a = 0; a < given.size; ++a) find_nearest(copied, a);
  return copied;
}

std::pair<std::size_t, std::size_t> Subjets::merge_closest(Jet& merged) {
  std::size_t& size = merged.disk.size;
  // Each particle looks only at those before it, so the first has no neighbour.
  std::size_t gone = 1;
  for (std::size_t a = 2; a < size; ++a)
    gone = nearest_[a].square < nearest_[gone].square ? a : gone;
  const std::size_t kept = nearest_[gone].other;
  merge(kept, gone, merged.metric);
  move(--size, gone);
  for (std::size_t a = kept; a < size; ++a) {
    Nearest& nearest = nearest_[a];
    if (a == kept || a == gone || nearest.other == kept || nearest.other == gone) {
      find_nearest(merged, a);
      continue;
    }
    for (const std::size_t moved : {kept, gone}) {
      if (moved > a) break;
      const double square = separation(merged, a, moved);
      nearest = square < nearest.square ? Nearest{square, moved} : nearest;
    }
  }
  return {kept, gone};
}

void Subjets::find_nearest(const Jet& jet, std::size_t a) {
  Nearest nearest{INFINITY, 0};
  // Stopping at 0 saves many particles at one position from costing M^3.
  for (std::size_t b = 0; b < a && nearest.square > 0; ++b) {
    const double square = separation(jet, a, b);
    nearest = square < nearest.square ? Nearest{square, b} : nearest;
  }
  nearest_[a] = nearest;
}

void Subjets::merge(std::size_t kept, std::size_t gone, Metric metric) {
  z_[kept] += z_[gone];
  const auto [u, v, w] = metric.between({u_[kept], v_[kept], w_[kept]},
                                        {u_[gone], v_[gone], w_[gone]}, z_[gone] / z_[kept]);
  u_[kept] = u;
  v_[kept] = v;
  w_[kept] = w;
}

void Subjets::move(std::size_t from, std::size_t to) {
  for (std::vector<double>* values : {&z_, &u_, &v_, &w_}) (*values)[to] = (*values)[from];
}

} // namespace rdfenc::detail
