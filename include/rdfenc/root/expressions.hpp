#pragma once

// All that the expressions which RDataFrame compiles for rdfenc refer to.

#include "rdfenc/detail/accumulator.hpp"
#include "rdfenc/detail/interpreter.hpp"
#include "rdfenc/detail/plan.hpp"
#include "rdfenc/detail/reader.hpp"
#include "rdfenc/detail/settings_text.hpp"

#include <ROOT/RVec.hxx>
#include <TInterpreter.h>
#include <TVirtualMutex.h>

namespace rdfenc {

/// Returns the charge, in units of e, of each stable particle whose PDG code is in `pdg_ids`. It
/// serves in masks, as in `Jets::nanoaod().special("rdfenc::pdg_charge(PFCand_pdgId) > 0")`.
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

/// Cuts a C array, which RDataFrame gives as one list, into rows of this size.
template <class T>
ROOT::RVec<ROOT::RVec<T>> rows_of(const ROOT::RVec<T>& values, std::size_t size) {
  ROOT::RVec<ROOT::RVec<T>> rows((values.size() + size - 1) / size);
  for (std::size_t at = 0; at < values.size(); ++at) rows[at / size].push_back(values[at]);
  return rows;
}

/// One jet's number, or its list as an RVec.
template <class Jets>
auto part_of(const Jets& column, std::size_t jet, std::size_t n_jets, const char* name) {
  if (column.size() != n_jets) refuse_jet_count(name, column.size(), n_jets);
  using Part = typename Jets::value_type;
  if constexpr (std::is_arithmetic_v<Part>)
    return Part(column[jet]);
  else
    return ROOT::RVec<typename Part::value_type>(column[jet].begin(), column[jet].end());
}

/// A list of `value_of(jet, n_jets)` for the jets of a nested column.
template <bool broadcasts, class Jets, class Function>
auto jet_by_jet(const Jets& nested, Function value_of) {
  using Value = decltype(value_of(0, 0));
  constexpr bool fills = broadcasts && std::is_arithmetic_v<Value>;
  ROOT::RVec<std::conditional_t<fills, ROOT::RVec<Value>, Value>> values(nested.size());
  for (std::size_t jet = 0; jet < values.size(); ++jet)
    if constexpr (fills)
      values[jet].resize(nested[jet].size(), value_of(jet, values.size()));
    else
      values[jet] = value_of(jet, values.size());
  // Deduced anew, so that RDataFrame finds a plain name for the type.
  return [](auto plain) { return plain; }(std::move(values));
}

/// Lets the library compile the expressions of a Correlator.
inline void offer_interpreter() {
  Interpreter::use({[](const char* code) { return gInterpreter->Declare(code); },
                    [](void (*work)(void*), void* data) {
                      R__LOCKGUARD(gInterpreterMutex);
                      gInterpreter->AddIncludePath(include_folder());
                      work(data);
                    }});
}

/// Cling must link the code that names this, in order to initialise it.
template <class Tag>
inline const char* const linked = include_folder();

} // namespace detail
} // namespace rdfenc

// RDataFrame takes every word of an expression for a column, if there is one of that name. So
// generated code uses only words of the form rdf..._, which ROOT reserves.
#define rdfenc_Reader_ rdfenc::detail::Reader
// By this name, a worker sees that it must load FastJet.
#define rdfenc_SubjetReader_ rdfenc::detail::Reader
#define rdfenc_EventWeight_ rdfenc::detail::EventWeight
#define rdfenc_TermScreen_ rdfenc::detail::TermScreen
#define rdfenc_offer_interpreter_ rdfenc::detail::offer_interpreter
#define rdfenc_paired_ rdfenc::detail::paired
#define rdfenc_Increments_ rdfenc::detail::Increments
#define rdfenc_decode_observable_ rdfenc::detail::decode_observable
#define rdfenc_coordinates_of_ rdfenc::detail::coordinates_of
#define rdfenc_weights_of_ rdfenc::detail::weights_of
#define rdfenc_rows_of_ rdfenc::detail::rows_of
#define rdfenc_part_of_ rdfenc::detail::part_of
#define rdfenc_jet_by_jet_ rdfenc::detail::jet_by_jet
#define rdfenc_linked_ rdfenc::detail::linked
#define rdfenc_jets_of_ rdfenc::detail::jets_of
