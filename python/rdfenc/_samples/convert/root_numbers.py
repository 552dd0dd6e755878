"""Reads the columns of a TTree or an RNTuple that have one number an entry, a stretch at a time."""

from __future__ import annotations

import functools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._bridge.imports import import_root

_LEAF_TYPES = {
    **dict.fromkeys(("Float_t", "Float16_t"), np.float32),
    **dict.fromkeys(("Double_t", "Double32_t"), np.float64),
    **dict.fromkeys(("Bool_t", "Char_t", "UChar_t", "Short_t", "UShort_t", "Int_t"), np.int32),
    "UInt_t": np.uint32,
    **dict.fromkeys(("Long_t", "Long64_t"), np.int64),
    **dict.fromkeys(("ULong_t", "ULong64_t"), np.uint64),
}
_FIELD_TYPES = {
    "float": np.float32,
    "double": np.float64,
    **dict.fromkeys(("bool", "char", "std::int8_t", "std::uint8_t"), np.int32),
    **dict.fromkeys(("std::int16_t", "std::uint16_t", "std::int32_t"), np.int32),
    "std::uint32_t": np.uint32,
    "std::int64_t": np.int64,
    "std::uint64_t": np.uint64,
}
_READER = """
namespace rdfenc::detail {
// Floats go into `reals` and integers into `wholes`, a row for each leaf. False if ROOT fails.
inline bool read_leaves(TTree& tree, const std::vector<std::string>& names, long long first,
                        long long size, double* reals, std::int64_t* wholes) {
  for (const std::string& name : names) {
    TLeaf* leaf = tree.GetLeaf(name.c_str());
    const bool is_real = leaf->GetTypeName()[0] == 'F' || leaf->GetTypeName()[0] == 'D';
    for (long long row = 0; row < size; ++row, ++reals, ++wholes) {
      if (leaf->GetBranch()->GetEntry(first + row) <= 0) return false;
      if (is_real) *reals = leaf->GetValue();
      else *wholes = leaf->GetValueLong64();
    }
  }
  return true;
}

template <class Reader, class Anchor>
std::unique_ptr<Reader> open_ntuple(const Anchor& anchor) { return Reader::Open(anchor); }

// As read_leaves, for one field of an RNTuple.
template <class T, class Reader>
struct FieldReader {
  static bool read(Reader& reader, const std::string& name, long long first, long long size,
                   double* reals, std::int64_t* wholes) try {
    auto view = reader.template GetView<T>(name);
    for (long long row = 0; row < size; ++row)
      if (std::is_floating_point<T>::value) reals[row] = view(first + row);
      else wholes[row] = view(first + row);
    return true;
  } catch (const std::runtime_error&) {
    return false;
  }
};
}"""


class RootNumbers:
    def __init__(self, stored: Any) -> None:
        #: The type of each column of numbers, and the names of the other columns.
        self.types: dict[str, Any]
        self.others: list[str]
        self._is_tree = isinstance(stored, import_root().TTree)
        if self._is_tree:
            self._source, self.n_entries = stored, int(stored.GetEntries())
            leaves = list(stored.GetListOfLeaves())
            self._kinds = {leaf.GetName(): leaf.GetTypeName() for leaf in leaves}
            self.types = {
                leaf.GetName(): _LEAF_TYPES[leaf.GetTypeName()]
                for leaf in leaves
                if leaf.GetTypeName() in _LEAF_TYPES
                and leaf.ClassName() not in ("TLeafC", "TLeafElement")
                and not leaf.GetLeafCount()
                and leaf.GetLenStatic() == 1
            }
        else:
            # Python's Open returns a wrapper, which C++ cannot take.
            self._source = _readers().open_ntuple["ROOT::RNTupleReader"](stored)
            self.n_entries = int(self._source.GetNEntries())
            self._kinds = {
                str(field.GetFieldName()): str(field.GetTypeName())
                for field in self._source.GetDescriptor().GetTopLevelFields()
            }
            self.types = {
                name: _FIELD_TYPES[kind]
                for name, kind in self._kinds.items()
                if kind in _FIELD_TYPES
            }
        self.others = [name for name in self._kinds if name not in self.types]

    def read(self, first: int, size: int) -> dict[str, NDArray[Any]] | None:
        """None if ROOT fails."""
        reals, wholes = (np.zeros((len(self.types), size), kind) for kind in "dl")
        if self._is_tree:
            names = import_root().std.vector["std::string"](list(self.types))
            is_read = _readers().read_leaves(
                self._source, names, first, size, reals.ravel(), wholes.ravel()
            )
        else:
            is_read = all(
                _readers()
                .FieldReader[self._kinds[name], "ROOT::RNTupleReader"]
                .read(self._source, name, first, size, reals[row], wholes[row])
                for row, name in enumerate(self.types)
            )
        if not is_read:
            return None
        return {
            name: (reals if np.dtype(kind).kind == "f" else wholes)[row].astype(kind)
            for row, (name, kind) in enumerate(self.types.items())
        }

    def close(self) -> None:
        if self._is_tree:
            # A file has hundreds of parts, and ROOT would keep the baskets of each.
            self._source.SetCacheSize(0)
            self._source.DropBaskets()
        else:
            del self._source


@functools.cache
def _readers() -> Any:
    root = import_root()
    if not root.gInterpreter.Declare(_READER):
        raise RuntimeError(f"ROOT {root.__version__} cannot compile the reader of flat trees")
    return root.rdfenc.detail
