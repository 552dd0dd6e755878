#pragma once

#include "rdfenc/detail/estimate.hpp"
#include "rdfenc/detail/packed_correction.hpp"
#include "rdfenc/detail/transfer.hpp"

#include <array>
#include <cctype>
#include <cstdint>
#include <cstdio>
#include <optional>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

namespace rdfenc::detail {

/// Each kind keeps the first format that could hold it, so that it merges with old files.
constexpr int results_format = 1, response_format = 2, corrected_format = 3;
constexpr int latest_format = corrected_format;

/// What is stored under one name: results that were booked together, or a response.
struct StoredResults {
  std::string name;
  Sums sums;
  /// The lengths of the nested lists that hold the parts. Empty for a single result.
  std::vector<std::size_t> shape;
  /// If there is one, the sums and the shape are those of its reconstructed side.
  std::optional<ResponseSums> response{};
  /// If there is one, the results were unfolded or folded, and the sums are its inputs.
  std::optional<PackedCorrection> corrected{};

  /// Those of loaded results, once `derive` has made them. None for a response.
  std::vector<Estimate> estimates{};

  /// Needs complete sums.
  void derive() {
    if (!response) estimates = corrected ? corrected->estimates() : parts_of(sums);
  }
  /// What a user who loads them should be told, a line for each matter.
  std::string warning() const {
    const char* lines = response ? response->warning() : warning_of(estimates);
    return lines != nullptr ? lines : "";
  }

  /// All but the name and the numbers, as lines of "key: value".
  std::string text() const {
    std::string lengths;
    for (const std::size_t length : shape) lengths += " " + std::to_string(length);
    const int format = corrected ? corrected_format : response ? response_format : results_format;
    return "format: " + std::to_string(format) +
           "\nshape:" + (shape.empty() ? " single" : lengths) + "\n" +
           (corrected  ? corrected->settings()
            : response ? response->settings()
                       : sums.settings());
  }
};

/// Takes complete estimates, with the last index of the shape running fastest.
inline StoredResults stored_results_of(const std::string& name,
                                       const std::vector<Estimate>& estimates,
                                       const std::vector<std::size_t>& shape) {
  if (estimates.empty()) throw std::invalid_argument("there is no result to save as " + name);
  std::vector<std::size_t> parts;
  for (const Estimate& estimate : estimates) {
    if (estimate.is_corrected()) {
      const PackedCorrection packed = PackedCorrection::of(estimates);
      return {name, packed.inputs, shape, {}, packed};
    }
    estimate.require_plain("save");
    if (!estimate.sums().same_as(estimates.front().sums()))
      throw std::invalid_argument("the results to save as '" + name +
                                  "' were booked apart: save them under different names");
    parts.push_back(estimate.part());
  }
  return {name, estimates.front().sums().subset(parts), shape};
}

/// Takes complete sums. `depth` is the number of lists around each result of a side.
inline StoredResults stored_response(const std::string& name, const ResponseSums& response,
                                     std::size_t depth) {
  const std::size_t n_parts = response.reco.n_parts(), n_rows = response.n_observables();
  std::vector<std::size_t> shape(depth, n_parts);
  if (depth == 2) shape = {n_rows, n_parts / n_rows};
  response.transfer.tallies(); // It throws if the event loop has failed.
  return {name, response.reco, shape, response};
}

/// The format version that the stored results' text states, or 0.
inline int stated_version(const std::string& text) {
  std::istringstream words(text);
  std::string key;
  int version = 0;
  return words >> key >> version && key == "format:" ? version : 0;
}

/// The inverse of StoredResults::text, with sums that are yet to be filled.
inline StoredResults parse_stored(const std::string& name, const std::string& text) {
  const std::size_t shape_at = text.find("\nshape: ");
  const std::size_t end = text.find('\n', shape_at + 1);
  if (shape_at == std::string::npos || end == std::string::npos)
    throw std::invalid_argument("its settings have no shape");
  const char* settings = text.c_str() + end + 1;
  std::optional<ResponseSums> response;
  if (stated_version(text) == response_format) response = ResponseSums::described_by(settings);
  std::optional<PackedCorrection> corrected;
  if (stated_version(text) == corrected_format)
    corrected = PackedCorrection::described_by(settings);
  const Sums sums = corrected ? corrected->inputs : response ? response->reco : Sums(settings);
  StoredResults stored{name, sums, {}, response, corrected};
  std::istringstream lengths(text.substr(shape_at + 8, end - shape_at - 8));
  std::size_t n_parts = 1;
  for (std::size_t length = 0; lengths >> length; n_parts *= length) stored.shape.push_back(length);
  if (n_parts != (corrected ? corrected->parts.size() : sums.n_parts()) || stored.shape.size() > 2)
    throw std::invalid_argument("its shape does not match its settings");
  return stored;
}

/// The 64-bit FNV-1a hash, in pieces so small that their sums over many files stay exact.
inline std::array<double, 4> hash_pieces(const std::string& text) {
  std::uint64_t hash = 0xcbf29ce484222325;
  for (const char letter : text) hash = (hash ^ static_cast<unsigned char>(letter)) * 0x100000001b3;
  std::array<double, 4> pieces{};
  for (std::size_t i = 0; i < pieces.size(); ++i)
    pieces[i] = static_cast<double>((hash >> (16 * i)) & 0xffff);
  return pieces;
}

/// The name with %XX for each byte that ROOT might read as part of a path, a cycle or a pattern.
inline std::string escaped_name(const std::string& name) {
  std::string escaped;
  for (const char letter : name) {
    const auto byte = static_cast<unsigned char>(letter);
    const bool plain = (byte < 128 && std::isalnum(byte) != 0) || letter == '_' || letter == '-' ||
                       (letter == '.' && !escaped.empty());
    std::array<char, 4> code{letter};
    if (!plain) std::snprintf(code.data(), code.size(), "%%%02X", byte);
    escaped += code.data();
  }
  return escaped;
}

inline std::string unescaped_name(const std::string& escaped) {
  const auto is_digit = [&](std::size_t at) {
    return at < escaped.size() && std::isxdigit(static_cast<unsigned char>(escaped[at])) != 0;
  };
  std::string name;
  for (std::size_t at = 0; at < escaped.size(); ++at) {
    if (escaped[at] == '%' && is_digit(at + 1) && is_digit(at + 2)) {
      name += static_cast<char>(std::stoi(escaped.substr(at + 1, 2), nullptr, 16));
      at += 2;
    } else {
      name += escaped[at];
    }
  }
  return name;
}

} // namespace rdfenc::detail
