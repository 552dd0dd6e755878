// Sum rules of every observable on random and degenerate jets, under the kernels of RDFENC_ISA.

#include "check.hpp"
#include "rdfenc/detail/estimate.hpp"
#include "rdfenc/observables/disks.hpp"
#include "rdfenc/observables/penc.hpp"
#include "rdfenc/observables/resolved.hpp"
#include "rdfenc/observables/traditional.hpp"
#include "rdfenc/version.hpp"
#include "samples.hpp"

#include <numeric>
#include <stdexcept>

using namespace rdfenc;

namespace {

struct Axes {
  Axis r, ratio, phi;
};

struct Case {
  Observable observable;
  /// The largest jets that are quick, with axes and without.
  std::size_t binned, unbinned;
  bool can_cross = true;
  double total = 1;
};

std::vector<Case> cases(const Axes& axes) {
  const auto& [r, ratio, phi] = axes;
  std::vector<Case> all{
      {PENC(3, r), 600, 65},
      {PENC(0.5, r), 130, 33},
      {PENC(50.5, r), 65, 17},
      {RE3C(r, ratio, phi), 257, 17},
      {RE3C(r, ratio, phi, 4.5), 33, 9},
      {RE4C(r, ratio, phi, ratio, phi), 33, 9},
      {RE4C(r, ratio, phi, ratio, phi, 5.5), 17, 9},
      {DoubleProjected(1.5, -0.5, r, r), 257, 17},
      {TwoSpecial(2, 3.5, r, r, r), 130, 9},
      {TraditionalPENC(2, r), 257, 33},
      {TraditionalPENC(3, r), 65, 33, false},
      {TraditionalPENC(4, r), 33, 17, false},
      {TraditionalPENC(5, r), 33, 17, false},
      {TraditionalPENC(7, r), 17, 9, false},
      {TraditionalPENC(4.5, r, Options().max_subjets(8)), 130, 33, false},
      {TraditionalPENC(4.5, r, Options().subjets_per_splitting(20)), 130, 33, false},
      {TraditionalPENC(5, r, Options().subjets_per_splitting(6)), 130, 33, false},
      {TraditionalE3C(r, ratio, phi), 65, 17, false}};
  if (r.given())
    all.push_back(
        {DiskFraction(r, ratio), 257, 0, true, static_cast<double>(r.edges().size() + 1)});
  return all;
}

/// Sizes lie on both sides of the widths of vectors and blocks.
std::vector<Particles> jets() {
  std::vector<Particles> all;
  for (const std::size_t size : {1, 2, 3, 4, 7, 8, 9, 15, 16, 17, 32, 33, 65, 130, 257, 600})
    all.push_back(spray(size, size));
  for (const int size : {2, 9, 33}) {
    Particles one_position, lattice, line, far_apart;
    for (int i = 0; i < size; ++i) {
      one_position.add(1 + i, 0.3, pi);
      lattice.add(1 + i % 2, i % 3 / 8.0, i / 3 % 2 / 8.0);
      line.add(std::pow(0.6, i), std::pow(1e-5, i), 0);
      far_apart.add(1, 20.0 * (i % 3 - 1), pi * i);
    }
    all.insert(all.end(), {one_position, lattice, line, far_apart});
  }
  return all;
}

enum class Reading { plain, on_sphere, crossed };

/// An event that holds the jet twice, with weights that add up to 1, and an empty jet.
EventJets read(const Particles& jet, Reading reading) {
  using Nested = std::vector<std::vector<double>>;
  const Nested pt{jet.pt, {}, jet.pt}, eta{jet.eta, {}, jet.eta}, phi{jet.phi, {}, jet.phi};
  const std::vector<double> weights{1.5, 7, -0.5};
  const std::string jets = "pt: a\neta: b\nphi: c\njet_weight: d\n";
  if (reading == Reading::crossed)
    return detail::Reader((jets + "special: a\n").c_str())({pt, eta, phi, pt, weights});
  const char* distance = reading == Reading::plain ? "" : "distance: angle\n";
  return detail::Reader((jets + distance).c_str())({pt, eta, phi, weights});
}

/// Whether the values add up to the total, but for the rounding of their own sizes.
bool add_up(const std::vector<double>& values, double total) {
  double sum = 0, size = 1;
  for (const double value : values) {
    sum += value;
    size += std::abs(value);
  }
  return near(sum, total, 1e-12 * size);
}

void check_case(const Case& its, Reading reading, std::size_t largest) {
  static const std::vector<Particles> sample = jets();
  const Observable& observable = its.observable;
  std::vector<EventJets> events;
  for (const Particles& jet : sample) {
    if (jet.pt.size() > largest) continue;
    context = observable.description() + (", reading " + std::to_string(int(reading))) + ", jet " +
              std::to_string(&jet - sample.data());
    events.push_back(read(jet, reading));
    if (observable.binned() && jet.pt.size() > 9) continue;
    const Entries entries = observable(events.back());
    CHECK(add_up(entries.weight, its.total));
    for (const std::vector<double>& coordinates : entries.coordinates) {
      CHECK(coordinates.size() == entries.weight.size());
      CHECK(!std::isnan(std::accumulate(coordinates.begin(), coordinates.end(), 0.0)));
    }
  }
  if (!observable.binned()) return;

  detail::Accumulator sums = accumulator({observable}, {}, 1);
  sums.start();
  for (const EventJets& jets : events) sums.add(0, jets);
  sums.finish();
  const detail::Estimate mean(sums.sums(), 0);
  CHECK(mean.count(0) == 2 * events.size() && mean.count(1) == events.size());
  const detail::Table table = mean.evaluate(true);
  CHECK(add_up(table.values, its.total));
  CHECK(table.variances.size() == table.values.size());
  for (const double variance : table.variances) CHECK(variance >= 0 && std::isfinite(variance));
}

} // namespace

int main() {
  skip_without_instruction_set();
  const std::vector<Axes> binnings{
      {Axis::log(9, 1e-2, 1), Axis::even(3, 0, 1), Axis::even(3, -pi, pi)},
      {Axis::even(4, 0, 0.5), Axis::log(2, 0.1, 1), Axis::even(2, -1, 1)},
      {{0.02, 0.125, 0.13, 30}, {0.1, 0.5, 0.6}, {-3, 0, 0.4}},
      {}};
  for (const Axes& axes : binnings) {
    for (const Case& its : cases(axes)) {
      const std::size_t largest = axes.r.given() ? its.binned : its.unbinned;
      const bool thorough = &axes == &binnings.front() || !axes.r.given();
      check_case(its, Reading::plain, thorough ? largest : 17);
      check_case(its, Reading::on_sphere, thorough ? largest / 2 + 1 : 4);
      if (its.can_cross) check_case(its, Reading::crossed, thorough ? largest / 2 + 1 : 4);
    }
  }
}
