#pragma once

// Reads what RDataFrame's public interface does not show of a frame.

#include <ROOT/RDataFrame.hxx>
#include <TClass.h>
#include <TDataMember.h>
#include <TLeaf.h>
#include <TTree.h>

#include <cstring>

#if __has_include(<ROOT/RTTreeDS.hxx>)
#include <ROOT/RTTreeDS.hxx>
#endif

namespace rdfenc::detail {

using LoopManager = ROOT::Detail::RDF::RLoopManager;

/// The head of the frame's graph, which runs its event loops.
inline LoopManager& loop_manager_of(const ROOT::RDF::RNode& frame) {
  // A derived class may form a pointer to a protected member, and apply it to any object.
  struct Derived : ROOT::RDF::RNode {
    static LoopManager* of(const ROOT::RDF::RNode& node) {
      return (node.*&Derived::GetLoopManager)();
    }
  };
  return *Derived::of(frame);
}

/// A private member, or null unless this ROOT has one of that name with `type` in its type's name.
template <class T, class Owner>
const T* private_member(const Owner& owner, const char* name, const char* type) {
  TClass* its_class = TClass::GetClass(typeid(owner));
  const TDataMember* found = its_class != nullptr ? its_class->GetDataMember(name) : nullptr;
  if (found == nullptr || std::strstr(found->GetTrueTypeName(), type) == nullptr) return nullptr;
  const void* whole = dynamic_cast<const void*>(&owner);
  return reinterpret_cast<const T*>(static_cast<const char*>(whole) + found->GetOffset());
}

/// The TTree or TChain that a graph reads, or null for any other source.
inline TTree* tree_of(const LoopManager& graph) {
#if __has_include(<ROOT/RTTreeDS.hxx>)
  auto* source = dynamic_cast<ROOT::Internal::RDF::RTTreeDS*>(graph.GetDataSource());
  return source != nullptr ? source->GetTree() : nullptr;
#else
  return graph.GetTree();
#endif
}

inline TTree* tree_of(const ROOT::RDF::RNode& frame) { return tree_of(loop_manager_of(frame)); }

/// The title of the TLeaf behind a column or an alias, or nothing.
inline const char* leaf_title(ROOT::RDF::RNode& frame, const char* column) {
  struct Derived : ROOT::RDF::RNode {
    static auto& names_of(ROOT::RDF::RNode& node) { return node.*&Derived::fColRegister; }
  };
  const auto& names = Derived::names_of(frame);
  const std::string name(names.ResolveAlias(column));
  TTree* tree = tree_of(frame);
  if (tree == nullptr || names.IsDefineOrAlias(name)) return "";
  const TLeaf* leaf = tree->GetLeaf(name.c_str());
  if (leaf == nullptr) leaf = tree->FindLeaf(name.c_str());
  return leaf != nullptr ? leaf->GetTitle() : "";
}

} // namespace rdfenc::detail
