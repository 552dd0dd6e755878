"""Polar heat maps of the resolved correlators."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle, FancyArrowPatch, Polygon, Wedge
from matplotlib.path import Path

from .._bridge.library import Array, cpp, python_errors, to_array
from .._bridge.messages import warn
from .._results.result import Result
from . import _labels
from ._artists import Map
from ._colours import colour_bar, colour_style, hidden_bins
from ._style import GREY, axes_or_new, footnote
from ._views import sliced, without_empty_ratios

# Cells are cut into pieces no wider than this, so that rings look round.
_PIECE = np.radians(2)


def bullseye(
    result: Result,
    *,
    ax: Axes | None = None,
    jet_radius: float | None = None,
    inset: bool = True,
    colorbar: bool = True,
    merge_contact_terms: bool = True,
    **keywords: Any,
) -> Map:
    """Draw a slice of an `RE3C` or `RE4C` as a disc, or of a `TraditionalE3C` as a quarter of one.

    The last ratio runs outwards, and its angle runs anticlockwise from the right. Colours show the
    mean per jet, per unit of dlog10 R1 R2 dR2 dphi2. For an `RE4C` it is per unit of dlog10 R1
    d(R2/R1) dphi2 R3 dR3 dphi3, and for a `TraditionalE3C` of dlog10 R_L R_S dR_S dphi.

    Parameters
    ----------
    result
        The result of one of those observables, or a ratio of two.
    ax
        The matplotlib `Axes` to draw on. By default a new figure is made.
    jet_radius
        The radius at which the inset shows the jet's edge.
    inset
        Whether to add a sketch, to scale, of the fixed particles and the disc inside the jet.
    colorbar
        Whether to add a colour bar.
    merge_contact_terms
        Contact terms lie at exactly phi = 0, in the centre and on the rim. So by default the
        innermost ring is drawn as one cell and, if 0 is a bin edge, so are the two cells that meet
        there on the rim. A note says so. If false, the bins are shown as they are.
    **keywords
        Those that name axes are slices, as in `Result.slice`. An axis without one is fixed at the
        bin nearest to R1 = 0.285, R2/R1 = 1 or phi2 = pi/2. The others, such as `cmap` and `vmax`,
        go to `Axes.pcolormesh`.

    Returns
    -------
    Map
        The figure and what was drawn on it.

    Raises
    ------
    ValueError
        If the result is of another observable, a slice is not valid, or `jet_radius` is not above
        0.

    Examples
    --------
    >>> re3c = rdfenc.RE3C([0.27, 0.3], np.linspace(0, 1, 11), np.linspace(-np.pi, np.pi, 14))
    >>> drawn = rdfenc.plot.bullseye(rdfenc.book(df, re3c, jets), r1=(0.27, 0.3), jet_radius=0.8)
    """
    result, style = sliced(result, keywords)
    if jet_radius is not None and not 0 < jet_radius < np.inf:
        raise ValueError(f"jet_radius must be above 0, not {jet_radius}")
    with python_errors():
        compute = cpp("detail/bullseye.hpp").detail.bullseye
        numbers = compute(result._ready(), bool(merge_contact_terms))
        plane = Result._of(cpp().detail.Estimate(numbers.slice))
    warn(numbers.warning)
    ratios, angles = (plane.edges(axis) for axis in plane.axes)
    values = without_empty_ratios(result, to_array(numbers.values).reshape(len(ratios) - 1, -1))
    style = colour_style(values, style, log=not _labels.is_ratio(result))

    ax = axes_or_new(ax)
    ax.set_axis_off()
    if ax.name != "rectilinear":
        ax = ax.inset_axes((0, 0, 1, 1))
        ax.set_axis_off()
    drawn = Map(ax, ax.pcolormesh(*_pieces(ratios, angles, values), **style))
    reach = cpp().detail.Bullseye.Reach
    quarter = numbers.reach != reach.disc
    if quarter:
        rim = _quarter(ax)
        is_flat = numbers.reach == reach.flat_triangles
        drawn.mesh.set_clip_path(_flat_triangles(ax) if is_flat else rim)
    else:
        ax.add_patch(Circle((0, 0), 1, fill=False, color="black", linewidth=1.2))
        ax.set(xlim=(-1.4, 1.25), ylim=(-1.32, 1.2), aspect="equal")
    ratio, angle = (f"${_labels.symbol(plane, axis)}$" for axis in plane.axes)
    _arrows(ax, ratio, angle, quarter)
    title = _labels.slices(plane)
    ax.set_title(",  ".join(title), fontsize="medium" if len(title) == 1 else "small")
    note = re.sub(r"#phi( = 0)?", r"$\\phi\1$", str(numbers.note))
    drawn.note = footnote(ax, [note, hidden_bins(drawn.mesh, values)], (1, -0.015, "top"))
    if inset:
        drawn.inset = _inset(ax, to_array(numbers.limits).reshape(-1, 2).mean(axis=1), jet_radius)
    if colorbar:
        label = "ratio" if _labels.is_ratio(result) else _labels.formula(numbers.quantity)
        bar = ax.inset_axes((1.02, 0.08, 0.04, 0.78))
        drawn.colorbar = colour_bar(ax, drawn.mesh, values, label, cax=bar)
        bar.yaxis.label.set_fontsize("small")
        bar.set_title(_heading(plane), fontweight="bold", fontsize="medium", pad=16)
    return drawn


def _heading(plane: Result) -> str:
    usual = {"RE3C": "$n=3$", "RE4C": "$n=4$"}.get(_labels.kind(plane))
    details = [part for part in _labels.parameters(plane) if part != usual]
    return "\n".join([_labels.name(plane).replace(" ", "\n"), *details])


def _pieces(ratios: Array, angles: Array, values: Array) -> tuple[Array, Array, Array]:
    """The x and y of the corners, and the values, with each cell cut along the angle."""
    angles, ratios = np.clip(angles, -np.pi, np.pi), np.clip(ratios, 0, 1)
    counts = np.ceil(np.diff(angles) / _PIECE).astype(int)
    starts = [
        np.linspace(low, high, count, endpoint=False)
        for low, high, count in zip(angles[:-1], angles[1:], counts)
    ]
    fine = np.concatenate([*starts, angles[-1:]])
    x, y = np.outer(ratios, np.cos(fine)), np.outer(ratios, np.sin(fine))
    return x, y, np.repeat(values, counts, axis=1)


def _quarter(ax: Axes) -> Wedge:
    rim = Wedge((0, 0), 1, 0, 90, fill=False, color="black", linewidth=1.2)
    ax.add_patch(rim)
    ax.set(xlim=(-0.36, 1.08), ylim=(-0.27, 1.06), aspect="equal")
    return rim


def _flat_triangles(ax: Axes) -> Polygon:
    """Outlines the shapes that a flat triangle can have, and greys the rest of the quarter."""
    ax.add_patch(Wedge((0, 0), 1, 0, 90, color="0.94", linewidth=0, zorder=0))
    # The longest side runs from (0, 0) to (1, 0). The third corner is within 1 of the latter, and
    # closer to the former.
    arc = np.radians(np.linspace(180, 120, 31))
    corners = np.vstack([np.column_stack([1 + np.cos(arc), np.sin(arc)]), (0.5, 0)])
    outline = Polygon(corners, fill=False, color="black", linewidth=0.8, linestyle="--")
    ax.add_patch(outline)
    ax.add_patch(Polygon(corners, color="white", linewidth=0, zorder=0))
    ax.text(0.76, 0.2, "no such\ntriangles", color=GREY, fontsize="small", ha="center", zorder=0.5)
    return outline


def _arrows(ax: Axes, ratio: str, angle: str, quarter: bool) -> None:
    arc = np.radians(np.linspace(20, 65, 30))
    radius, y = (1.05, -0.05) if quarter else (1.08, -1.08)
    paths = (radius * np.column_stack([np.cos(arc), np.sin(arc)]), [(0, y), (1, y)])
    for points in paths:
        arrow = FancyArrowPatch(path=Path(points), arrowstyle="->", mutation_scale=12, color=GREY)
        arrow.set_fill(False)
        ax.add_patch(arrow)
    ax.text(radius - 0.23, radius - 0.28, angle, color=GREY, ha="left", va="bottom")
    gap, side = (-0.03, "top") if quarter else (0.04, "bottom")
    ax.text(1, y + gap, ratio, color=GREY, ha="right", va=side)


def _inset(ax: Axes, centres: Array, jet_radius: float | None) -> Axes:
    """The particles that the slice holds fixed, and the disc in which the last one moves."""
    inset = ax.inset_axes((0, 0.75, 0.24, 0.25))
    r1 = centres[0]
    if len(centres) == 1:
        radius, tint, particles = r1, "pink", [(r1, 0, "royalblue")]
    else:
        radius, tint, phi = r1 * centres[1], "thistle", -centres[2]
        particles = [(r1 * np.cos(phi), r1 * np.sin(phi), "royalblue"), (radius, 0, "crimson")]
    inset.add_patch(Circle((0, 0), radius, facecolor=tint, edgecolor="0.2", linewidth=0.8))
    if jet_radius is not None:
        inset.add_patch(Circle((0, 0), jet_radius, fill=False, color=GREY, linestyle="--"))
    for x, y, colour in [(0, 0, "black"), *particles]:
        inset.plot(x, y, "o", color=colour, markersize=3.5)
    reach = 1.05 * max(jet_radius or 1.5 * r1, 1.1 * r1)
    inset.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    inset.set_axis_off()
    return inset
