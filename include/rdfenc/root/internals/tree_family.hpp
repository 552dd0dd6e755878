#pragma once

#include "rdfenc/detail/dataset_check.hpp"

#include <TChain.h>
#include <TChainElement.h>
#include <TFile.h>
#include <TFriendElement.h>
#include <TLeaf.h>
#include <TProcessID.h>
#include <TROOT.h>
#include <TVirtualMutex.h>

namespace rdfenc::detail {

/// A tree or chain, followed by all its friends.
class R__CLING_PTRCHECK(off) TreeFamily {
public:
  explicit TreeFamily(TTree* tree) { add(tree); }

  int size() const { return trees_.GetEntriesFast(); }
  TTree* at(int index) const { return static_cast<TTree*>(trees_.UncheckedAt(index)); }
  const char* file(int index) const {
    const TFile* open = open_file(index);
    return open != nullptr ? open->GetName() : "a tree in memory";
  }

  /// Such as "a.root with its friend b.root".
  TString files() const {
    TString names = file(0);
    for (int index = 1; index < size(); ++index)
      if (!names.Contains(file(index))) names.Append(" with its friend ").Append(file(index));
    return names;
  }

  /// The leaf behind a column, by the spellings that RDataFrame takes.
  TLeaf* find(const char* column) const {
    TTree* tree = at(0);
    if (TLeaf* leaf = tree->GetLeaf(column)) return leaf;
    TBranch* branch = tree->GetBranch(column);
    if (TLeaf* leaf = branch == nullptr ? tree->FindLeaf(column) : nullptr) return leaf;
    if (branch == nullptr) branch = tree->FindBranch(column);
    return branch != nullptr ? static_cast<TLeaf*>(branch->GetListOfLeaves()->First()) : nullptr;
  }

  DatasetCheck::Leaf describe(TLeaf& leaf, TString& name) const {
    int owner = size() - 1;
    while (owner > 0 && at(owner)->GetTree() != leaf.GetBranch()->GetTree()) --owner;
    name = leaf.GetBranch()->GetFullName() + "/" + leaf.GetName();
    const TLeaf* counter = leaf.GetLeafCount();
    return {owner,
            name.Data(),
            leaf.GetTypeName(),
            leaf.GetTitle(),
            counter != nullptr ? counter->GetLenType() : 0,
            leaf.IsRange()};
  }

  void expect_all(DatasetCheck& check) const {
    TString name;
    for (int index = 0; index < size(); ++index) {
      TTree* tree = at(index)->GetTree();
      const TObjArray* leaves = tree != nullptr ? tree->GetListOfLeaves() : nullptr;
      for (int leaf = 0; leaves != nullptr && leaf < leaves->GetEntriesFast(); ++leaf)
        check.expect(describe(*static_cast<TLeaf*>(leaves->At(leaf)), name), file(index));
    }
  }

  /// A chain passes over a file that it cannot open or that lacks the tree, and only notes it.
  void require_files() const {
    constexpr int no_file = -3, no_tree = -4;
    for (int index = 0; index < size(); ++index) {
      const auto* chain = dynamic_cast<const TChain*>(at(index));
      for (int file = 0; chain != nullptr && file < chain->GetNtrees(); ++file) {
        const auto* element = static_cast<TChainElement*>(chain->GetListOfFiles()->At(file));
        if (const int code = element->GetLoadResult(); code == no_file || code == no_tree)
          DatasetCheck::refuse_missing_tree(element->GetName(), element->GetTitle(),
                                            code == no_tree);
      }
    }
  }

  /// ROOT lists the objects that TRefs point to, as in Delphes, in one array for all threads, and
  /// grows it without a lock. So it is grown here, before any thread reads.
  void reserve_references() const {
    constexpr int most_in_an_event = 1 << 20;
    for (int index = 0; index < size(); ++index) {
      TFile* open = open_file(index);
      for (int id = 0; open != nullptr && id < open->GetNProcessIDs(); ++id) {
        R__LOCKGUARD(gROOTMutex);
        TProcessID* process = open->ReadProcessID(static_cast<UShort_t>(id));
        if (process == nullptr) continue;
        process->CheckInit();
        if (process->GetObjects()->Capacity() < most_in_an_event)
          process->GetObjects()->Expand(most_in_an_event);
      }
    }
  }

private:
  TFile* open_file(int index) const {
    return at(index)->GetTree() != nullptr ? at(index)->GetCurrentFile() : nullptr;
  }

  void add(TTree* tree) {
    if (tree == nullptr || trees_.IndexOf(tree) >= 0) return;
    trees_.Add(tree);
    add_friends(tree->GetListOfFriends());
    if (tree->GetTree() != nullptr) add_friends(tree->GetTree()->GetListOfFriends());
  }
  void add_friends(const TList* friends) {
    for (int index = 0; friends != nullptr && index < friends->GetSize(); ++index)
      add(static_cast<TFriendElement*>(friends->At(index))->GetTree());
  }

  TObjArray trees_;
};

} // namespace rdfenc::detail
