#pragma once

// What the command line needs inside ROOT: counts, and a hold on its messages.

#include "rdfenc/detail/column.hpp"

#include <TError.h>

#include <cstdint>
#include <cstring>
#include <iostream>
#include <mutex>
#include <string>
#include <string_view>

namespace rdfenc::detail::cli {

/// Python reads it while the event loop runs.
inline std::uint64_t entries[1] = {0};

inline bool count_entry() { return __atomic_add_fetch(entries, 1, __ATOMIC_RELAXED) > 0; }

/// Of ATLAS's links, all or only those that lead nowhere.
template <class Links>
double count_links(const Links& links, bool only_thinned) {
  if constexpr (is_link<Links> || is_stored_link<Links>) {
    return !only_thinned || Column(links).number < 0;
  } else {
    double count = 0;
    for (const auto& item : links) count += count_links(item, only_thinned);
    return count;
  }
}

inline ErrorHandlerFunc_t previous_handler = nullptr;
inline std::mutex error_mutex;
inline std::string first_error;

/// Keeps the first error. Drops the warnings that follow from it, and those about dictionaries.
inline void handle_message(int level, bool abort, const char* location, const char* text) {
  if (level < kBreak) {
    const std::lock_guard<std::mutex> lock(error_mutex);
    const bool cut_short = std::strstr(text, "trying to recover") != nullptr;
    if ((level >= kError || cut_short) && first_error.empty()) first_error = text;
    if (!first_error.empty() || std::strstr(text, "no dictionary for class") != nullptr) return;
  }
  DefaultErrorHandler(level, abort, location, text);
}

/// Drops the line that each of RDataFrame's threads writes to std::cerr when an exception passes.
class QuietBuffer : public std::streambuf {
public:
  std::streambuf* original = nullptr;

protected:
  std::streamsize xsputn(const char* text, std::streamsize size) override {
    const bool drop = std::string_view(text, size).rfind("RDataFrame::Run: event loop", 0) == 0;
    return drop ? size : original->sputn(text, size);
  }
  int overflow(int letter) override { return original->sputc(static_cast<char>(letter)); }
};

inline QuietBuffer quiet_buffer;

inline void hold_messages() {
  first_error.clear();
  previous_handler = SetErrorHandler(handle_message);
  quiet_buffer.original = std::cerr.rdbuf(&quiet_buffer);
}

inline void release_messages() {
  SetErrorHandler(previous_handler);
  std::cerr.rdbuf(quiet_buffer.original);
}

} // namespace rdfenc::detail::cli
