// 64 slots that share their sums give what one slot gives.

#include "check.hpp"
#include "rdfenc/observables/penc.hpp"
#include "rdfenc/observables/resolved.hpp"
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

} // namespace

int main() {
  const auto re3c = [](int bins) {
    return RE3C(Axis::log(bins, 1e-2, 1), Axis::even(bins, 0, 1), Axis::even(bins, -pi, pi));
  };
  const PENC penc(4.5, Axis::log(80, 1e-3, 1));
  compare({penc, re3c(30)}, {{"replicas", "16"}}, 8);
  // More events than a slot holds back, so that the threads add to the matrix.
  compare({penc, re3c(4)}, {{"covariance", "true"}}, 33);

  context = "a response, whose threads share one matrix";
  const Simulation simulation({penc, re3c(4)}, Partners::index, Distance::rapidity_phi);
  const std::vector<std::size_t> sizes(160, 12);
  check_equal(simulation.filled(sizes, 0, 16).transfer.cells().values,
              simulation.filled(sizes, 0, 1).transfer.cells().values);
}
