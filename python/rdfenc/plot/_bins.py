"""Where the bins of a curve are drawn, and when its first one is not."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._bridge.library import Array, cpp, to_vector
from .._results.result import Result
from . import _labels
from ._style import scale_of
from ._views import Shown


def _is_logarithmic(result: Result) -> bool:
    return (
        _labels.is_distance(result, result.axes[0])
        and scale_of(result.edges(result.axes[0]))["value"] == "log"
    )


def shown_edges(result: Result) -> Array:
    """Those of its first axis. One that only sets the contact terms apart is moved closer."""
    edges = result.edges(result.axes[0])
    if not _is_logarithmic(result):
        return edges
    first = _contact_bin().shown_from(to_vector(edges))
    return np.append(first, edges[1:])


def hides_first_bin(view: Shown) -> bool:
    """A bin that spans many decades would be misread beside the others."""
    result = view.result
    if view.view == "cumulative" or _labels.is_ratio(result):
        return False
    per_log = view.view == "density" and view.measure != "linear"
    is_in_decades = _is_logarithmic(result) or (
        per_log and _labels.is_distance(result, result.axes[0])
    )
    return is_in_decades and bool(_contact_bin().has_contact_bin(to_vector(result.edges())))


def _contact_bin() -> Any:
    return cpp("detail/contact_bin.hpp").detail


def centres(result: Result) -> Array:
    edges = shown_edges(result)
    if _is_logarithmic(result):
        return np.sqrt(edges[:-1] * edges[1:])
    return (edges[:-1] + edges[1:]) / 2
