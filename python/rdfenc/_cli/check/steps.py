"""What `rdfenc check` tries. Importing this loads ROOT."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ..._bridge.library import Array
from ..._frames.book import book
from ..._frames.define import define
from ..._frames.variations import variations
from ..._results.result import Result
from ..._results.storage import load, save
from . import sample

TOLERANCE = 1e-10


def _compare(what: str, found: Array, expected: Array) -> None:
    difference = np.abs(found - expected).sum() / np.abs(expected).sum()
    if not difference <= TOLERANCE:
        raise ValueError(f"{what} differ from the literal ones by {difference:.2g} of their total")


class Checks:
    """Each raises an error if it fails, and returns the reason if it cannot be made."""

    def __init__(self, root: Any, folder: Path) -> None:
        self._root, self._folder = root, folder
        self._file = sample.write(root, folder / "events.root")
        self._expected = [sample.expected(case) for case in sample.CASES]

    def steps(self) -> Iterator[tuple[str, Callable[[], str | None]]]:
        for index, case in enumerate(sample.CASES):
            yield f"book: {case.name}", functools.partial(self._booked, index)
        yield "define and ROOT's histograms", self._defined
        yield "two threads", self._threads
        yield "a variation", self._variation
        yield "saving, merging and loading", self._storage
        yield "refusing a file of other types", self._other_types

    def _frame(self, *more_files: str) -> Any:
        return self._root.RDataFrame("Events", [self._file, *more_files])

    def _book_all(self, df: Any) -> list[Result]:
        return book(df, [case.observable() for case in sample.CASES], sample.JETS, "weight")

    @functools.cached_property
    def _results(self) -> list[Result]:
        return self._book_all(self._frame())

    def _hold(self, index: int, result: Result, copies: int = 1, pt_scale: float = 1) -> None:
        case = sample.CASES[index]
        sums, squares = self._expected[index] if pt_scale == 1 else sample.expected(case, pt_scale)
        name = case.name
        _compare(f"{name}'s sums", result.values("sums", flow=True), copies * sums)
        _compare(f"{name}'s variances", result.errors("sums", flow=True) ** 2, copies * squares)

    def _booked(self, index: int) -> None:
        self._hold(index, self._results[index])

    def _defined(self) -> None:
        df, histograms = self._frame(), []
        for index, case in enumerate(sample.CASES):
            observable, name = case.observable(), f"case{index}"
            columns = define(df, name, observable, sample.JETS, "weight")
            names = [f"{name}_{axis}" for axis in (*observable.axes, "weight")]
            model = observable.model(name)
            if len(names) > 4:
                histograms.append(columns.HistoND(model, names))
            else:
                histograms.append(getattr(columns, f"Histo{len(names) - 1}D")(model, *names))
        for case, lazy, (sums, squares) in zip(sample.CASES, histograms, self._expected):
            histogram, name = lazy.GetValue(), case.name
            # A THn takes the indices as one array.
            bins = [
                [np.array(at, np.int32)] if len(at) > 3 else at for at in np.ndindex(sums.shape)
            ]
            contents = np.array([histogram.GetBinContent(*at) for at in bins])
            errors = np.array([histogram.GetBinError(*at) for at in bins])
            _compare(f"{name}'s sums", contents, sums.ravel())
            _compare(f"{name}'s variances", errors**2, squares.ravel())

    def _threads(self) -> str | None:
        self._root.EnableImplicitMT(2)
        try:
            df = self._frame(*3 * [self._file])
            if df.GetNSlots() < 2:
                return "not checked: ROOT has only one thread here"
            for index, result in enumerate(self._book_all(df)):
                self._hold(index, result, copies=4)
        finally:
            self._root.DisableImplicitMT()
        return None

    def _variation(self) -> None:
        df = self._frame().Vary("pt", "ROOT::RVec<ROOT::RVecD>{0.5 * pt}", ["down"], "scale")
        varied = variations(self._book_all(df))
        for key, scale in {"nominal": 1, "scale:down": 0.5}.items():
            for index, result in enumerate(varied[key]):
                self._hold(index, result, pt_scale=scale)

    def _storage(self) -> None:
        # It is what hadd runs.
        merger = self._root.TFileMerger(False)
        merged = self._folder / "merged.root"
        merger.OutputFile(str(merged))
        for name, rest in (("first.root", 0), ("second.root", 1)):
            half = self._frame().Filter(f"rdfentry_ % 2 == {rest}")
            save(self._folder / name, self._book_all(half))
            merger.AddFile(str(self._folder / name), False)
        if not merger.Merge():
            raise OSError("ROOT could not merge two saved files")
        for index, result in enumerate(load(merged)):
            self._hold(index, result)

    def _other_types(self) -> None:
        other = sample.write(self._root, self._folder / "other.root", weight_type="F")
        try:
            self._book_all(self._frame(other))[0].values()
        except RuntimeError as error:
            if "other.root" in str(error) and "weight" in str(error):
                return
            raise
        raise ValueError("a chain whose files differ in a branch's type gave a result")
