#pragma once

#include "rdfenc/matching.hpp"
#include "rdfenc/observable.hpp"

#include <cstddef>
#include <memory>
#include <vector>

namespace rdfenc::detail {

struct RequestData;

/// Gathers the arguments of book, book_response or define, in Python and in C++ alike. A Plan then
/// holds them against a frame. Side 0 has the jets, and side 1 the true jets of a response. Copies
/// share their data, and every check throws std::invalid_argument.
class Request {
public:
  static Request for_jets(const Jets& jets);
  static Request for_response(const Matching& matching);

  void add_observable(const Observable& observable);
  /// Takes weight, covariance or replicas, or one more column of the seed.
  void add(const char* argument, const char* value);
  void add_by(std::size_t side, const char* column, const std::vector<double>& edges);
  /// Adds an entry to the scan. Each of its values follows, as the lines "key: value" that it sets.
  void scan(const char* argument);
  void add_scanned(const char* settings);
  /// Asks for subtraction, with the cones that follow.
  void subtract(std::size_t side);
  void add_cone(std::size_t side, const Jets& cone);

  const RequestData& data() const { return *data_; }

private:
  std::shared_ptr<RequestData> data_;
};

} // namespace rdfenc::detail
