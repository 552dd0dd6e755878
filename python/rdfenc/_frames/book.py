"""Books observables as one lazy action."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, overload

from .._bridge.library import cpp, python_errors, text_of, to_vector
from .._describe.axes import AxisLike, edges_of
from .._describe.jets import Jets
from .._describe.observables import Observable, require_observable
from .._describe.truth import refuse_truth_value, truth_of
from .._results.action import Action
from .._results.result import Result, shaped
from .distributed import DistributedAction
from .internals.graphs import is_distributed
from .local import LocalAction
from .plans import add_cones, columns_of, request_for, with_steps, with_weight

By = tuple[str, AxisLike]


@overload
def book(
    df: Any,
    observable: Observable,
    jets: Jets,
    weight: str | None = None,
    covariance: bool = False,
    *,
    by: None = None,
    replicas: int | None = None,
    seed: str | Sequence[str] | None = None,
    subtract: Sequence[Jets] | None = None,
) -> Result: ...
@overload
def book(
    df: Any,
    observable: Observable,
    jets: Jets,
    weight: str | None = None,
    covariance: bool = False,
    *,
    by: By,
    replicas: int | None = None,
    seed: str | Sequence[str] | None = None,
    subtract: Sequence[Jets] | None = None,
) -> list[Result]: ...
@overload
def book(
    df: Any,
    observable: Iterable[Observable],
    jets: Jets,
    weight: str | None = None,
    covariance: bool = False,
    *,
    by: None = None,
    replicas: int | None = None,
    seed: str | Sequence[str] | None = None,
    subtract: Sequence[Jets] | None = None,
) -> list[Result]: ...
@overload
def book(
    df: Any,
    observable: Iterable[Observable],
    jets: Jets,
    weight: str | None = None,
    covariance: bool = False,
    *,
    by: By,
    replicas: int | None = None,
    seed: str | Sequence[str] | None = None,
    subtract: Sequence[Jets] | None = None,
) -> list[list[Result]]: ...
def book(
    df: Any,
    observable: Observable | Iterable[Observable],
    jets: Jets,
    weight: str | None = None,
    covariance: bool = False,
    *,
    by: By | None = None,
    replicas: int | None = None,
    seed: str | Sequence[str] | None = None,
    subtract: Sequence[Jets] | None = None,
) -> Any:
    """Book an observable on a frame, and return its lazy `Result`.

    A list of observables gives a list of results, which share what work they can. `weight` is the
    event's. `by=("FatJet_pt", edges)` turns each result into a list, with one for each bin of that
    per-jet or per-event quantity.

    `covariance=True` keeps the covariance of all bins of everything in the call, so that ratios,
    projections and the like have errors. For many bins, `replicas=50` estimates it from that many
    groups of events instead. They are drawn from the `seed` columns, which must tell events apart:
    by default run, luminosityBlock and event.

    `subtract` removes the background that a list of cones samples. Each is a `Jets` with one jet,
    and its axis, for each of `jets`. It takes at least n cones for an observable of order n.
    """
    with python_errors():
        request = request_for(jets)
        several, n_observables = add_observables(request, observable)
        add_errors(request, weight, covariance, replicas, seed)
        add_side(request, 0, by, subtract)
        (action,) = book_actions(df, request)
        parts = Result._parts_of(action.totals, (action,))
    return shaped(parts, several + (by is not None), n_observables)


def add_observables(request: Any, given: Observable | Iterable[Observable]) -> tuple[bool, int]:
    """Returns whether they came as a list, and their number."""
    several = isinstance(given, Iterable) and not isinstance(given, str)
    observables = list(given) if isinstance(given, Iterable) and several else [given]
    for observable in observables:
        request.add_observable(require_observable(observable)._functor)
    return several, len(observables)


def add_errors(
    request: Any, weight: object, covariance: object, replicas: object, seed: object
) -> None:
    """The event's weight, and what is kept for the errors."""
    advice = ". by= and replicas= go by name."
    if covariance is not None and truth_of("covariance", covariance, advice):
        request.add("covariance", "true")
    refuse_truth_value("weight", weight)
    with_weight(request, weight)
    if replicas is not None:
        request.add("replicas", text_of("replicas", replicas))
    columns = [] if seed is None else [seed] if isinstance(seed, str) else seed
    if not (isinstance(columns, Sequence) and all(isinstance(name, str) for name in columns)):
        raise TypeError(
            f'seed names the columns that tell events apart, as in ["run", "event"], not {seed!r}'
        )
    for column in columns:
        request.add("seed", text_of("seed", column))


def add_side(request: Any, side: int, by: By | None, cones: Sequence[Jets] | None) -> None:
    add_cones(request, side, cones)
    if by is None:
        return
    if not (isinstance(by, (tuple, list)) and len(by) == 2 and isinstance(by[0], str)):
        raise TypeError(
            f'by must be a column and its edges, as in ("Jet_pt", [30, 50]), not {by!r}'
        )
    request.add_by(side, text_of("by", by[0]), to_vector(edges_of("by", by[1])))


def book_actions(df: Any, request: Any) -> tuple[Action, ...]:
    plan = cpp().detail.Plan.for_actions(request, columns_of(df))
    df = with_steps(df, plan)
    kind = DistributedAction if is_distributed(df) else LocalAction
    return tuple(kind(df, plan, index) for index in range(plan.n_actions()))
