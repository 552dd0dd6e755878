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
