"""The study's figures. Each function draws on an empty figure, and sets its size."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ... import plot
from ..._bridge.imports import import_extra
from ..._results.result import Result
from ...plot._labels import literal
from ...plot._style import colour, frame
from .checks import DIAGONAL, MASSES, SLICE, quantile_maps
from .measure import ORDERS, RE4C_NEAR, RE4C_PHI2, RE4C_R1, TWO_SPECIAL_R, pairs
from .runtime import timings
from .samples import Sample

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_STYLE = {"font.family": "STIXGeneral", "mathtext.fontset": "stix", "font.size": 13}
_COLOUR_MAPS = {"data": "magma_r", "qcd": "YlGnBu", "w": "PuRd", "top": "YlOrBr"}
_COLOURS = {"data": "0.2", "qcd": "steelblue", "w": "mediumvioletred", "top": "darkorange"}
_BULLSEYE_R1 = (0.15, 0.285, 0.53)
_ROUND, _FLAT = (4.8, 4.1), (4.8, 3.9)


def write_figure(name: str, samples: list[Sample], path: Path) -> None:
    with import_extra("matplotlib.style", "plot").context(["default", _STYLE]):
        figure = import_extra("matplotlib.figure", "plot").Figure(layout="constrained")
        FIGURES[name](figure, samples)
        figure.savefig(path, dpi=120)


def _grid(figure: Figure, rows: int, columns: int, panel: tuple[float, float]) -> Any:
    figure.set_size_inches(panel[0] * columns, panel[1] * rows)
    return figure.subplots(rows, columns, squeeze=False)


def _stamp(ax: Axes, sample: Sample, result: Result | None, loc: Any = "upper left") -> None:
    details = [] if result is None else [f"{result.n_jets:,} jets"]
    title = literal(sample.label)
    if sample.pt_range:
        title = f"{sample.label} jets" if loc == "lower left" else f"{sample.source}, {title} jets"
        cuts = "$R=0.8$, $p_T$ {:g}\N{EN DASH}{:g} GeV".format(*sample.pt_range)
        details = [sample.source, *details] if loc == "lower left" else [cuts, *details]
    plot.stamp(ax, title, ", ".join(details), loc=loc)


def _short_name(sample: Sample) -> str:
    return f"Pythia {sample.label}" if sample.is_generated else literal(sample.label)


def _pencs(sample: Sample, *orders: int) -> list[Result]:
    return [sample.results["penc"][ORDERS.index(n)] for n in orders]


def _move_legend(ax: Any, loc: str, **layout: Any) -> None:
    legend = ax.get_legend()
    if legend is not None:
        names = [text.get_text() for text in legend.get_texts()]
        ax.legend(legend.legend_handles, names, loc=loc, frameon=False, **layout)


def penc(figure: Figure, samples: list[Sample]) -> None:
    for ax, sample in zip(_grid(figure, 1, len(samples), _FLAT)[0], samples):
        results = _pencs(sample, 2, 3, 4, 5)
        plot.penc(results, ax=ax)
        ax.set(yscale="log", ylim=(1e-3, 40))
        _stamp(ax, sample, results[0])
        _move_legend(ax, "lower center", ncols=2, columnspacing=1, handlelength=1.2)
        if sample.name in MASSES and sample.pt_range:
            angle = 2 * MASSES[sample.name] / np.mean(sample.pt_range)
            ax.vlines(angle, 0.02, 8, color="0.4", linestyle=":")
            ax.text(angle, 9, f"$2m_{sample.label[0]}/p_T$", color="0.4", ha="center")


def samples_compared(figure: Figure, samples: list[Sample]) -> None:
    curves = plot.penc(
        {literal(sample.label): _pencs(sample, 3)[0] for sample in samples},
        ax=_grid(figure, 1, 1, (6.4, 4.8))[0, 0],
        ratio=len(samples) > 1,
        independent=True,
        colors=[_COLOURS[sample.name] for sample in samples],
    )
    sources = {sample.source for sample in samples} - {""}
    plot.stamp(curves.ax, "PENC, $n=3$", ", ".join(sorted(sources)))
    _move_legend(curves.ax, "center left")
    if curves.ratio:
        curves.ratio.ax.set(yscale="log", ylim=(0.05, 20))


def new_and_traditional(figure: Figure, samples: list[Sample]) -> None:
    new, old = zip(*(pairs(samples[0])[n] for n in (3, 4.5, 6)))
    labels = [
        f"$n={one.settings['n']}$, {one.n_jets:,} jets"
        + (", on subjets" if "subjets_per_splitting" in one.settings else "")
        for one in old
    ]
    ax = _grid(figure, 1, 1, (6.4, 5.4))[0, 0]
    curves = plot.compare(new, old, labels=labels, ax=ax, ratio=True)
    ax.set_xlim(0.005, 1)
    if curves.ratio:
        curves.ratio.ax.set_ylim(0.35, 1.45)
    _stamp(ax, samples[0], None)
    _move_legend(ax, "upper left", bbox_to_anchor=(0.01, 0.84), fontsize="small")


def large_n(figure: Figure, samples: list[Sample]) -> None:
    results = _pencs(samples[0], 2, 5, 10, 50, 100)
    ax = plot.penc(results, ax=_grid(figure, 1, 1, (6.4, 4.8))[0, 0]).ax
    _stamp(ax, samples[0], results[0])
    _move_legend(ax, "center left")


def quantile_map(figure: Figure, samples: list[Sample]) -> None:
    ax = _grid(figure, 1, 1, (6.4, 4.8))[0, 0]
    if maps := quantile_maps(samples[0]):
        plot.quantile_map(maps, ax=ax)
    else:
        ax.text(0.5, 0.5, "too few jets for a quantile map", ha="center", transform=ax.transAxes)
    ax.set(xlim=(0.005, 1), ylim=(0, 0.33))
    _stamp(ax, samples[0], None)
    _move_legend(ax, "upper left", bbox_to_anchor=(0.01, 0.86), fontsize="small", ncols=2)


def _bullseyes(
    figure: Figure, samples: list[Sample], group: str, rows: list[dict[str, Any]]
) -> None:
    for axes, slices in zip(_grid(figure, len(rows), len(samples), _ROUND), rows):
        for ax, sample in zip(axes, samples):
            result, cmap = sample.results[group][0], _COLOUR_MAPS[sample.name]
            plot.bullseye(result, ax=ax, jet_radius=sample.jet_radius, cmap=cmap, **slices)
            _stamp(ax, sample, result, "lower left")


def re3c(figure: Figure, samples: list[Sample]) -> None:
    _bullseyes(figure, samples, "re3c", [{"r1": r} for r in _BULLSEYE_R1])


def traditional_e3c(figure: Figure, samples: list[Sample]) -> None:
    _bullseyes(figure, samples, "e3c", [{"rl": SLICE}])


def re4c(figure: Figure, samples: list[Sample]) -> None:
    fixed = {"r1": RE4C_R1, "ratio2": RE4C_NEAR}
    rows = [fixed | {"phi2": tuple(np.radians(limits))} for limits in RE4C_PHI2.values()]
    _bullseyes(figure, samples, "re4c", rows)


def _density(ax: Axes, sample: Sample, group: str, **style: Any) -> None:
    result = sample.results[group][0]
    plot.density(result, ax=ax, **style)
    plot.stamp(ax, _short_name(sample), loc="above")


def density(figure: Figure, samples: list[Sample]) -> None:
    for axes, group in zip(_grid(figure, 2, len(samples), _FLAT), ("re3c", "e3c")):
        for ax, sample in zip(axes, samples):
            _density(ax, sample, group, vmax=1)


def nonperturbative(figure: Figure, samples: list[Sample]) -> None:
    ax = _grid(figure, 1, 1, (6.4, 4.8))[0, 0]
    _density(ax, samples[0], "re3c", nonperturbative=True, vmax=1)


def generalisations(figure: Figure, samples: list[Sample]) -> None:
    (double, diagonal), (special, disk) = _grid(figure, 2, 2, (5.8, 4.4))
    main = samples[0]
    prongs = next((sample for sample in samples if sample.name == "w"), main)
    plot.heatmap(main.results["double"][0], ax=double)
    lines = {literal(s.label): s.results["double"][0].diagonal(DIAGONAL) for s in samples}
    plot.penc(lines, ax=diagonal, colors=[_COLOURS[sample.name] for sample in samples])
    diagonal.set_title(f"$a=1$, $b=-1$, $R_2/R_1={DIAGONAL:.2f}$", loc="right", fontsize="medium")
    plot.heatmap(prongs.results["two_special"][0], ax=special, r=TWO_SPECIAL_R)
    plot.heatmap(main.results["disk"][0], ax=disk)
    box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 2}
    for ax, sample in ((double, main), (special, prongs), (disk, main)):
        plot.stamp(ax, _short_name(sample), bbox=box)


def runtime(figure: Figure, _: list[Sample]) -> None:
    ax = _grid(figure, 1, 1, (6.4, 4.8))[0, 0]
    for index, (name, (sizes, seconds)) in enumerate(timings().items()):
        # Small jets take only the time of the call from Python.
        power, offset = np.polyfit(np.log(sizes[-3:]), np.log(seconds[-3:]), 1)
        ax.loglog(sizes, seconds, "o", color=colour(index), label=f"{name}: $M^{{{power:.1f}}}$")
        ax.loglog(sizes[-4:], np.exp(offset) * sizes[-4:] ** power, "--", color=colour(index))
    ax.set(xlabel="random particles in the jet, $M$", ylabel="CPU seconds for one call of compute")
    ax.legend(frameon=False, loc="lower right", fontsize="small")
    frame(ax)


FIGURES: dict[str, Callable[[Figure, list[Sample]], None]] = {
    draw.__name__: draw
    for draw in (
        penc,
        samples_compared,
        new_and_traditional,
        large_n,
        quantile_map,
        re3c,
        traditional_e3c,
        re4c,
        density,
        nonperturbative,
        generalisations,
        runtime,
    )
}
