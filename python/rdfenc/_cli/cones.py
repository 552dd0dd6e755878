"""The flags that place background cones in the jets' own events."""

from __future__ import annotations

import argparse
import math
import re
from typing import Any, NamedTuple

from .._bridge.library import parse_settings, python_errors
from .._describe.jets import Jets
from .._frames.plans import add_cones, inputs_plan, request_for

ARGUMENTS = ["subtract"]
_LINKS = ("jet_index", "particle_index", "unique_id", "begin", "end", "rows", "collection_id")


class Place(NamedTuple):
    reflected: bool
    degrees: float


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("background subtraction")
    group.add_argument(
        "--subtract",
        nargs="+",
        action="extend",
        type=_place,
        metavar="WHERE",
        help="a cone for each: degrees in phi from the jet, as in 90 -90; eta for its mirror "
        "image in eta; or both, as in eta+90",
    )
    group.add_argument(
        "--subtract-radius", type=float, metavar="X", help="the cones' radius (default: --radius)"
    )


def _place(text: str) -> Place:
    match = re.fullmatch(r"(eta(?=$|[+-]))?([+-]?\d{1,3}(?:\.\d*)?)?", text)
    if not (text and match):
        raise argparse.ArgumentTypeError(
            f"'{text}' is not degrees in phi such as -90, nor eta, nor both as in eta+90"
        )
    return Place(match[1] is not None, float(match[2] or 0))


def find_cones(df: Any, jets: Jets, args: argparse.Namespace) -> list[Jets] | None:
    """The cones, which take the same particles as the jets, with the same cuts and weights."""
    if args.subtract is None:
        if args.subtract_radius is not None:
            raise ValueError("--subtract-radius has no use without --subtract")
        return None
    if {"jet_eta", "jet_phi"} & set(args.scan or {}):
        raise ValueError("--scan cannot move the cones of --subtract: run once for each axis")
    with python_errors():
        request = request_for(jets)
        add_cones(request, 0, [])
        plan = inputs_plan(df, request)
    if not any(plan.resolved(name) for name in (*_LINKS, "radius")):
        raise ValueError(
            "--subtract needs the particles of the whole event, and --jet-index, --radius or the "
            "like to pick the jets' from them"
        )
    radius = args.radius if args.subtract_radius is None else args.subtract_radius
    if radius is None:
        raise ValueError("--subtract needs --subtract-radius, for cones of the jets' area")
    if plan.resolved("radius") and float(str(plan.resolved("radius"))) != radius:
        raise ValueError(
            "--subtract-radius differs from --radius, so the cones would hold more or less "
            "background than the jets: leave it out"
        )
    eta, phi = str(plan.resolved("jet_eta")), str(plan.resolved("jet_phi"))
    shared = {
        key: value for key, value in parse_settings(jets._settings).items() if key not in _LINKS
    }
    cones = []
    for reflected, degrees in args.subtract:
        axis = {
            "jet_eta": f"-({eta})" if reflected else eta,
            "jet_phi": f"({phi}) + {math.radians(degrees)!r}" if degrees else phi,
        }
        cones.append(Jets.__new__(Jets))
        cones[-1]._set(shared | axis | {"radius": radius})
    return cones
