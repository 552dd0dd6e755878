"""A measurement shaped like CMS's heavy-ion E2C, as a multiple of one of its bookings.

It has eight track thresholds and two exponents, two background cones, four bins of jet pT with
their covariance, 100 variations of the event weight and 20 of the jet energy scale.
"""

import argparse
import itertools
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import ROOT
from memory import added_memory, apart
from timing import print_head, print_row, shown

import rdfenc

EDGES = np.geomspace(0.005, 0.8, 33)
BY = ("Jet_pt", [120, 140, 160, 180, 200])
TRACKS = {"pt": "Track_pt", "eta": "Track_eta", "phi": "Track_phi"}
CONE = {"radius": 0.4, "jet_eta": "Jet_eta", "denominator": 1}


@dataclass(frozen=True)
class Card:
    thresholds: Sequence[float] = (1, 1.25, 1.5, 2, 2.5, 3, 3.5, 4)
    exponents: Sequence[float] = (1, 2)
    weights: int = 100
    scales: int = 20
    orders: Sequence[int] = (2,)
    subtracted: bool = True
    scanned: bool = True

    def book(self, df: Any) -> list[Any]:
        df = varied(df.Define("w", "1.0"), "w", "double", self.weights)
        df = varied(df, "Jet_pt", "ROOT::RVecF", self.scales)
        scan = {"min_particle_pt": self.thresholds, "kappa": self.exponents}
        if self.scanned:
            return [self._booked(df, {}, scan)]
        points = itertools.product(*scan.values())
        return [self._booked(df, dict(zip(scan, point)), None) for point in points]

    def _booked(self, df: Any, point: dict[str, float], scan: Any) -> Any:
        tracks: dict[str, Any] = TRACKS | CONE | point
        jets = rdfenc.Jets(**tracks, jet_phi="Jet_phi", select="abs(Jet_eta) < 1.6")
        cones = [rdfenc.Jets(**tracks, jet_phi=f"Jet_phi {sign} M_PI / 2") for sign in "+-"]
        observables = [rdfenc.TraditionalPENC(n, EDGES) for n in self.orders]
        options = {"by": BY, "scan": scan, "subtract": cones if self.subtracted else None}
        results = rdfenc.book(df, observables, jets, "w", covariance=True, **options)
        return results, rdfenc.variations(results) if self.weights or self.scales else None

    def megabytes_of_sums(self) -> float:
        """Of the covariances. Each bin of BY has its bins, their flow and its jets."""
        size = len(self.orders) * (len(BY[1]) - 1) * (len(EDGES) + 2)
        copies = len(self.thresholds) * len(self.exponents) * (1 + self.weights + self.scales)
        return 8 * size**2 * copies / 2**20


WHOLE = Card()
ONE = Card([1], [1], weights=0, scales=0, scanned=False)
TWO_ORDERS = replace(ONE, orders=(2, 3), subtracted=False)
#: Each row's work, and what it is a multiple of.
ROWS = {
    "16 settings by scan": (replace(WHOLE, weights=0, scales=0), ONE),
    "the same with 100 weights and 20 scales": (WHOLE, ONE),
    "the same as 16 bookings": (replace(WHOLE, scanned=False), ONE),
    "E2C and E3C with 100 weights": (replace(TWO_ORDERS, weights=100), TWO_ORDERS),
    "one booking with 20 scales": (replace(ONE, scales=20), ONE),
}
FEWER = replace(WHOLE, thresholds=[1, 2], weights=20, scales=4)
TENFOLD = {
    "10 times the settings": (replace(FEWER, thresholds=np.linspace(1, 4, 20).tolist()), FEWER),
    "10 times the variations": (replace(FEWER, weights=200, scales=40), FEWER),
}


def varied(df: Any, column: str, kind: str, count: int) -> Any:
    body = f"for (int i = 0; i < {count}; ++i) v[i] = {column} * float(1 + 0.002 * i);"
    code = f"ROOT::RVec<{kind}> v({count}); {body} return v;"
    return df.Vary(column, code, count, column) if count else df


def compiled(card: Card, paths: list[str]) -> Callable[[], object]:
    """Books the card, and returns what runs its loop."""
    df = ROOT.RDataFrame("Events", paths)
    booked = card.book(df)
    # Drawing the graph compiles it.
    ROOT.RDF.SaveGraph(ROOT.RDF.AsRNode(df))
    _, first = next(rdfenc.each(booked[0][0]))
    return lambda: (first.n_jets, booked)


def seconds(card: Card, paths: list[str]) -> float:
    run, start = compiled(card, paths), time.perf_counter()
    run()
    return time.perf_counter() - start


def print_rows(rows: dict[str, tuple[Card, Card]], paths: list[str], rounds: int) -> None:
    print_head("Work", "Its loop", "The loop to compare with", "Ratio")
    for name, cards in rows.items():
        own, other = np.min([[seconds(card, paths) for card in cards] for _ in range(rounds)], 0)
        print_row(name, shown(own), shown(other), f"{own / other:.1f}")


def on_threads(paths: list[str], n_threads: int) -> tuple[float, float]:
    """The whole card's seconds, and the MB that its loop adds."""
    if n_threads > 1:
        ROOT.EnableImplicitMT(n_threads)
    return added_memory(compiled(WHOLE, paths))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sample", type=Path, help="a tree Events with Track and Jet collections")
    parser.add_argument("--copies", type=int, default=2, help="how often a loop reads the sample")
    parser.add_argument("--rounds", type=int, default=3)
    args = parser.parse_args()
    paths = [str(args.sample)] * args.copies
    print_rows(ROWS | TENFOLD, paths, args.rounds)

    print_head("Threads", "The whole card", "Memory added", "In units of its sums")
    # Threads take whole files, so they need several each.
    runs = [[apart(on_threads, paths * 5, count) for count in (1, 2)] for _ in range(args.rounds)]
    for count, (best, size) in enumerate(np.min(runs, 0), 1):
        print_row(count, shown(best), f"{size:.0f} MB", f"{size / WHOLE.megabytes_of_sums():.2f}")


if __name__ == "__main__":
    main()
