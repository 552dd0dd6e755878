#pragma once

#include "rdfenc/detail/dataset_check.hpp"
#include "rdfenc/root/internals/older_root.hpp"

#include <TSystem.h>

#include <atomic>

namespace rdfenc::detail {

/// The files of an RNTuple dataset. ROOT opens the next few in a thread of its own, and aborts if
/// one is missing or lacks a field. So this looks into each file before ROOT gets there.
class R__CLING_PTRCHECK(off) NTupleChain {
public:
  /// Forgets what was checked. For other sources it is idle.
  void reset(const LoopManager& graph) {
    source_ = graph.GetDataSource();
    n_slots_ = graph.GetNSlots();
    n_checked_ = 1;
    files_ = nullptr;
    if (source_ == nullptr || source_->GetLabel() != "RNTupleDS" ||
        !may_have_several_files(*source_, 0))
      return;
    name_ = private_member<std::string>(*source_, "fNTupleName", "string");
    next_ = private_member<std::size_t>(*source_, "fNextFileIndex", "long");
    if (name_ != nullptr && next_ != nullptr)
      files_ = private_member<std::vector<std::string>>(*source_, "fFileNames", "vector<string>");
    if (files_ == nullptr && !std::exchange(warned_, true))
      ::Warning("rdfenc",
                "with this ROOT, the files of an RNTuple are not checked against the first");
  }

  /// ROOT opens a file for each slot at a time, one round ahead. Threads may share this work.
  void check_ahead(const DatasetCheck& check, bool from_start) {
    if (files_ == nullptr) return;
    const std::size_t end = std::min(files_->size(), (from_start ? 0 : *next_) + 3 * n_slots_);
    for (std::size_t at = n_checked_; at < end; at = n_checked_)
      if (n_checked_.compare_exchange_strong(at, at + 1)) check_file(check, (*files_)[at]);
  }

private:
  ROOT::RDataFrame open(const std::string& file) const {
    try {
      ROOT::RDataFrame frame(*name_, file);
      if (tree_of(frame) == nullptr) return frame;
    } catch (const std::exception&) {
      DatasetCheck::refuse_missing_tree(name_->c_str(), file.c_str(),
                                        !gSystem->AccessPathName(file.c_str()));
    }
    DatasetCheck::refuse_missing_tree((*name_ + " that is an RNTuple").c_str(), file.c_str(), true);
  }

  void check_file(const DatasetCheck& check, const std::string& file) const {
    ROOT::RDataFrame frame = open(file);
    for (std::size_t index = 0; index < check.n_columns(); ++index) {
      const char* column = check.column(index);
      if (!frame.HasColumn(column)) DatasetCheck::refuse_missing_branch(column, file.c_str());
      DatasetCheck::compare_fields(column, frame.GetColumnType(column).c_str(), file.c_str(),
                                   source_->GetTypeName(column).c_str(), files_->front().c_str());
    }
  }

  ROOT::RDF::RDataSource* source_ = nullptr;
  const std::string* name_ = nullptr;
  const std::vector<std::string>* files_ = nullptr;
  const std::size_t* next_ = nullptr;
  std::size_t n_slots_ = 1;
  bool warned_ = false;
  std::atomic<std::size_t> n_checked_{1};
};

} // namespace rdfenc::detail
