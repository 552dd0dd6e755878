#pragma once

// What the command line needs inside ROOT: a count of entries, and a hold on its messages.

#include <TError.h>

#include <cstdint>
#include <cstring>
#include <mutex>
#include <string>

namespace rdfenc::detail::cli {

/// Python reads it while the event loop runs.
inline std::uint64_t entries[1] = {0};

inline bool count_entry() { return __atomic_add_fetch(entries, 1, __ATOMIC_RELAXED) > 0; }

inline ErrorHandlerFunc_t previous_handler = nullptr;
inline std::mutex error_mutex;
inline std::string first_error;

/// Keeps the first error, drops the warnings about dictionaries, and passes on the rest.
inline void handle_message(int level, bool abort, const char* location, const char* text) {
  if (level >= kError && level < kBreak) {
    const std::lock_guard<std::mutex> lock(error_mutex);
    if (first_error.empty()) first_error = text;
  } else if (std::strstr(text, "no dictionary for class") == nullptr) {
    DefaultErrorHandler(level, abort, location, text);
  }
}

inline void hold_messages() {
  first_error.clear();
  previous_handler = SetErrorHandler(handle_message);
}

inline void release_messages() { SetErrorHandler(previous_handler); }

} // namespace rdfenc::detail::cli
