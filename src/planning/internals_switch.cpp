#include "rdfenc/detail/internals_switch.hpp"

#include "compiling/trial.hpp"
#include "support/require.hpp"

#include <cstdlib>
#include <mutex>
#include <optional>
#include <utility>

namespace rdfenc::detail {
namespace {

constexpr const char* variable = "RDFENC_ROOT_INTERNALS";
constexpr int first_tested_root = 63000, last_tested_root = 64099;

std::mutex mutex;
/// Of loading them, once that has been tried.
std::optional<Verdict> outcome;
bool has_warned = false;

Verdict load(Probe& loader, int root_version) {
  const std::string code = "#pragma clang optimize off\n#include "
                           "\"rdfenc/root/internals/table.hpp\"\n#pragma clang optimize on";
  if (root_version < first_tested_root || root_version > last_tested_root)
    if (Verdict trial = try_out(loader, code); !trial.compiles) return trial;
  return compile_here(loader, code);
}

} // namespace

bool InternalsSwitch::are_declined() {
  const char* given = std::getenv(variable);
  const std::string value = given != nullptr ? given : "";
  require(value.empty() || value == "on" || value == "off",
          variable + (" must be on or off, not '" + value) + "'");
  return value == "off";
}

const RootInternals* InternalsSwitch::table(Probe& loader, int root_version) {
  if (are_declined()) return nullptr;
  const std::lock_guard lock(mutex);
  if (!outcome) outcome = load(loader, root_version);
  return outcome->compiles ? offered() : nullptr;
}

const char* InternalsSwitch::take_warning() {
  const std::lock_guard lock(mutex);
  const bool failed = outcome && !outcome->compiles;
  if (!(failed || are_declined()) || std::exchange(has_warned, true)) return "";
  static std::string text;
  text =
      (failed ? "this ROOT is not built as rdfenc expects (" + outcome->text + ")"
              : variable + std::string(" is off")) +
      ", so these checks are off: that every file can be read and has each branch with the type "
      "that the first file has, and that no branch is a C array of several dimensions. Make sure "
      "of them yourself, since ROOT would give a wrong or partial result. Ctrl-C in Python waits "
      "for the end of an event loop, threads may crash on Delphes files, and the workers of a "
      "distributed frame are not checked.";
  return text.c_str();
}

const RootInternals*& InternalsSwitch::offered() noexcept {
  static const RootInternals* table = nullptr;
  return table;
}

} // namespace rdfenc::detail
