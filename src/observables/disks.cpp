#include "rdfenc/observables/disks.hpp"

#include "neighbours.hpp"
#include "spec.hpp"

namespace rdfenc {
namespace detail {

RDFENC_DECLARE(Kernel, double_projected)
RDFENC_DECLARE(Kernel, two_special)
RDFENC_DECLARE(Kernel, disk_fraction)

namespace {

struct Step {
  double distance, size;
};

std::vector<Step> steps(const Jet& jet, std::size_t s, double exponent) {
  std::vector<Step> steps;
  for (const Neighbour& neighbour : neighbours(jet, s))
    steps.push_back({neighbour.distance, neighbour.step(exponent)});
  return steps;
}

void list_double_projected(const Order& order, const Jet& jet, TermList& terms) {
  for (std::size_t s = 0; s < jet.special.size; ++s) {
    const std::vector<Step> seconds = steps(jet, s, order.second);
    for (const Step first : steps(jet, s, order.first))
      for (const Step second : seconds)
        terms.add({first.distance, second.distance}, jet.special.z[s] * first.size * second.size);
  }
}

void list_two_special(const Order& order, const Jet& jet, TermList& terms) {
  const Particles& special = jet.special;
  for (std::size_t s = 0; s < special.size; ++s) {
    const std::vector<Step> firsts = steps(jet, s, order.first - 1);
    for (std::size_t other = 0; other < special.size; ++other) {
      const double distance = std::sqrt(squared_distance(jet, special, s, special, other));
      for (const Step second : steps(jet, other, order.second - 1))
        for (const Step first : firsts)
          terms.add({distance, first.distance, second.distance},
                    special.z[s] * special.z[other] * first.size * second.size);
    }
  }
}

void any_order(const Order& /*order*/) {}
int limit(const Order& /*order*/) { return 100000; }
double pairs(const Order& /*order*/, double m) { return m * m; }

} // namespace

const ObservableType& double_projected_type() {
  static const ObservableType type{
      "DoubleProjected",
      "double-projected correlator",
      {"a", "b"},
      {{"r1", "R_{1}", Role::distance}, {"r2", "R_{2}", Role::distance}},
      {},
      any_order,
      limit,
      pairs,
      [](const Order& order) { return 1 + order.first + order.second; },
      RDFENC_CHOOSE(double_projected),
      list_double_projected};
  return type;
}
const ListedType listed_double_projected(double_projected_type);

const ObservableType& two_special_type() {
  static const ObservableType type{"TwoSpecial",
                                   "correlator with two special particles",
                                   {"n1", "n2"},
                                   {{"r", "R", Role::distance},
                                    {"r1", "R_{1}", Role::distance},
                                    {"r1p", "R'_{1}", Role::distance}},
                                   {},
                                   [](const Order& order) {
                                     require_above("n1", order.first, 0);
                                     require_above("n2", order.second, 0);
                                   },
                                   [](const Order&) { return 20000; },
                                   pairs,
                                   [](const Order& order) { return order.first + order.second; },
                                   RDFENC_CHOOSE(two_special),
                                   list_two_special};
  return type;
}
const ListedType listed_two_special(two_special_type);

const ObservableType& disk_fraction_type() {
  static const ObservableType type{"DiskFraction",
                                   "disk fraction",
                                   {},
                                   {{"r1", "R_{1}", Role::distance}, {"z", "z", Role::fraction}},
                                   {},
                                   any_order,
                                   limit,
                                   pairs,
                                   [](const Order&) -> double { return NAN; },
                                   RDFENC_CHOOSE(disk_fraction),
                                   nullptr};
  return type;
}
const ListedType listed_disk_fraction(disk_fraction_type);

} // namespace detail

DoubleProjected::DoubleProjected(double a, double b, const Axis& r1, const Axis& r2,
                                 const Options& options)
    : Observable(
          detail::Access::define(detail::double_projected_type(), {a, b}, {r1, r2}, options)) {}

TwoSpecial::TwoSpecial(double n1, double n2, const Axis& r, const Axis& r1, const Axis& r1p,
                       const Options& options)
    : Observable(
          detail::Access::define(detail::two_special_type(), {n1, n2}, {r, r1, r1p}, options)) {}

DiskFraction::DiskFraction(const Axis& r1, const Axis& z, const Options& options)
    : Observable(detail::Access::define(detail::disk_fraction_type(), {}, {r1, z}, options)) {}

} // namespace rdfenc
