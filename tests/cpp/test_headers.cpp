// Every header that is free of ROOT links from two translation units, which CMake writes.

#include "check.hpp"
#include "rdfenc/version.hpp"

const char* const* version_forward();
const char* const* version_backward();

int main() {
  CHECK(version_forward() == version_backward());
  CHECK(std::string(*version_forward()) == rdfenc::library_version());
}
