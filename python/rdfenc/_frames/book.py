"""Books observables as one lazy action."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from collections.abc import Set as AbstractSet
from typing import Any, overload

from .._bridge.library import cpp, python_errors, settings_text, text_of, to_vector
from .._describe.axes import AxisLike, edges_of
from .._describe.jets import Jets, dropped, jets_settings
from .._describe.observables import Observable, require_observable
from .._describe.truth import refuse_truth_value, truth_of
from .._results.action import Action
from .._results.nesting import shaped
from .._results.result import Result, to_cpp_vector
from .distributed import DistributedAction
from .internals.graphs import is_distributed
from .local import LocalAction
from .plans import add_cones, columns_of, request_for, with_steps, with_weight

By = tuple[str, AxisLike]
Scan = Mapping[str, Iterable[Any]]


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
    scan: None = None,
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
    scan: None = None,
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
    scan: None = None,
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
    scan: None = None,
) -> list[list[Result]]: ...
@overload
def book(
    df: Any,
    observable: Observable | Iterable[Observable],
    jets: Jets,
    weight: str | None = None,
    covariance: bool = False,
    *,
    by: By | Sequence[By] | None = None,
    replicas: int | None = None,
    seed: str | Sequence[str] | None = None,
    subtract: Sequence[Jets] | None = None,
    scan: Scan | None = None,
) -> Any: ...
def book(
    df: Any,
    observable: Observable | Iterable[Observable],
    jets: Jets,
    weight: str | None = None,
    covariance: bool = False,
    *,
    by: By | Sequence[By] | None = None,
    replicas: int | None = None,
    seed: str | Sequence[str] | None = None,
    subtract: Sequence[Jets] | None = None,
    scan: Scan | None = None,
) -> Any:
    """Book an observable on a frame, and return its lazy `Result`.

    A list of observables gives a list of results, which share what work they can. `weight` is the
    event's. `by=("FatJet_pt", edges)` turns each result into a list, with one for each bin of that
    per-jet or per-event quantity. `by` also takes a list of such axes.

    `scan={"min_particle_pt": [1, 2, 3], "kappa": [1, 2]}` books the jets, and their cones, at every
    combination of these arguments of `Jets`. Each point is as if booked apart, but all are one
    action that reads each event once. Lists nest in this order: the observables, each entry of
    `scan`, and each axis of `by`. `pick` and `each` find results in them by their settings.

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
        shape = [n_observables] * several + add_scan(request, scan)
        shape += add_side(request, 0, by, subtract)
        (action,) = book_actions(df, request)
        detail = cpp("detail/scan.hpp").detail
        points = to_cpp_vector("rdfenc::detail::Sums", action.totals)
        return shaped(Result._all_of(detail.parts_of_scan(points, n_observables), (action,)), shape)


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


def add_side(request: Any, side: int, by: object, cones: Sequence[Jets] | None) -> list[int]:
    """Returns the number of bins on each axis of `by`."""
    add_cones(request, side, cones)
    axes = [] if by is None else [by] if _is_axis(by) else by
    if not (isinstance(axes, (tuple, list)) and all(map(_is_axis, axes))):
        raise TypeError(
            'by must be a column and its edges, as in ("Jet_pt", [30, 50]), or a list of those, '
            f"not {by!r}"
        )
    lengths = []
    for column, axis in axes:
        edges = edges_of("by", axis)
        request.add_by(side, text_of("by", column), to_vector(edges))
        lengths.append(len(edges) - 1)
    return lengths


def _is_axis(by: object) -> bool:
    return isinstance(by, (tuple, list)) and len(by) == 2 and isinstance(by[0], str)


def add_scan(request: Any, scan: Scan | None) -> list[int]:
    """Returns the number of values of each entry."""
    example = 'as in {"kappa": [1, 2]}'
    if not isinstance(scan, (Mapping, type(None))):
        raise TypeError(f"scan must map arguments of Jets to values, {example}, not {scan!r}")
    lengths = []
    for name, values in (scan or {}).items():
        # A set would give the results in no known order.
        if not isinstance(values, Iterable) or isinstance(values, (str, Mapping, AbstractSet)):
            raise TypeError(f"scan needs a list of values for {name}, {example}, not {values!r}")
        request.scan(text_of("scan", name))
        listed = list(values)
        for value in listed:
            request.add_scanned(
                settings_text(jets_settings({name: value} | dropped({name: value})))
            )
        lengths.append(len(listed))
    return lengths


def book_actions(df: Any, request: Any) -> tuple[Action, ...]:
    plan = cpp().detail.Plan.for_actions(request, columns_of(df))
    df = with_steps(df, plan)
    kind = DistributedAction if is_distributed(df) else LocalAction
    return tuple(kind(df, plan, index) for index in range(plan.n_actions()))
