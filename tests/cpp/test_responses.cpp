// Transfers, unfolding and its exports, by what must hold for any detector.
#include "check.hpp"
#include "rdfenc/detail/packed_correction.hpp"
#include "rdfenc/detail/unfolding.hpp"
#include "rdfenc/observables/penc.hpp"
#include "rdfenc/observables/resolved.hpp"
#include "rdfenc/observables/traditional.hpp"
#include "simulation.hpp"

using namespace rdfenc;
using detail::Estimate;
using detail::ResponseSums;

namespace {

std::vector<double> components_of(const detail::Sums& sums) {
  std::vector<double> all;
  for (std::size_t part = 0; part < sums.n_parts(); ++part) {
    for (const double bin : bins_of(sums, part)) all.push_back(bin);
    all.push_back(Estimate(sums, part).sum_of_weights());
  }
  return all;
}

/// The detector loses nothing and keeps each pT, so all of each side finds its partner.
void check_margins(const ResponseSums& response, bool matches_particles) {
  const detail::TransferCells cells = response.transfer.cells();
  std::vector<double> rows(response.transfer.n_reco()), columns(response.transfer.n_true());
  std::size_t migrations = 0;
  for (std::size_t cell = 0; cell < cells.values.size(); ++cell) {
    rows[cells.reco[cell]] += cells.values[cell];
    columns[cells.truth[cell]] += cells.values[cell];
    migrations += cells.reco[cell] != cells.truth[cell] ? 1 : 0;
  }
  check_equal(rows, components_of(response.reco), 1e-11);
  if (matches_particles) check_equal(columns, components_of(response.truth), 1e-11);
  CHECK((migrations > 0) == matches_particles);
  CHECK(near(response.transfer.shares().true_weight, 1, 1e-12));
}

void check_unfolding(const ResponseSums& response, const ResponseSums& other) {
  const auto values = [](const Estimate& estimate) { return estimate.evaluate(false).values; };
  const std::vector<Estimate> own = detail::parts_of(response.reco);
  const std::vector<Estimate> closed = estimates_of(to_unfold(response, own, 3));
  const std::vector<Estimate> folded = estimates_of(to_fold(response, closed));
  for (std::size_t part = 0; part < own.size(); ++part) {
    check_equal(values(closed[part]), values(Estimate(response.truth, part)), 1e-11);
    check_equal(values(folded[part]), values(own[part]), 1e-11);
  }

  const std::vector<Estimate> data = detail::parts_of(other.reco);
  const detail::Recipe recipe = to_unfold(response, data, 4);
  CHECK(std::string(warning_of(estimates_of(recipe))).find("contact terms") != std::string::npos);
  const std::vector<Estimate> unfolded = estimates_of(recipe);
  const std::vector<double> variances = unfolded[0].evaluate(true).variances;
  const std::vector<double> covariance = unfolded[0].covariance(unfolded[0]).values;
  CHECK(variances.at(1) > 0 && near(covariance[variances.size() + 1], variances[1], 1e-15));
  check_equal(detail::PackedCorrection::of(unfolded).estimates()[0].evaluate(true).variances,
              variances, 0);
  CHECK(estimates_of(to_close(response, other, 2)).size() == data.size());
  CHECK(refolding(recipe, 0).refolding.chi2.size() == 4);
  for (const bool for_tunfold : {false, true})
    CHECK(!flat_response(response, data, 1, for_tunfold).covariance.empty());
  for (const double purity : projected_response(response, 1).purity)
    CHECK(std::isnan(purity) || near(purity, 1, 1e-11));
}

} // namespace

int main() {
  skip_without_instruction_set();
  const Axis r = Axis::log(4, 0.02, 1), ratio = Axis::even(2, 0, 1), phi = Axis::even(3, -pi, pi);
  const std::vector<Observable> small{PENC(3, r), RE3C(r, ratio, phi)};
  // Histograms with many more bins than a jet has terms take other paths.
  const std::vector<Observable> all{PENC(2, r),
                                    PENC(4.5, Axis::log(300, 0.02, 1)),
                                    PENC(3, r, Options().contact_terms(false)),
                                    TraditionalPENC(2, r),
                                    TraditionalPENC(3, r),
                                    TraditionalE3C(r, ratio, phi),
                                    RE3C(r, ratio, phi),
                                    RE3C(Axis::log(9, 0.02, 1), Axis::even(7, 0, 1), phi)};
  const std::vector<std::size_t> sizes{1, 2, 3, 4, 7, 8, 9, 15, 16, 17, 33};
  for (const Distance distance : {Distance::rapidity_phi, Distance::angle})
    for (const Partners by : {Partners::nothing, Partners::index, Partners::radius}) {
      context =
          "distance " + std::to_string(int(distance)) + ", matching " + std::to_string(int(by));
      check_margins(Simulation(all, by, distance).filled(sizes, 0), by != Partners::nothing);
    }

  context = "unfolding";
  const Simulation simulation(small, Partners::index, Distance::rapidity_phi);
  const std::vector<std::size_t> events(40, 6);
  const ResponseSums first = simulation.filled(events, 0), second = simulation.filled(events, 100);
  check_unfolding(first, second);
  check_margins(first.plus(second), true);
}
