"""Quantile maps with their fits."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._results.quantile_map import QuantileMap
from ._artists import Curves
from ._curves import add_band, labelled, legend, line_styles
from ._style import axes_or_new, frame


def quantile_map(
    maps: QuantileMap | Iterable[QuantileMap] | Mapping[str, QuantileMap],
    *,
    labels: Sequence[str] | None = None,
    ax: Axes | None = None,
    fit: bool = True,
    colors: Sequence[Any] | None = None,
    **style: Any,
) -> Curves:
    """Draw ln(R_L / R_1) against R_1, for what `rdfenc.quantile_map` returns.

    Parameters
    ----------
    maps
        One `QuantileMap`, a list, or a mapping from labels to maps.
    labels
        The legend's label for each map. By default they give n and the fitted alpha.
    ax
        The matplotlib `Axes` to draw on. By default a new figure is made.
    fit
        Whether to add each fit as a dashed line, over the range that was fitted.
    colors
        A list with one colour for each curve.
    **style
        Keywords for `Axes.plot`.

    Returns
    -------
    Curves
        The figure and what was drawn on it.

    Raises
    ------
    ValueError
        If there is no map, or the labels or colours do not match the maps.
    """
    given, labels = labelled(maps, labels, QuantileMap)
    styles = line_styles(len(given), colors, style)
    curves = Curves(axes_or_new(ax))
    for index, (one, own) in enumerate(zip(given, styles)):
        label = f"$n={one.n:g}$" + (rf", $\alpha={one.alpha:.2f}$" if fit else "")
        shift, spread = np.log(one.rl / one.r1), one.rl_errors / one.rl
        own = {"label": labels[index] if labels else label} | own
        curves.lines += curves.ax.plot(one.r1, shift, **own)
        add_band(curves, one.r1, shift, spread, own["color"])
        if fit:
            low, high = one.fit_range
            used = (one.r1 >= low * (1 - 1e-9)) & (one.r1 <= high * (1 + 1e-9))
            dashed = {"color": own["color"], "linestyle": "--", "linewidth": 1.5}
            curves.fits += curves.ax.plot(one.r1[used], one.fitted(one.rl[used]), **dashed)
    curves.ax.set(xscale="log", xmargin=0, xlabel="$R_1$", ylabel=r"$\ln(R_L / R_1)$")
    frame(curves.ax)
    legend(curves.ax, {r"$\frac{\alpha}{\pi} \ln(1 + (n - 1) R_L)$": "--"} if fit else None)
    return curves
