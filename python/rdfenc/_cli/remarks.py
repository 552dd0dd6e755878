"""What `rdfenc run` says of the columns that it took, and of what else the input offers."""

from __future__ import annotations

import argparse
import re
import shlex
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from .._bridge.imports import import_root
from .._bridge.library import cpp
from .._samples.convert.account import is_weight
from .._samples.convert.hepmc import cross_section_warning
from .._samples.convert.names import listed
from .._samples.convert.status import status_among
from .inputs import Dataset
from .jets import depth_of
from .podio import is_of_eic

# Of NanoAOD, `convert`, Delphes, ATLAS and EDM4hep, each with the expression that applies it.
_USUAL_WEIGHTS = {
    **{name: name for name in ("genWeight", "weight", "Event.Weight")},
    "EventHeader.weight": "EventHeader.weight[0]",
    **{f"EventInfoAuxDyn{s}mcEventWeights": f"EventInfoAuxDyn{s}mcEventWeights[0]" for s in ".:"},
}
_COLUMNS = ("pt", "eta", "phi", "px", "py", "pz", "mass", "energy", "factor")
_LINKS = ("jet_index", "particle_index", "begin", "end")

#: Gives a warning or None, once the event loop has run.
Watch = Callable[[], "str | None"]


def before_the_loop(
    df: Any, args: argparse.Namespace, settings: Mapping[str, str], dataset: Dataset
) -> Iterator[tuple[str, str]]:
    """What the file offers that changes the physics, and that the user may not have thought of."""
    columns = [str(name) for name in df.GetColumnNames()]
    taken = {key: settings.get(f"input.{key}") for key in (*_COLUMNS, *_LINKS)}
    yield "columns", ", ".join(f"{key} = {column}" for key, column in taken.items() if column)
    yield "weight", args.weight or "none, so every event counts as 1"
    if args.weight is None and (weights := _weights(df, columns, dataset)):
        others = f" (or {listed(weights[1:])})" if weights[1:] else ""
        yield "note", f"events are unweighted without --weight {shlex.quote(weights[0])}{others}"
    warning = cross_section_warning(dataset.cross_sections)
    if warning and not is_used("cross_section", args):
        yield "warning", warning
    momenta = taken["pt"] or taken["px"] or ""
    puppi = f"{momenta.removesuffix('_pt')}_puppiWeight"
    if puppi in columns and args.factor is None:
        yield "note", f"particles have no PUPPI weights without --factor {puppi}"
    if "BreitFrame" in momenta:
        yield "note", "these particles are in the Breit frame, and so are their pT, eta and phi"
    if momenta.endswith(".momentum.x") and not (args.distance or any(map(is_of_eic, columns))):
        yield "note", "for e+e-, add --particle-weight energy --distance angle"
    if args.subtract:
        yield "note", f"the cones are right only if {momenta} holds the particles outside jets too"


def is_used(column: str, args: argparse.Namespace) -> bool:
    """Whether a flag's expression names the column."""
    pattern = re.compile(rf"(?<!\w){re.escape(column)}(?!\w)")
    return any(isinstance(text, str) and pattern.search(text) for text in vars(args).values())


def is_settled(warning: str, args: argparse.Namespace) -> bool:
    """Whether the flags already do what a warning of the conversion advises."""
    if "sum_of_weights" in warning:  # `before_the_loop` compares those of all files.
        return True
    advised = re.findall(r"by (Part_\w+)$|use (weights)\[", warning)
    return any(is_used("".join(column), args) for column in advised)


def _weights(df: Any, columns: Sequence[str], dataset: Dataset) -> list[str]:
    usual = [weight for name, weight in _USUAL_WEIGHTS.items() if name in columns]
    kept = " ".join(text for topic, text in dataset.account if topic == "weight")
    return (
        usual[:1]
        or [name for name in filter(is_weight, columns) if depth_of(df, name) == 0]
        or re.findall(r"Part_\w+\[0\]", kept)[:1]
    )


def watches(
    df: Any, args: argparse.Namespace, settings: Mapping[str, str], dataset: Dataset
) -> list[Watch]:
    """Books, for the same event loop, the losses and mixtures that only the data can show."""
    columns = [str(name) for name in df.GetColumnNames()]
    found = []
    links = settings.get("input.particle_index", "")
    if links in columns and "ElementLink" in str(df.GetColumnType(links)):
        found.append(_watch_thinning(df, links))
    # A file's own links pick the right particles, and a conversion has looked at the codes.
    is_picked = any(f"input.{key}" in settings for key in (*_LINKS, "final_state"))
    if (args.cluster or not is_picked) and not dataset.account:
        phi = settings.get("input.phi", settings.get("input.px", ""))
        prefix = re.sub(r"(?i)(phi|px|momentum\.x)$", "", phi)
        members = [name.removeprefix(prefix) for name in columns if name.startswith(prefix)]
        statuses = [prefix + member for member in status_among(members)] if phi in columns else []
        mask = "--cluster-particles" if args.cluster else "--particles"
        if not any(is_used(name, args) for name in statuses):
            found += [_watch_status(df, name, mask) for name in statuses if depth_of(df, name) == 1]
    return found


def _watch_thinning(df: Any, links: str) -> Watch:
    # An expression cannot spell every name of ATLAS's.
    df = df.Alias("rdfenc_cli_links", links)
    n_links, n_thinned = (
        df.Define(
            "rdfenc_cli_count", f"rdfenc::detail::cli::count_links(rdfenc_cli_links, {only})"
        ).Sum["double"]("rdfenc_cli_count")
        for only in ("false", "true")
    )

    def warning() -> str | None:
        n_kept = int(n_links.GetValue() - n_thinned.GetValue())
        total = int(n_links.GetValue()) // _places_per_link(str(df.GetColumnType(links)))
        lost = total - n_kept
        if not lost:
            return None
        return (
            f"{100 * lost / total:.3g}% of the links in {links} are thinned away ({lost:,} of "
            f"{total:,}, before any cut on jets). The correlators have only the particles that are "
            f"left{', so they mean little' * (2 * lost > total)}. For whole jets, use a derivation "
            "that keeps their tracks or constituents"
        )

    return warning


def _places_per_link(column_type: str) -> int:
    """Without ATLAS's libraries ROOT pads each link, and the padding reads as thinned links."""
    root = import_root()
    link = str(cpp("root/frame.hpp").detail.link_class(column_type))
    stored = root.TClass.GetClass(f"vector<{link}>")
    if not (stored and (proxy := stored.GetCollectionProxy())):
        return 1
    return max(1, int(proxy.GetIncrement()) // int(root.gInterpreter.Calc(f"sizeof({link})")))


def _watch_status(df: Any, status: str, mask: str) -> Watch:
    least, most = df.Min(status), df.Max(status)

    def warning() -> str | None:
        low, high = least.GetValue(), most.GetValue()
        if not low < high:
            return None
        return (
            f"particles whose {status} is from {low:g} to {high:g} are all taken: if this is a "
            f"generator's record, keep its final state, as with {mask} '{status} == 1'"
        )

    return warning
