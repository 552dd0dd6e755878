// The sums of docs/recipes.md as plain loops, which correlators.py times beside `Correlator`.
//
// Whatever belongs to one particle is worked out once, as are the distances for triples and
// quadruples. Each set of particles is visited once, and a cut is applied as soon as it can be.
// Each exported function adds the histograms of all jets to `sums`, as those of plain.cpp do.

#include "plain.hpp"

#include <fastjet/ClusterSequence.hh>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

extern "C" {

/// The columns beside the momenta: two with a value for each particle, and three for each jet.
struct Values {
  const double *q, *cone, *jet_pt, *jet_eta, *jet_phi;
};
}

namespace {

using plain::wrap;
using Axis = plain::Axis<::log>;

Axis closed(Edges edges) { return Axis(edges, Axis::Top::closed); }

struct Particle {
  double pt, eta, phi, q, cone;
  double z = 0;
  /// The direction, where a sum needs it.
  double nx = 0, ny = 0, nz = 0;
};
using Jet = std::vector<Particle>;

/// Calls `add` with the particles that pass `keep`, whose z are shares of pT, and the jet's number.
template <class Keep, class Add>
void for_jets(const Sample& sample, const Values& values, Keep keep, Add add) {
  Jet jet;
  for (std::int64_t j = 0; j < sample.n_jets; ++j) {
    jet.clear();
    double total = 0;
    for (std::int64_t i = sample.offsets[j]; i < sample.offsets[j + 1]; ++i) {
      const double* row = sample.particles + 3 * i;
      const Particle particle{row[0], row[1], row[2], values.q[i], values.cone[i]};
      if (!keep(particle)) continue;
      jet.push_back(particle);
      total += particle.pt;
    }
    for (Particle& particle : jet) particle.z = particle.pt / total;
    add(jet, j);
  }
}

constexpr auto all = [](const Particle&) { return true; };
constexpr auto charged = [](const Particle& particle) { return particle.q != 0; };
auto above(double pt) {
  return [pt](const Particle& particle) { return particle.pt > pt; };
}

/// Calls `add` once with each pair of different particles.
template <class Particles, class Add>
void for_pairs(const Particles& jet, Add add) {
  for (std::size_t i = 0; i < jet.size(); ++i)
    for (std::size_t j = 0; j < i; ++j) add(jet[i], jet[j]);
}

/// The weight of the particles' pairs with themselves.
double contact(const Jet& jet) {
  double sum = 0;
  for (const Particle& a : jet) sum += a.z * a.z;
  return sum;
}

double distance(const Particle& a, const Particle& b) {
  const double deta = b.eta - a.eta, dphi = wrap(b.phi - a.phi);
  return std::sqrt(deta * deta + dphi * dphi);
}

/// Fills the square table of all distances.
void tabulate(const Jet& jet, double scale, std::vector<double>& r) {
  const std::size_t m = jet.size();
  r.assign(m * m, 0);
  for (std::size_t i = 0; i < m; ++i)
    for (std::size_t j = 0; j < i; ++j)
      r[i * m + j] = r[j * m + i] = scale * distance(jet[i], jet[j]);
}

/// Gives the particles their directions in space, and their shares of the energy as z.
void on_the_sphere(Jet& jet) {
  double total = 0;
  for (Particle& a : jet) {
    const double up = std::exp(a.eta), cosh = (up + 1 / up) / 2;
    a.nx = std::cos(a.phi) / cosh;
    a.ny = std::sin(a.phi) / cosh;
    a.nz = (up - cosh) / cosh;
    a.z = a.pt * cosh;
    total += a.z;
  }
  for (Particle& a : jet) a.z /= total;
}

double cosine(const Particle& a, const Particle& b) {
  return std::clamp(a.nx * b.nx + a.ny * b.ny + a.nz * b.nz, -1.0, 1.0);
}

} // namespace

extern "C" {

void heavy_ions(Sample sample, Values values, Edges edges, double* sums) {
  const Axis axis = closed(edges);
  for_jets(sample, values, above(1), [&](const Jet& jet, std::int64_t j) {
    const double pt = values.jet_pt[j];
    for_pairs(jet, [&](const Particle& a, const Particle& b) {
      const double r = distance(a, b);
      const double efficiency = a.cone == b.cone ? 1 - 0.3 * std::exp(-r * pt / 2) : 1;
      sums[axis.find(r)] += 2 * a.pt * b.pt / efficiency;
    });
  });
}

void alice(Sample sample, Values values, Edges edges, double* sums) {
  const Axis axis = closed(edges);
  for_jets(sample, values, above(1), [&](Jet& jet, std::int64_t j) {
    for (Particle& a : jet) a.z = a.pt / values.jet_pt[j];
    for_pairs(jet, [&](const Particle& a, const Particle& b) {
      if (std::abs(a.eta - b.eta) > 0.008) sums[axis.find(distance(a, b))] += 2 * a.z * b.z;
    });
  });
}

void sld(Sample sample, Values values, Edges edges, double* sums) {
  const Axis axis = closed(edges);
  for_jets(sample, values, all, [&](Jet& jet, std::int64_t) {
    on_the_sphere(jet);
    sums[axis.find(0)] += contact(jet);
    for_pairs(jet, [&](const Particle& a, const Particle& b) {
      sums[axis.find(std::acos(cosine(a, b)))] += 2 * a.z * b.z;
    });
  });
}

void delphi(Sample sample, Values values, Edges edges, double* sums) {
  const Axis axis = closed(edges);
  for_jets(sample, values, charged, [&](Jet& jet, std::int64_t) {
    on_the_sphere(jet);
    for_pairs(jet, [&](const Particle& a, const Particle& b) {
      sums[axis.find(cosine(a, b))] += a.z * b.z;
    });
  });
}

void atlas(Sample sample, Values values, Edges edges, double* sums) {
  const Axis axis = closed(edges);
  for_jets(sample, values, all, [&](Jet& jet, std::int64_t) {
    for (Particle& a : jet) {
      a.nx = std::cos(a.phi);
      a.ny = std::sin(a.phi);
    }
    sums[axis.find(1)] += contact(jet);
    for_pairs(jet, [&](const Particle& a, const Particle& b) {
      sums[axis.find(cosine(a, b))] += 2 * a.z * b.z;
    });
  });
}

void charges(Sample sample, Values values, Edges edges, double* sums) {
  const Axis axis = closed(edges);
  for_jets(sample, values, charged, [&](Jet& jet, std::int64_t) {
    for (Particle& a : jet) a.z *= a.q;
    sums[axis.find(0)] += contact(jet);
    for_pairs(jet, [&](const Particle& a, const Particle& b) {
      sums[axis.find(distance(a, b))] += 2 * a.z * b.z;
    });
  });
}

void one_point(Sample sample, Values values, Edges edges, double* sums) {
  const Axis axis = closed(edges);
  for_jets(sample, values, all, [&](const Jet& jet, std::int64_t j) {
    const Particle centre{0, values.jet_eta[j], values.jet_phi[j], 0, 0};
    for (const Particle& a : jet) sums[axis.find(distance(centre, a))] += a.z;
  });
}

void top(Sample sample, Values values, Edges edges, double* sums) {
  constexpr double shortest = 70, unlike = 170;
  const Axis axis = closed(edges);
  std::vector<double> r;
  for_jets(sample, values, above(1), [&](const Jet& jet, std::int64_t number) {
    const std::size_t m = jet.size();
    tabulate(jet, values.jet_pt[number], r);
    for (std::size_t i = 0; i < m; ++i)
      for (std::size_t j = 0; j < i; ++j) {
        const double ij = r[i * m + j], weight = 6 * jet[i].z * jet[j].z;
        if (ij <= shortest) continue;
        for (std::size_t k = 0; k < j; ++k) {
          const double low = std::min(r[i * m + k], r[j * m + k]);
          if (low <= shortest) continue;
          const double high = std::max(r[i * m + k], r[j * m + k]);
          const double rl = std::max(ij, high), rm = std::clamp(ij, low, high);
          if (rl - rm < unlike) sums[axis.find((rl + rm) / 2)] += weight * jet[k].z;
        }
      }
  });
}

void ewoc(Sample sample, Values values, Edges edges, double* sums) {
  const Axis axis = closed(edges);
  const fastjet::JetDefinition kt(fastjet::kt_algorithm, 0.3, fastjet::WTA_pt_scheme);
  fastjet::ClusterSequence::set_fastjet_banner_stream(nullptr);
  std::vector<fastjet::PseudoJet> particles;
  for_jets(sample, values, all, [&](const Jet& jet, std::int64_t) {
    particles.clear();
    double total = 0;
    for (const Particle& a : jet) {
      particles.push_back(fastjet::PtYPhiM(a.pt, a.eta, a.phi));
      total += a.pt;
    }
    const fastjet::ClusterSequence sequence(particles, kt);
    const std::vector<fastjet::PseudoJet> subjets = sequence.inclusive_jets();
    for (const auto& a : subjets) sums[axis.find(a.m())] += a.pt2() / (total * total);
    for_pairs(subjets, [&](const auto& a, const auto& b) {
      sums[axis.find((a + b).m())] += 2 * a.pt() * b.pt() / (total * total);
    });
  });
}

void three_special(Sample sample, Values values, Edges rl, Edges rs, double* sums) {
  const Axis longest = closed(rl), shortest = closed(rs);
  std::vector<double> r, w;
  for_jets(sample, values, above(1), [&](const Jet& jet, std::int64_t) {
    const std::size_t m = jet.size();
    tabulate(jet, 1, r);
    w.assign(m, 0);
    for (std::size_t i = 0; i < m; ++i) {
      for (std::size_t j = 0; j < m; ++j) w[i] += r[i * m + j] < 0.1 ? jet[j].z : 0;
      w[i] *= jet[i].z;
    }
    for (std::size_t i = 0; i < m; ++i)
      for (std::size_t j = 0; j <= i; ++j)
        for (std::size_t k = 0; k <= j; ++k) {
          const double ij = r[i * m + j], ik = r[i * m + k], jk = r[j * m + k];
          const double orders = i == k ? 1 : i == j || j == k ? 3 : 6;
          const std::size_t row = longest.find(std::max({ij, ik, jk}));
          sums[row * shortest.size() + shortest.find(std::min({ij, ik, jk}))] +=
              orders * w[i] * w[j] * w[k];
        }
  });
}

void four_points(Sample sample, Values values, Edges rl, Edges ratio, double* sums) {
  const Axis longest = closed(rl), shape = closed(ratio);
  std::vector<double> r;
  for_jets(sample, values, above(5), [&](const Jet& jet, std::int64_t) {
    const std::size_t m = jet.size();
    tabulate(jet, 1, r);
    for (std::size_t i = 0; i < m; ++i)
      for (std::size_t j = 0; j < i; ++j)
        for (std::size_t k = 0; k < j; ++k) {
          const auto [low, high] = std::minmax({r[i * m + j], r[i * m + k], r[j * m + k]});
          const double weight = 24 * jet[i].z * jet[j].z * jet[k].z;
          for (std::size_t l = 0; l < k; ++l) {
            const double il = r[i * m + l], jl = r[j * m + l], kl = r[k * m + l];
            const double most = std::max({high, il, jl, kl}), least = std::min({low, il, jl, kl});
            sums[longest.find(most) * shape.size() + shape.find(least / most)] += weight * jet[l].z;
          }
        }
  });
}
}
