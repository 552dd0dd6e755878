"""The flags of `rdfenc run` that cluster the jets first."""

from __future__ import annotations

import argparse
from typing import Any, get_args

from .._describe.jets import Jets
from .._frames.cluster import Algorithm, cluster
from . import jets as jet_flags
from .flags import flag
from .inputs import Dataset

ARGUMENTS = ("algorithm", "power", "y_cut", "min_pt", "wta", "cluster_particles")
_MOMENTA = ("pt", "eta", "phi", "px", "py", "pz")
_FOURTH = ("mass", "energy")
# Flags that say which particles a jet holds, as the clustering does.
_LAYOUT = ("jets", "constituents", "charged", "jet_index", "particle_index", "begin", "end")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "clustering, by FastJet",
        "With --cluster, --radius and --n-jets are the algorithm's, and --factor applies to both.",
    )
    group.add_argument(
        "--cluster",
        nargs="?",
        const="Jet",
        metavar="NAME",
        help="find jets first, as NAME_pt, NAME_eta and so on (default: Jet)",
    )
    group.add_argument("--algorithm", choices=get_args(Algorithm), help="default: antikt")
    group.add_argument("--min-pt", type=float, metavar="X", help="of the jets")
    group.add_argument("--power", type=float, metavar="X", help="of ee_genkt")
    group.add_argument("--y-cut", type=float, metavar="X", help="of ee_kt")
    group.add_argument(
        "--wta",
        action="store_const",
        const=True,
        help="add NAME_wta_eta and NAME_wta_phi, and place background cones by that axis",
    )
    group.add_argument(
        "--cluster-particles",
        metavar="EXPR",
        help="a mask of the particles to cluster; --particles cuts within the jets",
    )


def find_jets(df: Any, args: argparse.Namespace, dataset: Dataset) -> tuple[Any, Jets, str]:
    """The frame, with jets if the flags ask for them, those or its own, and their description."""
    columns = [str(name) for name in df.GetColumnNames()]
    options = jet_flags.given_options(args)
    if args.cluster is None:
        _refuse_unclustered(args, options, columns, dataset.whole_events)
        return df, *jet_flags.find_jets(df, args, dataset)

    name = args.cluster
    if name.lower().replace("-", "") in (*get_args(Algorithm), "anti_kt", "ca", "durham"):
        raise ValueError(f"--cluster takes a name for the jets: choose {name} with --algorithm")
    for key in _LAYOUT:
        if vars(args)[key]:
            raise ValueError(f"{flag(key)} is for jets that the file has, and not for --cluster")
    for key in args.scan or {}:
        if key in (*_MOMENTA, *_FOURTH, *_LAYOUT, *ARGUMENTS, "factor", "radius", "n_jets"):
            raise ValueError(f"--scan cannot repeat the clustering: run once for each {flag(key)}")
    found = {} if options.keys() & _MOMENTA else _particles_of_events(columns)
    if options.keys() & _FOURTH:
        found = {key: column for key, column in found.items() if key not in _FOURTH}
    options = found | options
    algorithm = {key: vars(args)[key] for key in ARGUMENTS if vars(args)[key] is not None}
    algorithm |= {key: options.pop(key) for key in ("radius", "n_jets") if key in options}
    mask = algorithm.pop("cluster_particles", None)
    particles: dict[str, Any] = {key: options.get(key) for key in (*_MOMENTA, *_FOURTH, "factor")}
    try:
        df = cluster(df, name, particles=mask, **particles, **algorithm)
    except ValueError as error:
        text = str(error)
        raise ValueError(f"cluster_{text}" if text.startswith("particles") else text) from None
    if args.subtract or "background_eta" in options:
        options = _for_cones(options, f"{name}_wta" if args.wta else name, mask)
        if "particles" in (args.scan or {}):
            args.scan["particles"] = [_within(mask, cut) for cut in args.scan["particles"]]
    jets = Jets(**options, jet_index=f"{name}_jetIdx", n_jets=f"{name}_pt")
    layout = f"{args.algorithm or 'antikt'} jets {name}, {jet_flags.as_flags(found) or 'as given'}"
    if found and (others := jet_flags.other_momenta(found, columns)):
        layout += f"; {others}"
    if mask is None and "Part_pdgId" in columns:
        layout += "; neutrinos too, unless --cluster-particles leaves them out"
    if str(args.algorithm).startswith("ee_") and args.distance is None:
        layout += "; for e+e-, add --particle-weight energy --distance angle"
    return df, jets, layout


def _for_cones(options: dict[str, Any], axis: str, mask: str | None) -> dict[str, Any]:
    """With the jets' axis, and without the particles that no jet could have taken."""
    added: dict[str, str | None] = {}
    if not options.keys() & {"jet_eta", "jet_phi"}:
        added = {"jet_eta": f"{axis}_eta", "jet_phi": f"{axis}_phi"}
    if mask is not None:
        added["particles"] = _within(mask, options.get("particles"))
    return options | added


def _within(mask: str | None, cut: str | None) -> str | None:
    return f"({mask}) && ({cut})" if mask and cut else mask or cut


def _refuse_unclustered(
    args: argparse.Namespace, options: dict[str, Any], columns: list[str], whole_events: bool
) -> None:
    for key in ARGUMENTS:
        if vars(args)[key] is not None:
            raise ValueError(f"{flag(key)} needs --cluster")
    if whole_events and not options.keys() & {*_MOMENTA, "jet_index", "jet_eta"}:
        raise ValueError(
            "these are whole events: find their jets, as with --cluster --radius 0.4 --min-pt 30. "
            f"To take each as one jet, pass {jet_flags.as_flags(_particles_of_events(columns))}"
        )


def _particles_of_events(columns: list[str]) -> dict[str, str]:
    """The momenta of the one collection that is not of jets."""
    found = jet_flags.momenta_by_prefix(columns)
    others = {prefix: own for prefix, own in found.items() if "jet" not in prefix.lower()}
    if len(others) == 1 or "Part_" in others:
        return others.get("Part_") or next(iter(others.values()))
    likely = sorted(others, key=lambda prefix: "cand" not in prefix.lower())[:3]
    examples = ", or ".join(jet_flags.as_flags(others[prefix]) for prefix in likely)
    raise ValueError(
        "cannot tell which particles to cluster: name them with --pt, --eta and --phi, or --px, "
        f"--py and --pz{f'. Perhaps {examples}' if examples else ''}"
    )
