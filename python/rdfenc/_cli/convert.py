"""`rdfenc convert`."""

from __future__ import annotations

import argparse

from .._samples.convert.dispatch import convert_file
from .flags import add_overwrite, add_progress, advice_as_flags, flag
from .messages import as_convert_flags, say

_CHOICES = {
    "encoding": "of text that is neither Unicode nor extended ASCII",
    "particles": "how their columns start, if there are several sets; pfcs or gens in MIT's HDF5; "
    "status codes such as 1,3 in HepMC",
    "tree": "the TTree or RNTuple of particles, if there are several",
    "group_by": "with one particle a row, the columns that number jets or events, as in run,event",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "source",
        metavar="SOURCE",
        help="HepMC, Parquet, HDF5, text with the columns `jet_number pT eta phi`, or a tree with "
        "one particle an entry",
    )
    parser.add_argument("destination", metavar="DESTINATION", help="the ROOT file to write")
    for name, meaning in _CHOICES.items():
        parser.add_argument(flag(name), metavar="NAME", help=meaning)
    add_overwrite(parser)
    add_progress(parser)


def run(args: argparse.Namespace) -> None:
    choices = {name: vars(args)[name] for name in _CHOICES}
    with advice_as_flags(_CHOICES):
        table, count = convert_file(
            args.source, args.destination, choices, overwrite=args.overwrite, progress=args.progress
        )
    print(f"{args.destination}: {count:,} {table.tree.lower()} in the tree {table.tree}")
    for topic, text in table.account.lines():
        say(topic, f"{args.source}: " * (topic == "warning") + as_convert_flags(text))
