"""The cost of subtraction, against the plain correlator of the jet joined with all its cones."""

import argparse
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import samples
from embedding import background, centred, write_sets
from timing import Work, log_bins, loop_seconds, plane, print_head, print_row

import rdfenc

JET_PT = 120
#: With more particles than these, a single jet takes many seconds.
LARGEST = {"RE4C": 400, "traditional, n = 4": 400, "RE4C, n = 5": 100, "traditional, n = 5": 100}


def observables() -> list[tuple[str, int, rdfenc.Observable]]:
    """Each with its number of cones."""
    r, coarse = log_bins(50), log_bins(20)
    re3c = (r, *plane(25, 32))
    re4c = (log_bins(10), *plane(10, 12), *plane(10, 12))
    triangles = (r, np.linspace(0, 1, 26), np.linspace(0, np.pi / 2, 33))
    return [
        *((f"PENC, n = {n}", k, rdfenc.PENC(n, r)) for n, k in [(2, 2), (2, 6), (3, 3), (5, 5)]),
        *((f"traditional, n = {n}", n, rdfenc.TraditionalPENC(n, r)) for n in (2, 3, 4)),
        ("TraditionalE3C", 3, rdfenc.TraditionalE3C(*triangles)),
        *(("RE3C", k, rdfenc.RE3C(*re3c)) for k in (3, 6)),
        ("RE3C, n = 4", 4, rdfenc.RE3C(*re3c, n=4)),
        ("RE4C", 4, rdfenc.RE4C(*re4c)),
        ("DoubleProjected(1, 1)", 3, rdfenc.DoubleProjected(1, 1, r, r)),
        ("DoubleProjected(1, 2)", 4, rdfenc.DoubleProjected(1, 2, r, r)),
        ("TwoSpecial(1, 2)", 3, rdfenc.TwoSpecial(1, 2, coarse, coarse, coarse)),
        ("TwoSpecial(2, 2)", 4, rdfenc.TwoSpecial(2, 2, coarse, coarse, coarse)),
        ("traditional, n = 5", 5, rdfenc.TraditionalPENC(5, r)),
        ("RE4C, n = 5", 5, rdfenc.RE4C(*re4c, n=5)),
        ("DoubleProjected(2, 2)", 5, rdfenc.DoubleProjected(2, 2, r, r)),
        ("TwoSpecial(2, 3)", 5, rdfenc.TwoSpecial(2, 3, coarse, coarse, coarse)),
    ]


def columns(name: str, **options: str) -> rdfenc.Jets:
    momenta = {key: f"{name}_{key}" for key in samples.COLUMNS}
    return rdfenc.Jets(**momenta, **options, denominator=JET_PT)


def booking(observable: rdfenc.Observable, jets: rdfenc.Jets, **options: Any) -> Work:
    def work(df: Any) -> Any:
        result = rdfenc.book(df, observable, jets, **options)
        return lambda: result.n_jets

    return work


def ratio(
    observable: rdfenc.Observable, n_cones: int, jets: samples.Jets, size: float, seconds: float
) -> float:
    """Of whole loops, which read the same number of particles and take about `seconds`."""
    random = np.random.default_rng(1)
    axis = {"jet_eta": "0", "jet_phi": "0"}
    names = [f"Cone{k}" for k in range(n_cones)]
    plain = booking(observable, columns("All"))
    subtracted = booking(
        observable, columns("Jet", **axis), subtract=[columns(name, **axis) for name in names]
    )
    count = 1
    with tempfile.TemporaryDirectory() as folder:
        while True:
            signals = jets[: min(count, 200)]
            sets = {name: [background(random, size) for _ in signals] for name in names}
            sets["Jet"] = [
                np.vstack([centred(jet, JET_PT), background(random, size)]) for jet in signals
            ]
            sets["All"] = [np.vstack(parts) for parts in zip(*sets.values())]
            repeats = count // len(signals)
            path = write_sets(Path(folder, "a.root"), {key: sets[key] * repeats for key in sets})
            first = loop_seconds(path, plain)
            if first > seconds / 2:
                break
            count = int(count * min(seconds / first, 100))
        times = [[loop_seconds(path, work) for work in (plain, subtracted)] for _ in range(2)]
    best = np.min(times, axis=0)
    return best[1] / best[0]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sample", type=Path, help="a tree Jets with Part_pt, Part_eta, Part_phi")
    parser.add_argument("--sizes", type=float, nargs="+", default=[10, 60, 300], help="of cones")
    parser.add_argument("--seconds", type=float, default=0.3, help="the length of a plain loop")
    parser.add_argument("--only", default="", help="a part of the observables' names")
    args = parser.parse_args()
    jets = samples.read(args.sample)
    print_head("Observable", "Cones", *(f"{size:g} a cone" for size in args.sizes))
    for name, n_cones, observable in observables():
        if args.only not in name:
            continue
        largest = LARGEST.get(name, np.inf)
        cells = [
            f"{ratio(observable, n_cones, jets, size, args.seconds):.1f} x"
            if size * (n_cones + 1) <= largest
            else ""
            for size in args.sizes
        ]
        print_row(name, n_cones, *cells)


if __name__ == "__main__":
    main()
