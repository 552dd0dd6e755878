"""Results with two axes, as heat maps."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._results.result import Result
from . import _labels
from ._artists import Map
from ._colours import colour_bar, colour_style, hidden_bins
from ._style import axes_or_new, footnote, frame, scale_of
from ._views import centred_on_contact_terms, shown, sliced

# Lambda / pT in the plotting code of the paper's authors: 5 GeV over 500 GeV.
_USUAL_SCALE = 0.01


def heatmap(
    result: Result,
    *,
    ax: Axes | None = None,
    log: bool | None = None,
    colorbar: bool = True,
    **keywords: Any,
) -> Map:
    """Draw the density of a `DoubleProjected`, a `DiskFraction` or any result with two axes.

    Parameters
    ----------
    result
        A result that has two axes once it is sliced.
    ax
        The matplotlib `Axes` to draw on. By default a new figure is made.
    log
        Whether the colour scale is logarithmic. By default it is, except for ratios. The scale
        diverges if the values have both signs.
    colorbar
        Whether to add a colour bar.
    **keywords
        Those that name axes are slices, as in `heatmap(two_special, r=(0.25, 0.35))`. The others,
        such as `cmap` and `vmax`, go to `Axes.pcolormesh`.

    Returns
    -------
    Map
        The figure and what was drawn on it.

    Raises
    ------
    ValueError
        If a slice is not valid, or the slices do not leave two axes.
    """
    result, style = sliced(result, keywords)
    if len(result.axes) != 2:
        raise ValueError(
            f"a heat map needs two axes, but this result has {', '.join(result.axes)}: "
            + ("slice the others away" if len(result.axes) > 2 else "draw it with penc")
        )
    result, note = centred_on_contact_terms(result)
    view = shown(result)
    values = view.values()
    x, y = result.axes
    style = colour_style(values, style, log=not _labels.is_ratio(result) if log is None else log)

    ax = axes_or_new(ax)
    drawn = Map(ax, ax.pcolormesh(result.edges(x), result.edges(y), values.T, **style))
    for axis, set_scale in ((x, ax.set_xscale), (y, ax.set_yscale)):
        if _labels.is_distance(result, axis):
            set_scale(**scale_of(result.edges(axis)))
    ax.set(xlim=result.edges(x)[[0, -1]], ylim=result.edges(y)[[0, -1]])
    ax.set(xlabel=_labels.axis_label(result, x), ylabel=_labels.axis_label(result, y))
    ax.set_title(_labels.legend_label(result), loc="right", fontsize="medium")
    frame(ax)
    drawn.note = footnote(ax, [note, hidden_bins(drawn.mesh, values)], (0.97, 0.04, "bottom"))
    if colorbar:
        drawn.colorbar = colour_bar(ax, drawn.mesh, values, view.label, pad=0.02)
    return drawn


def density(
    result: Result,
    *,
    ax: Axes | None = None,
    nonperturbative: bool | float = False,
    colorbar: bool = True,
    **style: Any,
) -> Map:
    """Draw an `RE3C` or a `TraditionalE3C`, integrated over its angle, on a linear colour scale.

    Parameters
    ----------
    result
        The result of one of those observables.
    ax
        The matplotlib `Axes` to draw on. By default a new figure is made.
    nonperturbative
        The ratio Lambda / pT, or True for 0.01, as for jets of 500 GeV. It adds dashed lines where
        hadronisation sets in: at R2 = Lambda / pT, and for an `RE3C` also at R1 - R2 = Lambda / (2
        pT).
    colorbar
        Whether to add a colour bar.
    **style
        Keywords for `Axes.pcolormesh`. With `phi=(low, high)`, only that range of the angle counts.

    Returns
    -------
    Map
        The figure and what was drawn on it.

    Raises
    ------
    ValueError
        If the result is of another observable, or `nonperturbative` is negative or not finite.
    """
    result, style = sliced(result, style)
    kind = _labels.kind(result)
    if kind not in ("RE3C", "TraditionalE3C"):
        raise ValueError(f"density draws an RE3C or a TraditionalE3C, not a {kind}: try heatmap")
    scale = _USUAL_SCALE if nonperturbative is True else float(nonperturbative)
    if not 0 <= scale < np.inf:
        raise ValueError(f"nonperturbative must be Lambda / pT, above 0, not {nonperturbative}")
    axes = ("r1" if kind == "RE3C" else "rl", "ratio")
    plane = result if result.axes == axes else result.project(*axes)
    if not {"norm", "vmax"} & set(style):
        # The outer rows hold the contact terms, which would leave no contrast for the rest.
        inner = shown(plane).values()[:, 1:-1]
        style["vmax"] = np.percentile(inner[inner > 0], 97) if (inner > 0).any() else None
    drawn = heatmap(plane, ax=ax, log=False, colorbar=colorbar, **style)
    if not {"slice.phi", "transform.phi"} & set(result.settings):
        title = f"${_labels.symbol(result, 'phi')}$-integrated {_labels.name(result)}"
        drawn.ax.set_title(
            ", ".join([title, *_labels.parameters(result)]), loc="right", fontsize="medium"
        )
    if scale:
        r = np.geomspace(scale / 2, max(plane.edges()[-1], scale), 200)
        dashes: dict[str, Any] = {"linestyle": "--", "linewidth": 3}
        drawn.lines += drawn.ax.plot(r, scale / r, color="darkgoldenrod", **dashes)
        if kind == "RE3C":
            drawn.lines += drawn.ax.plot(r, 1 - scale / (2 * r), color="mediumseagreen", **dashes)
    return drawn
