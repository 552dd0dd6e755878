#pragma once

#include "rdfenc/axis.hpp"
#include "rdfenc/entries.hpp"
#include "rdfenc/event_jets.hpp"

#include <cstddef>
#include <memory>
#include <vector>

namespace rdfenc {

namespace detail {
struct Access;
struct ObservableSpec;
struct SettingsText;
} // namespace detail

/// The settings that observables share, as in `PENC(3, r1, Options().contact_terms(false))`.
class Options {
public:
  /// If false, keep only terms whose resolved and special particles are all different.
  Options& contact_terms(bool keep) {
    contact_terms_ = keep;
    return *this;
  }
  /// Refuse larger jets, which would take too long. Each observable has its own default.
  Options& max_particles(int limit) {
    max_particles_ = limit;
    return *this;
  }
  /// For TraditionalPENC: first recluster each jet to at most this many subjets.
  Options& max_subjets(int limit) {
    max_subjets_ = limit;
    return *this;
  }
  /// For TraditionalPENC: resolve each splitting of the jet into this many subjets, an even number.
  Options& subjets_per_splitting(int count) {
    subjets_per_splitting_ = count;
    return *this;
  }
  /// For Correlator: promise that no expression changes when the particles are permuted, so that
  /// each set of them is evaluated once. A promise that is found to be false stops the event loop.
  Options& symmetric(bool promise = true) {
    symmetric_ = promise;
    return *this;
  }

private:
  friend struct detail::Access;
  static constexpr int unset = -2147483647;
  bool symmetric_ = false;
  bool contact_terms_ = true;
  int max_particles_ = unset;
  int max_subjets_ = unset;
  int subjets_per_splitting_ = unset;
};

/// An energy correlator with its binning. It is immutable, cheap to copy and callable from any
/// thread. Constructors throw std::invalid_argument for a bad order or bad edges.
class Observable {
public:
  /// The functor for RDataFrame's Define, on a column made by `define_jets`.
  Entries operator()(const EventJets& jets) const;

  /// Such as "projected correlator, n=3, r1: 60 log bins from 0.001 to 1".
  const char* description() const;

  bool binned() const;
  int max_particles() const;
  std::size_t n_axes() const;
  const char* axis_name(std::size_t axis) const;
  /// The axis's title, in ROOT's LaTeX.
  const char* axis_title(std::size_t axis) const;
  const std::vector<double>& edges(std::size_t axis) const;

protected:
  explicit Observable(std::shared_ptr<const detail::ObservableSpec> spec);

private:
  friend struct detail::Access;
  friend struct detail::SettingsText;
  std::shared_ptr<const detail::ObservableSpec> spec_;
};

/// One jet's histogram, flow bins included, with the last axis running fastest. The particles are
/// massless and weighted by their share of the jet's pT.
std::vector<double> compute(const Observable& observable, const std::vector<double>& pt,
                            const std::vector<double>& eta, const std::vector<double>& phi);

} // namespace rdfenc
