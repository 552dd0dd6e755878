// The algorithms of arXiv:2410.16368 written plainly, as a baseline for speed: one sort for each
// special particle, the standard library's pow, log10 and atan2, and no tuning. plain.py loads it.
//
// Each exported function adds the histograms of all jets to `sums`, a row-major array with under-
// and overflow bins on every axis. No errors are kept.

#include "plain.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <tuple>
#include <vector>

namespace {

using plain::wrap;
using Axis = plain::Axis<::log10>;

struct Particle {
  double z, eta, phi;
};
using Jet = std::vector<Particle>;

/// Jet j of the sample, with momentum fractions and without its particles of weight 0.
Jet read_jet(const Sample& sample, std::int64_t j) {
  Jet jet;
  double total = 0;
  for (std::int64_t i = sample.offsets[j]; i < sample.offsets[j + 1]; ++i) {
    const double* row = sample.particles + 3 * i;
    if (row[0] != 0) jet.push_back({row[0], row[1], row[2]});
    total += row[0];
  }
  for (Particle& particle : jet) particle.z /= total;
  return jet;
}

/// A particle as the special one sees it.
struct Neighbour {
  double r, z;
  std::size_t index;
};

double distance(const Particle& a, const Particle& b) {
  const double deta = b.eta - a.eta, dphi = wrap(b.phi - a.phi);
  return std::sqrt(deta * deta + dphi * dphi);
}

/// The jet by distance from s: s first, and of equally distant particles the softer first.
std::vector<Neighbour> sorted_around(const Jet& jet, std::size_t s) {
  std::vector<Neighbour> around;
  around.reserve(jet.size());
  for (std::size_t i = 0; i < jet.size(); ++i)
    around.push_back({distance(jet[s], jet[i]), jet[i].z, i});
  std::swap(around[0], around[s]);
  std::sort(around.begin() + 1, around.end(), [](const Neighbour& a, const Neighbour& b) {
    return std::tie(a.r, a.z, a.index) < std::tie(b.r, b.z, b.index);
  });
  return around;
}

/// The direction of each particle from s.
std::vector<double> directions_from(const Jet& jet, std::size_t s) {
  std::vector<double> directions;
  directions.reserve(jet.size());
  for (const Particle& particle : jet)
    directions.push_back(std::atan2(wrap(particle.phi - jet[s].phi), particle.eta - jet[s].eta));
  return directions;
}

/// The two axes that place a resolved particle relative to the next one further out.
class RatioAndAngle {
public:
  RatioAndAngle(Edges ratio, Edges phi)
      : ratio_(ratio, Axis::Top::closed), phi_(phi, Axis::Top::closed) {}

  std::size_t size() const { return ratio_.size() * phi_.size(); }

  std::size_t find(const Neighbour& outer, const Neighbour& inner,
                   const std::vector<double>& directions) const {
    const double ratio = inner.r == 0 ? 0 : inner.r / outer.r;
    const double phi = inner.r == 0 ? 0 : wrap(directions[inner.index] - directions[outer.index]);
    return ratio_.find(ratio) * phi_.size() + phi_.find(phi);
  }

private:
  Axis ratio_, phi_;
};

struct Step {
  std::size_t bin;
  double height;
};

/// The step of Z^power across each occupied bin, Z being the weight of the growing disk.
std::vector<Step> steps(const std::vector<Neighbour>& around, double power, const Axis& axis) {
  std::vector<Step> result;
  result.reserve(around.size());
  double disk = 0, before = 0;
  for (const Neighbour& neighbour : around) {
    disk += neighbour.z;
    const double after = std::pow(disk, power);
    const std::size_t bin = axis.find(neighbour.r);
    if (result.empty() || result.back().bin != bin) result.push_back({bin, 0});
    result.back().height += after - before;
    before = after;
  }
  return result;
}

void add_outer_product(double weight, const std::vector<Step>& rows,
                       const std::vector<Step>& columns, std::size_t row_size, double* sums) {
  for (const Step& row : rows)
    for (const Step& column : columns)
      sums[row.bin * row_size + column.bin] += weight * row.height * column.height;
}

} // namespace

extern "C" {

void penc(Sample sample, double n, Edges r1_edges, double* sums) {
  const Axis r1(r1_edges);
  for (std::int64_t entry = 0; entry < sample.n_jets; ++entry) {
    const Jet jet = read_jet(sample, entry);
    for (std::size_t s = 0; s < jet.size(); ++s)
      for (const Step& step : steps(sorted_around(jet, s), n - 1, r1))
        sums[step.bin] += jet[s].z * step.height;
  }
}

/// For n = 3.
void re3c(Sample sample, Edges r1_edges, Edges ratio, Edges phi, double* sums) {
  const Axis r1(r1_edges);
  const RatioAndAngle second(ratio, phi);
  for (std::int64_t entry = 0; entry < sample.n_jets; ++entry) {
    const Jet jet = read_jet(sample, entry);
    for (std::size_t s = 0; s < jet.size(); ++s) {
      const auto around = sorted_around(jet, s);
      const auto directions = directions_from(jet, s);
      for (std::size_t i = 0; i < jet.size(); ++i) {
        const std::size_t bin1 = r1.find(around[i].r);
        for (std::size_t j = 0; j <= i; ++j) {
          const std::size_t bin2 = second.find(around[i], around[j], directions);
          const int orderings = i == j ? 1 : 2;
          sums[bin1 * second.size() + bin2] += orderings * jet[s].z * around[i].z * around[j].z;
        }
      }
    }
  }
}

/// For n = 4.
void re4c(Sample sample, bool contact_terms, Edges r1_edges, Edges ratio2, Edges phi2, Edges ratio3,
          Edges phi3, double* sums) {
  const Axis r1(r1_edges);
  const RatioAndAngle second(ratio2, phi2), third(ratio3, phi3);
  for (std::int64_t entry = 0; entry < sample.n_jets; ++entry) {
    const Jet jet = read_jet(sample, entry);
    for (std::size_t s = 0; s < jet.size(); ++s) {
      const auto around = sorted_around(jet, s);
      const auto directions = directions_from(jet, s);
      for (std::size_t i = 0; i < jet.size(); ++i) {
        const std::size_t bin1 = r1.find(around[i].r);
        for (std::size_t j = 0; j <= i; ++j) {
          const std::size_t bin2 = second.find(around[i], around[j], directions);
          for (std::size_t k = 0; k <= j; ++k) {
            if (!contact_terms && (i == j || j == k || k == 0)) continue;
            const std::size_t bin3 = third.find(around[j], around[k], directions);
            const int orderings = i == k ? 1 : (i == j || j == k) ? 3 : 6;
            sums[(bin1 * second.size() + bin2) * third.size() + bin3] +=
                orderings * jet[s].z * around[i].z * around[j].z * around[k].z;
          }
        }
      }
    }
  }
}

void double_projected(Sample sample, double a, double b, Edges r1_edges, Edges r2_edges,
                      double* sums) {
  const Axis r1(r1_edges), r2(r2_edges);
  for (std::int64_t entry = 0; entry < sample.n_jets; ++entry) {
    const Jet jet = read_jet(sample, entry);
    for (std::size_t s = 0; s < jet.size(); ++s) {
      const auto around = sorted_around(jet, s);
      add_outer_product(jet[s].z, steps(around, a, r1), steps(around, b, r2), r2.size(), sums);
    }
  }
}

void two_special(Sample sample, double n1, double n2, Edges r_edges, Edges r1_edges,
                 Edges r1p_edges, double* sums) {
  const Axis r(r_edges), r1(r1_edges), r1p(r1p_edges);
  for (std::int64_t entry = 0; entry < sample.n_jets; ++entry) {
    const Jet jet = read_jet(sample, entry);
    std::vector<std::vector<Step>> first, second;
    for (std::size_t s = 0; s < jet.size(); ++s) {
      const auto around = sorted_around(jet, s);
      first.push_back(steps(around, n1 - 1, r1));
      second.push_back(steps(around, n2 - 1, r1p));
    }
    for (std::size_t s = 0; s < jet.size(); ++s) {
      for (std::size_t t = 0; t < jet.size(); ++t) {
        double* slab = sums + r.find(distance(jet[s], jet[t])) * r1.size() * r1p.size();
        add_outer_product(jet[s].z * jet[t].z, first[s], second[t], r1p.size(), slab);
      }
    }
  }
}
}
