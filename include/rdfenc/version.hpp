#pragma once

namespace rdfenc {

/// The version of these headers. The Python package and the CMake project read it from here.
inline constexpr const char* version = "1.3.0";

/// The version of the loaded library.
const char* library_version() noexcept;

/// The instruction set of the kernels in use: "avx512", "avx2" or "baseline". It is the best that
/// the processor has, unless the environment variable RDFENC_ISA names another.
const char* instruction_set();

} // namespace rdfenc
