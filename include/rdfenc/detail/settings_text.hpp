#pragma once

#include "rdfenc/jets.hpp"
#include "rdfenc/observable.hpp"

namespace rdfenc::detail {

/// Goes between public classes and their settings, as lines of "key: value". The text lasts as long
/// as the object.
struct SettingsText {
  static const char* of(const Jets& jets);
  static const char* of(const Observable& observable);
  static Jets jets(const char* settings);
  static Observable observable(const char* settings);
};

} // namespace rdfenc::detail
