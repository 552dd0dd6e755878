#pragma once

#include "rdfenc/version.hpp"

#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <stdexcept>
#include <string>
#include <vector>

/// What the program is doing, for the message of a failure.
inline std::string context;

#define CHECK(condition) check(condition, #condition, __FILE__, __LINE__)

inline void check(bool holds, const char* condition, const char* file, int line) {
  if (holds) return;
  std::fprintf(stderr, "%s:%d: failed: %s\n%s\n", file, line, condition, context.c_str());
  std::_Exit(EXIT_FAILURE);
}

inline bool near(double found, double expected, double tolerance) {
  const bool close = std::abs(found - expected) <= tolerance;
  if (!close) std::fprintf(stderr, "found %.17g, expected %.17g\n", found, expected);
  return close;
}

inline void check_equal(const std::vector<double>& found, const std::vector<double>& expected,
                        double tolerance = 1e-12) {
  CHECK(!expected.empty() && found.size() == expected.size());
  for (std::size_t i = 0; i < found.size(); ++i) CHECK(near(found[i], expected[i], tolerance));
}

/// Ends the program with CTest's code for a skip if the processor lacks what RDFENC_ISA asks for.
inline void skip_without_instruction_set() {
  try {
    const std::string in_use = rdfenc::instruction_set();
    const char* wanted = std::getenv("RDFENC_ISA");
    CHECK(wanted == nullptr || in_use == wanted);
  } catch (const std::invalid_argument& error) {
    std::fprintf(stderr, "%s\n", error.what());
    std::_Exit(77);
  }
}
