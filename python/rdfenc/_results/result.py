"""What `book` returns."""

from __future__ import annotations

import numbers
from collections.abc import Callable, Iterable, Sequence
from typing import Any, Literal, Union

import numpy as np
from numpy.typing import ArrayLike

from .._bridge import package
from .._bridge.files import PathLike
from .._bridge.imports import import_root
from .._bridge.library import (
    Array,
    cpp,
    parse_settings,
    python_errors,
    text_of,
    to_array,
    to_vector,
)
from .._bridge.messages import warn
from .._describe.axes import AxisLike, edges_of
from .._describe.observables import axis_index
from .action import Action
from .histograms import to_arrays, to_hist, to_matrix, to_root
from .pickling import portable, portable_recipe
from .places import require_name, write

View = Literal["sums", "mean", "density", "cumulative"]
Measure = Literal["log10", "ln", "linear"]


class Result:
    """A correlator over a sample of events, with errors that take the event as the unit.

    Asking for a number runs the event loop if need be. Slices, projections and ratios are lazy
    too, and are Results themselves. Whatever combines bins has errors only if it was booked with
    `covariance=True` or `replicas`; otherwise a warning says that there are none.

    Histograms are TH1D, TH2D, TH3D or THnD, in no directory, and belong to the caller.
    """

    _estimate: Any
    _actions: tuple[Action, ...]
    # For a derived result: the one that it came from, the estimate's method and its arguments.
    _origin: tuple[Result, str, tuple[Any, ...]] | None = None

    def __init__(self) -> None:
        raise TypeError("a Result comes from rdfenc.book or rdfenc.load")

    @classmethod
    def _of(cls, estimate: Any, actions: tuple[Action, ...] = ()) -> Result:
        result = cls.__new__(cls)
        result._estimate, result._actions = estimate, actions
        return result

    @classmethod
    def _all_of(cls, estimates: Any, actions: tuple[Action, ...] = ()) -> list[Result]:
        """From a std::vector, whose items would not outlive it."""
        copy = cpp("detail/estimate.hpp").detail.Estimate
        return [cls._of(copy(estimate), actions) for estimate in estimates]

    def _ready(self) -> Any:
        for action in self._actions:
            action.run()
        return self._estimate

    def _view(self, view: View, measure: Measure = "log10", axis: str | None = None) -> Any:
        """The estimate of a view, ready to evaluate."""
        estimate = self._estimate.view(*view_arguments(view, measure, axis))
        warn(estimate.warning())
        self._ready()
        return estimate

    def _step(self, method: str, arguments: tuple[Any, ...]) -> Result:
        """The result of one of the estimate's methods. A tuple holds Results, an array rows."""
        actions = list(self._actions)

        def estimate_of(other: Result) -> Any:
            actions.extend(other._actions)
            return other._estimate

        plain = [_to_cpp(one) for one in _each_result(arguments, estimate_of)]
        result = Result._of(getattr(self._estimate, method)(*plain), tuple(dict.fromkeys(actions)))
        result._origin = (self, method, arguments)
        return result

    def _derived(self, method: str, *arguments: Any) -> Result:
        result = self._step(method, arguments)
        warn(result._estimate.warning())
        return result

    def _on(self, nominal: Any, varied: Any) -> Result:
        """The same result with each of the bookings' sums replaced, as by a variation's."""
        result = Result._of(self._estimate.on(nominal, varied))
        if self._origin is not None:
            result._origin = _each_result(self._origin, lambda one: one._on(nominal, varied))
        return result

    @python_errors()
    def sums(self) -> Any:
        """The weighted sum over events, with the sum of squares of each event's share."""
        return to_root(self._view("sums"))

    @python_errors()
    def mean(self) -> Any:
        """The mean per jet. For a ratio, the ratio of the means."""
        return to_root(self._view("mean"))

    @python_errors()
    def density(self, measure: Measure = "log10") -> Any:
        """The mean per unit of log10 R, ln R or R on distance axes, and per unit of the others.

        Flow bins are 0. An axis that was sliced away stays summed over its range.
        """
        return to_root(self._view("density", measure))

    @python_errors()
    def cumulative(self, axis: str | None = None) -> Any:
        """The mean up to each bin's upper edge, underflow included, along an axis or the first."""
        return to_root(self._view("cumulative", axis=axis))

    @python_errors()
    def values(
        self,
        view: View = "mean",
        *,
        measure: Measure = "log10",
        axis: str | None = None,
        flow: bool = False,
    ) -> Array:
        """The contents of the histogram that `view` names, as an array.

        `measure` is that of the density, and `axis` that of the cumulative.
        """
        return to_arrays(self._view(view, measure, axis), with_variances=False, flow=flow)[0]

    @python_errors()
    def errors(
        self,
        view: View = "mean",
        *,
        measure: Measure = "log10",
        axis: str | None = None,
        flow: bool = False,
    ) -> Array:
        """The errors of `values`, or NaN if there are none."""
        return np.sqrt(
            to_arrays(self._view(view, measure, axis), with_variances=True, flow=flow)[1]
        )

    @python_errors()
    def covariance(
        self,
        other: Result | None = None,
        *,
        view: View = "mean",
        measure: Measure = "log10",
        axis: str | None = None,
        flow: bool = True,
    ) -> Array:
        """The covariance matrix, with flow bins and the last axis running fastest.

        With `other`, the rows are this result's bins and the columns its. It must be booked in the
        same call, or with the same `replicas` and `seed`. `flow=False` matches `values`.
        """
        rows = self._view(view, measure, axis)
        columns = rows if other is None else require_result(other)._view(view, measure, axis)
        return to_matrix(rows, columns, flow=flow)

    @python_errors()
    def to_hist(
        self, view: View = "mean", *, measure: Measure = "log10", axis: str | None = None
    ) -> Any:
        """The histogram that `view` names, as a `hist.Hist` with named axes and flow bins.

        Its variances are NaN if there are none.
        """
        return to_hist(self._view(view, measure, axis))

    def save(self, path: PathLike | Any, name: str = "rdfenc") -> None:
        """Store the raw sums in a ROOT file or an open TDirectory: see `rdfenc.save`."""
        name = "rdfenc" if name is None else require_name(name)
        write(path, lambda: [(name, [self._ready()], [])])

    @property
    @python_errors()
    def n_jets(self) -> int:
        """The number of jets that were used; after unfolding, the corrected number."""
        return int(self._ready().count(0))

    @property
    @python_errors()
    def n_empty(self) -> int:
        """The number of selected jets that were skipped because they had no particle left."""
        return int(self._ready().count(1))

    @property
    @python_errors()
    def n_bad(self) -> int:
        """The number of jets that `on_error="skip"` skipped."""
        return int(self._ready().count(2))

    @property
    @python_errors()
    def sum_of_weights(self) -> float:
        """The weighted number of jets, by which the mean is divided."""
        return float(self._ready().sum_of_weights())

    @property
    def axes(self) -> tuple[str, ...]:
        """The names of the axes, in order."""
        return tuple(self._estimate.axis_name(axis) for axis in range(self._estimate.n_axes()))

    def edges(self, axis: str | None = None) -> Array:
        """The bin edges of the named axis, or of the first."""
        return to_array(self._estimate.edges(axis_index(self.axes, axis)))

    @property
    def description(self) -> str:
        """The observable, its bins and what was done to it, in words."""
        return str(self._estimate.description())

    @property
    def settings(self) -> dict[str, str]:
        """Every setting that the numbers depend on, as text."""
        return parse_settings(self._estimate.settings())

    @property
    def handle(self) -> Any:
        """The lazy action, for ROOT's `RunGraphs`."""
        return self._action().handle

    def _action(self) -> Action:
        if self._estimate.is_corrected():
            raise ValueError(str(cpp().detail.cannot_vary_unfolded))
        if not self._actions:
            raise ValueError(
                "this result is not attached to a frame, since it was loaded, added or varied: "
                "use the one that was booked"
            )
        return self._actions[0]

    def __cast_cpp__(self) -> Any:
        return self.handle

    @python_errors()
    def slice(self, **ranges: float | tuple[float, float]) -> Result:
        """Sum each named axis over a range and remove it, as in `slice(r1=(0.27, 0.3))`.

        A range ends on the nearest edges, with a warning if those differ from it. One number
        takes the bin that holds it.
        """
        result = self
        for axis, limits in ranges.items():
            ends = np.ravel(limits)
            if len(ends) not in (1, 2) or ends.dtype.kind not in "fiu":
                raise TypeError(f"{axis} must be a value or a pair of limits, not {limits!r}")
            result = result._derived("slice", axis, float(ends[0]), float(ends[-1]))
        return result

    @python_errors()
    def project(self, *axes: str) -> Result:
        """Keep the named axes, in that order, and sum the others with their flow bins."""
        return self._derived("project", " ".join(axes))

    @python_errors()
    def rebin(self, **binnings: int | AxisLike) -> Result:
        """Merge the bins of each named axis: by a factor, or into some of its own edges."""
        result = self
        for axis, binning in binnings.items():
            if isinstance(binning, numbers.Integral):
                result = result._derived("rebin_by", axis, int(binning))
            else:
                result = result._derived("rebin", axis, edges_of(axis, binning).tolist())
        return result

    @python_errors()
    def diagonal(self, ratio: float) -> Result:
        """Of two logarithmic axes, the bins at this ratio of the second to the first."""
        return self._derived("diagonal", float(ratio))

    @python_errors()
    def transform(
        self, axis: str, matrix: ArrayLike, edges: AxisLike | None = None, name: str | None = None
    ) -> Result:
        """Make bin i of an axis the sum over j of `matrix[i, j]` times bin j, with the covariance.

        The matrix acts on the sums and the mean, and a density divides by the new widths. The flow
        bins of this axis are left out and become 0. Those of the other axes are kept.

        Parameters
        ----------
        axis
            The name of the axis.
        matrix
            A row for each new bin and a column for each old one, without flow bins. A vector gives
            the weighted sum of the bins, and removes the axis.
        edges
            The edges of the new bins. They are needed if the number of bins changes.
        name
            A new name, which makes the axis a quantity of your own. Its densities are then those
            of a distance if the edges are logarithmic, and otherwise per unit.

        Returns
        -------
        Result
            It is lazy. If it combines bins, its errors need `covariance=True` or `replicas`.

        Raises
        ------
        ValueError
            If the matrix does not fit the axis or the edges, a number is not finite, the name is
            taken or is no identifier, a vector would remove the only axis, or a row takes several
            bins of a ratio.
        TypeError
            If the matrix is not a matrix or a vector of real numbers.
        """
        along, factors = _name_of("axis", axis), _factors_of(matrix)
        if factors.ndim == 2:
            new_edges = [] if edges is None else edges_of("edges", edges).tolist()
            return self._derived("transform", along, factors, new_edges, _name_of("name", name))
        if edges is not None or name is not None:
            raise ValueError(
                "a vector removes its axis, so it takes no edges and no name. To keep an axis of "
                "one bin, give [vector] as the matrix."
            )
        return self._derived("weighted_sum", along, factors.tolist())

    @python_errors()
    def asymmetry(self, axis: str | None = None, *, flip: bool = False) -> Result:
        """Each bin in the lower half of an axis, less its mirror image in the upper half.

        It is a `transform`, so it has the covariance and its flow bins are 0. An opening angle
        stays a distance: for the usual asymmetry per radian, read `density("linear")`.

        Parameters
        ----------
        axis
            The name of the axis, by default the first. Its edges must mirror about the middle one.
        flip
            Whether to take the mirror image less the bin, as the usual EEC(pi - chi) - EEC(chi)
            does on an axis of the angle chi.

        Returns
        -------
        Result
            It is lazy, and has the lower half of the edges. Its errors need `covariance=True` or
            `replicas`.

        Raises
        ------
        ValueError
            If the number of bins is odd, the edges do not mirror, or this result is a ratio.
        """
        return self._derived("asymmetry", _name_of("axis", axis), bool(flip))

    @python_errors()
    def normalized(self) -> Result:
        """Scaled so that the bins add up to 1, flow aside: unit area in the density's measure."""
        return self._derived("normalized")

    @python_errors()
    def divide(self, other: Result, *, independent: bool = False) -> Result:
        """The ratio, bin by bin; also written `a / b`. Read it with `mean`.

        It has errors if the two were booked in one call with a covariance, or with the same
        `replicas` and `seed`, or if their events are `independent`.
        """
        return self._derived("divided_by", require_result(other), bool(independent))

    def __truediv__(self, other: Result) -> Result:
        return self.divide(other) if isinstance(other, Result) else NotImplemented

    @python_errors()
    def __add__(self, other: Result) -> Result:
        """The result over both samples. Their settings must be equal, and their events differ."""
        if not isinstance(other, Result):
            return NotImplemented
        total = self._ready().plus(other._ready())
        warn(total.warning())
        return Result._of(total)

    def __radd__(self, start: int) -> Result:
        """So that `sum(results)` works."""
        return self if isinstance(start, int) and start == 0 else NotImplemented

    @python_errors()
    def __reduce__(self) -> tuple[Any, ...]:
        estimate = self._ready()
        if self._origin is not None:
            return Result._step, self._origin
        if estimate.is_corrected():
            return corrected_part, (portable_recipe(estimate), estimate.part())
        return part_of, (portable(estimate.sums()), estimate.part())

    def __copy__(self) -> Result:
        return self

    def __deepcopy__(self, memo: object) -> Result:
        return self

    def _has_numbers(self) -> bool:
        for action in self._actions:
            action.collect()
        return bool(self._estimate.is_complete())

    def _repr_png_(self) -> bytes | None:
        """A picture for notebooks, if the event loop has run and matplotlib is there."""
        if package.draw_png is None or not self._has_numbers():
            return None
        try:
            return package.draw_png(self)
        except ModuleNotFoundError:
            return None

    def __repr__(self) -> str:
        if not self._has_numbers():
            return f"<Result: {self.description}; not filled>"
        counts = [f"{self.n_jets:,} jets"]
        skipped = {"empty": self.n_empty, "bad": self.n_bad}
        counts += [f"{count:,} {kind} skipped" for kind, count in skipped.items() if count]
        return f"<Result: {self.description}; {', '.join(counts)}>"


#: What one call of `book` returns: a Result, or lists of them nested to any depth.
Results = Union[Result, Sequence["Results"]]


@python_errors()
def combine(
    results: Iterable[Result], coefficients: Iterable[float], *, independent: bool = False
) -> Result:
    """The sum of the results times their coefficients, in whichever view is read.

    So `combine([a, b], [1, -1])` is a difference, whereas `a + b` merges two samples. It is lazy,
    and has errors when a ratio would. Counts of jets and settings are those of the first result.
    """
    if not isinstance(results, Iterable) or isinstance(results, str):
        raise TypeError(f"expected a list of Results, not {results!r}")
    terms = [require_result(one) for one in results]
    if not terms:
        raise ValueError("there is nothing to combine: the list is empty")
    factors = np.array(list(coefficients) if isinstance(coefficients, Iterable) else coefficients)
    if factors.ndim != 1 or factors.dtype.kind not in "fiu":
        raise TypeError(f"coefficients must be one number for each result, not {coefficients!r}")
    return terms[0]._derived(
        "combined_with", tuple(terms[1:]), factors.astype(float).tolist(), bool(independent)
    )


def _each_result(item: Any, change: Callable[[Result], Any]) -> Any:
    """Nested tuples, with each Result in them changed."""
    if isinstance(item, tuple):
        return tuple(_each_result(one, change) for one in item)
    return change(item) if isinstance(item, Result) else item


def _to_cpp(argument: Any) -> Any:
    if isinstance(argument, tuple):
        return to_cpp_vector("rdfenc::detail::Estimate", argument)
    if isinstance(argument, np.ndarray):
        return to_cpp_vector("std::vector<double>", map(to_vector, argument))
    return argument


def _factors_of(matrix: ArrayLike) -> Array:
    """A copy, since a pickle replays the step after the caller may have changed the original."""
    try:
        factors = np.asarray(matrix)
    except ValueError:
        raise ValueError("the rows of the matrix must all have the same length") from None
    if factors.ndim not in (1, 2) or factors.dtype.kind not in "fiub":
        raise TypeError(f"expected a matrix or a vector of real numbers, not {matrix!r}")
    return factors.astype(np.float64)


def _name_of(argument: str, name: str | None) -> str:
    """As the library takes it, with an empty name for none."""
    if not isinstance(name, (str, type(None))):
        raise TypeError(f"{argument} must be the name of an axis, not {name!r}")
    return text_of(argument, name or "")


def to_cpp_vector(kind: str, items: Iterable[Any]) -> Any:
    vector = import_root().std.vector[kind]()
    for item in items:
        vector.push_back(item)
    return vector


def view_arguments(view: View, measure: Measure, axis: str | None) -> tuple[Any, Any, str]:
    """As the library takes them."""
    if view not in ("sums", "mean", "density", "cumulative"):
        raise ValueError(f"the view must be sums, mean, density or cumulative, not {view!r}")
    if measure not in ("log10", "ln", "linear"):
        raise ValueError(f"the measure must be log10, ln or linear, not {measure!r}")
    return getattr(cpp().View, view), getattr(cpp().Measure, measure), axis or ""


def part_of(sums: Any, part: int) -> Result:
    """One of the results in complete sums."""
    return Result._of(cpp("detail/estimate.hpp").detail.Estimate(sums, part))


def corrected_part(estimates: Any, part: int) -> Result:
    """One of the results of an unfolding or a folding."""
    return Result._all_of([estimates[part]])[0]


def require_result(value: object) -> Result:
    if not isinstance(value, Result):
        raise TypeError(f"expected one Result, not {value!r}")
    return value
