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

/// The optional settings of an observable, as in `PENC(3, r1, Options().contact_terms(false))`.
/// Each method changes this object and returns it. The observable's constructor checks the values,
/// and throws std::invalid_argument for a setting that it does not take.
class Options {
public:
  /// Contact terms are those in which a particle occurs more than once, and are kept by default. If
  /// `keep` is false, only terms whose resolved and special particles all differ are kept.
  Options& contact_terms(bool keep) {
    contact_terms_ = keep;
    return *this;
  }
  /// A jet of more than `limit` particles stops the event loop, since it would take too long. Each
  /// observable has its own default, which docs/observables.md lists.
  Options& max_particles(int limit) {
    max_particles_ = limit;
    return *this;
  }
  /// Makes a TraditionalPENC first recluster each jet to at most `limit` subjets.
  Options& max_subjets(int limit) {
    max_subjets_ = limit;
    return *this;
  }
  /// Makes a TraditionalPENC resolve each splitting of the jet into `count` subjets, an even number
  /// from 2 to 20.
  Options& subjets_per_splitting(int count) {
    subjets_per_splitting_ = count;
    return *this;
  }
  /// Promises that no expression of a Correlator changes when the particles are permuted, so that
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

/// An energy correlator with its bins, and the base class of PENC, RE3C and the others. It is
/// immutable, cheap to copy and callable from any thread. Hand it to `book`, `define` or `compute`.
///
/// An observable takes either all its axes or none. With none, it lists its terms unbinned. The
/// constructors throw std::invalid_argument for a bad order, bad edges or bad Options.
///
/// The comments on the observables use these symbols. A jet has M particles, and z is a particle's
/// weight, by default its share of the jet's pT. Each particle in turn is the special particle s,
/// from which distances are measured. Z_s(R) is the weight closer than R to s, that of s included.
class Observable {
public:
  /// Returns what the `jets` of one event add to this observable. It serves as the functor of
  /// RDataFrame's Define, on a column made by `define_jets`. Throws std::runtime_error for a jet of
  /// more than `max_particles` particles.
  Entries operator()(const EventJets& jets) const;

  /// Returns a text such as "projected correlator, n=3, r1: 60 log bins from 0.001 to 1".
  const char* description() const;

  /// Returns whether the observable was given bin edges.
  bool binned() const;
  /// Returns the number of particles in the largest jet that it accepts.
  int max_particles() const;
  /// Returns the number of axes. Without edges, it is the number of coordinates that a term has.
  std::size_t n_axes() const;
  /// Returns the name of an axis, such as "r1". `axis` counts from 0, and one that is too large
  /// throws std::out_of_range.
  const char* axis_name(std::size_t axis) const;
  /// The same for the axis's title, in ROOT's LaTeX.
  const char* axis_title(std::size_t axis) const;
  /// The same for the axis's edges. It throws std::invalid_argument if the observable has none.
  const std::vector<double>& edges(std::size_t axis) const;

protected:
  explicit Observable(std::shared_ptr<const detail::ObservableSpec> spec);

private:
  friend struct detail::Access;
  friend struct detail::SettingsText;
  std::shared_ptr<const detail::ObservableSpec> spec_;
};

/// Returns the histogram of one jet, without a data frame. It includes the flow bins, and the last
/// axis runs fastest. `pt`, `eta` and `phi` have a value for each particle. The particles are
/// massless, and are weighted by their share of the jet's pT.
///
/// Throws std::invalid_argument if the observable has no edges, and for bad values such as a NaN.
/// Throws std::runtime_error if the jet has more than the observable's `max_particles`, or if the
/// histogram would not fit in memory.
std::vector<double> compute(const Observable& observable, const std::vector<double>& pt,
                            const std::vector<double>& eta, const std::vector<double>& phi);

} // namespace rdfenc
