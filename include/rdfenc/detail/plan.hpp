#pragma once

#include "rdfenc/detail/filling.hpp"
#include "rdfenc/detail/probe.hpp"
#include "rdfenc/detail/request.hpp"

#include <cstddef>
#include <memory>

namespace rdfenc::detail {

struct PlanData;

/// What to add to a frame. The library links no ROOT, so it only says what to do: after `prepare`,
/// make each step's `column` from its `source`, and then book each action on its column.
///
/// `columns` lists the frame's, one a line. Every check throws std::invalid_argument.
class Plan {
public:
  enum Step { alias, define };

  /// For book and book_response.
  static Plan for_actions(const Request& request, const char* columns);
  /// For define_jets: a column of the jets, with this name.
  static Plan for_jets(const Request& request, const char* columns, const char* name);
  /// For define: the columns of the request's one observable, which start with this name.
  static Plan for_entries(const Request& request, const char* columns, const char* name);
  /// Only a column for each argument.
  static Plan for_inputs(const Request& request, const char* columns);
  explicit Plan(std::shared_ptr<PlanData> data) : data_(std::move(data)) {}

  /// What a user should be told, a line for each matter.
  const char* warnings() const;
  /// The value of one of the jets' arguments once a format has found its columns, or nothing.
  const char* resolved(const char* argument) const;
  /// Whether any input is more than the name of a listed column.
  bool has_expressions() const;
  /// Whether it makes jets or subjets.
  bool needs_fastjet() const;

  /// Checks the columns' types and tries the expressions, to choose the steps.
  void prepare(Probe& frame);
  std::size_t n_steps() const;
  Step step(std::size_t index) const;
  const char* source(std::size_t step) const;
  const char* column(std::size_t step) const;
  /// The column that holds the event's weight after the steps.
  const char* weight_column() const;

  std::size_t n_actions() const;
  Filling filling(std::size_t action) const;
  const char* jets_column(std::size_t action) const;
  /// An expression that lists what an event adds to an action's numbers: see Increments.
  const char* increments(std::size_t action) const;

private:
  std::shared_ptr<PlanData> data_;
};

/// A fresh name, of the form that ROOT hides from users. It lasts until the thread's next call.
const char* hidden_column();

/// Stops the event loop for a column, with an encoded name, that has not one entry for each jet.
[[noreturn]] void refuse_jet_count(const char* column, std::size_t size, std::size_t n_jets);

/// The observable's functor, from its settings as generated code has them.
Observable decode_observable(const char* settings);

/// The folder that holds rdfenc/rdfenc.hpp, found from the loaded library.
const char* include_folder() noexcept;

} // namespace rdfenc::detail
