"""A detector's response, and the checks of an unfolding."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from .._bridge.library import Array, python_errors, to_array
from .._results.response import Response
from .._results.result import Result, part_of
from .._results.unfolding import Refolding, library, whole_number
from . import _labels
from ._artists import Curves, Map
from ._bins import shown_edges
from ._colours import colour_bar, colour_style, hidden_bins
from ._curves import legend, line_styles
from ._style import GREY, axes_or_new, footnote, frame, scale_of


class _Projected(NamedTuple):
    """One observable along its first axis. Each side has a result for each bin of `by`."""

    reco: list[Result]
    truth: list[Result]
    migration: Array
    purity: Array
    efficiency: Array


@python_errors()
def _projected(response: Response, observable: int) -> _Projected:
    if not isinstance(response, Response):
        raise TypeError(f"expected a Response, not {response!r}")
    sums = response._only()
    found = library().projected_response(sums, whole_number("observable", observable))
    reco = [part_of(sums.reco, found.first_reco_part + i) for i in range(found.n_reco_parts)]
    truth = [part_of(sums.truth, found.first_true_part + i) for i in range(found.n_true_parts)]
    purity, efficiency = to_array(found.purity), to_array(found.efficiency)
    return _Projected(
        reco,
        truth,
        to_array(found.migration).reshape(purity.size, efficiency.size),
        purity.reshape(len(reco), -1),
        efficiency.reshape(len(truth), -1),
    )


def response(
    response: Response,
    *,
    observable: int = 0,
    ax: Axes | None = None,
    colorbar: bool = True,
    **style: Any,
) -> Map:
    """Draw where each true bin's weight is reconstructed, as a share of that weight.

    It shows the observable's first axis, summed over the others. There is a block for each pair of
    a reconstructed and a true bin of `by`. Every bin is one cell wide, the flow bins included.

    Parameters
    ----------
    response
        A `Response`. If it has a scan, take one point first with `rdfenc.pick`.
    observable
        The index of the observable, in the order of booking.
    ax
        The matplotlib `Axes` to draw on. By default a new figure is made.
    colorbar
        Whether to add a colour bar.
    **style
        Keywords for `Axes.pcolormesh`.

    Returns
    -------
    Map
        The figure and what was drawn on it.

    Raises
    ------
    ValueError
        If there is no such observable, or the response has several points of a scan.
    """
    found = _projected(response, observable)
    values = found.migration.T
    if "norm" not in style and values.max() > 0:
        style = {"vmax": values.max()} | style
    ax = axes_or_new(ax)
    drawn = Map(ax, ax.pcolormesh(values, **colour_style(values, style, log=True)))
    sides = (
        ("reconstructed", found.reco, ax.xaxis, ax.axvline),
        ("true", found.truth, ax.yaxis, ax.axhline),
    )
    for level, parts, axis, rule in sides:
        edges, title = parts[0].edges(), _labels.axis_label(parts[0], parts[0].axes[0])
        size = len(edges) + 1
        if columns := list(_labels.by_bins(parts[0])):
            ranges = ["\n".join(_labels.by_bins(part).values()) for part in parts]
            axis.set_ticks(size * (np.arange(len(parts)) + 0.5), ranges, fontsize="small")
            title += f", in bins of {' and '.join(columns)}"
        else:
            marked = np.arange(len(edges))[:: -(len(edges) // 7 + 1)]
            axis.set_ticks(marked + 1, [f"{edge:.2g}" for edge in edges[marked]])
        axis.set_label_text(f"{level} {title}")
        drawn.lines += [rule(size * i, color=GREY, linewidth=0.6) for i in range(1, len(parts))]
    ax.set_title(_title(found.reco[0]), loc="right", fontsize="medium")
    drawn.note = footnote(ax, [hidden_bins(drawn.mesh, values)], (0.97, 0.04, "bottom"))
    if colorbar:
        label = "reconstructed weight / true weight"
        drawn.colorbar = colour_bar(ax, drawn.mesh, values, label, pad=0.02)
    return drawn


def purity(
    response: Response,
    *,
    observable: int = 0,
    ax: Axes | None = None,
    colors: Sequence[Any] | None = None,
    **style: Any,
) -> Curves:
    """Draw the share of each reconstructed bin's weight that has a true partner.

    It shows the observable's first axis, summed over the others, with a curve for each bin of `by`.

    Parameters
    ----------
    response
        A `Response`. If it has a scan, take one point first with `rdfenc.pick`.
    observable
        The index of the observable, in the order of booking.
    ax
        The matplotlib `Axes` to draw on. By default a new figure is made.
    colors
        A list with one colour for each curve.
    **style
        Keywords for `Axes.stairs`.

    Returns
    -------
    Curves
        The figure and what was drawn on it.

    Raises
    ------
    ValueError
        If there is no such observable, or the response has several points of a scan.
    """
    found = _projected(response, observable)
    styles = line_styles(len(found.reco), colors, style)
    return _shares(ax, "purity", found.reco, found.purity, styles)


def efficiency(
    response: Response,
    *,
    observable: int = 0,
    ax: Axes | None = None,
    colors: Sequence[Any] | None = None,
    **style: Any,
) -> Curves:
    """Draw the reconstructed weight that comes from each true bin, over that bin's true weight.

    It shows the observable's first axis, summed over the others, with a curve for each bin of
    `true_by`. The efficiency can pass 1, since a particle's weight z grows when its jet loses
    others.

    Parameters
    ----------
    response
        A `Response`. If it has a scan, take one point first with `rdfenc.pick`.
    observable
        The index of the observable, in the order of booking.
    ax
        The matplotlib `Axes` to draw on. By default a new figure is made.
    colors
        A list with one colour for each curve.
    **style
        Keywords for `Axes.stairs`.

    Returns
    -------
    Curves
        The figure and what was drawn on it.

    Raises
    ------
    ValueError
        If there is no such observable, or the response has several points of a scan.
    """
    found = _projected(response, observable)
    styles = line_styles(len(found.truth), colors, style)
    return _shares(ax, "efficiency", found.truth, found.efficiency, styles)


def refolding(found: Refolding, *, ax: Axes | None = None, **style: Any) -> Curves:
    """Draw the chi-square between the data and its refolding, against the number of iterations.

    A dashed line marks the number of bins that were compared.

    Parameters
    ----------
    found
        What `Response.refolding` returns.
    ax
        The matplotlib `Axes` to draw on. By default a new figure is made.
    **style
        Keywords for `Axes.plot`.

    Returns
    -------
    Curves
        The figure and what was drawn on it.

    Raises
    ------
    TypeError
        If `found` is not a `Refolding`.
    """
    if not isinstance(found, Refolding):
        raise TypeError(f"expected what response.refolding(measured) gives, not {found!r}")
    curves = Curves(ax := axes_or_new(ax))
    own = line_styles(1, None, {"marker": "o"} | style)[0]
    curves.lines += ax.plot(np.arange(len(found.chi2)) + 1, found.chi2, **own)
    ax.axhline(found.n_bins, color=GREY, linestyle="--", label=f"{found.n_bins} bins")
    ax.set(xlabel="iterations", ylabel=r"$\chi^2$ of the refolded against the measured")
    ax.set_ylim(bottom=0)
    frame(ax)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.tick_params(axis="x", which="minor", bottom=False, top=False)
    legend(ax)
    return curves


def _title(part: Result) -> str:
    return ", ".join([_labels.name(part), *_labels.orders(part)])


def _shares(
    ax: Axes | None,
    name: str,
    parts: list[Result],
    shares: Array,
    styles: list[dict[str, Any]],
) -> Curves:
    curves = Curves(ax := axes_or_new(ax))
    edges, axis = parts[0].edges(), parts[0].axes[0]
    for part, values, style in zip(parts, shares, styles):
        if bins := _labels.by_bins(part):
            style = {"label": ", ".join(f"{by} in {own}" for by, own in bins.items())} | style
        curves.lines.append(ax.stairs(values[1:-1], edges, baseline=None, **style))
        curves.bands.append(None)
        curves.systematic_bands.append(None)
    if _labels.is_distance(parts[0], axis):
        ax.set_xscale(**scale_of(edges))
    ax.set_xlim(shown_edges(parts[0])[0], edges[-1])
    level = "reconstructed" if name == "purity" else "true"
    ax.set(xlabel=f"{level} {_labels.axis_label(parts[0], axis)}", ylabel=name)
    ax.set_title(_title(parts[0]), loc="right", fontsize="medium")
    frame(ax)
    legend(ax)
    return curves
