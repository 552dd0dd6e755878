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
    """Book the response of a simulated detector, with which data can be unfolded.

    It books the observables at the reconstructed and at the true level, and the transfer of weight
    between the two. Like `book`, it is lazy.

    With matched particles, each tuple of them takes its reconstructed weight from its true bin to
    its reconstructed one. That is possible for `PENC` with n >= 2, `TraditionalPENC` with n = 2 or
    3, `RE3C` with n = 3, `TraditionalE3C` and `Correlator`. With matched jets alone, a jet's
    histogram moves only between the bins of `by`, which is possible for every observable.

    Parameters
    ----------
    df
        An RDataFrame of the simulation, or any node of one.
    observable
        An observable with bin edges, or a list of them.
    matching
        The `Matching` that holds the jets of both levels and says how to pair them.
    weight
        A column or C++ expression for the event's weight. The default is 1.
    covariance
        Whether the results of each level keep their covariance, as in `book`.
    by, true_by
        Bins of a reconstructed and of a true quantity, each as `by` in `book`. Give both or
        neither. Their edges may differ.
    replicas, seed
        As in `book`. With replicas, unfolded results include the response's statistical error.
    subtract
        The cones of the reconstructed level, as for the data. Its histograms are then the
        subtracted ones. The true jets should hold the signal alone, so that the background finds no
        partner and stays out of the transfer.
    true_subtract
        Cones that remove a background from the true jets. Only jets may then be matched.
    scan
        As in `book`. It changes the jets of both levels.

    Returns
    -------
    Response
        One response for all observables, bins of `by` and points of the scan.

    Raises
    ------
    ValueError
        If particles are matched for an observable that does not allow it, or `book` would refuse
        the arguments.
    RuntimeError
        If the response would not fit in memory.
    TypeError
        If an argument has the wrong type.

    Examples
    --------
    A toy simulation stands in for the data here too.

    >>> sample = rdfenc.generate("demo", "toy.root", n_jets=200, detector=True)
    >>> toy = ROOT.RDataFrame("Events", "toy.root")
    >>> truth = rdfenc.Jets.nanoaod("GenJetAK8")
    >>> matching = rdfenc.Matching(jets, truth, jet_match="FatJet_genJetAK8Idx")
    >>> response = rdfenc.book_response(toy, rdfenc.PENC(2, r), matching)
    >>> measured = rdfenc.book(toy, rdfenc.PENC(2, r), jets, covariance=True)
    >>> unfolded = response.unfold(measured, iterations=4)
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
