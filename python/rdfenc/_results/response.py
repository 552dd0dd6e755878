"""What `book_response` returns."""

from __future__ import annotations

from typing import Any, NamedTuple

from .._bridge.files import PathLike
from .._bridge.library import cpp, parse_settings, python_errors, to_array
from .._bridge.messages import warn
from . import unfolding
from .action import Action
from .pickling import portable
from .places import require_name, write
from .result import Result, Results, shaped
from .transfer import PortableTransfer, to_matrix
from .unfolding import Refolding, estimates_in, results_of, whole_number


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
    """

    # The library's ResponseSums.
    _sums: Any
    # How many lists lie around each Result of a side: 0, 1 or 2.
    _depth: int
    # Those of the two sides and of the transfer. None if it was loaded, added or varied.
    _actions: tuple[Action, ...]

    def __init__(self) -> None:
        raise TypeError("a Response comes from rdfenc.book_response or rdfenc.load")

    @classmethod
    def _of(cls, sums: Any, depth: int, actions: tuple[Action, ...] = ()) -> Response:
        response = cls.__new__(cls)
        response._sums, response._depth, response._actions = sums, depth, actions
        return response

    def _ready(self) -> Any:
        for action in self._actions:
            action.run()
        return self._sums

    def _shaped(self, parts: list[Result]) -> Any:
        """The results of all parts of a side, in the shape that `book` gives."""
        return shaped(parts, self._depth, self._sums.n_observables())

    def _side(self, sums: Any, index: int) -> Any:
        return self._shaped(Result._parts_of(sums, self._actions[index : index + 1]))

    @property
    def reco(self) -> Any:
        """The simulation as reconstructed, matched or not: Results, as `book` gives them."""
        return self._side(self._sums.reco, 0)

    @property
    def truth(self) -> Any:
        """The same at the true level."""
        return self._side(self._sums.truth, 1)

    @python_errors()
    def transfer(self, *, sparse: bool | None = None, replica: int | None = None) -> Any:
        """The matched weight, as a matrix [reconstructed component, true component].

        It is a NumPy array, or with `sparse` SciPy's `csr_array`, which is the default beyond
        5,000 x 5,000. `replica` takes only the events of that replica.
        """
        return to_matrix(self._ready().transfer, sparse, replica)

    @property
    @python_errors()
    def matched(self) -> MatchedShares:
        """The shares of each side's jets and weight that found a partner."""
        shares = self._ready().transfer.shares()
        return MatchedShares(*(getattr(shares, name) for name in MatchedShares._fields))

    @python_errors()
    def unfold(self, measured: Results, iterations: int = 4) -> Any:
        """Correct data to the true level by D'Agostini's iteration: Results, shaped as `truth`.

        `measured` is what `book` gave for the same observables and `by`, with `covariance=True` or
        `replicas`. Its covariance goes through all iterations, and a response with `replicas` adds
        its own statistical error. It runs both event loops if need be.
        """
        return self._shaped(results_of(self._unfolding(measured, iterations)))

    def _unfolding(self, measured: Results, iterations: int) -> Any:
        count, data = whole_number("iterations", iterations), estimates_in(measured)
        return unfolding.library().to_unfold(self._ready(), data, count)

    @python_errors()
    def fold(self, truth: Results) -> Any:
        """What the detector would see of true or unfolded results: Results, shaped as `reco`."""
        given = estimates_in(truth)
        return self._shaped(results_of(unfolding.library().to_fold(self._ready(), given)))

    @python_errors()
    def closure(self, other: Response, iterations: int = 4) -> Any:
        """Another simulation's `reco`, unfolded with this response, over its own `truth`.

        The ratios are 1 if the unfolding has no bias. `other` has a changed truth: other weights,
        a variation or another generator. For errors, book both with the same `replicas` and `seed`.
        """
        if not isinstance(other, Response):
            raise TypeError(f"expected the Response of a changed simulation, not {other!r}")
        count, library = whole_number("iterations", iterations), unfolding.library()
        unfolded = results_of(library.to_close(self._ready(), other._ready(), count))
        truth = Result._parts_of(other._sums.truth)
        return self._shaped([top / bottom for top, bottom in zip(unfolded, truth)])

    @python_errors()
    def refolding(
        self, measured: Results, iterations: int = 10, *, observable: int = 0
    ) -> Refolding:
        """The chi-square between the data and its refolding, after each number of iterations.

        It covers all components of the observable with this index, and uses the data's covariance.
        """
        index = whole_number("observable", observable)
        found = unfolding.library().refolding(self._unfolding(measured, iterations), index)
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
        return unfolding.flat_histograms(self._ready(), measured, observable, for_tunfold=False)

    @python_errors()
    def to_tunfold(self, measured: Results | None = None, *, observable: int = 0) -> dict[str, Any]:
        """As `to_roounfold`, but what is not reconstructed lies in the response's x underflow.

        That is TUnfold's `kHistMapOutputVert`. Give it "fakes" as a background, scaled to the
        data's luminosity. "covariance" is one that it can invert: a component that follows from
        the others gains a millionth of its variance if the fit needs it, and otherwise has none,
        so TUnfold ignores it. A bin that only the data leaves empty has the simulation's variance.
        """
        return unfolding.flat_histograms(self._ready(), measured, observable, for_tunfold=True)

    @property
    def settings(self) -> dict[str, str]:
        """Every setting that the numbers depend on, as text."""
        return parse_settings(self._sums.settings())

    def save(self, path: PathLike | Any, name: str = "rdfenc") -> None:
        """Store the raw sums in a ROOT file or an open TDirectory: see `rdfenc.save`."""
        name = require_name(name)
        write(path, lambda: [self._stored(name)])

    def _stored(self, name: str) -> Any:
        return cpp("detail/record.hpp").detail.stored_response(name, self._ready(), self._depth)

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
        return Response._of(total, self._depth)

    def __radd__(self, start: int) -> Response:
        """So that `sum(responses)` works."""
        return self if isinstance(start, int) and start == 0 else NotImplemented

    @python_errors()
    def __reduce__(self) -> tuple[Any, ...]:
        sums = self._ready()
        parts = portable(sums.reco), portable(sums.truth), PortableTransfer(sums.transfer)
        return response_of, (*parts, self._depth)

    def __copy__(self) -> Response:
        return self

    def __deepcopy__(self, memo: object) -> Response:
        return self

    def __repr__(self) -> str:
        for action in self._actions:
            action.collect()
        transfer = self._sums.transfer
        size = f"{transfer.n_reco():,} x {transfer.n_true():,} components"
        if not transfer.is_complete():
            return f"<Response: {size}; not filled>"
        shares = self.matched
        return (
            f"<Response: {size}; matched: {shares.reco_jets:.1%} of reconstructed and "
            f"{shares.true_jets:.1%} of true jets, {shares.reco_weight:.1%} and "
            f"{shares.true_weight:.1%} of their weight>"
        )


def response_of(
    reco: Any, truth: Any, transfer: Any, depth: int, actions: tuple[Action, ...] = ()
) -> Response:
    """From the library's two Sums and its Transfer."""
    sums = cpp("detail/transfer.hpp").detail.ResponseSums(reco, truth, transfer)
    return Response._of(sums, depth, actions)
