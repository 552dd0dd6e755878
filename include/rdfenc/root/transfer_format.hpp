#pragma once

// A response's matrix as a tree of terms. hadd joins trees, and reading adds the terms up.

#include "rdfenc/detail/transfer.hpp"

#include <TDirectory.h>
#include <TKey.h>
#include <TLeaf.h>
#include <TTree.h>

#include <algorithm>
#include <array>
#include <memory>
#include <stdexcept>
#include <string>

namespace rdfenc::detail {

constexpr const char* transfer_key = "transfer";

/// One entry of the tree.
struct TermChunk {
  static constexpr int capacity = 1 << 16;
  int size = 0;
  std::array<unsigned, capacity> reco, truth, replica;
  std::array<double, capacity> sums;

  struct Branch {
    const char *name, *leaf, *type;
    void* address;
  };
  std::array<Branch, 5> branches() {
    return {{{"n", "n/I", "Int_t", &size},
             {"reco", "reco[n]/i", "UInt_t", reco.data()},
             {"truth", "truth[n]/i", "UInt_t", truth.data()},
             {"replica", "replica[n]/i", "UInt_t", replica.data()},
             {"sum", "sum[n]/D", "Double_t", sums.data()}}};
  }
};

/// Returns the number of terms.
inline double write_terms(TDirectory& folder, const std::string& name, const Transfer& transfer) {
  const auto chunk = std::make_unique<TermChunk>();
  TTree tree(name.c_str(), "terms that add up to the transfer", 0, &folder);
  tree.SetAutoSave(0);
  tree.SetImplicitMT(false);
  for (const TermChunk::Branch& branch : chunk->branches())
    tree.Branch(branch.name, branch.address, branch.leaf);
  bool written = true;
  double count = 0;
  for (std::size_t piece = 0; piece < Transfer::n_pieces; ++piece) {
    const TransferTerms terms = transfer.piece(piece);
    for (std::size_t first = 0; first < terms.sums.size(); first += TermChunk::capacity) {
      const std::size_t size =
          std::min<std::size_t>(terms.sums.size() - first, TermChunk::capacity);
      chunk->size = static_cast<int>(size);
      std::copy_n(&terms.reco[first], size, chunk->reco.begin());
      std::copy_n(&terms.truth[first], size, chunk->truth.begin());
      std::copy_n(&terms.replica[first], size, chunk->replica.begin());
      std::copy_n(&terms.sums[first], size, chunk->sums.begin());
      written = written && tree.Fill() > 0;
    }
    count += static_cast<double>(terms.sums.size());
  }
  if (!written || tree.FlushBaskets() < 0 || folder.WriteTObject(&tree) <= 0)
    throw std::runtime_error("cannot write the transfer: is the disk full?");
  return count;
}

/// Adds the terms to the matrix. Returns their number, or -1 if the tree cannot be read.
inline double read_terms(TTree& tree, Transfer& transfer) {
  const auto chunk = std::make_unique<TermChunk>();
  tree.SetImplicitMT(false);
  const TLeaf* sizes = tree.GetLeaf("n");
  if (sizes == nullptr || sizes->GetMaximum() > TermChunk::capacity) return -1;
  for (const TermChunk::Branch& branch : chunk->branches()) {
    const TLeaf* leaf = tree.GetLeaf(branch.name);
    if (leaf == nullptr || std::string(leaf->GetTypeName()) != branch.type ||
        std::string(leaf->GetBranch()->GetTitle()) != branch.leaf)
      return -1;
    leaf->GetBranch()->SetAddress(branch.address);
  }
  double count = 0;
  for (Long64_t entry = 0; entry < tree.GetEntries(); ++entry) {
    if (tree.GetEntry(entry) <= 0 || chunk->size < 0 || chunk->size > TermChunk::capacity)
      return -1;
    transfer.add(chunk->reco.data(), chunk->truth.data(), chunk->replica.data(), chunk->sums.data(),
                 static_cast<std::size_t>(chunk->size));
    count += chunk->size;
  }
  return count;
}

/// Deleting a directory would leave the trees' baskets in the file.
inline void delete_terms(TDirectory& folder) {
  std::vector<std::string> names;
  for (const TObject* key : *folder.GetListOfKeys())
    if (std::string(static_cast<const TKey*>(key)->GetClassName()) == "TTree")
      names.emplace_back(key->GetName());
  if (names.empty()) return;
  for (const std::string& name : names)
    if (auto* tree = folder.Get<TTree>(name.c_str())) tree->Delete("all");
  // ROOT reads the directory anew to delete it, and would free the tree's header a second time.
  folder.SaveSelf(true);
}

} // namespace rdfenc::detail
