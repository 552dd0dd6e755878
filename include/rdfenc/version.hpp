#pragma once

namespace rdfenc {

/// The version of these headers. The Python package and the CMake project read it from here.
inline constexpr const char* version = "1.3.1";

/// Returns the version of the loaded library, which should equal `version`.
const char* library_version() noexcept;

/// Returns the instruction set that the library computes with: "avx512", "avx2" or "baseline". It
/// is the best that the processor has, unless the environment variable RDFENC_ISA names another.
/// Throws std::invalid_argument if the processor cannot run that one.
const char* instruction_set();

} // namespace rdfenc
