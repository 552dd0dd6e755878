"""What `book_response` returns."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from .._bridge.files import PathLike
from .._bridge.library import cpp, parse_settings, python_errors, to_array
from .._bridge.messages import warn
from . import unfolding
from .action import Action
from .nesting import shaped
from .pickling import portable
from .places import require_name, write
from .result import Result, Results, to_cpp_vector
from .transfer import PortableTransfer, to_matrix
from .unfolding import Refolding, estimates_in, warned_results, whole_number


class MatchedShares(NamedTuple):
    """How much of each side found a partner, with the weights of events and jets.

    The last two are shares of the particles' weights z. If only jets are matched, all of a matched
    jet counts.
    """

    reco_jets: float
    true_jets: float
    reco_weight: float
    true_weight: float


class Response:
    """How a detector turns true correlators into reconstructed ones, from a simulation.

    A response comes from `book_response`, which has an example, or from `load`. It cannot be
    created directly. Asking for a number runs the event loop if need be. `a + b` and
    `sum(responses)` merge samples, which must have equal settings and different events.

    The numbers of each level form one flat list of components. For each observable, and within it
    each bin of `by`, the list has the bins and then the weighted number of jets. The bins include
    the flow bins, and their last axis runs fastest.

    With a scan, `reco`, `truth`, `unfold`, `fold` and `closure` treat all its points. For the other
    numbers and for plots, take one point first: by value with `rdfenc.pick(response, kappa=2)`, or
    by an index for each entry of the scan, as in `response[1]`.
    """

    # The library's Responses.
    _sums: Any
    # Those of the two sides and of the transfer. None if it was loaded, added or varied.
    _actions: tuple[Action, ...]

    def __init__(self) -> None:
        raise TypeError("a Response comes from rdfenc.book_response or rdfenc.load")

    @classmethod
    def _of(cls, sums: Any, actions: tuple[Action, ...] = ()) -> Response:
        response = cls.__new__(cls)
        response._sums, response._actions = sums, actions
        return response

    def _ready(self) -> Any:
        for action in self._actions:
            action.run()
        return self._sums

    def _only(self) -> Any:
        """The complete ResponseSums of its one point."""
        self._sums.only()
        return cpp().detail.ResponseSums(self._ready().only())

    def _with(self, settings: str) -> Response:
        return Response._of(getattr(self._sums, "with")(settings), self._actions)

    def _shaped(self, side: int, parts: list[Result]) -> Any:
        """The results of all parts of a side, in the shape that `book` gives."""
        return shaped(parts, list(self._sums.shape(side)))

    def _side(self, side: int) -> Any:
        actions = self._actions[side : side + 1]
        return self._shaped(side, Result._all_of(self._sums.parts(side), actions))

    def __len__(self) -> int:
        """The number of values of the scan's first entry."""
        if self._sums.scan.empty():
            raise TypeError("this response has no scan, so it has no points to count or to index")
        return int(self._sums.scan[0])

    def __bool__(self) -> bool:
        return True

    def __getitem__(self, index: int) -> Response:
        """The response at one value of the scan's first entry."""
        return Response._of(self._sums.at(range(len(self))[operator.index(index)]), self._actions)

    @property
    def reco(self) -> Any:
        """The results of all reconstructed jets, matched or not, as `book` would give them."""
        return self._side(0)

    @property
    def truth(self) -> Any:
        """The results of all true jets, matched or not, as `book` would give them."""
        return self._side(1)

    @python_errors()
    def transfer(self, *, sparse: bool | None = None, replica: int | None = None) -> Any:
        """Return the weight that goes from each true component to each reconstructed one.

        Parameters
        ----------
        sparse
            Whether to return a sparse matrix. By default it is sparse beyond 5,000 x 5,000 cells.
        replica
            Takes only the events of the replica with this index. By default all events count.

        Returns
        -------
        numpy.ndarray or scipy.sparse.csr_array
            It has a row for each reconstructed component, and a column for each true one.

        Raises
        ------
        ValueError
            If there is no such replica, or the response has several points of a scan.
        ImportError
            If the matrix is to be sparse and SciPy is not installed.
        """
        return to_matrix(self._only().transfer, sparse, replica)

    @property
    @python_errors()
    def matched(self) -> MatchedShares:
        """The shares of each level's jets, and of their particles' weight, that found a partner.

        It is a named tuple of `reco_jets`, `true_jets`, `reco_weight` and `true_weight`. If only
        jets are matched, all the weight of a matched jet counts.
        """
        shares = self._only().transfer.shares()
        return MatchedShares(*(getattr(shares, name) for name in MatchedShares._fields))

    @python_errors()
    def unfold(self, measured: Results, iterations: int = 4) -> Any:
        """Correct data to the true level by D'Agostini's iteration.

        The data's covariance goes through all iterations, and a response with `replicas` adds its
        own statistical error. It runs both event loops if need be.

        Parameters
        ----------
        measured
            What `book` gave for the data, with the same observables, `by` and `scan` as the
            response. For errors, it needs `covariance=True` or `replicas`.
        iterations
            The number of iterations, at least 1. They start from the simulation's truth.

        Returns
        -------
        Result or list
            The unfolded results, nested as `truth` is.

        Raises
        ------
        ValueError
            If `measured` was not booked as the response's reconstructed level was, or is derived,
            as a slice or a ratio is. Also if `iterations` is out of range.
        """
        count, data = whole_number("iterations", iterations), estimates_in(measured)
        return self._shaped(1, warned_results(self._ready().unfolded(data, count)))

    @python_errors()
    def fold(self, truth: Results) -> Any:
        """Predict what the detector would see of true or unfolded results.

        Parameters
        ----------
        truth
            Results with the observables and bins of this response's `truth`, and nested as that is.

        Returns
        -------
        Result or list
            The folded results, nested as `reco` is.

        Raises
        ------
        ValueError
            If the results were not booked as the response's true level was, or are derived, as a
            slice or a ratio is.
        """
        given = estimates_in(truth)
        return self._shaped(0, warned_results(self._ready().folded(given)))

    @python_errors()
    def closure(self, other: Response, iterations: int = 4) -> Any:
        """Test the unfolding on another simulation, whose truth is known.

        It unfolds the other simulation's `reco` with this response, and divides by the other's
        `truth`.

        Parameters
        ----------
        other
            The response of a simulation with a changed truth, as from other weights, a variation or
            another generator. For errors, book both with the same `replicas` and `seed`.
        iterations
            The number of iterations, at least 1.

        Returns
        -------
        Result or list
            The ratios, nested as `truth` is. They are 1 if the unfolding has no bias.

        Raises
        ------
        ValueError
            If the two responses differ in their observables or bins, or `iterations` is out of
            range.
        TypeError
            If `other` is not a `Response`.
        """
        if not isinstance(other, Response):
            raise TypeError(f"expected the Response of a changed simulation, not {other!r}")
        count = whole_number("iterations", iterations)
        unfolded = warned_results(self._ready().closing(other._ready(), count))
        truth = Result._all_of(other._sums.parts(1))
        return self._shaped(1, [top / bottom for top, bottom in zip(unfolded, truth)])

    @python_errors()
    def refolding(
        self, measured: Results, iterations: int = 10, *, observable: int = 0
    ) -> Refolding:
        """Compare the data with what comes of unfolding it and folding it again.

        Parameters
        ----------
        measured
            The data, as for `unfold`. The comparison uses its covariance.
        iterations
            The largest number of iterations to try.
        observable
            The index of the observable, in the order of booking. All its components are compared.

        Returns
        -------
        Refolding
            The chi-square after each number of iterations, and the number of components.

        Raises
        ------
        ValueError
            If there is no such observable, the response has several points of a scan, or `unfold`
            would refuse the arguments.
        """
        index = whole_number("observable", observable)
        count, data = whole_number("iterations", iterations), estimates_in(measured)
        library = unfolding.library()
        found = library.refolding(library.to_unfold(self._only(), data, count), index)
        warn(found.warning)
        return Refolding(to_array(found.refolding.chi2), int(found.refolding.n_bins))

    @python_errors()
    def to_roounfold(
        self, measured: Results | None = None, *, observable: int = 0
    ) -> dict[str, Any]:
        """Export one observable's components as flat ROOT histograms, for RooUnfold.

        Parameters
        ----------
        measured
            The data, as for `unfold`. It adds the histogram "data" and, if the data has a
            covariance, "covariance".
        observable
            The index of the observable, in the order of booking.

        Returns
        -------
        dict
            Histograms by name, with empty flow bins. "response" has the reconstructed components on
            x and the true ones on y. "reco" and "truth" hold all of each level, and "fakes" holds
            what is reconstructed without a partner.

        Raises
        ------
        ValueError
            If there is no such observable, `measured` does not fit the response, the histograms
            would be too large, or the response has several points of a scan.
        """
        return unfolding.flat_histograms(self._only(), measured, observable, for_tunfold=False)

    @python_errors()
    def to_tunfold(self, measured: Results | None = None, *, observable: int = 0) -> dict[str, Any]:
        """Export one observable's components as flat ROOT histograms, for TUnfold.

        Give TUnfold the "response" with `kHistMapOutputVert`, and the "fakes" as a background,
        scaled to the data's luminosity.

        The "covariance" is changed so that TUnfold can invert it. A component that follows from the
        others gains a millionth of its variance if the fit needs it. Otherwise it has no variance,
        so TUnfold ignores it. A bin that is empty only in the data has the simulation's variance.

        Parameters
        ----------
        measured
            The data, as for `unfold`. It adds the histogram "data" and, if the data has a
            covariance, "covariance".
        observable
            The index of the observable, in the order of booking.

        Returns
        -------
        dict
            The histograms of `to_roounfold`, except that what is not reconstructed lies in the x
            underflow of "response".

        Raises
        ------
        ValueError
            If there is no such observable, `measured` does not fit the response, the histograms
            would be too large, or the response has several points of a scan.
        """
        return unfolding.flat_histograms(self._only(), measured, observable, for_tunfold=True)

    @property
    def settings(self) -> dict[str, str]:
        """A dict of every setting that the numbers depend on, with the values as text."""
        return parse_settings(self._sums.settings())

    def save(self, path: PathLike | Any, name: str = "rdfenc") -> None:
        """Save the raw sums in a ROOT file, as `rdfenc.save` does.

        Parameters
        ----------
        path
            The path of a ROOT file, or an open `TFile` or `TDirectory`. An existing file keeps its
            other objects.
        name
            The name under which `load` finds it. What was saved under that name before is replaced.

        Raises
        ------
        FileNotFoundError
            If the file's folder does not exist.
        """
        name = require_name(name)
        write(path, lambda: [self._stored(name)])

    def _stored(self, name: str) -> Any:
        return cpp("detail/record.hpp").detail.stored_response(name, self._ready())

    @property
    def handle(self) -> Any:
        """The lazy action, for ROOT's `RunGraphs`.

        It raises a `ValueError` if the response was loaded, added or varied.
        """
        return self._attached()[-1].handle

    def _attached(self) -> tuple[Action, ...]:
        if not self._actions:
            raise ValueError(
                "this response is not attached to a frame, since it was loaded, added or varied: "
                "use the one that was booked"
            )
        return self._actions

    def __cast_cpp__(self) -> Any:
        return self.handle

    @python_errors()
    def __add__(self, other: Response) -> Response:
        """The response of both samples. Their settings must be equal, and their events differ."""
        if not isinstance(other, Response):
            return NotImplemented
        total = self._ready().plus(other._ready())
        warn(total.warning())
        return Response._of(total)

    def __radd__(self, start: int) -> Response:
        """So that `sum(responses)` works."""
        return self if isinstance(start, int) and start == 0 else NotImplemented

    @python_errors()
    def __reduce__(self) -> tuple[Any, ...]:
        sums = self._ready()
        points = [
            (portable(one.reco), portable(one.truth), PortableTransfer(one.transfer))
            for one in sums.points
        ]
        return scanned_response, (points, list(sums.scan), sums.depth)

    def __copy__(self) -> Response:
        return self

    def __deepcopy__(self, memo: object) -> Response:
        return self

    def __repr__(self) -> str:
        for action in self._actions:
            action.collect()
        transfer = self._sums.points[0].transfer
        size = f"{transfer.n_reco():,} x {transfer.n_true():,} components"
        if (n_points := self._sums.points.size()) > 1:
            size += f" at each of {n_points} points"
        if n_points > 1 or not transfer.is_complete():
            return f"<Response: {size}{'' if transfer.is_complete() else '; not filled'}>"
        shares = self.matched
        return (
            f"<Response: {size}; matched: {shares.reco_jets:.1%} of reconstructed and "
            f"{shares.true_jets:.1%} of true jets, {shares.reco_weight:.1%} and "
            f"{shares.true_weight:.1%} of their weight>"
        )


def points_of(totals: Iterable[Iterable[Any]]) -> Any:
    """The library's ResponseSums, from its two Sums and its Transfer at each point."""
    point_of = cpp("detail/scan.hpp").detail.ResponseSums
    return to_cpp_vector("rdfenc::detail::ResponseSums", (point_of(*own) for own in totals))


def scanned_response(
    totals: Iterable[Iterable[Any]],
    scan: Sequence[int],
    depth: int,
    actions: tuple[Action, ...] = (),
) -> Response:
    """`depth` is the number of lists around each result at one point."""
    points = points_of(totals)
    lengths = to_cpp_vector("std::size_t", scan)
    return Response._of(cpp().detail.Responses(points, lengths, depth), actions)


def response_of(reco: Any, truth: Any, transfer: Any, depth: int) -> Response:
    """The pickles of releases up to 1.2.0 call this."""
    return scanned_response([(reco, truth, transfer)], [], depth)
