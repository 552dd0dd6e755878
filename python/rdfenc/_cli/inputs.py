"""From the names on the command line to the trees that RDataFrame reads."""

from __future__ import annotations

import glob
import re
import shlex
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .._bridge.imports import import_root
from .._samples.convert.account import TOPICS, Line
from .._samples.convert.dispatch import convert_file, is_convertible
from .._samples.convert.flat_tree import is_o2_table, trees_in
from .._samples.convert.names import listed
from .._samples.convert.table import SINGLE_JETS, WHOLE_EVENTS
from .event_loop import root_error
from .messages import as_convert_flags

# Of files that hold several: NanoAOD, Delphes, EDM4hep, ATLAS's xAOD, and what `convert` writes.
_USUAL_TREES = ("Events", "Delphes", "events", "CollectionTree", "EventData", "Jets")
_BOOKKEEPING = re.compile(
    r"Runs|runs|LuminosityBlocks|ParameterSets|Parentage|meta|\w*(?i:metadata)\w*|DataHeader\w*"
    r"|POOL\w+|EventTag|##\w+"
)
_CONVERT = "rdfenc convert "
# ROOT reads much else as a pattern, a variable, an option or the name of a tree.
_PLAIN_PATH = re.compile(r"((?!\.root)[\w/.+-])*\.root", re.ASCII)
_MOST_FILES_TO_COUNT = 100


@dataclass(frozen=True)
class Dataset:
    tree: str
    #: "TTree" or "RNTuple".
    kind: str
    paths: list[str]
    #: The user's name for each path.
    names: Sequence[str]
    #: None unless every file has been opened.
    n_entries: int | None
    #: Whether `convert` has marked the entries as events, which would otherwise pass for jets.
    whole_events: bool
    #: What the conversions took and left, with the files of which each line holds.
    account: dict[Line, list[str]]
    #: The least and the greatest in each file that was HepMC.
    cross_sections: list[float]
    #: Those of the first file that may hold events too, if the user has not chosen.
    other_trees: list[str]

    def frame(self, n_files: int | None = None) -> Any:
        root = import_root()
        return root.RDataFrame(self.tree, root.std.vector["std::string"](self.paths[:n_files]))

    def remarks(self) -> Iterator[tuple[str, str]]:
        """The account, with files that differ only in their counts summed up by the first."""
        alike: dict[Line, tuple[str, list[str]]] = {}
        for (topic, text), names in self.account.items():
            gist = re.sub(r"^[0-9,]+ ", "", text)
            alike.setdefault((topic, gist), (text, []))[1].extend(names)
        for (topic, _), (text, (first, *others)) in alike.items():
            more = f" (likewise {len(others):,} more)" if others else ""
            line = f"{first}{more}: {as_convert_flags(text, _CONVERT)}"
            # The weight that counts is the one that the run applies.
            yield "source" if topic == "weight" else topic, line
        if self.other_trees:
            yield "note", f"--tree chooses among the other trees: {listed(self.other_trees)}"

    @contextmanager
    def errors_by_name(self) -> Iterator[None]:
        """Have the event loop's errors name the user's files, and not links to them."""
        try:
            yield
        except RuntimeError as error:
            text = str(error)
            for path, name in zip(self.paths, self.names):
                text = text.replace(path, name)
            raise RuntimeError(text) from None

    def __str__(self) -> str:
        entries = "" if self.n_entries is None else f", {self.n_entries:,} entries"
        files = f" in {len(self.paths):,} files" if len(self.paths) > 1 else ""
        return f"{self.kind} {self.tree}{entries}{files}"


@dataclass(frozen=True)
class _Tree:
    name: str
    kind: str
    n_entries: int
    others: list[str]
    whole_events: bool = False
    account: list[Line] = field(default_factory=list)
    cross_sections: list[float] = field(default_factory=list)


def is_url(name: str) -> bool:
    return "://" in name


def expand(names: Sequence[str]) -> list[str]:
    """The files, with patterns expanded. Each must exist, and be there once."""
    files: dict[object, str] = {}
    for name in names:
        matches = [name] if is_url(name) or Path(name).exists() else sorted(glob.glob(name))  # noqa: PTH207
        if not matches:
            raise FileNotFoundError(f"there is no file {name}")
        for match in matches:
            if Path(match).is_dir():
                raise IsADirectoryError(f"{match} is a folder: name files, as in {match}/*.root")
            identity = match if is_url(match) else Path(match).resolve()
            if identity in files:
                raise ValueError(f"{match} is given twice, which would count its jets twice")
            files[identity] = match
    return list(files.values())


def refuse_as_output(files: Sequence[str], output: Path) -> None:
    if output.exists() and any(not is_url(file) and output.samefile(file) for file in files):
        raise ValueError(f"{output} is both input and output: choose another --output")


def find_dataset(
    files: Sequence[str], tree: str | None, scratch: Path, *, encoding: str | None, progress: bool
) -> Dataset:
    """Files other than ROOT's are converted.

    A few local files are opened now, for an early error and a total to count towards. Of many or
    remote ones only the first is, and the event loop checks the rest. Local ones that were
    converted are all opened, since each has its own account.
    """
    counted = len(files) == 1 or (
        len(files) <= _MOST_FILES_TO_COUNT and not any(map(is_url, files))
    )
    paths = []
    trees: dict[str, _Tree] = {}
    for index, name in enumerate(files):
        paths.append(_path_for_root(name, scratch / f"{index}.root", encoding, progress))
        if counted or index == 0 or (trees[files[0]].account and not is_url(name)):
            trees[name] = _inspect(name, paths[-1], tree)
            tree = trees[name].name
    kinds = {one.kind: name for name, one in trees.items()}
    if len(kinds) > 1:
        raise ValueError(
            f"{kinds['TTree']} holds a TTree and {kinds['RNTuple']} an RNTuple, which ROOT "
            "cannot read together: run on each kind apart"
        )
    account: dict[Line, list[str]] = {}
    for name, one in trees.items():
        for line in one.account:
            account.setdefault(line, []).append(name)
    return Dataset(
        str(tree),
        next(iter(kinds)),
        paths,
        files,
        sum(one.n_entries for one in trees.values()) if counted else None,
        any(one.whole_events for one in trees.values()),
        account,
        [value for one in trees.values() for value in one.cross_sections],
        trees[files[0]].others,
    )


def _path_for_root(name: str, spare: Path, encoding: str | None, progress: bool) -> str:
    if is_url(name):
        return name
    path = Path(name).absolute()
    if path.is_fifo() or is_convertible(path):
        try:
            choices = {"encoding": encoding, **dict.fromkeys(("particles", "tree", "group_by"))}
            convert_file(name, spare, choices, overwrite=False, progress=progress)
        except ValueError as error:
            # These are flags of another command.
            raise ValueError(as_convert_flags(str(error), _CONVERT)) from None
    elif not _PLAIN_PATH.fullmatch(str(path)):
        spare.symlink_to(path)
    else:
        return str(path)
    return str(spare)


def _inspect(name: str, path: str, tree: str | None) -> _Tree:
    root = import_root()
    with root.TDirectory.TContext():
        try:
            file = root.TFile.Open(path)
        except OSError:
            reason = root_error() or "it is no ROOT file"
            raise OSError(f"ROOT cannot open {name}: {reason}") from None
    try:
        if file.TestBit(root.TFile.kRecovered):
            raise OSError(f"{name} is damaged or still being written. {root_error()}")
        if root_error():
            raise OSError(
                f"{name} is damaged, or else needs another version of ROOT or of its classes. "
                f"ROOT says: {root_error()}"
            )
        trees = trees_in(file)
        _refuse_unread_trees(name, list(trees), tree)
        others = [] if tree else [one for one in trees if not _BOOKKEEPING.fullmatch(one)]
        tree = tree or _choose_tree(name, others or list(trees))
        others = [one for one in others if one != tree]
        if tree not in trees:
            raise ValueError(f"{name} has no tree {tree!r}: it has {', '.join(trees) or 'none'}")
        found = file.Get(tree)
        if not found:
            raise OSError(f"ROOT cannot read {tree} of {name}: {root_error()}")
        if trees[tree] == "RNTuple":
            return _Tree(tree, "RNTuple", int(root.RNTupleReader.Open(found).GetNEntries()), others)
        whole_events = str(found.GetTitle()).startswith(WHOLE_EVENTS)
        is_converted = whole_events or str(found.GetTitle()).startswith(SINGLE_JETS)
        info = found.GetUserInfo() if is_converted else []
        account = [(line.GetName(), str(line.GetTitle())) for line in info]
        # hadd may have joined several samples. If all are NaN, the least is above the greatest.
        limits = []
        if whole_events and found.GetBranch("sum_of_weights"):
            limits = [found.GetMinimum("cross_section"), found.GetMaximum("cross_section")]
        return _Tree(
            tree,
            "TTree",
            int(found.GetEntries()),
            others,
            whole_events,
            [line for line in account if line[0] in TOPICS],
            limits if limits == sorted(limits) else [],
        )
    finally:
        file.Close()


def _refuse_unread_trees(name: str, trees: Sequence[str], chosen: str | None) -> None:
    if chosen not in trees and any(map(is_o2_table, trees)):
        raise ValueError(
            f"{name} holds ALICE's O2 tables, with one particle an entry: gather them into events "
            f"with `rdfenc convert {shlex.quote(name)} events.root`, and run on that with --cluster"
        )
    if trees == ["hepmc3_tree"]:
        raise ValueError(
            f"{name} is HepMC in a ROOT tree: write it as text with HepMC3's "
            "`convert_example -i treeroot -o hepmc3`, and run on that with --cluster"
        )


def _choose_tree(name: str, trees: list[str]) -> str:
    if not trees:
        raise ValueError(f"{name} holds no TTree or RNTuple. To draw results, use rdfenc plot.")
    candidates = [tree for tree in trees if tree in _USUAL_TREES] or trees
    if len(candidates) > 1:
        raise ValueError(f"{name} holds the trees {', '.join(trees)}: choose one with --tree")
    return candidates[0]
