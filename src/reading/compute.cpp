// One jet from arrays, without a frame.

#include "booking/input_spec.hpp"
#include "observables/spec.hpp"
#include "rdfenc/detail/checks.hpp"
#include "rdfenc/detail/reader.hpp"

namespace rdfenc {
namespace detail {
namespace {

struct WholeHistogram final : Sink {
  std::vector<double> values;
  void add(std::size_t /*order*/, const Block& block) override {
    for_values(block, [&](std::size_t bin, double value) { values[bin] += finite(value); });
  }
};

} // namespace

EventJets one_jet(const std::vector<double>& pt, const std::vector<double>& eta,
                  const std::vector<double>& phi) {
  static const Reader reader(InputSpec(Arguments()
                                           .set(Key::pt, "pt")
                                           .set(Key::eta, "eta")
                                           .set(Key::phi, "phi")
                                           .set(Key::with_momenta, "true"),
                                       {}, InputSpec::Origin::arrays));
  return reader({pt, eta, phi});
}

} // namespace detail

std::vector<double> compute(const Observable& observable, const std::vector<double>& pt,
                            const std::vector<double>& eta, const std::vector<double>& phi) {
  detail::require_axes(observable);
  detail::require_room(observable, 2 * sizeof(double), 1);
  const detail::ObservableSpec& spec = detail::Access::spec(observable);
  if (spec.formulas) spec.formulas->program_for({true, {}, {}});
  const EventJets jets = detail::one_jet(pt, eta, phi);
  detail::WholeHistogram histogram;
  histogram.values.resize(static_cast<std::size_t>(spec.size()));
  spec.run(detail::EventAccess::data(jets), histogram);
  return std::move(histogram.values);
}

} // namespace rdfenc
