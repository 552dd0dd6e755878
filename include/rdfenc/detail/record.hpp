#pragma once

#include "rdfenc/detail/estimate.hpp"
#include "rdfenc/detail/packed_correction.hpp"
#include "rdfenc/detail/scan.hpp"

#include <algorithm>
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
constexpr int results_format = 1, response_format = 2, corrected_format = 3, pieces_format = 4;
constexpr int latest_format = pieces_format;

/// Results that were booked together, such as at one point of a scan, or a response.
struct StoredPiece {
  Sums sums;
  /// If there is one, the sums are those of its reconstructed side.
  std::optional<ResponseSums> response{};
  /// If there is one, the results were unfolded or folded, and the sums are its inputs.
  std::optional<PackedCorrection> corrected{};

  int format() const {
    return corrected ? corrected_format : response ? response_format : results_format;
  }
  std::string settings() const {
    return corrected ? corrected->settings() : response ? response->settings() : sums.settings();
  }
  std::size_t size() const { return corrected ? corrected->parts.size() : sums.n_parts(); }
};

inline std::string spaced(const Shape& numbers) {
  std::string words;
  for (const std::size_t number : numbers) words += " " + std::to_string(number);
  return words;
}

/// What is stored under one name.
struct StoredResults {
  std::string name;
  /// The lengths of the nested lists that hold the results, or those of a response's reconstructed
  /// side. Empty for a single result.
  Shape shape;
  std::vector<StoredPiece> pieces;
  /// The piece that holds each result. A response has the lengths of its scan instead.
  Shape owners{}, scan{};

  /// Those of loaded results, once `derive` has made them. None for a response.
  std::vector<Estimate> estimates{};

  bool is_response() const { return pieces.front().response.has_value(); }
  Responses responses() const {
    std::vector<ResponseSums> points;
    for (const StoredPiece& piece : pieces)
      if (piece.response) points.push_back(*piece.response);
    return {points, scan, shape.size() - scan.size()};
  }

  /// Whether it needs the latest format, in which the names of each piece's objects have a prefix.
  bool is_in_pieces() const { return pieces.size() > 1 || shape.size() > 2 || !scan.empty(); }
  std::string prefix(std::size_t piece) const {
    return is_in_pieces() ? "piece" + std::to_string(piece) + '_' : "";
  }

  /// Needs complete sums.
  void derive() {
    if (is_response()) return;
    std::vector<std::vector<Estimate>> by_piece;
    for (const StoredPiece& piece : pieces)
      by_piece.push_back(piece.corrected ? piece.corrected->estimates() : parts_of(piece.sums));
    Shape taken(pieces.size());
    for (const std::size_t owner : owners) estimates.push_back(by_piece[owner][taken[owner]++]);
  }
  /// What a user who loads them should be told, a line for each matter.
  std::string warning() const {
    const char* lines = is_response() ? responses().warning() : warning_of(estimates);
    return lines != nullptr ? lines : "";
  }

  /// All but the name and the numbers, as lines of "key: value".
  std::string text() const {
    std::string lines =
        "format: " + std::to_string(is_in_pieces() ? pieces_format : pieces[0].format()) +
        "\nshape:" + (shape.empty() ? " single" : spaced(shape)) + "\n";
    if (!is_in_pieces()) return lines + pieces[0].settings();
    lines += is_response() ? "scan:" + (scan.empty() ? " none" : spaced(scan))
                           : "owners:" + spaced(owners);
    lines += '\n';
    for (std::size_t at = 0; at < pieces.size(); ++at) {
      std::istringstream own("format: " + std::to_string(pieces[at].format()) + '\n' +
                             pieces[at].settings());
      for (std::string line; std::getline(own, line);) lines += prefix(at) + line + '\n';
    }
    return lines;
  }
};

inline StoredPiece piece_of(const std::vector<Estimate>& estimates) {
  if (estimates.front().is_corrected()) {
    const PackedCorrection packed = PackedCorrection::of(estimates);
    return {packed.inputs, {}, packed};
  }
  Shape parts;
  for (const Estimate& estimate : estimates) parts.push_back(estimate.part());
  return {estimates.front().sums().subset(parts)};
}

/// Takes complete estimates, with the last index of the shape running fastest.
inline StoredResults stored_results_of(const std::string& name,
                                       const std::vector<Estimate>& estimates, const Shape& shape) {
  if (estimates.empty()) throw std::invalid_argument("there is no result to save as " + name);
  StoredResults stored{name, shape, {}};
  std::vector<std::vector<Estimate>> by_piece;
  for (const Estimate& estimate : estimates) {
    estimate.require_plain("save");
    std::size_t owner = 0;
    while (owner < by_piece.size() && !PackedCorrection::go_together(by_piece[owner][0], estimate))
      ++owner;
    if (owner == by_piece.size()) by_piece.emplace_back();
    by_piece[owner].push_back(estimate);
    stored.owners.push_back(owner);
  }
  for (const std::vector<Estimate>& own : by_piece) stored.pieces.push_back(piece_of(own));
  return stored;
}

/// Takes complete sums.
inline StoredResults stored_response(const std::string& name, const Responses& responses) {
  StoredResults stored{name, responses.shape(0), {}, {}, responses.scan};
  for (const ResponseSums& point : responses.points) {
    point.transfer.tallies(); // It throws if the event loop has failed.
    stored.pieces.push_back({point.reco, point});
  }
  return stored;
}

/// The format version that the stored results' text states, or 0.
inline int stated_version(const std::string& text) {
  std::istringstream words(text);
  std::string key;
  int version = 0;
  return words >> key >> version && key == "format:" ? version : 0;
}

/// With sums that are yet to be filled.
inline StoredPiece parse_piece(int format, const std::string& settings) {
  if (format == response_format) {
    const ResponseSums response = ResponseSums::described_by(settings.c_str());
    return {response.reco, response};
  }
  if (format != corrected_format) return {Sums(settings.c_str())};
  const PackedCorrection corrected = PackedCorrection::described_by(settings.c_str());
  return {corrected.inputs, {}, corrected};
}

/// The numbers in the next line, which must have this key.
inline Shape read_numbers(std::istream& lines, const std::string& key) {
  std::string line;
  if (!std::getline(lines, line) || line.rfind(key + ": ", 0) != 0)
    throw std::invalid_argument("its settings have no " + key);
  std::istringstream words(line.substr(key.size() + 2));
  Shape numbers;
  for (std::size_t number = 0; words >> number;) numbers.push_back(number);
  return numbers;
}

inline void parse_pieces(std::istream& lines, StoredResults& stored) {
  const bool is_response = lines.peek() == 's';
  (is_response ? stored.scan : stored.owners) =
      read_numbers(lines, is_response ? "scan" : "owners");
  std::vector<std::string> texts;
  for (std::string line; std::getline(lines, line);) {
    const std::string own = line.substr(line.find('_') + 1);
    if (texts.empty() || own.rfind("format: ", 0) == 0) texts.emplace_back();
    texts.back() += own + '\n';
  }
  for (const std::string& text : texts)
    stored.pieces.push_back(parse_piece(stated_version(text), text.substr(text.find('\n') + 1)));
}

/// The inverse of StoredResults::text, with sums that are yet to be filled.
inline StoredResults parse_stored(const std::string& name, const std::string& text) {
  std::istringstream lines(text);
  read_numbers(lines, "format");
  StoredResults stored{name, read_numbers(lines, "shape"), {}};
  if (stated_version(text) == pieces_format) {
    parse_pieces(lines, stored);
  } else {
    stored.pieces.push_back(parse_piece(
        stated_version(text), text.substr(std::min<std::size_t>(lines.tellg(), text.size()))));
    stored.owners.assign(stored.pieces[0].size(), 0);
  }
  std::size_t n_results = 1, n_held = 0;
  for (const std::size_t length : stored.shape) n_results *= length;
  bool fits = !stored.pieces.empty() && stored.scan.size() <= stored.shape.size();
  for (std::size_t at = 0; fits && at < stored.pieces.size(); ++at) {
    const StoredPiece& piece = stored.pieces[at];
    n_held += piece.size();
    const auto n_owned =
        static_cast<std::size_t>(std::count(stored.owners.begin(), stored.owners.end(), at));
    fits = stored.is_response() ? piece.response.has_value()
                                : !piece.response && n_owned == piece.size();
  }
  if (!fits || n_results != n_held || (!stored.is_response() && stored.owners.size() != n_held))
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
