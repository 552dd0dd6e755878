"""Gets from a result to the numbers that are drawn."""

from __future__ import annotations

import functools
import inspect
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh

from .._bridge.library import Array
from .._results.result import Result, require_result
from .._results.systematics import Systematics
from .._results.views import Measure, View
from . import _labels

_ZERO_ANGLE = 1e-6


@dataclass(frozen=True)
class Shown:
    """One view of a result, with its title."""

    result: Result
    view: View
    label: str
    measure: Measure = "log10"
    factor: Array | float = 1.0

    def values(self) -> Array:
        values = self.result.values(self.view, measure=self.measure) * self.factor
        return without_empty_ratios(self.result, values)

    def errors(self) -> Array:
        return self.result.errors(self.view, measure=self.measure) * self.factor

    def total_shifts(self, systematics: Systematics) -> tuple[Array, Array]:
        down, up = systematics.total(self.view, measure=self.measure)
        return down * self.factor, up * self.factor


def without_empty_ratios(result: Result, values: Array) -> Array:
    """A ratio is set to 0 where its denominator is empty, which is no measurement."""
    return np.where(values == 0, np.nan, values) if _labels.is_ratio(result) else values


def default_measure(*results: Result) -> Measure:
    """Per log10 R, unless a bin reaches down to R = 0 or a curve has no such density."""
    starts = [
        result.edges(axis)[0]
        for result in results
        for axis in result.axes
        if _labels.is_distance(result, axis)
    ]
    # Curves in one picture need one measure, and a user's axis may have only the linear one.
    has_others = any(
        len(one.axes) == 1 and not _labels.is_distance(one, one.axes[0]) for one in results
    )
    return "log10" if min(starts, default=0) > 0 and not has_others else "linear"


def shown(result: Result, view: View = "density", measure: Measure | None = None) -> Shown:
    if view != "density":
        title = str(result._view(view).quantity())
        return Shown(result, view, _labels.formula(title) if "#" in title else title)
    if _labels.is_ratio(result):
        return Shown(result, "mean", "ratio")
    if _labels.kind(result) == "DiskFraction":
        # Each column is a distribution of its own, so the width of its R1 bin plays no part.
        if "z" not in result.axes:
            return shown(result, "mean")
        shape = [-1 if axis == "z" else 1 for axis in result.axes]
        per_z = 1 / np.diff(result.edges("z")).reshape(shape)
        return Shown(result, "mean", _labels.formula("d#sigma / #sigma dz"), factor=per_z)
    measure = measure or default_measure(result)
    title = _labels.formula(result._view(view, measure).quantity())
    return Shown(result, view, title + ", unit area" * _labels.is_normalized(result), measure)


def centred_on_contact_terms(result: Result) -> tuple[Result, str]:
    """Merge the two bins that meet at phi = 0, of which only one holds the contact terms."""
    note = ""
    if result.settings.get("contact_terms") == "false":
        return result, note
    for axis in result.axes:
        # A matrix may have moved the contact terms anywhere.
        if not _labels.is_angle(result, axis) or _labels.transforms(result).get(axis) == "matrix":
            continue
        edges = result.edges(axis)
        zero = np.abs(edges) < _ZERO_ANGLE
        if zero[1:-1].any() and not _labels.is_ratio(result):
            result = result.rebin(**{axis: edges[~zero]})
            note = r"contact terms: the two bins at $\phi = 0$ are merged"
        elif edges[0] < _ZERO_ANGLE and edges[-1] > -_ZERO_ANGLE:
            note = note or r"contact terms lie at $\phi = 0$"
    return result, note


@functools.cache
def _mesh_keywords() -> frozenset[str]:
    setters = (name.removeprefix("set_") for name in dir(QuadMesh) if name.startswith("set_"))
    return frozenset((*setters, *inspect.signature(Axes.pcolormesh).parameters))


def sliced(result: Result, keywords: dict[str, Any]) -> tuple[Result, dict[str, Any]]:
    """Take as slices the keywords that `pcolormesh` does not know, and return the others."""
    style = {key: value for key, value in keywords.items() if key in _mesh_keywords()}
    slices = {key: value for key, value in keywords.items() if key not in style}
    return require_result(result).slice(**slices), style
