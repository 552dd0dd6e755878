"""TTrees and RNTuples with one particle an entry, as ALICE's O2 writes them."""

from __future__ import annotations

import re
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing, contextmanager
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ..._bridge.imports import import_root
from .account import Account, is_weight
from .batches import VALUES_PER_BATCH, Batch
from .columns import read_columns
from .names import is_of_jets, is_plain, listed, momenta_among
from .root_numbers import RootNumbers
from .table import Table

# O2 splits each table over folders, in each of which its indices start again.
_O2_FOLDER = re.compile(r"(DF|TF)_\d+/")
# Its raw tracks are helices in a detector's frame, which only O2 can follow to the vertex.
_O2_HELIX = "fSigned1Pt"


def trees_in(folder: Any, above: str = "") -> dict[str, str]:
    """The path and the kind of each TTree and RNTuple."""
    trees = {}
    for key in folder.GetListOfKeys():
        name, kind = above + key.GetName(), key.GetClassName()
        if kind in ("TTree", "TNtuple", "TNtupleD"):
            trees[name] = "TTree"
        elif kind == "ROOT::RNTuple":
            trees[name] = "RNTuple"
        elif kind.startswith("TDirectory"):
            trees |= trees_in(folder.GetDirectory(key.GetName()), f"{name}/")
    return trees


def is_o2_table(path: str) -> bool:
    return _O2_FOLDER.match(path) is not None


@contextmanager
def open_flat_tree(
    path: Path, *, tree: str | None, particles: str | None, group_by: str | None
) -> Iterator[Table]:
    root = import_root()
    with TemporaryDirectory() as folder:
        # ROOT reads much in a file's name as an option or a pattern.
        (link := Path(folder, "source.root")).symlink_to(path.absolute())
        with root.TDirectory.TContext():
            try:
                file = root.TFile.Open(str(link))
            except OSError:
                raise _damaged(path) from None
        try:
            if file.TestBit(root.TFile.kRecovered):
                raise _damaged(path)
            account = Account()
            parts = _choose_parts(file, path, tree, account)
            # Closed first, since it holds a tree that dies with the file.
            with closing(_batches(file, parts, path)) as batches:
                yield read_columns(
                    batches, str(path), None, account, particles=particles, group_by=group_by
                )
        finally:
            file.Close()


def _damaged(path: Path) -> ValueError:
    return ValueError(f"{path} is a truncated or damaged ROOT file: copy it again")


@contextmanager
def _tree_at(file: Any, name: str, path: Path) -> Iterator[RootNumbers]:
    if not (stored := file.Get(name)):
        raise _damaged(path)
    with closing(RootNumbers(stored)) as tree:
        yield tree


def _choose_parts(file: Any, path: Path, wanted: str | None, account: Account) -> list[str]:
    """The paths of the tree of particles: one, or one in each of O2's folders."""
    tables: dict[str, list[str]] = {}
    for name, kind in trees_in(file).items():
        if kind == "RNTuple" and import_root().gROOT.GetVersionInt() < 63400:
            raise ValueError(f"{name} in {path} is an RNTuple, which needs ROOT 6.34 or later")
        tables.setdefault(name.partition("/")[2] if is_o2_table(name) else name, []).append(name)
    if wanted is not None and wanted not in tables:
        raise ValueError(f"{path} has no TTree {wanted!r}: it has {listed(tables) or 'none'}")
    flat, plain, helices, weights = [], [], [], {}
    for name, parts in tables.items():
        with _tree_at(file, parts[0], path) as tree:
            numbers, others = tree.types, tree.others
        weights[name] = [f"{column} of {name}" for column in numbers if is_weight(column)]
        if wanted not in (None, name):
            continue
        if not momenta_among(others) and not all(map(is_of_jets, momenta_among(numbers))):
            flat.append(name)
            if any(map(is_plain, momenta_among(numbers).values())):
                plain.append(name)
        elif _O2_HELIX in numbers:
            helices.append(name)
    flat = plain or flat
    if helices:
        raise ValueError(
            f"{path} has raw tracks in {listed(helices)}, without their momenta at the vertex: "
            "have O2Physics write a table with fPt, fEta and fPhi, such as O2jtrack"
            + (f". Or take one of {listed(flat)} with tree=NAME" if flat else "")
        )
    if not flat and any(is_o2_table(parts[0]) for parts in tables.values()):
        raise ValueError(
            f"{path} has no fPt, fEta and fPhi, nor fPx, fPy and fPz, in "
            f"{wanted or listed(tables)}: have O2Physics write a table with them, such as O2jtrack"
        )
    if not flat:
        raise ValueError(
            f"{path} is a ROOT file already: use it as it is. Only a tree with one particle an "
            "entry is converted, which needs pt, eta and phi, or px, py and pz, as in fPt: Define "
            "any that it lacks and Snapshot it"
        )
    if len(flat) > 1:
        raise ValueError(
            f"{path} has momenta in {listed(flat)}: choose the particles with tree=NAME"
        )
    account.say("source", f"the tree {flat[0]}")
    account.leave_out("trees", (name for name in tables if name != flat[0]))
    if not weights.pop(flat[0]) and (lost := listed(chain.from_iterable(weights.values()))):
        account.say(
            "warning",
            f"{lost} is left out with its tree: if the events are weighted, write each particle's "
            f"event weight into {flat[0]}",
        )
    return tables[flat[0]]


def _batches(file: Any, parts: Sequence[str], path: Path) -> Generator[Batch, None, None]:
    first_types = None
    for part, name in enumerate(parts):
        with _tree_at(file, name, path) as tree:
            first_types = first_types or tree.types
            if tree.types != first_types:
                raise ValueError(f"{path}: {name} has other branches than {parts[0]}")
            step = max(1, VALUES_PER_BATCH // len(tree.types))
            for first in range(0, tree.n_entries, step):
                if (columns := tree.read(first, min(step, tree.n_entries - first))) is None:
                    raise _damaged(path)
                yield Batch(columns, part=part, unread=tree.others)
