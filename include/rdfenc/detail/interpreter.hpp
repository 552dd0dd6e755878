#pragma once

#include "rdfenc/detail/span.hpp"
#include "rdfenc/observable.hpp"

namespace rdfenc::detail {

/// How the library, which links no ROOT, has the expressions of a Correlator compiled.
struct Interpreter {
  /// For the whole process.
  static void use(Interpreter interpreter) noexcept;

  /// Whether the code compiled.
  bool (*declare)(const char* code);
  /// Calls work(data) while no other thread is inside the interpreter.
  void (*locked)(void (*work)(void*), void* data);
};

struct AxisText {
  const char *name, *expression;
  const Axis* edges;
};
/// For the constructor of Correlator. An empty weight is the default.
std::shared_ptr<const ObservableSpec> correlator_spec(int n, Span<const AxisText> axes,
                                                      const char* weight, const Options& options);

/// Compiles a Correlator now, if it does not need to know its jets for that, so that a fault
/// shows before the event loop.
void compile_early(const Observable& observable);

} // namespace rdfenc::detail
