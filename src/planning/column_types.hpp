#pragma once

#include "booking/input_spec.hpp"

#include <string>

namespace rdfenc::detail {

/// What RDataFrame's name for a column's type says about it.
struct ColumnType {
  enum Element : std::uint8_t { unknown, real, integer, boolean, reference, link };

  ColumnType() = default;
  explicit ColumnType(std::string type_name);

  std::string name;
  /// 0 for a number, 1 for a list, 2 for a list of lists.
  int depth = 0;
  Element element = unknown;
};

/// Throws unless the input can have this type. `momenta` is the type of pt or px.
void check_column_type(const InputSpec& config, Input input, const ColumnType& type,
                       const ColumnType& momenta);

} // namespace rdfenc::detail
