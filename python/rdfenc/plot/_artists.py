"""What the plotting functions return."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.colorbar import Colorbar
from matplotlib.figure import Figure, SubFigure
from matplotlib.lines import Line2D
from matplotlib.text import Text


@dataclass
class _Drawn:
    ax: Axes

    @property
    def figure(self) -> Figure:
        """The figure that holds `ax`."""
        figure = self.ax.figure
        while isinstance(figure, SubFigure):
            figure = figure.figure
        return figure


@dataclass
class Curves(_Drawn):
    """What a function that draws curves returns, so that you can change or save the picture.

    Each parameter below is also an attribute, as are `figure` and `systematic_bands`. The latter
    has, for each curve, the hatched band of its total systematic error or None.

    Parameters
    ----------
    ax
        The `Axes` that was drawn on.
    lines
        The artist of each curve.
    bands
        The statistical error band of each curve, or None for a curve without errors.
    ratio
        The `Curves` of the ratio panel, if there is one.
    fits
        The dashed lines of fits.
    note
        The small text that says what was done about contact terms, if there is one.
    """

    lines: list[Any] = field(default_factory=list)
    bands: list[Any] = field(default_factory=list)
    ratio: Curves | None = None
    """The ratio panel."""
    fits: list[Line2D] = field(default_factory=list)
    note: Text | None = None
    systematic_bands: list[Any] = field(default_factory=list, init=False)
    """For each curve, the hatched band of its total systematic error, or None."""


@dataclass
class Map(_Drawn):
    """What a function that draws a heat map returns, so that you can change or save the picture.

    Each parameter below is also an attribute, as is `figure`.

    Parameters
    ----------
    ax
        The `Axes` that was drawn on.
    mesh
        The coloured cells.
    colorbar
        The colour bar, if there is one.
    inset
        The `Axes` of a bullseye's inset, if there is one.
    lines
        Any lines that were drawn over the cells.
    note
        The small text that says what was done about contact terms and negative bins, if there is
        one.
    """

    mesh: QuadMesh
    colorbar: Colorbar | None = None
    inset: Axes | None = None
    lines: list[Line2D] = field(default_factory=list)
    note: Text | None = None
