// 64 slots fill a 150^3 RE3C within four times the memory of one copy, plus small scratch.

#include "check.hpp"
#include "rdfenc/observables/resolved.hpp"
#include "samples.hpp"

#include <algorithm>
#include <condition_variable>
#include <mutex>
#include <sys/resource.h>
#include <thread>

using namespace rdfenc;

// NOLINTNEXTLINE(bugprone-reserved-identifier): the sanitizers name it.
extern "C" __attribute__((weak)) std::size_t __sanitizer_get_current_allocated_bytes();

namespace {

/// The peak of the process. Sanitizers inflate that, but can tell what is allocated now.
double bytes_in_use() {
  if (__sanitizer_get_current_allocated_bytes != nullptr)
    return static_cast<double>(__sanitizer_get_current_allocated_bytes());
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return 1024 * static_cast<double>(usage.ru_maxrss);
}

} // namespace

int main() {
  constexpr unsigned n_slots = 64;
  const double before = bytes_in_use();
  const RE3C re3c(Axis::log(150, 1e-3, 1), Axis::even(150, 0, 1), Axis::even(150, -pi, pi));
  detail::Accumulator sums = accumulator({re3c}, "", n_slots);
  sums.start();

  // Threads stay alive until the last has finished, so that all their scratch counts.
  std::mutex mutex;
  std::condition_variable finished;
  unsigned working = n_slots;
  double peak = 0;
  std::vector<std::thread> threads;
  for (unsigned slot = 0; slot < n_slots; ++slot)
    threads.emplace_back([&, slot] {
      sums.add(slot, event(30, slot));
      std::unique_lock lock(mutex);
      peak = std::max(peak, bytes_in_use());
      if (--working == 0) finished.notify_all();
      finished.wait(lock, [&] { return working == 0; });
    });
  for (std::thread& thread : threads) thread.join();
  sums.finish();

  const double used = std::max(peak, bytes_in_use()) - before;
  const auto copy = static_cast<double>(sums.sums().buffer_size() * sizeof(double));
  std::printf("%.0f MB, or %.2f copies\n", used / 1e6, used / copy);
  CHECK(sums.sums().buffer()[0] == n_slots);
  CHECK(used > copy / 2);
  CHECK(used < 4 * copy + n_slots * 0.5e6);
}
