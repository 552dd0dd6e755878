// 64 slots that share their sums give what one slot gives.

#include "check.hpp"
#include "rdfenc/observables/penc.hpp"
#include "rdfenc/observables/resolved.hpp"
#include "rdfenc/observables/traditional.hpp"
#include "reading/reading.hpp"
#include "simulation.hpp"
#include "sums/thread_buffers.hpp"

#include <shared_mutex>
#include <thread>

using namespace rdfenc;

namespace {

constexpr unsigned n_slots = 64;

void compare(const std::vector<Observable>& observables, const Given& options, unsigned per_slot) {
  context = options.begin()->first;
  const auto fill = [&](detail::Accumulator& sums, unsigned slot, unsigned share) {
    for (unsigned number = share * per_slot; number < (share + 1) * per_slot; ++number)
      sums.add(slot, event(1 + number % 7, number));
  };

  detail::Accumulator many = accumulator(observables, options, n_slots);
  CHECK(detail::ThreadBuffers::n_copies(many.sums().data(), n_slots) <= n_slots / 2);
  many.start();
  std::vector<std::thread> threads;
  std::shared_mutex gate;
  gate.lock();
  for (unsigned slot = 0; slot < n_slots; ++slot)
    threads.emplace_back([&, slot] {
      const std::shared_lock passing(gate);
      fill(many, slot, slot);
    });
  gate.unlock();
  for (std::thread& thread : threads) thread.join();
  many.finish();

  detail::Accumulator one = accumulator(observables, options, 1);
  one.start();
  for (unsigned share = 0; share < n_slots; ++share) fill(one, 0, share);
  one.finish();

  const double* found = many.sums().buffer();
  const double* expected = one.sums().buffer();
  CHECK(found[0] == n_slots * per_slot);
  for (std::size_t at = 0, size = one.sums().buffer_size(); at < size; ++at)
    CHECK(near(found[at], expected[at], 1e-12 * (1 + std::abs(expected[at]))));
}

/// The sums of the last of nine weights at each point, from slots that share their batches' sums.
std::vector<double> scanned(unsigned slot_count) {
  auto request = detail::Request::for_jets(Jets().pt("a").eta("b").phi("c"));
  request.scan("min_particle_pt");
  for (const char* value : {"min_particle_pt: 9\n", "min_particle_pt: 2\n"})
    request.add_scanned(value);
  const TraditionalPENC e2c(2, Axis::log(13, 1e-2, 1));
  const auto filling = plan_of(request, {e2c}, {{"covariance", "true"}}).filling(0);
  const auto point = [&](std::size_t at) {
    return detail::Reading::Point{detail::set_of(filling.booking(at).sides[0].jets)};
  };
  const detail::Reader reader(detail::Reading({point(0), point(1)}).written().text().c_str());
  std::vector<detail::Accumulator> varied{{filling, slot_count}};
  while (varied.size() < 9) varied.push_back(varied[0].fresh());
  for (detail::Accumulator& one : varied) one.start();
  const auto fill = [&](unsigned slot) {
    for (unsigned number = slot; number < 1500; number += slot_count) {
      const Particles jet = spray(1 + number % 19, number);
      const EventJets jets = reader({jet.pt, jet.eta, jet.phi});
      for (std::size_t at = 0; at < varied.size(); ++at)
        varied[at].add(slot, weighted(jets, weight_of(number + at)));
    }
    for (detail::Accumulator& one : varied) one.end_task(slot);
  };
  std::vector<std::thread> threads;
  threads.reserve(slot_count);
  for (unsigned slot = 0; slot < slot_count; ++slot) threads.emplace_back(fill, slot);
  for (std::thread& thread : threads) thread.join();
  for (detail::Accumulator& one : varied) one.finish();
  std::vector<double> all;
  for (const detail::Sums& sums : {varied.back().sums(0), varied.back().sums(1)})
    all.insert(all.end(), sums.buffer(), sums.buffer() + sums.buffer_size());
  return all;
}

} // namespace

int main() {
  const auto re3c = [](int bins) {
    return RE3C(Axis::log(bins, 1e-2, 1), Axis::even(bins, 0, 1), Axis::even(bins, -pi, pi));
  };
  const PENC penc(4.5, Axis::log(80, 1e-3, 1));
  compare({penc, re3c(30)}, {{"replicas", "16"}}, 8);
  // More events than a slot holds back, so that the threads add to the matrix.
  compare({penc, re3c(4)}, {{"covariance", "true"}}, 33);

  context = "a scan with variations";
  check_equal(scanned(6), scanned(1));

  context = "a response, whose threads share one matrix";
  const Simulation simulation({penc, re3c(4)}, Partners::index, Distance::rapidity_phi);
  const std::vector<std::size_t> sizes(160, 12);
  check_equal(simulation.filled(sizes, 0, 16).transfer.cells().values,
              simulation.filled(sizes, 0, 1).transfer.cells().values);
}
