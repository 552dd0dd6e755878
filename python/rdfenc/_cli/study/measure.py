"""The study's binnings, and its event loops."""

from __future__ import annotations

import sys
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..._bridge.imports import import_root
from ..._describe.observables import (
    PENC,
    RE3C,
    RE4C,
    DiskFraction,
    DoubleProjected,
    Observable,
    TraditionalE3C,
    TraditionalPENC,
    TwoSpecial,
)
from ..._frames.book import book
from ..._results.result import Result
from .samples import Sample

# Neighbouring edges differ by 10/9, so that the paper's slice [0.27, 0.3] is one bin.
STEP = 10 / 9
FINE = 0.27 * STEP ** np.arange(-54, 20)
RESOLVED = 0.27 * STEP ** np.arange(-38, 13)
COARSE = FINE[::2]
RATIO = np.linspace(0, 1, 26)
# An odd number of bins keeps the contact terms in the middle of one.
PHI = np.linspace(-np.pi, np.pi, 46)

RE4C_R1 = (0.2, 0.3)
RE4C_FAR, RE4C_NEAR = (0.3, 0.5), (0.9, 1.0)
RE4C_PHI2 = {45: (37, 53), 90: (82, 98), 180: (164, 180)}
TWO_SPECIAL_R = (0.25, 0.4)

ORDERS = (2, 3, 4, 5, 10, 50, 100)
SUBJETS_PER_SPLITTING = 20
# The costly correlators take only the first jets of a sample.
RE4C_JETS, HIGH_ORDER_JETS = 10_000, 5_000
_REPLICAS = 20

Groups = Mapping[str, tuple[Sequence[Observable], bool]]


def measure(sample: Sample, *, is_main: bool, max_jets: int | None, progress: bool) -> None:
    """Fill `sample.results`. Only the main sample gets what compares the two parametrisations."""
    everything: dict[str, tuple[Sequence[Observable], bool]] = {
        "penc": ([PENC(n, FINE) for n in ORDERS], True),
        "re3c": ([RE3C(RESOLVED, RATIO, PHI)], True),
        "e3c": ([TraditionalE3C(RESOLVED, RATIO, np.linspace(0, np.pi / 2, 13))], False),
        "double": ([DoubleProjected(1, b, COARSE, COARSE) for b in (-1, 1)], True),
        "two_special": ([TwoSpecial(2, 2, TWO_SPECIAL_R, COARSE, COARSE)], False),
        "disk": ([DiskFraction(FINE, np.linspace(0, 1, 41))], False),
    }
    phi2 = np.radians(np.ravel(list(RE4C_PHI2.values())))
    re4c = RE4C(RE4C_R1, RE4C_FAR + RE4C_NEAR, phi2, RATIO, PHI)
    loops: list[tuple[int | None, Groups]] = [
        (None, everything),
        (RE4C_JETS, {"re4c": ([re4c], True)}),
    ]
    if is_main:
        everything["low_orders"] = (_pairs(3, 4, 4.5), True)
        # Beside the exact n = 4, this shows how far the subjets can be trusted.
        on_subjets = TraditionalPENC(4, FINE, subjets_per_splitting=SUBJETS_PER_SPLITTING)
        everything["subjets"] = ([on_subjets], False)
        loops.append((HIGH_ORDER_JETS, {"high_orders": (_pairs(5, 6, 7), True)}))

    running = sample.running_jet_count()
    if not running.size:
        raise ValueError(f"the {sample.label} sample holds no jets")
    for limit, groups in loops:
        n_jets = min(limit or np.inf, max_jets or np.inf)
        n_entries = max(1, int(np.searchsorted(running, n_jets, side="right")))
        if progress:
            print(f"{sample.label}: {', '.join(groups)}", file=sys.stderr)
        _run_loop(sample, groups, n_entries, progress)


def pairs(sample: Sample) -> dict[float, tuple[Result, Result]]:
    """The main sample's PENC and traditional PENC for each n."""
    results = sample.results["low_orders"] + sample.results["high_orders"]
    couples = zip(results[::2], results[1::2])
    return {float(new.settings["n"]): (new, old) for new, old in couples}


def _pairs(*orders: float) -> list[Observable]:
    observables: list[Observable] = []
    for n in orders:
        limits: dict[str, Any] = (
            {"subjets_per_splitting": SUBJETS_PER_SPLITTING} if n % 1 else {"max_particles": 500}
        )
        observables += [PENC(n, FINE), TraditionalPENC(n, FINE, **limits)]
    return observables


def _run_loop(sample: Sample, groups: Groups, n_entries: int, progress: bool) -> None:
    from ..event_loop import counted, fill

    root = import_root()
    specs = root.RDF.Experimental
    spec = specs.RDatasetSpec()
    spec.AddSample(specs.RSample("study", sample.tree, str(sample.path)))
    # Unlike Range, this works with threads.
    spec.WithGlobalRange(specs.RDatasetSpec.REntryRange(0, n_entries))
    df = counted(root.RDataFrame(spec))
    seed = None if sample.is_generated else "jet_number"
    for name, (observables, combined) in groups.items():
        errors: dict[str, Any] = {"replicas": _REPLICAS, "seed": seed} if combined else {}
        sample.results[name] = book(df, observables, sample.jets(), sample.weight, **errors)
    fill(sample.results[next(iter(groups))][0], n_entries, progress=progress)
