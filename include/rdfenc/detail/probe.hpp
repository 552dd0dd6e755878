#pragma once

namespace rdfenc::detail {

/// What the library, which links no ROOT, asks of a frame. A text lasts until the next call.
class Probe {
public:
  /// The column's type. Throws if there is no such column.
  virtual const char* type_of(const char* /*column*/) { return ""; }
  /// The title of the TLeaf behind a column or an alias, such as "pt[n][3]", or nothing.
  virtual const char* leaf_of(const char* /*column*/) { return ""; }
  /// The type that Define gives to an expression. Throws if it does not compile, and by default.
  virtual const char* compile(const char* expression);
  /// Gives a column a second name, for later calls of `compile` only.
  virtual void alias(const char* /*name*/, const char* /*column*/) {}

protected:
  ~Probe() = default;
};

/// The class of ATLAS's links within a column's type, or null. Like the next, it lasts until this
/// thread calls it again.
const char* link_class(const char* column_type);
/// Code that stands in for that class where ATLAS's libraries are absent. Throws if there is none.
const char* link_declarations(const char* link);

} // namespace rdfenc::detail
