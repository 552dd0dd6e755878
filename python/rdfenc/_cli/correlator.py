"""The flags that define a Correlator."""

from __future__ import annotations

import argparse

from .._describe.correlator import Correlator
from .edges import parse_edges
from .flags import flag


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("for --correlator")
    group.add_argument(
        "--axis",
        nargs=3,
        action="append",
        metavar=("NAME", "EXPR", "EDGES"),
        help='one for each axis, as in r "distance(a, b)" log:0.01:1:30',
    )
    group.add_argument("--tuple-weight", metavar="EXPR", help="default: the product of the z")
    group.add_argument(
        "--symmetric",
        action="store_true",
        help="promise that no expression changes when the particles are permuted",
    )


def refuse_idle_flags(args: argparse.Namespace) -> None:
    for name in ("axis", "tuple_weight", "symmetric"):
        if vars(args)[name]:
            raise ValueError(f"{flag(name)} is only for --correlator")


def make_correlator(args: argparse.Namespace, n: int) -> Correlator:
    if not args.axis:
        raise ValueError(
            '--correlator needs an axis, as in --axis r "distance(a, b)" log:0.01:1:30'
        )
    try:
        axes = {name: (expression, parse_edges(edges)) for name, expression, edges in args.axis}
    except argparse.ArgumentTypeError as error:
        raise ValueError(f"--axis: {error}") from None
    if len(axes) < len(args.axis):
        raise ValueError("each --axis needs a name of its own")
    return Correlator(
        n,
        axes,
        args.tuple_weight,
        symmetric=args.symmetric,
        contact_terms=args.contact_terms,
        max_particles=args.max_particles,
    )
