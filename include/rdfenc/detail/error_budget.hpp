#pragma once

#include "rdfenc/detail/estimate.hpp"
#include "rdfenc/shifts.hpp"

namespace rdfenc::detail {

struct CheckedShifts {
  Shifts shifts;
  /// Null, or what the estimates warn of when they are read, with the keys of their variations.
  const char* warning;
};

/// One estimate's variations, by their source. Systematics documents it. Copies share their data.
class ErrorBudget {
public:
  ErrorBudget();

  // Give it the variations and the rules, in any order, and then finish it.
  void add_variation(const char* key, const Estimate& estimate);
  void add_rule(const char* source, const char* rule);
  /// Throws unless they fit each other.
  void finish();

  /// Null, or what the estimates warned of when they were made, with the keys of their variations.
  const char* warning() const;
  /// The key of the nominal, which may start with the name that the variations were saved under.
  const char* nominal_key() const;
  std::size_t n_sources() const;
  const char* source(std::size_t index) const;

  CheckedShifts shifts(const char* source, View view, Measure measure, const char* axis) const;
  CheckedShifts total(View view, Measure measure, const char* axis) const;

private:
  struct Data;
  std::shared_ptr<Data> data_;
};

} // namespace rdfenc::detail
