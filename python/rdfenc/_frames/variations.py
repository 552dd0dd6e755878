"""Results under RDataFrame's systematic variations."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, TypeVar, cast

from .._bridge.library import python_errors
from .._results.action import Action
from .._results.nesting import leaves
from .._results.response import Response, points_of
from .._results.result import Results, require_result, to_cpp_vector

R = TypeVar("R", bound="Results | Response")


def variations(result: R) -> Mapping[str, R]:
    """Give a result under each systematic variation that `Vary` has declared on its frame.

    Call it before reading any result, so that the variations join the same event loop.

    Parameters
    ----------
    result
        A `Result`, the lists that `book` returns, or a `Response`. In a ratio or a combination of
        several bookings, a booking that a variation does not reach keeps its nominal values.

    Returns
    -------
    mapping
        From ROOT's keys, such as "nominal" and "jes:up", to objects of the same form as `result`.
        Give it to `systematics` or to `save`.

    Raises
    ------
    ValueError
        If a result was loaded, added, unfolded or already varied, or a list mixes results of
        different calls of `book`.

    Examples
    --------
    >>> both = "ROOT::RVecD{0.9 * genWeight, 1.1 * genWeight}"
    >>> weighted = df.Define("w", "1. * genWeight").Vary("w", both, ["down", "up"], "lumi")
    >>> varied = rdfenc.variations(rdfenc.book(weighted, rdfenc.PENC(2, r), jets, "w"))
    >>> sorted(varied)
    ['lumi:down', 'lumi:up', 'nominal']
    >>> down, up = rdfenc.systematics(varied).total("sums")
    """
    bookings = [result._attached()] if isinstance(result, Response) else list(_actions_of(result))
    if len({frozenset(actions) for actions in bookings}) != 1:
        raise ValueError(
            "variations takes results of one book call, or that all derive from the same calls: "
            "call it once for each"
        )
    with python_errors():
        for action in bookings[0]:
            action.book_variations()
    return _Variations(result, bookings[0])


def _actions_of(results: object) -> Iterator[tuple[Action, ...]]:
    for result in map(require_result, leaves(results)):
        result._action()
        yield result._actions


def _on(results: Any, nominal: Any, varied: Any) -> Any:
    if isinstance(results, (list, tuple)):
        return [_on(item, nominal, varied) for item in results]
    return results._on(nominal, varied)


def _all_sums(by_action: list[list[Any]]) -> Any:
    return to_cpp_vector("rdfenc::detail::Sums", leaves(by_action))


class _Variations(Mapping[str, R]):
    def __init__(self, nominal: R, actions: tuple[Action, ...]) -> None:
        self._nominal, self._actions = nominal, actions

    @python_errors()
    def _keys(self) -> list[str]:
        return list(dict.fromkeys(key for one in self._actions for key in one.variation_keys()))

    def __iter__(self) -> Iterator[str]:
        return iter(self._keys())

    def __len__(self) -> int:
        return len(self._keys())

    def __contains__(self, key: object) -> bool:
        return key in self._keys()

    @python_errors()
    def __getitem__(self, key: str) -> R:
        if key not in self:
            raise KeyError(f"there is no variation {key!r}: there are {', '.join(self)}")
        varied = [one.varied_totals(key) for one in self._actions]
        nominal = [one.totals for one in self._actions]
        results: Any
        if isinstance(self._nominal, Response):
            sums = self._nominal._sums.on(_all_sums(nominal[:1]), points_of(zip(*varied)))
            results = Response._of(sums)
        else:
            results = _on(self._nominal, _all_sums(nominal), _all_sums(varied))
        return cast("R", results)

    def __reduce__(self) -> tuple[Any, ...]:
        """As a dict of its results, since the frame cannot be stored."""
        return dict, (dict(self),)

    def __repr__(self) -> str:
        return f"<variations of {self._nominal!r}>"
