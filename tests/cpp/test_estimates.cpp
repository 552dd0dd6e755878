// Slices, ratios and their errors, against sums over events. Under each instruction set, since the
// covariance has a kernel of its own.

#include "booking/booking_spec.hpp"
#include "check.hpp"
#include "rdfenc/detail/estimate.hpp"
#include "rdfenc/observables/disks.hpp"
#include "rdfenc/observables/penc.hpp"
#include "rdfenc/observables/resolved.hpp"
#include "rdfenc/observables/traditional.hpp"
#include "rdfenc/quantile_map.hpp"
#include "samples.hpp"

using namespace rdfenc;
using detail::Estimate;

namespace {

constexpr std::size_t n_events = 70;
constexpr std::size_t n_particles = 9;

detail::Sums filled(const std::vector<Observable>& observables, const Given& options) {
  detail::Accumulator sums = accumulator(observables, options, 2);
  sums.start();
  for (std::size_t number = 0; number < n_events; ++number)
    sums.add(number % 2, event(n_particles, number));
  sums.finish();
  return sums.sums();
}

void check_alike(const Estimate& found, const Estimate& expected) {
  check_equal(found.evaluate(true).values, expected.evaluate(true).values);
  check_equal(found.evaluate(true).variances, expected.evaluate(true).variances);
}

void check_covariance_of_sums(const Estimate& mean, const Observable& observable) {
  const Estimate sums = mean.view(View::sums, Measure::log10, "");
  const std::vector<double> found = sums.covariance(sums).values;
  std::vector<double> expected(found.size());
  for (std::size_t number = 0; number < n_events; ++number) {
    const Particles jet = spray(n_particles, number);
    const std::vector<double> bins = compute(observable, jet.pt, jet.eta, jet.phi);
    for (std::size_t i = 0; i < expected.size(); ++i)
      expected[i] += std::pow(weight_of(number), 2) * bins[i / bins.size()] * bins[i % bins.size()];
  }
  check_equal(found, expected);
}

/// A booking's axes of `by` nest with the last running fastest, also after it has been to a worker
/// and its sums to a file.
void check_axes_of_by(const Observable& observable) {
  auto request = detail::Request::for_jets(Jets().pt("a").eta("b").phi("c"));
  request.add_by(0, "d", {0, 1, 2});
  request.add_by(0, "e", {0, 10, 20, 30});
  const auto filling = detail::Filling::read(plan_of(request, {observable}, {}).filling(0).text());
  const detail::Reader reader(filling.booking().sides[0].jets);
  detail::Accumulator sums(filling, 1);
  const Particles jet = spray(n_particles, 1);
  sums.start();
  for (const int e : {15, 15, 25, 35}) sums.add(0, reader({jet.pt, jet.eta, jet.phi, 1.5, e}));
  sums.finish();
  detail::Sums stored(sums.sums().settings());
  stored.fill(sums.sums().buffer());
  std::vector<double> counts;
  for (const Estimate& part : detail::parts_of(stored)) counts.push_back(part.sum_of_weights());
  check_equal(counts, {0, 0, 0, 0, 2, 1});
  CHECK(Estimate(stored, 4).description() ==
        observable.description() + std::string(", d in [1, 2), e in [10, 20)"));
}

} // namespace

int main() {
  skip_without_instruction_set();
  const Axis r = Axis::log(8, 0.01, 1);
  const Axis ratio = Axis::even(2, 0, 1);
  const Axis phi = Axis::even(3, -pi, pi);
  const std::vector<Observable> observables{PENC(3, r), RE3C(r, ratio, phi),
                                            PENC(3, Axis::log(4, 0.01, 1)), TraditionalPENC(3, r),
                                            DoubleProjected(1, 1, r, r)};
  const detail::Sums sums = filled(observables, {{"covariance", "true"}});
  const Estimate penc(sums, 0);
  const Estimate re3c(sums, 1);

  context = "covariance";
  check_covariance_of_sums(penc, observables[0]);
  check_covariance_of_sums(re3c, observables[1]);

  context = "regrouping";
  check_alike(re3c.project("r1"), penc);
  check_alike(re3c.slice("phi", -pi, pi).slice("ratio", -HUGE_VAL, HUGE_VAL), penc);
  check_alike(penc.rebin_by("r1", 2).normalized().density(Measure::ln),
              Estimate(sums, 2).normalized().density(Measure::ln));
  CHECK(near(penc.cumulative("").evaluate(true).values.back(), 1, 1e-12));
  CHECK(Estimate(sums, 4).diagonal(std::sqrt(10)).edges(0).size() == 7);

  context = "a ratio of equal results has no spread";
  const detail::Sums replicas = filled(observables, {{"replicas", "7"}});
  for (const detail::Sums& own : {sums, replicas}) {
    const Estimate one = Estimate(own, 1).project("r1").divided_by(Estimate(own, 0), false);
    check_equal(one.evaluate(true).variances, std::vector<double>(10));
  }

  context = "by";
  check_axes_of_by(observables[0]);

  context = "quantile map";
  const QuantileMap map = quantile_map(penc, Estimate(sums, 3), 0.05, 0.6);
  CHECK(map.alpha > 0 && map.alpha_error > 0);
}
