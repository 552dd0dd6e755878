"""Turns the library's estimates into ROOT histograms and arrays."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._bridge.imports import import_extra, import_root
from .._bridge.library import Array, cpp, to_array
from .._bridge.messages import warn
from .titles import latex

# A pad does not own what it shows, so `result.density().Draw()` would draw nothing. The latest
# histogram is held here until the next is made, and after that only while a pad or stack has it.
_on_display: list[Any] = []


def _shape_of(estimate: Any) -> list[int]:
    """The number of bins on each axis, with flow."""
    return [estimate.edges(axis).size() + 1 for axis in range(estimate.n_axes())]


def _items(collection: Any) -> list[Any]:
    """Those of a TList, which may be null. Python's iteration would stop at an empty item."""
    return [collection.At(index) for index in range(collection.GetSize())] if collection else []


def _addresses(drawn: list[Any]) -> Iterator[int]:
    """Of everything in a list, and in the pads and stacks among it."""
    for item in drawn:
        yield import_root().addressof(item)
        if item.InheritsFrom("TVirtualPad"):
            yield from _addresses(_items(item.GetListOfPrimitives()))
        elif item.InheritsFrom("THStack"):
            yield from _addresses(_items(item.GetHists()))


def to_root(estimate: Any) -> Any:
    """A TH1D, TH2D, TH3D or THnD that Python owns."""
    table = estimate.evaluate(True)
    warn(table.warning)
    detail = cpp("root/histograms.hpp").detail
    histogram = (detail.to_th1 if estimate.n_axes() <= 3 else detail.to_thn)(estimate, table)
    histogram.__python_owns__ = True
    root = import_root()
    # A stack is filled before it is drawn, and ROOT lists the live ones among its cleanups.
    stacks = [one for one in _items(root.gROOT.GetListOfCleanups()) if one.InheritsFrom("THStack")]
    shown = set(_addresses(_items(root.gROOT.GetListOfCanvases()) + stacks))
    _on_display[:] = [
        *(old for old in _on_display if old and root.addressof(old) in shown),
        histogram,
    ]
    return histogram


def to_arrays(estimate: Any, *, with_variances: bool, flow: bool) -> tuple[Array, Array]:
    """The values and their variances, which are NaN if unknown or not asked for."""
    table = estimate.evaluate(with_variances)
    warn(table.warning)
    values = to_bins(estimate, table.values, flow=flow)
    known = table.variances.size() > 0
    return values, to_bins(estimate, table.variances, flow=flow) if known else values * np.nan


def to_bins(estimate: Any, numbers: Any, *, flow: bool) -> Array:
    """A std::vector with a number for each bin, in the estimate's shape."""
    shaped = to_array(numbers).reshape(_shape_of(estimate))
    return shaped[(slice(None) if flow else slice(1, -1),) * shaped.ndim]


def to_matrix(rows: Any, columns: Any, *, flow: bool) -> Array:
    """The covariance between the bins of two estimates."""
    inside = [
        np.pad(np.ones([size - 2 for size in _shape_of(side)], bool), 1).ravel()
        for side in (rows, columns)
    ]
    table = rows.covariance(columns)
    warn(table.warning)
    matrix = to_array(table.values).reshape(inside[0].size, -1)
    return matrix if flow else matrix[np.ix_(*inside)]


def to_hist(estimate: Any) -> Any:
    """A `hist.Hist`, with labels in matplotlib's LaTeX."""
    hist = import_extra("hist", "plot")
    axes = [
        hist.axis.Variable(
            to_array(estimate.edges(axis)),
            name=estimate.axis_name(axis),
            label=latex(estimate.axis_title(axis)),
        )
        for axis in range(estimate.n_axes())
    ]
    histogram = hist.Hist(*axes, storage=hist.storage.Weight(), label=estimate.description())
    view = histogram.view(flow=True)
    view.value, view.variance = to_arrays(estimate, with_variances=True, flow=True)
    return histogram
