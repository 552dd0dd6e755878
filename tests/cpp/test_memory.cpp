// 64 slots fill a 150^3 RE3C within four times the memory of one copy, plus small scratch.

#include "check.hpp"
#include "rdfenc/observables/resolved.hpp"
#include "samples.hpp"
#include "support/memory.hpp"

#include <algorithm>
#include <condition_variable>
#include <filesystem>
#include <fstream>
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

/// An event of 600,000 pairs, whose rows would take 19 MB at once, and all its slabs 28 MB.
void check_scratch_of_a_large_event(detail::Accumulator& sums) {
  const Particles all = spray(60000, 1);
  std::vector<int> jet(all.pt.size());
  for (std::size_t i = 0; i < jet.size(); ++i) jet[i] = static_cast<int>(i / 10);
  const detail::Reader reader("pt: a\neta: b\nphi: c\njet_index: d\n");
  const EventJets jets = reader({all.pt, all.eta, all.phi, jet});
  const double before = bytes_in_use();
  sums.add(0, jets);
  const double scratch = bytes_in_use() - before;
  std::printf("%.1f MB more for a large event\n", scratch / 1e6);
  // Without a sanitizer, pages of the sums count when first touched, and hide the scratch.
  if (__sanitizer_get_current_allocated_bytes != nullptr) CHECK(scratch < 14e6);
}

void check_nested_control_groups() {
  std::string top = (std::filesystem::temp_directory_path() / "rdfenc-XXXXXX").string();
  CHECK(mkdtemp(top.data()) != nullptr);
  const auto write = [&](const std::string& name, const char* text) {
    std::filesystem::create_directories(std::filesystem::path(top + name).parent_path());
    std::ofstream(top + name) << text << '\n';
  };
  const auto limit = [&](const char* groups) {
    write("/groups", groups);
    return detail::control_group_bytes(top + "/groups", top);
  };
  write("/batch/memory.max", "3000");
  write("/batch/job/memory.max", "2000");
  write("/batch/job/step/memory.max", "max");
  write("/memory/memory.limit_in_bytes", "5000");
  write("/memory/job/memory.limit_in_bytes", "1000");
  CHECK(limit("0::/batch/job/step") == 2000);
  CHECK(limit("0::/") > 1e300);
  CHECK(limit("5:cpu:/batch\n4:blkio,memory:/job\n0::/") == 1000);
  CHECK(limit("4:memory:/outside/the/container") == 5000);
  std::filesystem::remove_all(top);
}

} // namespace

int main() {
  check_nested_control_groups();
  constexpr unsigned n_slots = 64;
  const double before = bytes_in_use();
  const RE3C re3c(Axis::log(150, 1e-3, 1), Axis::even(150, 0, 1), Axis::even(150, -pi, pi));
  detail::Accumulator sums = accumulator({re3c}, {}, n_slots);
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
  check_scratch_of_a_large_event(sums);
  sums.finish();

  const double used = std::max(peak, bytes_in_use()) - before;
  const auto copy = static_cast<double>(sums.sums().buffer_size() * sizeof(double));
  std::printf("%.0f MB, or %.2f copies\n", used / 1e6, used / copy);
  CHECK(sums.sums().buffer()[0] == n_slots + 6000);
  CHECK(used > copy / 2);
  CHECK(used < 4 * copy + n_slots * 0.5e6);
}
