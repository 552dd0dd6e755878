"""The flags that choose observables and their bins."""

from __future__ import annotations

import argparse
import math
from typing import Any

import numpy as np

from .._bridge.library import Array
from .._describe.observables import (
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
from . import correlator as correlator_flags
from .edges import parse_edges
from .flags import count, flag
from .messages import report

# For each flag: the class, and the default number of bins on each of its axes. An odd number in
# phi keeps the contact terms at 0 off an edge.
_OBSERVABLES: dict[str, tuple[type[Observable], dict[str, int]]] = {
    "penc": (PENC, {"r1": 60}),
    "re3c": (RE3C, {"r1": 60, "ratio": 25, "phi": 33}),
    "re4c": (RE4C, {"r1": 12, "ratio2": 10, "phi2": 11, "ratio3": 10, "phi3": 11}),
    "double_projected": (DoubleProjected, {"r1": 30, "r2": 30}),
    "two_special": (TwoSpecial, {"r": 15, "r1": 15, "r1p": 15}),
    "disk_fraction": (DiskFraction, {"r1": 60, "z": 25}),
    "traditional_penc": (TraditionalPENC, {"rl": 60}),
    "traditional_e3c": (TraditionalE3C, {"rl": 60, "ratio": 25, "phi": 16}),
}
_SUBJET_FLAGS = ("max_subjets", "subjets_per_splitting")
_ALWAYS_WITH_CONTACT_TERMS = (DoubleProjected, TwoSpecial, DiskFraction)
_DISTANCES = ("r1", "r2", "r", "r1p", "rl")
_AXIS_FLAGS = {
    "r1": "of all but the traditional correlators",
    "ratio": "of --re3c and --traditional-e3c",
    "phi2": "of those two, as --phi names a column, and of --re4c",
    "ratio2": "of --re4c",
    "ratio3": "of --re4c",
    "phi3": "of --re4c",
    "r2": "of --double-projected",
    "r": "of --two-special",
    "r1p": "of --two-special",
    "z": "of --disk-fraction",
    "rl": "of the traditional correlators",
}


class _Request(argparse.Action):
    """Lists the observables in the order of their flags, each with its parameters."""

    def __call__(self, _: object, args: argparse.Namespace, values: Any, *__: object) -> None:
        if self.nargs in ("+", "?"):
            parameters = [{"n": float(n)} for n in np.ravel(values)]
        else:
            names = [name.lower() for name in self.metavar or ()]
            parameters = [dict(zip(names, values))]
        args.observables = [*args.observables, *((self.dest, own) for own in parameters)]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(observables=[])
    group = parser.add_argument_group("observables (default: --penc 2 3)")

    def add(name: str, meaning: str, **options: Any) -> None:
        group.add_argument(name, action=_Request, type=_parameter, help=meaning, **options)

    add("--penc", "projected correlators, of any orders above 0", nargs="+", metavar="N")
    for name, order in (("--re3c", 3), ("--re4c", 4)):
        meaning = f"the resolved {order}-point correlator (default order: {order})"
        add(name, meaning, nargs="?", const=order, metavar="N")
    add("--double-projected", "with these two exponents", nargs=2, metavar=("A", "B"))
    add("--two-special", "with these two orders", nargs=2, metavar=("N1", "N2"))
    add("--disk-fraction", "the distribution of a disk's weight", nargs=0)
    add("--traditional-penc", "projected on the largest distance", nargs="+", metavar="N")
    add("--traditional-e3c", "triples by their triangle", nargs=0)
    add("--correlator", "your own sum over tuples of N particles", nargs=1, metavar=("N",))
    group.add_argument(
        "--no-contact-terms",
        dest="contact_terms",
        action="store_false",
        help="keep only terms of different particles",
    )
    group.add_argument(
        "--max-subjets", type=count, metavar="N", help="recluster for --traditional-penc"
    )
    group.add_argument(
        "--subjets-per-splitting",
        type=count,
        metavar="N",
        help="the same at every distance: an even number up to 20",
    )
    group.add_argument("--max-particles", type=count, metavar="N", help="refuse larger jets")

    group = parser.add_argument_group(
        "bins",
        "EDGES is log:LOW:HIGH:BINS, lin:LOW:HIGH:BINS, or a list such as 0.1,0.2,0.4.\n"
        "By default distances run from 0.001 to 1, and other axes over their whole range.",
    )
    for name, meaning in _AXIS_FLAGS.items():
        group.add_argument(flag(name), type=parse_edges, metavar="EDGES", help=meaning)
    correlator_flags.add_arguments(parser)


def _parameter(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"{text!r} is no number: put spaces between numbers, and the files first"
        ) from None


def make_observables(args: argparse.Namespace) -> list[Observable]:
    requests = args.observables or [("penc", {"n": 2}), ("penc", {"n": 3})]
    _refuse_idle_flags(args, [name for name, _ in requests])
    observables: list[Observable] = []
    for name, parameters in requests:
        if name == "correlator":
            observables.append(correlator_flags.make_correlator(args, parameters["n"]))
            continue
        kind, bins = _OBSERVABLES[name]
        options: dict[str, Any] = {axis: _edges(args, kind, axis, bins[axis]) for axis in bins}
        if not args.contact_terms:
            if kind in _ALWAYS_WITH_CONTACT_TERMS:
                raise ValueError(f"{flag(name)} always has contact terms: run it apart")
            options["contact_terms"] = False
        if kind is TraditionalPENC:
            options |= {option: vars(args)[option] for option in _SUBJET_FLAGS}
        observables.append(kind(**parameters | options | {"max_particles": args.max_particles}))
    return observables


def _flag_of(axis: str) -> str:
    return "phi2" if axis == "phi" else axis


def _refuse_idle_flags(args: argparse.Namespace, chosen: list[str]) -> None:
    if "correlator" not in chosen:
        correlator_flags.refuse_idle_flags(args)
    built_in = [_OBSERVABLES[name][1] for name in chosen if name in _OBSERVABLES]
    used = {_flag_of(axis) for axes in built_in for axis in axes}
    for name in _AXIS_FLAGS:
        if vars(args)[name] is not None and name not in used:
            raise ValueError(f"no chosen observable has the axis {flag(name)}")
    for name in _SUBJET_FLAGS:
        if vars(args)[name] and "traditional_penc" not in chosen:
            raise ValueError(f"{flag(name)} is only for --traditional-penc")


def _edges(args: argparse.Namespace, kind: type[Observable], axis: str, bins: int) -> Array:
    given: Array | None = vars(args)[_flag_of(axis)]
    if given is not None:
        return given
    if axis in _DISTANCES:
        if args.scale is not None:
            raise ValueError(f"--scale changes the range of distances: give {flag(axis)} too")
        return np.geomspace(1e-3, math.pi if args.distance == "angle" else 1, bins + 1)
    if axis.startswith("phi"):
        # In a plane, no angle beside a triangle's longest side is obtuse.
        low, high = (0, math.pi / 2) if kind is TraditionalE3C else (-math.pi, math.pi)
        if kind is TraditionalE3C and args.distance == "angle":
            advice = "give --phi2 lin:0:pi:32 to keep them out of the overflow"
            report("warning", f"large triangles on a sphere have phi above pi/2: {advice}")
        return np.linspace(low, high, bins + 1)
    return np.linspace(0, 1, bins + 1)
