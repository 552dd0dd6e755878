#include "jet_finder.hpp"

#include <atomic>
#include <mutex>
#include <stdexcept>

namespace rdfenc::detail {
namespace {

std::atomic<JetFinder> current_finder{nullptr};
std::atomic<bool> finder_is_thread_safe{false};
std::atomic<void (*)()> finder_loader{nullptr};

} // namespace

void Clusterer::use(JetFinder finder, bool thread_safe) {
  finder_is_thread_safe = thread_safe;
  current_finder = finder;
}

bool Clusterer::offer(void (*load)()) noexcept {
  finder_loader = load;
  return true;
}

void require_jet_finder() {
  if (current_finder == nullptr && finder_loader != nullptr) finder_loader.load()();
  if (current_finder == nullptr)
    throw std::invalid_argument(
        "subjet_radius needs FastJet: include rdfenc/root/cluster.hpp, with "
        "the flags that `rdfenc config --fastjet` gives");
}

std::vector<FoundJet> find_jets(const JetAlgorithm& algorithm,
                                const std::vector<FourMomentum>& particles) {
  const JetFinder finder = current_finder;
  if (finder == nullptr) throw std::runtime_error("rdfenc has not loaded FastJet in this process");
  if (particles.empty()) return {};
  static std::mutex turns;
  std::unique_lock lock(turns, std::defer_lock);
  if (!finder_is_thread_safe) lock.lock();
  return finder(algorithm, particles);
}

} // namespace rdfenc::detail
