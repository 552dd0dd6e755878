"""The flags that make a `Jets`, and the search for the layout where they leave it open."""

from __future__ import annotations

import argparse
import inspect
import re
import shlex
from collections.abc import Sequence
from typing import Any

from .._bridge.imports import import_root
from .._bridge.library import cpp, python_errors
from .._describe.jets import Jets
from .._frames.plans import inputs_plan, request_for
from .._samples.convert.names import is_of_jets, listed, momenta_among
from .flags import flag
from .inputs import Dataset
from .podio import constituents_of

_PARAMETERS = inspect.signature(Jets).parameters
ARGUMENTS = list(_PARAMETERS)

_POLAR, _CARTESIAN = ("pt", "eta", "phi"), ("px", "py", "pz")
_MEMBERSHIP = ("jet_index", "particle_index", "begin", "radius")

# Prefixes that, unlike "PFCands_" or "Particle_", mean the particles of one jet.
_CONSTITUENTS = re.compile(r"(part|constituents?)_", re.IGNORECASE)
_USUAL_JETS = ("JetPUPPI", "FatJet", "Jet", "ReconstructedJets", "ReconstructedChargedJets")
_DELPHES_CONSTITUENTS = (
    "ParticleFlowCandidate",
    "EFlowTrack,EFlowPhoton,EFlowNeutralHadron",
    "Tower",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("NanoAOD, Delphes and EDM4hep")
    group.add_argument("--jets", metavar="NAME", help="the collection, such as FatJet or GenJet")
    group.add_argument(
        "--constituents", metavar="NAMES", help="Delphes or EDM4hep branches, with commas between"
    )
    group.add_argument("--charged", action="store_true", help="keep only charged particles")
    for title, meanings in _documented_arguments().items():
        group = parser.add_argument_group(title)
        for name, meaning in meanings.items():
            annotation = _PARAMETERS[name].annotation
            if annotation.startswith("Literal"):
                choices = re.findall(r"\w+", annotation)[1:]
                group.add_argument(flag(name), choices=choices, help=meaning)
            elif annotation.startswith("Mapping"):
                group.add_argument(
                    flag(name),
                    nargs="+",
                    action="extend",
                    type=_named_value,
                    metavar="NAME=EXPR",
                    help=meaning and re.sub(r'{"(\w+)": "(\w+)"}', r"\1=\2", meaning),
                )
            elif "str" in annotation:
                group.add_argument(flag(name), metavar="EXPR", help=meaning)
            else:
                group.add_argument(flag(name), type=float, metavar="X", help=meaning)


def _named_value(text: str) -> tuple[str, str]:
    if not (match := re.fullmatch(r"(\w+)=(?!=)(.*)", text, re.S)):
        raise argparse.ArgumentTypeError(f"{text!r} is not NAME=EXPR, as in q=PFCands_charge")
    return match[1], match[2]


def _documented_arguments() -> dict[str, dict[str, str | None]]:
    """What the docstring of Jets says of each argument, by its headings and in terms of flags."""
    groups: dict[str, dict[str, str | None]] = {}
    for title, body in re.findall(r"^(\w.*)\n((?: +.*\n?)+)", inspect.getdoc(Jets) or "", re.M):
        for names, text in re.findall(r"^    (\w[\w, ]*): (.*(?:\n {8}.*)*)", body, re.M):
            meaning = re.sub(r"`(\w+)`", lambda match: flag(match[1]), " ".join(text.split()))
            first, *others = names.split(", ")
            groups.setdefault(title.lower(), {}).update({first: meaning} | dict.fromkeys(others))
    # Python drops docstrings under -OO.
    rest = [name for name in ARGUMENTS if not any(name in own for own in groups.values())]
    return groups | ({"other arguments of Jets": dict.fromkeys(rest)} if rest else {})


def given_options(args: argparse.Namespace) -> dict[str, Any]:
    """The arguments of Jets that have their flag."""
    options = {name: vars(args)[name] for name in ARGUMENTS if vars(args)[name] is not None}
    options |= {name: None for name in ("mass", "energy") if options.get(name) in ("none", "None")}
    return {name: dict(own) if isinstance(own, list) else own for name, own in options.items()}


def find_jets(df: Any, args: argparse.Namespace, dataset: Dataset) -> tuple[Jets, str]:
    """The jets, and a description of the layout with the flags that would choose it."""
    options = given_options(args)
    columns = [str(name) for name in df.GetColumnNames()]
    if options.keys() & {*_POLAR, *_CARTESIAN}:
        _refuse_format_flags(args)
        return Jets(**options), "as given"
    if args.jets is None and (found := _constituent_columns(columns)):
        _refuse_format_flags(args)
        if options.keys() & {"mass", "energy"}:
            found = {name: found[name] for name in found if name not in ("mass", "energy")}
        membership = "as given" if options.keys() & _MEMBERSHIP else _membership(df, found, columns)
        arguments: dict[str, Any] = found | options
        others = other_momenta(found, columns)
        return Jets(**arguments), f"{membership}, {as_flags(found)}{others and f'; {others}'}"

    if found := _ghost_tracks(args.jets, columns):
        if args.constituents or args.charged:
            raise ValueError("ATLAS's ghost tracks take neither --constituents nor --charged")
        arguments = found | options
        return Jets(**arguments), f"ATLAS's ghost tracks in GeV, {as_flags(found)}"

    options["charged"] = args.charged
    if collections := _collections(columns, ".Constituents"):
        jets = args.jets or collections[0]
        constituents = args.constituents or _delphes_constituents(jets, columns)
        chosen = as_flags({"jets": jets, "constituents": constituents})
        layout = f"Delphes, {chosen}{_other_jets(args, collections)}"
        return Jets.delphes(jets, constituents, **options), layout
    if collections := _collections(columns, ".particles_begin", ".constituents_begin"):
        jets = args.jets or collections[0]
        constituents = args.constituents or constituents_of(jets, collections, columns, dataset)
        chosen = as_flags({"jets": jets, "constituents": constituents})
        layout = f"EDM4hep, {chosen}{_other_jets(args, collections)}"
        return Jets.edm4hep(jets, constituents, **options), layout
    collections = [name for name in _collections(columns, "_phi") if "Jet" in name]
    if args.jets is None and not (collections and "luminosityBlock" in columns):
        raise ValueError(_unknown_layout(df, columns, dataset))
    if args.constituents:
        raise ValueError("--constituents is for Delphes and EDM4hep: NanoAOD's tables name them")
    return _nanoaod(df, [args.jets] if args.jets else collections, options)


def as_flags(arguments: dict[str, str]) -> str:
    return " ".join(f"{flag(name)} {shlex.quote(value)}" for name, value in arguments.items())


def _other_jets(args: argparse.Namespace, collections: Sequence[str]) -> str:
    """The rest, if the first was taken unasked."""
    others = [] if args.jets else list(dict.fromkeys(collections))[1:]
    return f"; --jets also takes {listed(others)}" if others else ""


def other_momenta(taken: dict[str, str], columns: Sequence[str]) -> str:
    others = [
        f"{prefix}*"
        for prefix, own in momenta_by_prefix(columns).items()
        if not is_of_jets(prefix) and set(own.values()).isdisjoint(taken.values())
    ]
    return f"not the momenta in {listed(others)}" if others else ""


def _refuse_format_flags(args: argparse.Namespace) -> None:
    for name in ("jets", "constituents", "charged"):
        if vars(args)[name]:
            raise ValueError(
                f"{flag(name)} is for NanoAOD, Delphes and EDM4hep, and not for plain columns "
                "of momenta: choose among those with --particles or --select"
            )


def _collections(columns: Sequence[str], *members: str) -> list[str]:
    """The collections of jets that have one of these members, with the likeliest first."""
    names = [name.removesuffix(end) for name in columns for end in members if name.endswith(end)]
    names = [name for name in names if "jet" in name.lower() and name.isidentifier()]
    usual = [name for name in _USUAL_JETS if name in names]
    return usual + sorted(
        # Some writers give each column `X` a counter `nX`.
        (name for name in names if name not in usual and name[1:] not in names),
        key=lambda name: (name.startswith("Gen"), name),
    )


def momenta_by_prefix(columns: Sequence[str]) -> dict[str, dict[str, str]]:
    """For each prefix under which there are momenta, their columns as arguments of Jets."""
    members: dict[str, dict[str, str]] = {}
    for column in columns:
        name = re.sub(r"\.momentum\.([xyz])$", r".p\1", column)
        if match := re.fullmatch(r"(|.*[_.:])(pt|eta|phi|p[xyz]|mass|energy|m|e)", name, re.I):
            member = match[2].lower()
            member = {"m": "mass", "e": "energy"}.get(member, member)
            members.setdefault(match[1], {})[member] = column
    found: dict[str, dict[str, str]] = {}
    for prefix, own in members.items():
        for names in (_POLAR, _CARTESIAN):
            if own.keys() >= set(names):
                fourth = [name for name in ("mass", "energy") if name in own][:1]
                found.setdefault(prefix, {name: own[name] for name in (*names, *fourth)})
    return {prefix: own for prefix, own in found.items() if prefix[1:] not in found}


def _constituent_columns(columns: Sequence[str]) -> dict[str, str]:
    found = [
        own for prefix, own in momenta_by_prefix(columns).items() if _CONSTITUENTS.fullmatch(prefix)
    ]
    return found[0] if len(found) == 1 else {}


def depth_of(df: Any, column: str) -> int:
    """How many levels of lists the column has."""
    node = import_root().RDF.AsRNode(df)
    # RDataFrame gives a C array of any dimension as one list.
    leaf = str(cpp("root/frame.hpp").detail.FrameProbe(node).leaf_of(column))
    lists = re.findall("RVec|vector", str(df.GetColumnType(column)))
    return max(len(lists), leaf.split("/")[0].count("["))


def _membership(df: Any, momenta: dict[str, str], columns: Sequence[str]) -> str:
    """Describes plain columns, unless they seem to mix the particles of several jets."""
    first = next(iter(momenta.values()))
    if depth_of(df, first) > 1:
        return "a list of particles for each jet"
    for column in columns:
        is_sign = re.fullmatch(r"\w*jet_?(idx|index)|(fat)?jets?_(pt|px)", column, re.IGNORECASE)
        if is_sign and depth_of(df, column) > 0:
            raise ValueError(
                f"{column} suggests several jets in an entry: say which particles each holds with "
                "--jet-index, --begin and --end, or --radius. To take a whole entry as one jet, "
                f"pass {as_flags(momenta)}"
            )
    return "one jet per entry"


def _delphes_constituents(jets: str, columns: Sequence[str]) -> str:
    for branches in ("Particle",) if jets.startswith("Gen") else _DELPHES_CONSTITUENTS:
        if all(f"{branch}.fUniqueID" in columns for branch in branches.split(",")):
            return branches
    raise ValueError(f"name the branches that {jets} was clustered from with --constituents")


def _ghost_tracks(jets: str | None, columns: Sequence[str]) -> dict[str, Any]:
    """The arguments of Jets for the tracks to which ATLAS's jets link, or nothing."""
    if not (signs := re.findall(r"(?m)^\w+AuxDyn([.:])", "\n".join(columns))):
        return {}
    jets = jets or "AnalysisJets"
    links, track = f"AuxDyn{signs[0]}GhostTrack", f"InDetTrackParticlesAuxDyn{signs[0]}"
    if jets + links not in columns:
        linked = listed(name.removesuffix(links) for name in columns if name.endswith(links))
        raise ValueError(
            f"this ATLAS file has no GhostTrack links for {jets}: "
            + (f"--jets takes {linked}. For other particles, " if linked else "")
            + "name the momenta with --pt, --eta and --phi, and the links with --particle-index"
        )
    if f"{track}qOverP" not in columns:
        raise ValueError(
            f"this ATLAS file has no {track}qOverP, so the tracks of {jets} have no momenta: use a "
            "derivation that keeps them, or name other particles with --pt, --eta and --phi"
        )
    return {
        "pt": f"sin({track}theta) / abs({track}qOverP) / 1000",
        "eta": f"-log(tan({track}theta / 2))",
        "phi": f"{track}phi",
        "particle_index": jets + links,
    }


def _nanoaod(df: Any, collections: Sequence[str], options: dict[str, Any]) -> tuple[Jets, str]:
    """The first collection that has constituents."""
    usable, failures = [], []
    for name in collections:
        try:
            with python_errors():
                inputs_plan(df, request_for(Jets.nanoaod(name, radius=options.get("radius"))))
            usable.append(name)
        except ValueError as error:
            failures.append(error)
    if not usable:
        raise failures[0]
    others = [name for name in usable[1:] if "radius" not in options]
    alternatives = f" (or {', '.join(others)})" if others else ""
    return Jets.nanoaod(usable[0], **options), f"NanoAOD, --jets {usable[0]}{alternatives}"


def _unknown_layout(df: Any, columns: Sequence[str], dataset: Dataset) -> str:
    found = momenta_among(columns)
    is_flat = not any(depth_of(df, name) for own in found.values() for name in own.values())
    if is_flat and not all(map(is_of_jets, found)):
        return (
            f"the {dataset.kind} {dataset.tree} seems to have one particle an entry: gather them "
            f"with `rdfenc convert {shlex.quote(dataset.names[0])} events.root`, and run on that"
        )
    momenta = [as_flags(own) for own in momenta_by_prefix(columns).values()]
    seen = (
        f"Perhaps {', or '.join(momenta[:3])}"
        if momenta
        else f"The columns are {', '.join(columns[:20])}{', ...' * (len(columns) > 20)}"
    )
    return (
        "cannot tell where the particles are: name them with --pt, --eta and --phi, or --px, --py "
        f"and --pz, and add --jet-index or --radius if an entry has several jets. {seen}"
    )
