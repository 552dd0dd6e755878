"""Times `book`, errors included, beside other programs on the same jets. See peers.py for those."""

from __future__ import annotations

import argparse
import multiprocessing
import os
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np
import peers
import plain
import samples
from timing import JETS, booking, log_bins, plane, print_head, print_row, seconds_per_jet, shown

import rdfenc

INSTRUCTION_SETS = ("avx512", "avx2", "baseline")

Timer = Callable[[samples.Jets], float]


class Case(NamedTuple):
    name: str
    observable: rdfenc.Observable
    jets: samples.Jets
    #: We go over the jets this many times, so that the loop is long enough to time.
    repeats: int
    peer: Timer | None
    plain: Timer | None = None
    input: rdfenc.Jets = JETS


def cases(jets: samples.Jets, args: argparse.Namespace) -> list[Case]:
    def peer(timer: Callable[..., float], program: Path | None, setting: object) -> Timer | None:
        return program and (lambda sample: timer(program, sample, setting))

    def penc(name: str, n: float, sample: samples.Jets, repeats: int) -> Case:
        timer = peer(peers.fasteec_penc, args.fasteec, n)
        observable = rdfenc.PENC(n, log_bins(200))
        return Case(
            name,
            observable,
            sample,
            repeats,
            timer,
            lambda own: plain.penc(own, n, log_bins(200))[1],
        )

    def re3c(*shape: int) -> Case:
        axes = (log_bins(shape[0]), *plane(*shape[1:]))
        name = "RE3C, " + " x ".join(map(str, shape))
        timer = peer(peers.authors_re3c, args.re3c, shape)
        return Case(
            name, rdfenc.RE3C(*axes), jets[:200], 25, timer, lambda own: plain.re3c(own, *axes)[1]
        )

    def traditional(n: int, count: int, repeats: int) -> Case:
        timer = peer(peers.eec_traditional, args.eec_python, n)
        observable = rdfenc.TraditionalPENC(n, log_bins(200))
        return Case(f"traditional, n = {n}", observable, jets[:count], repeats, timer)

    def triangle() -> Case:
        edges = np.geomspace(0.001, 1, 51), np.linspace(0, 1.0001, 26), np.linspace(0, 1.5709, 17)
        expressions = {
            "rl": "s.rl",
            "ratio": "s.rm > 0 ? s.rs / s.rm : 0",
            "phi": "s.rs > 0 ? asin(sqrt(max(0.0, 1 - pow((s.rl - s.rm) / s.rs, 2)))) : M_PI / 2",
        }
        axes = {
            name: (f"auto s = sides(a, b, c); return {expression};", own)
            for (name, expression), own in zip(expressions.items(), edges)
        }
        observable = rdfenc.Correlator(3, axes, symmetric=True)
        timer = peer(peers.eec_triangle, args.eec_python, edges)
        return Case("Correlator, triangle, 50 x 25 x 16", observable, jets[:500], 3, timer)

    def ewoc(radius: float) -> Case:
        edges = np.logspace(0, 2.5, 21)
        return Case(
            f"Correlator, EWOC, subjets of radius {radius}",
            rdfenc.Correlator(2, {"mass": ("mass(a, b)", edges)}, symmetric=True),
            jets[:3000],
            5,
            args.ewocs and (lambda own: peers.authors_ewoc(args.ewocs, own, radius, edges)),
            input=rdfenc.Jets(
                **samples.COLUMNS, subjet_radius=radius, subjet_algorithm="kt", subjet_scheme="wta"
            ),
        )

    axes = (log_bins(10), *plane(10, 12), *plane(10, 12))
    return [
        penc("PENC, n = 3", 3, jets[:3000], 30),
        penc("PENC, n = 4.5", 4.5, jets[:3000], 30),
        penc("PENC, n = 3, 1000 particles", 3, samples.resized(jets[:8], 1000), 50),
        re3c(50, 25, 32),
        re3c(150, 150, 150),
        Case(
            "RE4C, 10 x 10 x 12 x 10 x 12",
            rdfenc.RE4C(*axes),
            jets[:20],
            20,
            peer(peers.authors_re4c, args.re4c, (10, 10, 12, 10, 12)),
            lambda own: plain.re4c(own, *axes)[1],
        ),
        traditional(2, 10000, 10),
        traditional(3, 2000, 10),
        traditional(4, 200, 10),
        traditional(5, 20, 10),
        Case(
            "traditional, n = 4.5, 16 subjets per splitting",
            rdfenc.TraditionalPENC(4.5, log_bins(200), subjets_per_splitting=16),
            jets[:50],
            50,
            peer(peers.fasteec_splittings, args.fasteec_nu, (4.5, 16)),
        ),
        triangle(),
        ewoc(0.1),
    ]


def our_seconds(path: Path, observable: rdfenc.Observable, jets: rdfenc.Jets) -> float:
    return seconds_per_jet(path, {"ours": booking(observable, jets=jets)}, rounds=3)["ours"]


def workers() -> dict[str, ProcessPoolExecutor]:
    """A process for each instruction set that the processor has, since each chooses once."""
    pools = {}
    for isa in INSTRUCTION_SETS[INSTRUCTION_SETS.index(rdfenc.instruction_set()) :]:
        os.environ["RDFENC_ISA"] = isa
        pools[isa] = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))
        assert pools[isa].submit(rdfenc.instruction_set).result() == isa
    return pools


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sample", type=Path, help="a tree Jets with Part_pt, Part_eta, Part_phi")
    parser.add_argument("--fasteec", type=Path, help="FastEEC's eec_angles")
    parser.add_argument("--fasteec-nu", type=Path, help="FastEEC's eec_fast_nu_point")
    parser.add_argument("--re3c", type=Path, help="the authors' new_enc_3particle")
    parser.add_argument("--re4c", type=Path, help="the authors' new_enc_4particle")
    parser.add_argument("--ewocs", type=Path, help="the authors' ewocs")
    parser.add_argument("--eec-python", type=Path, help="a Python with EnergyEnergyCorrelators")
    parser.add_argument("--only", default="", help="run the cases whose name holds this text")
    parser.add_argument("--rounds", type=int, default=3)
    args = parser.parse_args()

    pools = workers()
    print_head("Work", "Peer", "Plain", *(f"{isa} (times the peer)" for isa in pools))
    for case in cases(samples.read(args.sample), args):
        if args.only not in case.name:
            continue
        times: dict[str, list[float]] = {name: [] for name in ("peer", "plain", *pools)}
        with tempfile.TemporaryDirectory() as folder:
            path = samples.write(Path(folder, "jets.root"), case.jets, case.repeats)
            times["plain"] += [case.plain(case.jets)] if case.plain else []
            for _ in range(args.rounds):
                times["peer"] += [case.peer(case.jets)] if case.peer else []
                for isa, pool in pools.items():
                    ours = pool.submit(our_seconds, path, case.observable, case.input)
                    times[isa].append(ours.result())
        best = {name: min(seconds) for name, seconds in times.items() if seconds}
        cells = {name: shown(seconds) for name, seconds in best.items()}
        for isa in pools if "peer" in best else ():
            cells[isa] += f" ({best['peer'] / best[isa]:.3g} x)"
        print_row(case.name, *(cells.get(name, "") for name in times))


if __name__ == "__main__":
    main()
