"""Made-up events for `rdfenc check`, and what each observable must give for them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ..._bridge.library import Array
from ..._describe import observables
from ..._describe.correlator import Correlator
from ..._describe.jets import Jets
from . import literal

_R = np.geomspace(0.02, 0.9, 7)
_RATIO = np.linspace(0, 1, 4)
_PHI = np.linspace(-np.pi, np.pi, 6)
_MIN_PT = 2

JETS = Jets(pt="pt", eta="eta", phi="phi", jet_index="jet", particles=f"pt > {_MIN_PT}")


@dataclass(frozen=True)
class Case:
    """An observable's class and arguments, and its literal sum, which takes the same."""

    kind: Callable[..., observables.Observable]
    arguments: tuple[Any, ...]
    literal: Callable[..., Array]
    #: Keywords that ask for subjets, with so many that the sum is exact.
    options: dict[str, Any] = field(default_factory=dict)

    def observable(self) -> observables.Observable:
        return self.kind(*self.arguments, **self.options)

    @property
    def name(self) -> str:
        return self.kind.__name__ + " on subjets" * bool(self.options)


def _resolved(jet: literal.Jet, *axes: Array) -> Any:
    return literal.literal_resolved(jet, (len(axes) + 3) // 2, *axes)


def _in_longest_side(jet: literal.Jet, n: int, axes: dict[str, tuple[str, Array]]) -> Any:
    return literal.literal_traditional_penc(jet, n, axes["rl"][1])


CASES = [
    Case(observables.PENC, (3, _R), literal.literal_resolved),
    Case(observables.RE3C, (_R, _RATIO, _PHI), _resolved),
    Case(observables.RE4C, (_R, _RATIO, _PHI, _RATIO, _PHI), _resolved),
    Case(observables.DoubleProjected, (1, 2, _R, _R), literal.literal_double_projected),
    Case(observables.TwoSpecial, (2, 3, _R, _R, _R), literal.literal_two_special),
    Case(observables.DiskFraction, (_R, _RATIO), literal.disk_fraction),
    Case(observables.TraditionalPENC, (4, _R), literal.literal_traditional_penc),
    Case(
        observables.TraditionalPENC,
        (3, _R),
        literal.literal_traditional_penc,
        {"subjets_per_splitting": 20},
    ),
    Case(observables.TraditionalE3C, (_R, _RATIO, [0, 0.5, 1, 2]), literal.traditional_e3c),
    Case(Correlator, (3, {"rl": ("sides(a, b, c).rl", _R)}), _in_longest_side),
]


@dataclass(frozen=True)
class Event:
    weight: float
    columns: dict[str, Any]

    def jets(self, pt_scale: float) -> Iterator[literal.Jet]:
        pt, eta, phi, owner = (self.columns[name] for name in ("pt", "eta", "phi", "jet"))
        pt = pt_scale * pt
        for jet in np.unique(owner):
            kept = (owner == jet) & (pt > _MIN_PT)
            if kept.any():
                yield literal.flat(pt[kept] / pt[kept].sum(), eta[kept], phi[kept])


def _event(seed: int) -> Event:
    """Up to two jets, of which the first lies across phi = pi. Some weights are negative."""
    random = np.random.default_rng(seed)
    owner = random.permutation(np.repeat(np.arange(seed % 3), random.integers(3, 14, seed % 3)))
    columns = {
        "pt": 10 ** random.uniform(0, 1.5, len(owner)),
        "eta": random.normal(owner, 0.2),
        "phi": literal.wrapped(random.normal(3.1 - 2 * owner, 0.2)),
        "jet": owner,
    }
    return Event(random.uniform(-0.5, 2), columns)


EVENTS = [_event(seed) for seed in range(24)]


def expected(case: Case, pt_scale: float = 1) -> tuple[Array, Array]:
    """The sums over events of each bin, and of its square."""
    each: list[Any] = [
        event.weight * sum(case.literal(jet, *case.arguments) for jet in jets)
        for event in EVENTS
        if (jets := list(event.jets(pt_scale)))
    ]
    return np.sum(each, axis=0), np.sum(np.square(each), axis=0)


def write(root: Any, path: Path, weight_type: str = "D") -> str:
    """The tree Events, in many clusters so that threads share it."""
    file = root.TFile(str(path), "RECREATE")
    tree = root.TTree("Events", "")
    root.SetOwnership(tree, False)
    tree.SetAutoFlush(3)
    size, weight = np.zeros(1, np.int32), np.zeros(1, weight_type.lower())
    tree.Branch("n", size, "n/I")
    tree.Branch("weight", weight, f"weight/{weight_type}")
    buffers = {}
    for name, code in {"pt": "D", "eta": "D", "phi": "D", "jet": "I"}.items():
        buffers[name] = np.zeros(64, code.lower())
        tree.Branch(name, buffers[name], f"{name}[n]/{code}")
    for event in EVENTS:
        size[0], weight[0] = len(event.columns["pt"]), event.weight
        for name, values in event.columns.items():
            buffers[name][: len(values)] = values
        tree.Fill()
    tree.Write()
    file.Close()
    return str(path)
