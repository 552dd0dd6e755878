"""Writes flat TTrees in NanoAOD's style, entry by entry."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .._bridge.files import PathLike, atomic_output, plain_folder
from .._bridge.imports import import_root

# ROOT's compression settings: 100 * algorithm + level.
FAST_COMPRESSION = 501
STRONG_COMPRESSION = 209

_LEAF_CODES = {
    "float32": "F",
    "float64": "D",
    "int32": "I",
    "int64": "L",
    "uint32": "i",
    "uint64": "l",
}
_BASKET_BYTES = 512_000
# RDataFrame gives threads whole clusters, and ROOT holds one in memory while it writes.
_ENTRIES_PER_CLUSTER = 500

Columns = Mapping[str, DTypeLike]


def _branch_of(collection: str, field: str) -> str:
    return f"{collection}_{field}" if field else collection


class TreeWriter:
    """Fills a tree of scalars and collections.

    A collection `X` with a field `y` has the branches `nX` and `X_y[nX]`. A field without a name
    has `X[nX]`.
    """

    def __init__(self, tree: Any, scalars: Columns, collections: Mapping[str, Columns]) -> None:
        self._tree = tree
        self._buffers: dict[str, NDArray[Any]] = {}
        self._scalars = list(scalars)
        self._collections = {
            f"n{name}": [_branch_of(name, field) for field in fields]
            for name, fields in collections.items()
        }
        for name, dtype in scalars.items():
            self._add_branch(name, dtype)
        for name, fields in collections.items():
            self._add_branch(f"n{name}", np.int32)
            for field, dtype in fields.items():
                self._add_branch(_branch_of(name, field), dtype, f"[n{name}]")

    def fill(self, entry: Mapping[str, Any]) -> None:
        """Append an entry, which has a value for every branch but the counters."""
        for name in self._scalars:
            self._buffers[name][0] = entry[name]
        for counter, names in self._collections.items():
            size = self._buffers[counter][0] = len(entry[names[0]])
            for name in names:
                if size > len(self._buffers[name]):
                    self._buffers[name] = np.zeros(2 * size, self._buffers[name].dtype)
                    self._tree.GetBranch(name).SetAddress(self._buffers[name])
                self._buffers[name][:size] = entry[name]
        if self._tree.Fill() < 0:
            raise OSError("ROOT could not write the tree: is the disk full?")

    def append_columns(self, stretches: Iterable[tuple[int, Mapping[str, float]]]) -> None:
        """Add columns to the finished tree, from stretches of so many entries with equal values."""
        for n_entries, values in stretches:
            for name, value in values.items():
                if name not in self._buffers:
                    self._add_branch(name, np.float64)
                self._buffers[name][0] = value
                fill = self._tree.GetBranch(name).BackFill
                if any(fill() < 0 for _ in range(n_entries)):
                    raise OSError("ROOT could not write the tree: is the disk full?")

    def annotate(self, lines: Iterable[tuple[str, str]]) -> None:
        """Put pairs of a topic and a text into the tree's user info."""
        root = import_root()
        for topic, text in lines:
            root.SetOwnership(line := root.TNamed(topic, text), False)  # the tree deletes it
            self._tree.GetUserInfo().Add(line)

    def _add_branch(self, name: str, dtype: DTypeLike, dimension: str = "") -> None:
        buffer = self._buffers[name] = np.zeros(1, dtype)
        leaf = f"{name}{dimension}/{_LEAF_CODES[buffer.dtype.name]}"
        self._tree.Branch(name, buffer, leaf, _BASKET_BYTES)


@contextmanager
def write_tree(
    path: PathLike,
    name: str,
    scalars: Columns,
    collections: Mapping[str, Columns],
    *,
    title: str,
    overwrite: bool,
    compression: int = FAST_COMPRESSION,
) -> Iterator[TreeWriter]:
    """Yield the writer of a new file's tree. The file appears if the block ends without error."""
    with (
        atomic_output(path, overwrite=overwrite) as scratch,
        plain_folder(scratch.parent) as folder,
    ):
        if any(character in str(scratch.parent) for character in "?#$"):
            raise ValueError(
                f"cannot write {path}: ROOT misreads '?', '#' and '$' in the name of a folder, "
                "so choose another"
            )
        root = import_root()
        with root.TDirectory.TContext():
            # "reproducible" keeps the time and the scratch path out of the file.
            file = root.TFile(
                f"{folder}/tree?reproducible={name}.root", "RECREATE", "", compression
            )
            tree = root.TTree(name, title)
        root.SetOwnership(tree, False)  # the file deletes it
        try:
            tree.SetAutoFlush(_ENTRIES_PER_CLUSTER)
            writer = TreeWriter(tree, scalars, collections)
            yield writer
            file.Write("", root.TObject.kOverwrite)
        finally:
            file.Close()
        if file.TestBit(root.TFile.kWriteError):
            raise OSError(f"ROOT could not write {path}: is the disk full?")
        (folder / "tree").replace(scratch)
