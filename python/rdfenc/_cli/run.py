"""`rdfenc run`."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

from .._bridge.files import check_output
from .._bridge.library import python_errors
from .._describe.jets import Jets
from .._frames.book import book
from .._frames.plans import inputs_plan, request_for, with_steps, with_weight
from .._results.lookup import each
from .._results.result import Result
from .._results.storage import save
from . import cluster as cluster_flags
from . import cones as cone_flags
from . import jets as jet_flags
from . import observables as observable_flags
from . import remarks
from .edges import parse_edges
from .event_loop import counted, fill, quiet_root, workspace
from .flags import add_overwrite, add_progress, add_threads, advice_as_flags, count
from .inputs import expand, find_dataset, refuse_as_output
from .messages import report, say

_EXAMPLES = """\
examples:
  rdfenc run nano.root
  rdfenc run nano_*.root --jets Jet --select "Jet_pt > 100" --weight genWeight
  rdfenc run jets.txt --penc 2 4.5 --re3c --r1 log:0.005:0.5:40 -o jets_results.root

EXPR is a column or a C++ expression. Flags are named as the arguments of rdfenc.Jets, rdfenc.book
and the observables."""
_ARGUMENTS = [
    *jet_flags.ARGUMENTS,
    *cluster_flags.ARGUMENTS,
    *cone_flags.ARGUMENTS,
    "constituents",
    "weight",
    "filter",
    "by",
    "scan",
    "replicas",
    "seed",
    "encoding",
]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE [FILE ...] [options]"
    parser.epilog = _EXAMPLES
    parser.add_argument("files", nargs="+", metavar="FILE", help="a path, a pattern or a URL")
    parser.add_argument(
        "-o", "--output", default="rdfenc_results.root", metavar="FILE", help="default: %(default)s"
    )
    add_overwrite(parser)
    parser.add_argument("--tree", metavar="NAME", help="the TTree or RNTuple, if it is not found")
    parser.add_argument("--encoding", help="of text that is neither Unicode nor extended ASCII")
    add_threads(parser)
    add_progress(parser)
    observable_flags.add_arguments(parser)

    group = parser.add_argument_group("events and errors")
    group.add_argument("--filter", metavar="EXPR", help="a cut on whole events")
    group.add_argument("--weight", metavar="EXPR", help="the event's weight, such as genWeight")
    group.add_argument(
        "--by",
        nargs=2,
        action=_By,
        metavar=("EXPR", "EDGES"),
        help="a result for each of its bins; repeat it for further axes",
    )
    group.add_argument(
        "--scan",
        nargs="+",
        action=_Scan,
        metavar=("FLAG", "VALUE"),
        help="a result for each value of a flag of the jets, as in --scan kappa 1 2; repeatable",
    )
    group.add_argument(
        "--covariance", action="store_true", help="keep it, for errors of ratios and projections"
    )
    group.add_argument(
        "--replicas", type=count, metavar="N", help="estimate it from N groups of events instead"
    )
    group.add_argument(
        "--seed", nargs="+", metavar="EXPR", help="what tells events apart, for --replicas"
    )
    cone_flags.add_arguments(parser)
    jet_flags.add_arguments(parser)
    cluster_flags.add_arguments(parser)


class _By(argparse.Action):
    def __call__(self, _: object, args: argparse.Namespace, values: Any, *__: object) -> None:
        try:
            args.by = [*(args.by or []), (values[0], parse_edges(values[1]))]
        except argparse.ArgumentTypeError as error:
            raise argparse.ArgumentError(self, str(error)) from None


class _Scan(argparse.Action):
    def __call__(self, _: object, args: argparse.Namespace, values: Any, *__: object) -> None:
        name, *texts = values
        name = name.replace("-", "_")
        if not texts or name in (args.scan or {}):
            raise argparse.ArgumentError(
                self, "give each flag once, without its dashes, and its values"
            )
        args.scan = (args.scan or {}) | {
            name: [None if one in ("none", "None") else one for one in texts]
        }


def run(args: argparse.Namespace) -> None:
    files = expand(args.files)
    refuse_as_output(files, Path(args.output))
    output = check_output(args.output, overwrite=args.overwrite)
    with (
        advice_as_flags(_ARGUMENTS),
        workspace(output, overwrite=args.overwrite) as (scratch, written),
        quiet_root(args.threads) as root,
    ):
        observables = observable_flags.make_observables(args)
        dataset = find_dataset(
            files, args.tree, scratch, encoding=args.encoding, progress=args.progress
        )
        say("input", str(dataset))
        for topic, text in dataset.remarks():
            if not (topic == "warning" and remarks.is_settled(text, args)):
                say(topic, text)
        df, jets, layout = cluster_flags.find_jets(dataset.frame(), args, dataset)
        say("layout", layout)
        cones = cone_flags.find_cones(df, jets, args)
        passing = _filtered(counted(df), args.filter, jets)
        results: list[Any] = book(
            passing,
            observables,
            jets,
            weight=args.weight,
            covariance=args.covariance,
            by=args.by,
            replicas=args.replicas,
            seed=args.seed,
            subtract=cones,
            scan=args.scan,
        )
        listed = _by_index(results)
        first = next(iter(listed.values()))
        for topic, text in remarks.before_the_loop(df, args, first.settings, dataset):
            say(topic, text)
        watches = remarks.watches(passing, args, first.settings, dataset)
        say("threads", str(max(1, root.GetThreadPoolSize())))
        with dataset.errors_by_name():
            fill(first, dataset.n_entries, progress=args.progress)
        warnings = [watch() for watch in watches]
        save(written, results)

    say("output", f"{output}, which `rdfenc plot` draws and rdfenc.load reads as this list:")
    for index, (settings, result) in zip(listed, each(results)):
        point = "".join(
            f", {name} = {value}" for name, value in settings.items() if name in (args.scan or {})
        )
        print(f"  {index} {result.description}{point}: {_counts(result)}")
    for warning in filter(None, warnings):
        report("warning", warning)
    if not any(result.n_jets for result in listed.values()):
        report("warning", "no jet was selected, so the results are empty")


def _filtered(df: Any, cut: str | None, jets: Jets) -> Any:
    if cut is None:
        return df
    # Checked as a weight would be, which gives one line where Filter gives a wall of errors.
    try:
        with python_errors():
            plan = inputs_plan(df, with_weight(request_for(jets), cut))
            df = with_steps(df, plan)
    except ValueError as error:
        text = str(error)
        if text.startswith("weight"):
            text = "filter" + text.removeprefix("weight").replace("use jet_weight", "use select")
        raise ValueError(text) from None
    return df.Filter(f"static_cast<bool>({plan.weight_column()})")


def _by_index(results: Result | list[Any]) -> dict[str, Result]:
    if isinstance(results, Result):
        return {"": results}
    return {
        f"[{index}]{inner}": result
        for index, item in enumerate(results)
        for inner, result in _by_index(item).items()
    }


def _counts(result: Result) -> str:
    skipped = {"empty": result.n_empty, "bad": result.n_bad}
    return ", ".join(
        [f"{result.n_jets:,} jets", *(f"{n:,} {kind} skipped" for kind, n in skipped.items() if n)]
    )
