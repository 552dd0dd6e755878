#pragma once

#include <cstdint>

namespace rdfenc::detail {

enum class Isa : std::uint8_t { baseline, avx2, avx512 };
Isa active_isa();

} // namespace rdfenc::detail

// Each file in a folder of kernels/ is compiled once for each instruction set, into the namespace
// RDFENC_ISA. RDFENC_DECLARE names one of its functions, and RDFENC_CHOOSE gives the variant in
// use.
#ifdef RDFENC_X86
#define RDFENC_DECLARE(Type, name)                                                                 \
  namespace baseline {                                                                             \
  Type name;                                                                                       \
  }                                                                                                \
  namespace avx2 {                                                                                 \
  Type name;                                                                                       \
  }                                                                                                \
  namespace avx512 {                                                                               \
  Type name;                                                                                       \
  }
#define RDFENC_CHOOSE(name)                                                                        \
  (active_isa() == Isa::avx512 ? avx512::name                                                      \
   : active_isa() == Isa::avx2 ? avx2::name                                                        \
                               : baseline::name)
#else
#define RDFENC_DECLARE(Type, name)                                                                 \
  namespace baseline {                                                                             \
  Type name;                                                                                       \
  }
#define RDFENC_CHOOSE(name) (baseline::name)
#endif
