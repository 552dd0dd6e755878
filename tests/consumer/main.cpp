#include "every_observable.hpp"

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  run_every_observable(argv[1], argv[2]);
}
