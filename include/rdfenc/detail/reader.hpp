#pragma once

#include "rdfenc/detail/column.hpp"
#include "rdfenc/observable.hpp"

#include <initializer_list>
#include <memory>
#include <vector>

namespace rdfenc::detail {

class Arguments;
struct InputSpec;
struct Reading;

/// The functor that turns an entry's columns into its jets, joined with their background cones, at
/// each point of a scan. A Plan writes the call.
class Reader {
public:
  explicit Reader(const InputSpec& input);
  /// Takes the same as text, or a whole Reading, plain or as `encoded` gives it.
  explicit Reader(const char* settings);

  /// Takes the columns as the Reading numbers them, or else in the order of the table in
  /// src/arguments/table.inc. Throws std::runtime_error for bad input, unless that is to be
  /// skipped.
  EventJets operator()(std::initializer_list<Column> columns) const;

private:
  std::shared_ptr<const Reading> reading_;
};

/// The functor that skips and counts the jets for which a Correlator has a faulty term. It comes
/// before the actions, so that all results and both sides of a response have the same jets.
class TermScreen {
public:
  /// Takes the Correlator's settings, and as `points` those of a scan at which jets are skipped.
  explicit TermScreen(const char* settings);
  EventJets operator()(const EventJets& jets) const;

private:
  Observable correlator_;
  std::vector<double> points_;
};

/// The functor that gives an event's jets its weight. It is a step of its own, so that a variation
/// of the weight does not read the jets again.
class EventWeight {
public:
  /// Takes `weight` and `on_error`.
  explicit EventWeight(const char* settings);
  EventJets operator()(const EventJets& jets, const Column& weight) const;

private:
  std::shared_ptr<const Arguments> arguments_;
};

/// One jet of massless particles, weighted by their share of its pT.
EventJets one_jet(const std::vector<double>& pt, const std::vector<double>& eta,
                  const std::vector<double>& phi);

/// The charge of a stable particle. CMS's codes 1 and 2, for forward deposits, count as neutral.
int charge_of(long long pdg_id) noexcept;

} // namespace rdfenc::detail
