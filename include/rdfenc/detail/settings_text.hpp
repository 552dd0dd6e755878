#pragma once

#include "rdfenc/matching.hpp"
#include "rdfenc/observable.hpp"

namespace rdfenc::detail {

/// Makes public classes from lines of "key: value", which is how Python and its pickles hold them.
/// Each throws std::invalid_argument for settings that the class cannot take.
struct SettingsText {
  static Jets jets(const char* settings);
  static Matching matching(const Jets& reco, const Jets& truth, const char* settings);
  static Observable observable(const char* settings);
  /// The text lasts as long as the observable.
  static const char* of(const Observable& observable);
  /// The arguments that users give, as lines of "owner.name: form;default;keywords".
  static const char* table();
};

} // namespace rdfenc::detail
