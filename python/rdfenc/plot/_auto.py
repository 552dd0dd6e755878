"""A fitting picture for any result."""

from __future__ import annotations

import io
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._results.result import Result, require_result
from .._results.systematics import Systematics
from . import _labels
from ._artists import Curves, Map
from ._bullseye import bullseye
from ._curves import penc
from ._maps import density, heatmap

# The axes that a bullseye holds fixed, and those that it shows.
_BULLSEYES = {
    "RE3C": (("r1",), {"ratio", "phi"}),
    "RE4C": (("r1", "ratio2", "phi2"), {"ratio3", "phi3"}),
    "TraditionalE3C": (("rl",), {"ratio", "phi"}),
}


def auto(result: Result | Systematics, *, ax: Axes | None = None, **keywords: Any) -> Curves | Map:
    """Draw any result with `penc`, `bullseye`, `density` or `heatmap`, whichever suits its axes.

    If the result has too many axes, one bin of each spare axis is shown, and named in the title.

    Parameters
    ----------
    result
        A `Result` or its `Systematics`. Only a curve can show systematics.
    ax
        The matplotlib `Axes` to draw on. By default a new figure is made.
    **keywords
        Those that name axes are slices, as in `Result.slice`. The others go to the function that
        draws.

    Returns
    -------
    Curves or Map
        The figure and what was drawn on it.

    Raises
    ------
    ValueError
        If a slice is not valid, or `Systematics` have more than one axis left.
    """
    if isinstance(result, Systematics):
        slices = {key: keywords.pop(key) for key in result.nominal.axes if key in keywords}
        sliced = result._derived(lambda one: one.slice(**slices))
        keywords.setdefault(
            "steps", not _labels.is_distance(sliced.nominal, sliced.nominal.axes[0])
        )
        return penc(sliced, ax=ax, **keywords)
    axes = require_result(result).axes
    result = result.slice(**{key: keywords.pop(key) for key in axes if key in keywords})
    if _suits_bullseye(result):
        return bullseye(result, ax=ax, **keywords)
    if len(result.axes) == 1:
        distance = _labels.is_distance(result, result.axes[0])
        return penc(result, ax=ax, **{"steps": not distance} | keywords)  # type: ignore[arg-type]
    if _is_resolved(result) and _suits_density(result):
        return density(result, ax=ax, **keywords)
    while len(result.axes) > 2:
        result = _fullest_bin(result)
    return heatmap(result, ax=ax, **keywords)


def _is_resolved(result: Result) -> bool:
    """Whether it is a distribution of distances, ratios and angles, which no transform is."""
    return _labels.kind(result) in _BULLSEYES and not _labels.transforms(result)


def _suits_bullseye(result: Result) -> bool:
    if not _is_resolved(result):
        return False
    outer, inner = _BULLSEYES[_labels.kind(result)]
    settings = result.settings
    fixed = all(
        axis in result.axes or "inf" not in settings.get(f"slice.{axis}", "inf") for axis in outer
    )
    return fixed and inner <= set(result.axes) and not _suits_density(result)


def _suits_density(result: Result) -> bool:
    """Whether it is resolved in distance and ratio, but not in the angle."""
    if result.axes[:2] not in (("r1", "ratio"), ("rl", "ratio")):
        return False
    return len(result.axes) == 2 or (len(result.edges("phi")) == 2 and not _labels.is_ratio(result))


def _fullest_bin(result: Result) -> Result:
    values = result.values()
    fullest = int(np.abs(values).reshape(len(values), -1).sum(axis=1).argmax())
    edges = result.edges()
    return result.slice(**{result.axes[0]: (edges[fullest], edges[fullest + 1])})


def png(result: Result) -> bytes:
    """The picture for a notebook. It stays out of pyplot, which would show it a second time."""
    figure = Figure(figsize=(5.6, 4.2), layout="constrained")
    auto(result, ax=figure.add_subplot())
    file = io.BytesIO()
    figure.savefig(file, format="png", dpi=100)
    return file.getvalue()
