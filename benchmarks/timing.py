"""Times event loops, without their compilation."""

import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import ROOT
from samples import COLUMNS, count

import rdfenc

JETS = rdfenc.Jets(**COLUMNS)

#: Books lazy work on a frame, and returns the function that runs it.
Work = Callable[[Any], Callable[[], object]]


def log_bins(count: int) -> np.ndarray:
    return np.geomspace(1e-4, 1, count + 1)


def plane(ratios: int, angles: int) -> tuple[np.ndarray, np.ndarray]:
    return np.linspace(0, 1, ratios + 1), np.linspace(-np.pi, np.pi, angles + 1)


def reading(df: Any, more: Sequence[str] = ()) -> Callable[[], object]:
    """Only reads the branches of the momenta, and those in the numeric expressions of `more`."""
    sizes = " + ".join([*(f"{column}.size()" for column in COLUMNS.values()), *more])
    return df.Define("sizes", sizes).Sum("sizes").GetValue


def booking(*observables: rdfenc.Observable, jets: rdfenc.Jets = JETS, **options: Any) -> Work:
    def work(df: Any) -> Callable[[], object]:
        results = rdfenc.book(df, observables, jets, **options)
        return lambda: results[0].n_jets

    return work


def defining(observable: rdfenc.Observable) -> Work:
    def work(df: Any) -> Callable[[], object]:
        histo = getattr(rdfenc.define(df, "c", observable, JETS), f"Histo{len(observable.axes)}D")
        columns = [f"c_{axis}" for axis in (*observable.axes, "weight")]
        return histo(observable.model("h"), *columns).GetPtr

    return work


def loop_seconds(
    path: Path,
    work: Work,
    clock: Callable[[], float] = time.process_time,
    copies: int = 1,
    share: float = 1,
) -> float:
    df = ROOT.RDataFrame("Jets", [str(path)] * copies)
    run = work(df if share == 1 else df.Range(round(share * copies * count(path))))
    # Drawing the graph compiles it.
    ROOT.RDF.SaveGraph(ROOT.RDF.AsRNode(df))
    start = clock()
    run()
    return clock() - start


def seconds_per_jet(
    path: Path, works: dict[str, Work], rounds: int = 3, baseline: Work = reading
) -> dict[str, float]:
    """Each work's best time less the best of only reading. They take turns, as speeds drift."""
    n_jets = count(path)
    times = [
        [loop_seconds(path, work) for work in (baseline, *works.values())] for _ in range(rounds)
    ]
    read, *best = np.min(times, axis=0)
    return {name: (seconds - read) / n_jets for name, seconds in zip(works, best)}


def shown(seconds: float) -> str:
    unit, scale = ("µs", 1e6) if seconds < 1e-3 else ("ms", 1e3) if seconds < 1 else ("s", 1)
    return f"{float(f'{seconds * scale:.3g}'):g} {unit}"


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_head(*cells: str) -> None:
    print()
    print_row(*cells)
    print("|" + "---|" * len(cells))
