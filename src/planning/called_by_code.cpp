// What generated code calls, beside the functors.

#include "observables/spec.hpp"
#include "rdfenc/detail/plan.hpp"

#include <dlfcn.h>

namespace rdfenc::detail {

void refuse_jet_count(const char* column, std::size_t size, std::size_t n_jets) {
  throw std::runtime_error("an expression on nested columns is evaluated for each of the " +
                           std::to_string(n_jets) + " jets, but its column " + decoded(column) +
                           " has " + std::to_string(size) + " entries: it needs one for each jet");
}

Observable decode_observable(const char* settings) {
  return Access::observable(Settings(decoded(settings)));
}

const char* include_folder() noexcept {
  static const std::string folder = [] {
    Dl_info library{};
    dladdr(reinterpret_cast<void*>(&hidden_name), &library);
    const std::unique_ptr<char, void (*)(void*)> real(realpath(library.dli_fname, nullptr), free);
    const std::string path = real ? real.get() : library.dli_fname;
    return path.substr(0, path.rfind('/', path.rfind('/') - 1)) + "/include";
  }();
  return folder.c_str();
}

} // namespace rdfenc::detail
