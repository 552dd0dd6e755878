"""`rdfenc plot`."""

from __future__ import annotations

import argparse
import math
from pathlib import Path
from typing import Any

from .._bridge.files import atomic_output, check_output
from .._bridge.imports import import_extra
from .._results.result import Result
from .._results.storage import load, load_all
from .event_loop import quiet_root
from .flags import add_overwrite, flag
from .inputs import expand, refuse_as_output
from .messages import report

_SLICES = ("r1", "rl", "r", "ratio2", "phi2")
_PANEL_INCHES = (6.4, 4.8)
_MAX_CURVES = 10
# A larger legend finds no free place among the curves.
_MOST_LEGEND_LETTERS = 150
_MAX_PANELS = 36

#: A result, with what tells its file and its name from the others'.
_Labelled = tuple[str, Result]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "Projected correlators share a panel, also between files. Any other result has its own.\n"
        "It needs rdfenc's [plot] extra."
    )
    parser.add_argument("files", nargs="+", metavar="RESULTS", help="of `rdfenc run` or of `save`")
    parser.add_argument(
        "-o", "--output", metavar="FILE", help="png, pdf or svg (default: RESULTS.png, here)"
    )
    add_overwrite(parser)
    parser.add_argument("--name", help="draw only what was saved under this name")
    group = parser.add_argument_group("slices of results that have several axes")
    for axis in _SLICES:
        group.add_argument(flag(axis), nargs=2, type=float, metavar=("LOW", "HIGH"))


def run(args: argparse.Namespace) -> None:
    files = expand(args.files)
    output = Path(args.output or f"{Path(files[0]).stem}.png")
    refuse_as_output(files, output)
    check_output(output, overwrite=args.overwrite)
    figure = new_figure()
    if output.suffix.lower()[1:] not in figure.canvas.get_supported_filetypes():
        raise ValueError(f"{output} names no format of picture: end it in .png, .pdf or .svg")
    slices = {axis: tuple(vars(args)[axis]) for axis in _SLICES if vars(args)[axis]}
    with atomic_output(output, overwrite=args.overwrite) as partial, quiet_root():
        results = _load(files, args.name)
        _draw(figure, _panels(results), slices)
        figure.savefig(partial, dpi=150)
    print(f"{output}: {len(results)} result{'s' * (len(results) > 1)}")


def new_figure() -> Any:
    """A figure outside pyplot, so that no window opens."""
    return import_extra("matplotlib.figure", "plot").Figure(layout="constrained")


def _load(files: list[str], name: str | None) -> list[_Labelled]:
    stems = [Path(file).stem for file in files]
    results = []
    for file, stem in zip(files, stems):
        saved = load_all(file) if name is None else {name: load(file, name)}
        for key, value in saved.items():
            source = [stem if stems.count(stem) == 1 else file] if len(files) > 1 else []
            label = ", ".join(source + [key] * (len(saved) > 1))
            results += [(label, result) for result in _flattened(value)]
    filled = [(label, result) for label, result in results if result.n_jets]
    if not filled:
        raise ValueError("there is nothing to draw, since no jet was selected")
    if len(filled) < len(results):
        report("warning", f"left out {len(results) - len(filled)} of the results, with no jets")
    return filled


def _flattened(value: Any) -> list[Result]:
    if isinstance(value, Result):
        return [value]
    return [result for item in value for result in _flattened(item)]


def _panels(results: list[_Labelled]) -> list[list[_Labelled]]:
    curves: dict[object, list[_Labelled]] = {}
    maps = []
    for label, result in results:
        if len(result.axes) > 1:
            maps.append([(label, result)])
        else:
            unit = result.settings.get("input.scale"), result.settings.get("input.distance")
            curves.setdefault(unit, []).append((label, result))
    # Labelled before they are split, so that curves in different panels differ in their labels too.
    panels = [
        group[first : first + _MAX_CURVES]
        for group in map(_with_legend_labels, curves.values())
        for first in range(0, len(group), _MAX_CURVES)
    ]
    return panels + maps


def _with_legend_labels(curves: list[_Labelled]) -> list[_Labelled]:
    from ..plot._labels import legend_labels, literal

    labels = legend_labels([result for _, result in curves])
    return [
        (", ".join(filter(None, (literal(source), own))), result)
        for (source, result), own in zip(curves, labels)
    ]


def _draw(figure: Any, panels: list[list[_Labelled]], slices: dict[str, Any]) -> None:
    from .. import plot
    from ..plot._labels import literal

    if len(panels) > _MAX_PANELS:
        raise ValueError(f"{len(panels)} panels are too many: choose fewer files, or one --name")
    sliceable = {axis for (_, first), *_ in panels if len(first.axes) > 1 for axis in first.axes}
    if idle := sorted(slices.keys() - sliceable):
        raise ValueError(f"no result with several axes has one for {flag(idle[0])} to slice")
    columns = len(panels) if len(panels) <= 3 else math.ceil(math.sqrt(len(panels)))
    rows = math.ceil(len(panels) / columns)
    figure.set_size_inches(_PANEL_INCHES[0] * columns, _PANEL_INCHES[1] * rows)
    for index, panel in enumerate(panels, 1):
        ax = figure.add_subplot(rows, columns, index)
        source, first = panel[0]
        if len(first.axes) == 1:
            labels, results = zip(*panel)
            plot.penc(results, labels=labels, ax=ax)
            if len(labels) * max(map(len, labels)) > _MOST_LEGEND_LETTERS:
                below = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.17)}
                ax.legend(frameon=False, fontsize="x-small", labelspacing=0.2, **below)
        else:
            plot.auto(first, ax=ax, **{axis: slices[axis] for axis in slices if axis in first.axes})
            if source:
                ax.set_title(f"{literal(source)}\n{ax.get_title()}", fontsize="medium")
