"""The ways in which a result can be read."""

from __future__ import annotations

from typing import Any, Literal, cast

from .._bridge.library import cpp

View = Literal["sums", "mean", "density", "cumulative"]
Measure = Literal["log10", "ln", "linear"]


class _Unstated(str):
    """Equal to its text, but told apart from a value that the user has asked for."""

    __slots__ = ()


DEFAULT_MEASURE = cast("Measure", _Unstated("log10"))


def view_arguments(view: View, measure: Measure, axis: str | None) -> tuple[Any, Any, str]:
    """As the library takes them."""
    if view not in ("sums", "mean", "density", "cumulative"):
        raise ValueError(f"the view must be sums, mean, density or cumulative, not {view!r}")
    if measure not in ("log10", "ln", "linear"):
        raise ValueError(f"the measure must be log10, ln or linear, not {measure!r}")
    return getattr(cpp().View, view), getattr(cpp().Measure, measure), axis or ""
