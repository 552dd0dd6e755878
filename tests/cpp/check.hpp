#pragma once

#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <string>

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
