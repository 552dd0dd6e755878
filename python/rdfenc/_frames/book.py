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
    """Book one or more observables on a data frame.

    The booking is lazy. The event loop runs when a number is first read, once for everything that
    has been booked on the frame.

    Parameters
    ----------
    df
        An RDataFrame or any node of one, ordinary or distributed.
    observable
        An observable with bin edges, or a list of them. Those in a list share what work they can.
    jets
        The `Jets` that say where the particles are and how to weight them.
    weight
        A column or C++ expression for the event's weight. The default is 1.
    covariance
        Whether to keep the covariance between all bins of all observables and bins of `by`. Ratios,
        projections and all else that combines bins have errors only with this or with `replicas`.
        Two points of a scan have a covariance only through `replicas`.
    by
        A per-jet or per-event column and its edges, as in `("FatJet_pt", [400, 500, 700])`, or a
        list of such pairs. Each bin gets its own result, and jets outside the edges are left out.
    replicas
        Estimates the covariance from this many random groups of events, such as 50. That takes less
        memory if there are many bins, and also gives the covariance between separate bookings.
    seed
        The columns from which an event's group is drawn. They must tell events apart, and are by
        default `run`, `luminosityBlock` and `event`.
    subtract
        A list of cones that sample a background, which is then removed. Each is a `Jets` with one
        jet, and its axis, for each jet of `jets`. An observable of order n needs at least n cones.
    scan
        Arguments of `Jets` with a list of values for each, as in `{"kappa": [1, 2]}`. The jets and
        their cones are booked at every combination of the values. Each result is as if it were
        booked apart, but each event is read only once.

    Returns
    -------
    Result or list
        One `Result`, or lists of them that nest in this order: the observables if they were given
        as a list, each entry of `scan`, and each axis of `by`. `pick` and `each` find results in
        these lists by their settings.

    Raises
    ------
    ValueError
        If a column is missing or has the wrong type, an expression does not compile, or the
        arguments do not fit together.
    RuntimeError
        If the result would not fit in memory.
    TypeError
        If an argument has the wrong type.

    Examples
    --------
    >>> pair = [rdfenc.TraditionalPENC(2, r), rdfenc.TraditionalPENC(3, r)]
    >>> e2c, e3c = rdfenc.book(df, pair, jets, weight="genWeight", covariance=True)
    >>> low, high = rdfenc.book(df, pair[0], jets, by=("FatJet_pt", [400, 525, 700]))
    >>> ratio = (e3c / e2c).mean()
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
