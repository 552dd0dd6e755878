#include "kernels/correlator.hpp"
#include "rdfenc/detail/interpreter.hpp"
#include "spec.hpp"
#include "support/require.hpp"

#include <array>

namespace rdfenc::detail {
namespace {

void check_order(const Order& order) {
  const double n = order.first;
  require(n == 1 || n == 2 || n == 3 || n == 4,
          "a Correlator has tuples of n = 1, 2, 3 or 4 particles, not " + to_text(n));
}

double count_terms(const Order& order, double particles) {
  double terms = 1;
  for (int k = 1; k <= order.first; ++k) terms *= particles / (order.formulas->symmetric() ? k : 1);
  return terms;
}

/// The size at which a jet takes about a minute.
int default_limit(const Order& order) {
  constexpr std::array<int, 4> ordered{100000000, 100000, 2000, 300},
      sets{100000000, 100000, 4000, 700};
  return (order.formulas->symmetric() ? sets : ordered)[order.formulas->n() - 1];
}

} // namespace

const ObservableType& correlator_type() {
  static const ObservableType type{
      "Correlator",
      "correlator",
      {"n"},
      {},
      {Key::contact_terms, Key::symmetric},
      check_order,
      default_limit,
      count_terms,
      [](const Order& order) { return order.first; },
      RDFENC_CHOOSE(correlator),
      RDFENC_CHOOSE(list_terms),
      [](const Order&) { throw std::invalid_argument(why_no_crossed_correlator); }};
  return type;
}
const ListedType listed_correlator(correlator_type);

void compile_early(const Observable& observable) {
  const Formulas* formulas = Access::spec(observable).order.formulas;
  if (formulas == nullptr || formulas->needs().anything) return;
  formulas->program_for({true, formulas->needs().particle_values, formulas->needs().jet_values});
}

std::shared_ptr<const ObservableSpec> correlator_spec(int n, Span<const AxisText> axes,
                                                      const char* weight, const Options& options) {
  Settings settings = Access::settings_of(correlator_type(), {static_cast<double>(n)}, {}, options);
  if (*weight != '\0') settings.set("weight_expression", weight);
  for (std::size_t at = 0; at < axes.size(); ++at) {
    settings.set(Formulas::key(at, "name"), axes[at].name);
    settings.set(Formulas::key(at, "expression"), axes[at].expression);
    if (axes[at].edges->given()) settings.set(Formulas::key(at, "edges"), axes[at].edges->edges());
  }
  return std::make_shared<const ObservableSpec>(settings);
}

} // namespace rdfenc::detail
