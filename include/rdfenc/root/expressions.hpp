#pragma once

// All that the expressions which RDataFrame compiles for rdfenc refer to.

#include "rdfenc/detail/accumulator.hpp"
#include "rdfenc/detail/plan.hpp"
#include "rdfenc/detail/reader.hpp"

#include <ROOT/RVec.hxx>

namespace rdfenc {

/// The charges of stable particles, as in `special="rdfenc::pdg_charge(PFCand_pdgId) > 0"`.
template <class Codes>
ROOT::RVec<int> pdg_charge(const Codes& pdg_ids) {
  ROOT::RVec<int> charges(pdg_ids.size());
  for (std::size_t i = 0; i < charges.size(); ++i) charges[i] = detail::charge_of(pdg_ids[i]);
  return charges;
}

namespace detail {

template <class T>
ROOT::RVec<T> to_rvec(const std::vector<T>& values) {
  return ROOT::RVec<T>(values.data(), values.data() + values.size());
}

// Functions, since RDataFrame would take a member's name for a column of that name.
inline ROOT::RVec<double> coordinates_of(const Entries& entries, std::size_t axis) {
  return to_rvec(entries.coordinates[axis]);
}
inline ROOT::RVec<double> weights_of(const Entries& entries) { return to_rvec(entries.weight); }
inline ROOT::RVec<int> jets_of(const Entries& entries) { return to_rvec(entries.jet); }

} // namespace detail
} // namespace rdfenc

// RDataFrame takes every word of an expression for a column, if there is one of that name. So
// generated code uses only words of the form rdf..._, which ROOT reserves.
#define rdfenc_Reader_ rdfenc::detail::Reader
#define rdfenc_Increments_ rdfenc::detail::Increments
#define rdfenc_decode_observable_ rdfenc::detail::decode_observable
#define rdfenc_coordinates_of_ rdfenc::detail::coordinates_of
#define rdfenc_weights_of_ rdfenc::detail::weights_of
#define rdfenc_jets_of_ rdfenc::detail::jets_of
