"""Books the response of a simulated detector."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from .._bridge.library import cpp, python_errors
from .._describe.jets import Jets
from .._describe.matching import Matching
from .._describe.observables import Observable
from .._results.response import Response, scanned_response
from .book import By, Scan, add_errors, add_observables, add_scan, add_side, book_actions


def book_response(
    df: Any,
    observable: Observable | Iterable[Observable],
    matching: Matching,
    weight: str | None = None,
    covariance: bool = False,
    *,
    by: By | Sequence[By] | None = None,
    true_by: By | Sequence[By] | None = None,
    replicas: int | None = None,
    seed: str | Sequence[str] | None = None,
    subtract: Sequence[Jets] | None = None,
    true_subtract: Sequence[Jets] | None = None,
    scan: Scan | None = None,
) -> Response:
    """Book observables at both levels of a simulation, and the transfer between the levels.

    The arguments are those of `book`, and it is as lazy. `by` and `true_by` go together, and their
    edges may differ. With `replicas`, what is unfolded carries the response's statistical error. A
    `scan` changes the jets of both sides.

    With matched particles, each tuple of them takes its reconstructed weight from its true bin to
    its reconstructed one. That serves PENC with n >= 2, TraditionalPENC with n = 2 or 3, RE3C with
    n = 3, TraditionalE3C and Correlator. With matched jets alone, a jet's histogram moves only
    between the bins of `by`, which serves every observable.

    `subtract` has the cones of the reconstructed side, as for the data. Its histograms are then the
    subtracted ones. The true jets should hold the signal alone: the background then finds no
    partner and stays out of the transfer. If only jets are matched, they may instead hold a
    background too, which the cones of `true_subtract` remove.
    """
    if not isinstance(matching, Matching):
        raise TypeError(
            "matching must be a Matching, such as rdfenc.Matching(reco_jets, true_jets, "
            f"jet_radius=0.2), not {matching!r}"
        )
    with python_errors():
        request = cpp().detail.Request.for_response(matching._cpp)
        several, _ = add_observables(request, observable)
        add_errors(request, weight, covariance, replicas, seed)
        lengths = add_scan(request, scan)
        depth = several + len(add_side(request, 0, by, subtract))
        add_side(request, 1, true_by, true_subtract)
        actions = book_actions(df, request)
        return scanned_response(zip(*(one.totals for one in actions)), lengths, depth, actions)
