#pragma once

#include "booking_spec.hpp"
#include "rdfenc/detail/request.hpp"
#include "rdfenc/matching.hpp"

namespace rdfenc::detail {

/// A booking as the user has given it, before any column is found.
struct RequestData {
  struct GivenSide {
    Arguments jets;
    std::vector<ByAxis> by{};
    std::optional<std::vector<Arguments>> cones{};
  };

  struct Scanned {
    std::string argument;
    std::vector<Settings> values;
  };

  std::vector<Observable> observables;
  std::vector<Scanned> scan;
  std::vector<GivenSide> sides;
  /// Those of the booking that all sides share.
  Arguments shared;
  std::optional<MatchRules> matching;
};

/// Gives the library access to the private parts of Jets and Matching.
struct ArgumentAccess {
  static const Arguments& of(const Jets& jets) { return *jets.arguments_; }
  static Jets jets(const Arguments& arguments) { return Jets(arguments); }
  static const Arguments& of(const Matching& matching) { return *matching.arguments_; }
  static const Jets& reco(const Matching& matching) { return matching.reco_; }
  static const Jets& truth(const Matching& matching) { return matching.truth_; }
  static Matching with(const Matching& matching, const char* name, const char* value) {
    return matching.with(name, value);
  }
};

/// Throws unless the Matching's arguments go together, and with its two Jets.
MatchRules rules_of(const Matching& matching);
void check_sides(const MatchRules& rules, const Arguments& reco, const Arguments& truth);

} // namespace rdfenc::detail
