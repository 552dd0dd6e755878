#include "rdfenc/detail/checks.hpp"
#include "sums_data.hpp"
#include "support/memory.hpp"

#include <algorithm>
#include <stdexcept>

namespace rdfenc::detail {
namespace {

/// ROOT counts an object's bytes in 30 bits, and aborts beyond them.
constexpr double most_object_bytes = 1.07e9;

struct StoredObject {
  double bytes;
  const char *what, *advice;
};

StoredObject largest_object(const SumsData& sums) {
  StoredObject largest{0, "", ""};
  const auto consider = [&](double numbers, const char* what, const char* advice) {
    if (numbers * sizeof(double) > largest.bytes)
      largest = {numbers * sizeof(double), what, advice};
  };
  for (const Part& part : sums.parts)
    consider((part.measured.observable.n_axes() == 1 ? 3 : 2) * static_cast<double>(part.n_bins),
             "histogram", "Book fewer bins.");
  const double width = static_cast<double>(sums.n_components) + 2;
  if (sums.covariance)
    consider(width * width, "covariance", "Save the results one by one, or book fewer bins.");
  if (sums.n_replicas > 0)
    consider(width * static_cast<double>(sums.n_replicas + 2), "replicas",
             "Save the results one by one, or book fewer bins or replicas.");
  return largest;
}

/// ROOT holds an object, its bytes in a row, and those compressed. The rest is the compressor's.
double bytes_in_transit(const StoredObject& object) {
  return 3 * object.bytes + std::min(object.bytes, 64e6);
}

double bytes_of(const SumsData& sums) { return static_cast<double>(sums.size * sizeof(double)); }

} // namespace

double SumsData::bytes_to_save() const {
  const StoredObject largest = largest_object(*this);
  return largest.bytes > most_object_bytes ? 0 : bytes_in_transit(largest);
}

void require_room_to_save(const Sums& sums, const char* name) {
  const StoredObject largest = largest_object(sums.data());
  const std::string quoted = "'" + std::string(name) + "'";
  if (largest.bytes > most_object_bytes)
    throw std::runtime_error("cannot save " + quoted + ": its " + largest.what + " would take " +
                             std::to_string(static_cast<long long>(largest.bytes * 1e-6)) +
                             " MB, but an object in a ROOT file holds at most 1 GB. " +
                             largest.advice);
  require_memory(bytes_in_transit(largest), "saving " + quoted, largest.advice,
                 bytes_of(sums.data()));
}

void require_room_to_load(const Sums& sums) {
  const double bytes = bytes_of(sums.data());
  require_memory(bytes + std::max(bytes, bytes_in_transit(largest_object(sums.data()))), "it",
                 "Load it where more memory is free.");
}

} // namespace rdfenc::detail
