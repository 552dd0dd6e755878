"""Adds columns of jets or of an observable's entries to a frame, ordinary or distributed."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from .._bridge.library import cpp, python_errors
from .._describe.jets import Jets
from .._describe.observables import Observable, require_observable
from .plans import add_cones, columns_of, request_for, with_steps, with_weight


def define_jets(df: Any, name: str, jets: Jets, weight: str | None = None) -> Any:
    """Add a column of each event's jets, for use with `Observable.functor` in your own `Define`.

    Parameters
    ----------
    df
        An RDataFrame or any node of one. On a distributed frame, a functor cannot reach the
        workers, so use `define` there.
    name
        The name of the new column.
    jets
        The `Jets` that say where the particles are and how to weight them.
    weight
        A column or C++ expression for the event's weight. The default is 1.

    Returns
    -------
    RDataFrame node
        The frame with the new column. `Snapshot` does not keep that column.

    Raises
    ------
    ValueError
        If a column is missing or has the wrong type, an expression does not compile, or a new
        column's name is taken.
    TypeError
        If an argument has the wrong type.

    Examples
    --------
    >>> penc = rdfenc.PENC(2, r)
    >>> own = rdfenc.define_jets(df, "jets", jets).Define("entries", penc.functor, ["jets"])
    >>> own = own.Define("r1", "entries.coordinates[0]").Define("w", "entries.weight")
    >>> histogram = own.Histo1D(penc.model("h"), "r1", "w")
    """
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
    """Add an observable's bins and weights as columns, for ROOT's own `Histo` calls.

    The columns hold one entry for each bin that the event touches. So a histogram with the bins of
    `observable.model(...)` equals `book(...).sums()`, with its errors. Dividing it by the number of
    jets overstates the errors of the mean. Do not let ROOT merge or project its bins, since it
    would ignore their correlation.

    Parameters
    ----------
    df
        An RDataFrame or any node of one, ordinary or distributed.
    name
        The start of the new columns' names.
    observable
        What to compute. An observable without edges gives the exact terms of each jet, with the
        jet's index in `<name>_jet`.
    jets
        The `Jets` that say where the particles are and how to weight them.
    weight
        A column or C++ expression for the event's weight. The default is 1.
    subtract
        Cones that sample a background, as in `book`. The weights then have both signs.

    Returns
    -------
    RDataFrame node
        The frame with a column `<name>_<axis>` for each axis, and `<name>_weight`.

    Raises
    ------
    ValueError
        If a column is missing or has the wrong type, an expression does not compile, or a new
        column's name is taken.
    TypeError
        If an argument has the wrong type.

    Examples
    --------
    >>> penc = rdfenc.PENC(3, r)
    >>> defined = rdfenc.define(df, "penc", penc, jets, weight="genWeight")
    >>> sums = defined.Histo1D(penc.model("h"), "penc_r1", "penc_weight")
    """
    functor = require_observable(observable)._functor
    if not isinstance(name, str):
        raise TypeError(f"name must be text, from which the columns take theirs, not {name!r}")
    with python_errors():
        request = with_weight(request_for(jets), weight)
        request.add_observable(functor)
        add_cones(request, 0, subtract)
        return with_steps(df, cpp().detail.Plan.for_entries(request, columns_of(df), name))
