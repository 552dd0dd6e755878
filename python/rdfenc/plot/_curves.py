"""Results with one axis, as curves with error bands."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeVar, Union

import numpy as np
from matplotlib import cbook
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from .._bridge.imports import import_extra
from .._bridge.library import Array
from .._results.result import Result, require_result
from .._results.systematics import Systematics, nominal_of, ratio_of
from .._results.views import Measure, View
from . import _labels
from ._artists import Curves
from ._bins import centres, hides_first_bin, shown_edges
from ._style import GREY, axes_or_new, colour, footnote, frame, scale_of
from ._views import Shown, centred_on_contact_terms, default_measure, shown

T = TypeVar("T")
Measured = Union[Result, Systematics]

_LONGEST_REFERENCE = 14
# A longer label would leave the frame at the usual size of text.
_LONGEST_LABEL = 60


def penc(
    results: Measured | Iterable[Measured] | Mapping[str, Measured],
    *,
    labels: Sequence[str] | None = None,
    ax: Axes | None = None,
    ratio: bool | Axes = False,
    independent: bool = False,
    view: View = "density",
    measure: Measure | None = None,
    errors: bool = True,
    steps: bool = False,
    colors: Sequence[Any] | None = None,
    **style: Any,
) -> Curves:
    """Draw PENCs, or any results with one axis, as lines with bands of one standard deviation.

    Parameters
    ----------
    results
        One result, a list, or a mapping from labels to results. `Systematics` get a second, hatched
        band for their total.
    labels
        The legend's label for each result. By default they come from the results' settings.
    ax
        The matplotlib `Axes` to draw on. By default a new figure is made.
    ratio
        Whether to add a panel with each result over the first. An `Axes` puts the panel there.
    independent
        Says that the samples have no event in common, for the ratios' errors as in `Result.divide`.
    view
        "density", "mean", "sums" or "cumulative". A result that is a ratio is drawn as it is.
    measure
        "log10", "ln" or "linear", as in `Result.density`. The default is "log10", or "linear" if an
        axis starts at 0 or is not a distance.
    errors
        Whether to draw the error bands.
    steps
        Whether to show the bins as steps, in place of a line through their centres.
    colors
        A list with one colour for each curve.
    **style
        Keywords for `Axes.plot`, or with `steps` for `mplhep.histplot`.

    Returns
    -------
    Curves
        The figure and what was drawn on it.

    Raises
    ------
    ValueError
        If a result has several axes, ratios are mixed with other results, or the labels or colours
        do not match the results. Also if a ratio panel has only one result, or a view other than
        the density or the mean.

    Examples
    --------
    >>> two, three = rdfenc.book(df, [rdfenc.PENC(n, r) for n in (2, 3)], jets, covariance=True)
    >>> curves = rdfenc.plot.penc([two, three], ratio=True)
    >>> texts = rdfenc.plot.stamp(curves.ax, "Pythia 8", "anti-kt jets, R = 0.8")
    """
    measured, labels = _labelled_measured(results, labels)
    notes = {centred_on_contact_terms(_one_axis(nominal_of(one)))[1] for one in measured}
    measured = [_centred(one) for one in measured]
    given = [nominal_of(one) for one in measured]
    labels = labels or _labels.legend_labels(given)
    styles = line_styles(len(given), colors, style)
    if ratio and len(given) < 2:
        raise ValueError("a ratio panel needs two results or more")
    ratios = [ratio_of(one, measured[0], independent=independent) for one in measured[1:] if ratio]
    kinds = {_labels.is_distance(one, one.axes[0]) for one in given}
    if len(kinds) > 1 and view == "density" and measure not in (None, "linear"):
        raise ValueError('one of these has only a linear density: give measure="linear"')
    views = [shown(result, view, measure or default_measure(*given)) for result in given]
    if len({one.view for one in views}) > 1 or (ratio and view not in ("density", "mean")):
        raise ValueError(
            "ratios are of means, and share an axis with nothing else: draw them apart"
        )

    curves = Curves(axes_or_new(ax))
    for one, its_view, label, own in zip(measured, views, labels, styles):
        _draw(curves, one, its_view, errors, steps, {"label": label} | own)
    _decorate(curves.ax, given, views[0].label)
    if ratio:
        curves.ratio = _ratio_panel(curves.ax, ratio, _ratio_title(labels[0]))
        for quotient, own in zip(ratios, styles[1:]):
            _draw(curves.ratio, quotient, shown(nominal_of(quotient)), errors, steps, own)
    _add_note(curves, notes, views, errors)
    legend(curves.ax)
    return curves


def compare(
    new: Measured | Iterable[Measured],
    traditional: Measured | Iterable[Measured],
    *,
    labels: Sequence[str] | None = None,
    ax: Axes | None = None,
    ratio: bool | Axes = False,
    errors: bool = True,
    colors: Sequence[Any] | None = None,
    **style: Any,
) -> Curves:
    """Draw PENCs as solid lines, each with its traditional PENC dashed in the same colour.

    Parameters
    ----------
    new
        The result or `Systematics` of a `PENC`, or a list of them.
    traditional
        For each of those, that of the `TraditionalPENC` with the same n.
    labels
        The legend's label for each pair. By default they come from the results' settings.
    ax
        The matplotlib `Axes` to draw on. By default a new figure is made.
    ratio
        Whether to add a panel with the new over the traditional. An `Axes` puts the panel there.
    errors
        Whether to draw the error bands.
    colors
        A list with one colour for each pair.
    **style
        Keywords for `Axes.plot`.

    Returns
    -------
    Curves
        The figure and what was drawn on it. The lines come in pairs, the new one first.

    Raises
    ------
    ValueError
        If the results do not form such pairs, or the labels or colours do not match them.
    """
    solid, labels = _labelled_measured(new, labels)
    dashed = _labelled_measured(traditional, None)[0]
    news, olds = ([nominal_of(one) for one in side] for side in (solid, dashed))
    if len(news) != len(olds):
        raise ValueError(f"got {len(news)} new results but {len(olds)} traditional: give pairs")
    pairs = [(_one_axis(a), _one_axis(b)) for a, b in zip(news, olds)]
    for a, b in pairs:
        kinds = _labels.kind(a), _labels.kind(b)
        if kinds != ("PENC", "TraditionalPENC") or a.settings["n"] != b.settings["n"]:
            raise ValueError(
                "a pair is a PENC and then the TraditionalPENC of the same n, but got "
                f"{a.description}; and {b.description}"
            )
    labels = labels or [", ".join(_labels.parameters(old)) for old in olds]
    styles = line_styles(len(pairs), colors, style)
    ratios = [ratio_of(a, b, independent=False) for a, b in zip(solid, dashed) if ratio]
    measure = default_measure(*news, *olds)

    curves = Curves(axes_or_new(ax))
    views = []
    for first, second, label, own in zip(solid, dashed, labels, styles):
        for one, line in ((first, {"label": label} | own), (second, own | {"linestyle": "--"})):
            views.append(shown(nominal_of(one), measure=measure))
            _draw(curves, one, views[-1], errors, False, line)
    title = views[0].label.replace("R_{1}", "R_*")
    _decorate(curves.ax, news + olds, title)
    curves.ax.set_xlabel(_labels.axis_label(news[0], "r1").replace("R_1", "R_*", 1))
    if ratio:
        curves.ratio = _ratio_panel(curves.ax, ratio, "new /\ntraditional")
        for quotient, own in zip(ratios, styles):
            _draw(curves.ratio, quotient, shown(nominal_of(quotient)), errors, False, own)
    _add_note(curves, set(), views, errors)
    legend(curves.ax, {"new, $R_* = R_1$": "-", "traditional, $R_* = R_L$": "--"})
    return curves


def labelled(
    items: object, labels: Sequence[str] | None, kind: type[T], *other_kinds: type
) -> tuple[list[T], list[str] | None]:
    """One item, several or a mapping as a list, with the labels that were given."""
    if isinstance(items, Mapping):
        labels, items = labels or [str(key) for key in items], items.values()
    # A ROOT histogram can be iterated too, over its bins.
    several = not (isinstance(items, str) or hasattr(items, "GetNbinsX"))
    found: list[Any] = list(items) if several and isinstance(items, Iterable) else [items]
    if not found:
        raise ValueError("there is nothing to draw: the list is empty")
    for item in found:
        if isinstance(item, list):
            raise TypeError(
                f"expected a {kind.__name__}, not lists within a list: choose one list by its "
                "index, or with rdfenc.pick"
            )
        if not isinstance(item, (kind, *other_kinds)):
            advice = ": give the result, and not its histogram" * hasattr(item, "GetNbinsX")
            raise TypeError(f"expected a {kind.__name__}, not {item!r}{advice}")
    if labels is None:
        return found, None
    names = [labels] if isinstance(labels, str) else list(labels)
    if len(names) != len(found):
        raise ValueError(f"got {len(names)} labels for {len(found)} curves")
    return found, names


def _labelled_measured(
    items: object, labels: Sequence[str] | None
) -> tuple[list[Measured], list[str] | None]:
    found, names = labelled(items, labels, Result, Systematics)
    return list(found), names


def _centred(measured: Measured) -> Measured:
    if isinstance(measured, Systematics):
        return measured._derived(lambda one: centred_on_contact_terms(one)[0])
    return centred_on_contact_terms(measured)[0]


def line_styles(
    count: int, colors: Sequence[Any] | None, style: dict[str, Any]
) -> list[dict[str, Any]]:
    if colors is not None and (isinstance(colors, str) or len(colors) < count):
        raise ValueError(f"colors must be a list with one for each of the {count} curves")
    style = cbook.normalize_kwargs(style, Line2D)
    return [
        {"color": colour(index) if colors is None else colors[index], "linewidth": 2} | style
        for index in range(count)
    ]


def legend(ax: Axes, line_kinds: Mapping[str, Any] | None = None) -> None:
    handles, names = ax.get_legend_handles_labels()
    for name, dashes in (line_kinds or {}).items():
        handles.append(Line2D([], [], color=GREY, linewidth=2, linestyle=dashes))
        names.append(name)
    if handles:
        size = "x-small" if max(map(len, names)) > _LONGEST_LABEL else None
        ax.legend(handles, names, frameon=False, fontsize=size)


def _one_axis(result: Result) -> Result:
    if len(require_result(result).axes) != 1:
        raise ValueError(
            f"a curve needs one axis, but this result has {', '.join(result.axes)}: "
            f'slice it, or project it as in project("{result.axes[0]}")'
        )
    return result


def _add_note(curves: Curves, notes: set[str], views: list[Shown], errors: bool) -> None:
    """Says in the picture what it lacks, since a warning does not travel with it."""
    starts = {view.result.edges()[0] for view in views if hides_first_bin(view)}
    lines = sorted(notes) + [f"first bin, from {start:g}, not shown" for start in sorted(starts)]
    bands = curves.bands + (curves.ratio.bands if curves.ratio else [])
    if errors and None in bands:
        lines.append("a curve without a plain band has no known statistical error")
    curves.note = footnote(curves.ax, lines, (1, 1.015, "bottom"))


def _draw(
    curves: Curves,
    measured: Measured,
    view: Shown,
    errors: bool,
    steps: bool,
    style: dict[str, Any],
) -> None:
    values = view.values()
    spread = view.errors() if errors else values * np.nan
    if hides_first_bin(view):
        values = np.append(np.nan, values[1:])
    edges = view.result.edges()
    x = edges[1:] if view.view == "cumulative" else centres(view.result)
    if steps:
        histplot = import_extra("mplhep", "plot").histplot
        drawn = histplot(values, edges, yerr=False, edges=False, flow="none", ax=curves.ax, **style)
        curves.lines.append(drawn[0].stairs)
        x, values, spread = np.repeat(edges, 2)[1:-1], np.repeat(values, 2), np.repeat(spread, 2)
    else:
        lone_point: dict[str, Any] = {"marker": "o"} if np.isfinite(values).sum() == 1 else {}
        curves.lines += curves.ax.plot(x, values, **lone_point | style)
    add_band(curves, x, values, spread, style["color"])
    band = None
    if errors and isinstance(measured, Systematics):
        down, up = (np.repeat(one, 2 if steps else 1) for one in view.total_shifts(measured))
        look = {"facecolor": "none", "edgecolor": style["color"], "hatch": "////", "lw": 0.5}
        band = curves.ax.fill_between(x, values + down, values + up, **look)
    curves.systematic_bands.append(band)


def add_band(curves: Curves, x: Array, y: Array, spread: Array, color: Any) -> None:
    band = None
    if not np.isnan(spread).all():
        band = curves.ax.fill_between(x, y - spread, y + spread, color=color, alpha=0.3, lw=0)
    curves.bands.append(band)


def _decorate(ax: Axes, results: list[Result], title: str) -> None:
    first, axis = results[0], results[0].axes[0]
    if _labels.is_distance(first, axis):
        ax.set_xscale(**scale_of(first.edges()))
    ax.set_xlim(
        min(shown_edges(one)[0] for one in results), max(one.edges()[-1] for one in results)
    )
    ax.set_xlabel(", ".join(dict.fromkeys(_labels.axis_label(one, one.axes[0]) for one in results)))
    ax.set_ylabel(title)
    # Room for a stamp. Limits stay automatic, for whatever is drawn next or a logarithmic scale.
    ax.set_ymargin(0.2)
    if not _labels.is_ratio(first):
        for artist in (*ax.lines, *ax.collections):
            artist.sticky_edges.y.append(0)
    frame(ax)


def _ratio_title(reference: str) -> str:
    """A long label would outgrow the panel's height."""
    return f"ratio to\n{reference if len(reference) <= _LONGEST_REFERENCE else 'the first'}"


def _ratio_panel(ax: Axes, where: bool | Axes, title: str) -> Curves:
    if isinstance(where, Axes):
        panel = where
        if not panel.get_shared_x_axes().joined(panel, ax):
            panel.sharex(ax)
    else:
        cell = ax.get_subplotspec()
        if cell is None:
            raise ValueError("this Axes is no subplot, so it cannot be split: give ratio= an Axes")
        grid = cell.subgridspec(2, 1, height_ratios=(3, 1), hspace=0.04)
        ax.set_subplotspec(grid[0])
        panel = ax.figure.add_subplot(grid[1], sharex=ax)
    panel.axhline(1, color=GREY, linewidth=0.8)
    panel.set_xlabel(ax.get_xlabel())
    panel.set_ylabel(title, fontsize="small")
    ax.set_xlabel("")
    ax.tick_params(which="both", labelbottom=False)
    frame(panel)
    return Curves(panel)
