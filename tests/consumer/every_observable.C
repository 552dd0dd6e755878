#include "every_observable.hpp"

void every_observable(const char* input, const char* output) {
  run_every_observable(input, output);
}
