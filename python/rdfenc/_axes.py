"""The forms in which users give bin edges."""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np

from ._library import Array

#: Increasing edges, a TAxis, or a boost-histogram or hist axis.
AxisLike: TypeAlias = Any


def edges_of(name: str, axis: AxisLike) -> Array:
    """The edges as an array. The library checks their values."""
    if hasattr(axis, "GetNbins"):
        axis = [axis.GetBinLowEdge(index) for index in range(1, axis.GetNbins() + 2)]
    elif hasattr(axis, "edges"):
        axis = axis.edges
    try:
        edges = np.asarray(axis, dtype=np.float64)
    except (TypeError, ValueError):
        edges = np.zeros(())
    if edges.ndim != 1:
        raise TypeError(
            f"{name} must be a sequence of bin edges, a TAxis or a boost-histogram axis, "
            f"not {axis!r}. np.geomspace(low, high, bins + 1) makes logarithmic edges."
        )
    return edges
