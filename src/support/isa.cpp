#include "isa.hpp"

#include "rdfenc/version.hpp"
#include "settings.hpp"

#include <array>
#include <cstdlib>
#include <stdexcept>

namespace rdfenc {
namespace detail {
namespace {

constexpr std::array<const char*, 3> isa_names{"baseline", "avx2", "avx512"};

Isa best_isa() {
#ifdef RDFENC_X86
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    const bool avx512 = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
                        __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw");
    return avx512 ? Isa::avx512 : Isa::avx2;
  }
#endif
  return Isa::baseline;
}

Isa choose_isa() {
  const Isa best = best_isa();
  const char* wanted = std::getenv("RDFENC_ISA");
  if (wanted == nullptr || *wanted == '\0') return best;
  std::vector<std::string> available;
  for (std::size_t isa = 0; isa <= static_cast<std::size_t>(best); ++isa) {
    available.emplace_back(isa_names[isa]);
    if (available.back() == wanted) return static_cast<Isa>(isa);
  }
  throw std::invalid_argument("RDFENC_ISA is '" + std::string(wanted) +
                              "', but this processor runs only " + join(available) +
                              ": set it to one of these, or unset it");
}

} // namespace

Isa active_isa() {
  static const Isa isa = choose_isa();
  return isa;
}

} // namespace detail

const char* library_version() noexcept { return version; }

const char* instruction_set() {
  return detail::isa_names[static_cast<std::size_t>(detail::active_isa())];
}

} // namespace rdfenc
