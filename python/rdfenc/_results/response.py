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

    Asking for a number runs the event loop if need be. A side's components are, for each
    observable and within it each bin of `by`: the bins, with flow and the last axis running
    fastest, and then the weighted number of jets.

    With a scan, `reco`, `truth`, `unfold`, `fold` and `closure` serve all its points. For the other
    methods and for plots, take one point first: by value with `rdfenc.pick(response, kappa=2)`, or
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
        """The simulation as reconstructed, matched or not: Results, as `book` gives them."""
        return self._side(0)

    @property
    def truth(self) -> Any:
        """The same at the true level."""
        return self._side(1)

    @python_errors()
    def transfer(self, *, sparse: bool | None = None, replica: int | None = None) -> Any:
        """The matched weight, as a matrix [reconstructed component, true component].

        It is a NumPy array, or with `sparse` SciPy's `csr_array`, which is the default beyond
        5,000 x 5,000. `replica` takes only the events of that replica.
        """
        return to_matrix(self._only().transfer, sparse, replica)

    @property
    @python_errors()
    def matched(self) -> MatchedShares:
        """The shares of each side's jets and weight that found a partner."""
        shares = self._only().transfer.shares()
        return MatchedShares(*(getattr(shares, name) for name in MatchedShares._fields))

    @python_errors()
    def unfold(self, measured: Results, iterations: int = 4) -> Any:
        """Correct data to the true level by D'Agostini's iteration: Results, shaped as `truth`.

        `measured` is what `book` gave for the same observables and `by`, with `covariance=True` or
        `replicas`. Its covariance goes through all iterations, and a response with `replicas` adds
        its own statistical error. It runs both event loops if need be.
        """
        count, data = whole_number("iterations", iterations), estimates_in(measured)
        return self._shaped(1, warned_results(self._ready().unfolded(data, count)))

    @python_errors()
    def fold(self, truth: Results) -> Any:
        """What the detector would see of true or unfolded results: Results, shaped as `reco`."""
        given = estimates_in(truth)
        return self._shaped(0, warned_results(self._ready().folded(given)))

    @python_errors()
    def closure(self, other: Response, iterations: int = 4) -> Any:
        """Another simulation's `reco`, unfolded with this response, over its own `truth`.

        The ratios are 1 if the unfolding has no bias. `other` has a changed truth: other weights,
        a variation or another generator. For errors, book both with the same `replicas` and `seed`.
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
        """The chi-square between the data and its refolding, after each number of iterations.

        It covers all components of the observable with this index, and uses the data's covariance.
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
        """One observable's components as flat histograms by name, with empty flow bins.

        "response" has x reconstructed and y true. "reco" and "truth" hold all of each side, and
        "fakes" what is reconstructed without a partner. `measured` adds "data" and "covariance".
        """
        return unfolding.flat_histograms(self._only(), measured, observable, for_tunfold=False)

    @python_errors()
    def to_tunfold(self, measured: Results | None = None, *, observable: int = 0) -> dict[str, Any]:
        """As `to_roounfold`, but what is not reconstructed lies in the response's x underflow.

        That is TUnfold's `kHistMapOutputVert`. Give it "fakes" as a background, scaled to the
        data's luminosity. "covariance" is one that it can invert: a component that follows from
        the others gains a millionth of its variance if the fit needs it, and otherwise has none,
        so TUnfold ignores it. A bin that only the data leaves empty has the simulation's variance.
        """
        return unfolding.flat_histograms(self._only(), measured, observable, for_tunfold=True)

    @property
    def settings(self) -> dict[str, str]:
        """Every setting that the numbers depend on, as text."""
        return parse_settings(self._sums.settings())

    def save(self, path: PathLike | Any, name: str = "rdfenc") -> None:
        """Store the raw sums in a ROOT file or an open TDirectory: see `rdfenc.save`."""
        name = require_name(name)
        write(path, lambda: [self._stored(name)])

    def _stored(self, name: str) -> Any:
        return cpp("detail/record.hpp").detail.stored_response(name, self._ready())

    @property
    def handle(self) -> Any:
        """The lazy action, for ROOT's `RunGraphs`."""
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
