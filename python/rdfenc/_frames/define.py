"""Adds columns of jets or of an observable's entries to a frame, ordinary or distributed."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from .._bridge.library import cpp, python_errors
from .._describe.jets import Jets
from .._describe.observables import Observable, require_observable
from .plans import add_cones, columns_of, request_for, with_steps, with_weight


def define_jets(df: Any, name: str, jets: Jets, weight: str | None = None) -> Any:
    """Return the frame with a column of each event's jets, for an observable's `functor`."""
    with python_errors():
        request = with_weight(request_for(jets), weight)
        return with_steps(df, cpp().detail.Plan.for_jets(request, columns_of(df), name))


def define(
    df: Any,
    name: str,
    observable: Observable,
    jets: Jets,
    weight: str | None = None,
    *,
    subtract: Sequence[Jets] | None = None,
) -> Any:
    """Return the frame with the columns `<name>_<axis>` for each axis, and `<name>_weight`.

    They hold one entry for each bin that the event touches, so ROOT's own Histo calls on
    `observable.model(...)` give the sums with their errors. `weight` is the event's.

    An observable without axes gives the exact terms of each jet, with its index in `<name>_jet`.
    `subtract` is as in `book`, and gives weights of both signs.
    """
    functor = require_observable(observable)._functor
    if not isinstance(name, str):
        raise TypeError(f"name must be text, from which the columns take theirs, not {name!r}")
    with python_errors():
        request = with_weight(request_for(jets), weight)
        request.add_observable(functor)
        add_cones(request, 0, subtract)
        return with_steps(df, cpp().detail.Plan.for_entries(request, columns_of(df), name))
