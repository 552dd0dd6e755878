#pragma once

#include "names.hpp"

namespace rdfenc::detail {

/// What a user should be told of some numbers, each matter once.
class Warnings {
public:
  /// `variation` is the key of the variation that it is about, if any. An empty text is left out.
  void add(const std::string& text, const std::string& variation = "");
  /// Those of `more` that are about no variation become this one's.
  void add(const Warnings& more, const std::string& variation = "");
  bool empty() const { return items_.empty(); }

  /// A line for each matter, or null if there is none. The text lasts as long as the process.
  const char* lines() const;

private:
  struct Item {
    std::string text;
    Names variations;
  };
  std::vector<Item> items_;
};

} // namespace rdfenc::detail
