#include "rdfenc/observables/resolved.hpp"

#include "neighbours.hpp"
#include "spec.hpp"

namespace rdfenc {
namespace detail {

RDFENC_DECLARE(Kernel, re3c)
RDFENC_DECLARE(Kernel, re4c)

namespace {

double ratio(const Neighbour& outer, const Neighbour& inner) {
  return inner.distance > 0 ? inner.distance / outer.distance : 0;
}

double angle(const Neighbour& outer, const Neighbour& inner) {
  return inner.distance > 0 ? turn(outer.bearing, inner.bearing) : 0;
}

/// The part of the step of Z^p at this particle that holds it at least `times` times.
double repeated(const Neighbour& inner, double p, int times) {
  double weight = inner.step(p);
  double binomial = 1;
  for (int t = 1; t < times; ++t) {
    binomial *= (p - t + 1) / t * inner.z;
    weight -= binomial * power(inner.inside, p - t);
  }
  return weight;
}

void list_re3c(const Order& order, const Jet& jet, TermList& terms) {
  const double n = order.first;
  for (std::size_t s = 0; s < jet.special.size; ++s) {
    const std::vector<Neighbour> around = neighbours(jet, s);
    for (auto inner = around.begin(); inner != around.end(); ++inner) {
      if (inner->is_self && !order.contact_terms) continue;
      const double once = (n - 1) * inner->step(n - 2);
      for (auto outer = order.contact_terms ? inner : inner + 1; outer != around.end(); ++outer)
        terms.add({outer->distance, ratio(*outer, *inner), angle(*outer, *inner)},
                  jet.special.z[s] *
                      (outer == inner ? repeated(*inner, n - 1, 2) : outer->z * once));
    }
  }
}

double chain_weight(double n, const Neighbour& outer, const Neighbour& middle,
                    const Neighbour& inner) {
  if (&outer == &inner) return repeated(inner, n - 1, 3);
  if (&middle == &inner) return (n - 1) * outer.z * repeated(inner, n - 2, 2);
  return (n - 1) * (n - 2) * outer.z * middle.z * inner.step(n - 3) / (&outer == &middle ? 2 : 1);
}

void list_re4c(const Order& order, const Jet& jet, TermList& terms) {
  const std::size_t gap = order.contact_terms ? 0 : 1;
  for (std::size_t s = 0; s < jet.special.size; ++s) {
    const std::vector<Neighbour> around = neighbours(jet, s);
    for (std::size_t k = 0; k < around.size(); ++k) {
      if (around[k].is_self && !order.contact_terms) continue;
      for (std::size_t j = k + gap; j < around.size(); ++j)
        for (std::size_t i = j + gap; i < around.size(); ++i)
          terms.add({around[i].distance, ratio(around[i], around[j]), angle(around[i], around[j]),
                     ratio(around[j], around[k]), angle(around[j], around[k])},
                    jet.special.z[s] * chain_weight(order.first, around[i], around[j], around[k]));
    }
  }
}

} // namespace

const ObservableType& re3c_type() {
  static const ObservableType type{
      "RE3C",
      "resolved three-point correlator",
      {"n"},
      {{"r1", "R_{1}", Role::distance},
       {"ratio", "R_{2}/R_{1}", Role::ratio},
       {"phi", "#phi_{2}", Role::angle}},
      {Key::contact_terms},
      [](const Order& order) { require_at_least("n", order.first, 3); },
      [](const Order&) { return 10000; },
      [](const Order&, double m) { return m * m * m / 2; },
      [](const Order& order) { return order.first; },
      RDFENC_CHOOSE(re3c),
      list_re3c};
  return type;
}
const ListedType listed_re3c(re3c_type);

const ObservableType& re4c_type() {
  static const ObservableType type{
      "RE4C",
      "resolved four-point correlator",
      {"n"},
      {{"r1", "R_{1}", Role::distance},
       {"ratio2", "R_{2}/R_{1}", Role::ratio},
       {"phi2", "#phi_{2}", Role::angle},
       {"ratio3", "R_{3}/R_{2}", Role::ratio},
       {"phi3", "#phi_{3}", Role::angle}},
      {Key::contact_terms},
      [](const Order& order) { require_at_least("n", order.first, 4); },
      [](const Order&) { return 5000; },
      [](const Order&, double m) { return m * m * m * m / 6; },
      [](const Order& order) { return order.first; },
      RDFENC_CHOOSE(re4c),
      list_re4c};
  return type;
}
const ListedType listed_re4c(re4c_type);

} // namespace detail

RE3C::RE3C(const Axis& r1, const Axis& ratio, const Axis& phi, double n, const Options& options)
    : Observable(detail::Access::define(detail::re3c_type(), {n}, {r1, ratio, phi}, options)) {}

RE4C::RE4C(const Axis& r1, const Axis& ratio2, const Axis& phi2, const Axis& ratio3,
           const Axis& phi3, double n, const Options& options)
    : Observable(detail::Access::define(detail::re4c_type(), {n}, {r1, ratio2, phi2, ratio3, phi3},
                                        options)) {}

} // namespace rdfenc
