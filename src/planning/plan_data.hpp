#pragma once

#include "booking/booking_spec.hpp"
#include "sources.hpp"

#include <deque>
#include <functional>

namespace rdfenc::detail {

struct PlanData {
  /// Throws if an input names no column of the frame, or cannot be an expression.
  PlanData(std::vector<BookingSpec> its_points, Names its_columns);

  /// Adds the steps that give each input a column, and returns those columns in their order.
  Names add_inputs(const InputSpec& input, Probe& frame, const std::string& set = "");
  /// Adds a step, and returns its column.
  std::string define(const std::string& expression, const std::string& column = hidden_name());
  /// Throws unless this is a valid name for a column that the frame lacks.
  void check_new_column(const std::string& name) const;

  /// The first point, for what all have in common.
  const BookingSpec& booking() const { return points->front(); }

  /// Those of the scan.
  std::shared_ptr<const std::vector<BookingSpec>> points;
  Names columns, warnings;
  /// What `prepare` does.
  std::function<void(PlanData&, Probe&)> add_steps;
  std::vector<Step> steps;
  std::string weight_column;
  bool clusters = false;
  /// One for each action.
  Names jets_columns;
  /// Owns the texts that a Plan hands out.
  std::deque<std::string> texts;
};

} // namespace rdfenc::detail
