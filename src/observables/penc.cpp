#include "rdfenc/observables/penc.hpp"

#include "neighbours.hpp"
#include "spec.hpp"

namespace rdfenc {
namespace detail {

RDFENC_DECLARE(Kernel, penc)

namespace {

void list(const Order& order, const Jet& jet, TermList& terms) {
  for (std::size_t s = 0; s < jet.special.size; ++s)
    for (const Neighbour& outer : neighbours(jet, s))
      if (order.contact_terms || !outer.is_self)
        terms.add({outer.distance}, jet.special.z[s] * outer.step(order.first - 1));
}

} // namespace

const ObservableType& penc_type() {
  static const ObservableType type{"PENC",
                                   "projected correlator",
                                   {"n"},
                                   {{"r1", "R_{1}", Role::distance}},
                                   {Key::contact_terms},
                                   [](const Order& order) { require_above("n", order.first, 0); },
                                   [](const Order&) { return 100000; },
                                   [](const Order&, double m) { return m * m; },
                                   [](const Order& order) { return order.first; },
                                   RDFENC_CHOOSE(penc),
                                   list};
  return type;
}
const ListedType listed_penc(penc_type);

} // namespace detail

PENC::PENC(double n, const Axis& r1, const Options& options)
    : Observable(detail::Access::define(detail::penc_type(), {n}, {r1}, options)) {}

} // namespace rdfenc
