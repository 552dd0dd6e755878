"""The look that all pictures share."""

from __future__ import annotations

from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.text import Text
from matplotlib.ticker import LogFormatterSciNotation

from .._bridge.library import Array

COLOURS = ("mediumseagreen", "cornflowerblue", "mediumorchid", "lightcoral", "sandybrown")
COLOURS_AFTER = ("teal", "slategrey", "goldenrod", "saddlebrown", "navy")
GREY = "0.4"


def colour(index: int) -> str:
    cycle = COLOURS + COLOURS_AFTER
    return cycle[index % len(cycle)]


def axes_or_new(ax: Axes | None) -> Axes:
    if ax is None:
        # Only here, so that a caller with its own Figure never starts a graphical backend.
        from matplotlib import pyplot

        return pyplot.subplots(layout="constrained")[1]
    if not isinstance(ax, Axes):
        raise TypeError(f"ax must be one matplotlib Axes, not {type(ax).__name__}")
    return ax


class _LogLabels(LogFormatterSciNotation):
    """On an axis of under two decades, matplotlib's labels overlap. These are fewer and shorter."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        low, high = sorted(self.axis.get_view_interval()) if self.axis else (0, 1)
        if high >= 100 * low:
            return super().__call__(x, pos)
        leading = (1, 2, 5) if high > 10 * low else (1, 2, 3, 5, 7)
        return f"{x:g}" if high < 2 * low or float(f"{x:.3e}"[:5]) in leading else ""


def frame(ax: Axes) -> None:
    ax.minorticks_on()
    if ax.get_xscale() == "log":
        ax.xaxis.set_major_formatter(_LogLabels())
        ax.xaxis.set_minor_formatter(_LogLabels())
    ax.tick_params(which="both", direction="in", top=True, right=True)


def scale_of(edges: Array) -> dict[str, Any]:
    """The arguments of `set_xscale` that suit a distance axis."""
    widths = np.diff(edges)
    if np.allclose(widths, widths[0], rtol=1e-3, atol=0):
        return {"value": "linear"}
    if edges[0] > 0:
        return {"value": "log"}
    return {"value": "symlog", "linthresh": edges[edges > 0][0], "linscale": 0.3}


def footnote(ax: Axes, lines: list[str], place: tuple[float, float, str]) -> Text | None:
    """Small print, by the position and the vertical alignment of its right end."""
    text = "\n".join(line for line in lines if line)
    if not text:
        return None
    x, y, alignment = place
    style: dict[str, Any] = {"fontsize": "x-small", "color": GREY, "ha": "right", "va": alignment}
    box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1}
    return ax.text(x, y, text, transform=ax.transAxes, bbox=box, **style)


def stamp(
    ax: Axes,
    title: str,
    details: str = "",
    *,
    loc: Literal["upper left", "lower left", "above"] = "upper left",
    **style: Any,
) -> list[Text]:
    """Write the name of the sample on a picture in bold, with details such as its cuts below.

    Parameters
    ----------
    ax
        The matplotlib `Axes` to write on, such as the `ax` of what another function returned.
    title
        The name of the sample.
    details
        The smaller text below it.
    loc
        "upper left" or "lower left" inside the frame, or "above" it.
    **style
        Keywords for `Axes.annotate`, which apply to both texts.

    Returns
    -------
    list of matplotlib.text.Text
        The title and the details.

    Raises
    ------
    ValueError
        If `loc` is none of those places.
    """
    places = {"upper left": (0.04, 0.95), "lower left": (0.0, 0.0), "above": (0.0, 1.02)}
    if loc not in places:
        raise ValueError(f"loc must be one of {', '.join(places)}, not {loc!r}")
    heading: dict[str, Any] = {"text": title, "fontweight": "bold"}
    body: dict[str, Any] = {"text": details, "fontsize": "small"}
    downwards = loc == "upper left"
    first, second = (heading, body) if downwards else (body, heading)
    for text in (first, second):
        text |= {"va": "top" if downwards else "bottom"} | style
    anchor = ax.annotate(xy=places[loc], xycoords="axes fraction", **first)
    # The second text hangs on the first, so that they stay together at any size.
    corner, gap = ((0, 0), (0, -3)) if downwards else ((0, 1), (0, 2))
    other = ax.annotate(
        xy=corner, xycoords=anchor, xytext=gap, textcoords="offset points", **second
    )
    return [anchor, other] if downwards else [other, anchor]
