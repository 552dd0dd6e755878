"""What `book` returns."""

from __future__ import annotations

import numbers
from collections.abc import Callable, Iterable, Sequence
from typing import Any, Union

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
from .views import DEFAULT_MEASURE, Measure, View, view_arguments


class Result:
    """A correlator over a sample of events, with its statistical errors.

    A result comes from `book` or `load`, and cannot be created directly. Asking for a number runs
    the event loop if need be, and bad input in that loop raises a `RuntimeError`. Slices,
    projections and ratios are lazy too, and are results themselves.

    It can be read in four views: `sums`, `mean`, `density` and `cumulative`. Each is a ROOT
    histogram that is in no directory and belongs to the caller. `values` and `errors` give the same
    numbers as arrays.

    The errors take the event as the independent unit. Whatever combines bins has errors only if it
    was booked with `covariance=True` or `replicas`. Otherwise a warning says that there are none.

    `a / b` is the ratio that `divide` gives. `a + b` and `sum(results)` merge samples, which must
    have equal settings and different events.

    Examples
    --------
    >>> histogram = result.density()
    >>> values, errors = result.values("density"), result.errors("density")
    >>> shape = result.rebin(r1=2).normalized()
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

    def _view(self, view: View, measure: Measure = DEFAULT_MEASURE, axis: str | None = None) -> Any:
        """The estimate of a view, ready to evaluate."""
        estimate = self._estimate.view(*view_arguments(view, measure, axis))
        warn(estimate.warning())
        if view == "density" and measure == "log10" and measure is not DEFAULT_MEASURE:
            warn(self._estimate.why_only_linear())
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
        """Return the weighted sum over all events, which is not divided by the number of jets.

        Returns
        -------
        TH1D, TH2D, TH3D or THnD
            A bin's squared error is the sum of the squares of what each event added to it.

        Raises
        ------
        ValueError
            If the result is a ratio or is normalised.
        """
        return to_root(self._view("sums"))

    @python_errors()
    def mean(self) -> Any:
        """Return the mean per jet, which is `sums` divided by `sum_of_weights`.

        Returns
        -------
        TH1D, TH2D, TH3D or THnD
            The mean with its errors. For a ratio of results, it is the ratio of their means.
        """
        return to_root(self._view("mean"))

    @python_errors()
    def density(self, measure: Measure = DEFAULT_MEASURE) -> Any:
        """Return the mean per jet, divided by the size of each bin.

        An axis that was sliced away stays summed over its range.

        Parameters
        ----------
        measure
            On axes of distance, the density is per unit of log10 R ("log10"), ln R ("ln") or R
            ("linear"). On other axes it is per unit of their own quantity. An axis of your own
            counts as a distance if it was booked with logarithmic edges.

        Returns
        -------
        TH1D, TH2D, TH3D or THnD
            The density with its errors. Its flow bins are 0.

        Raises
        ------
        ValueError
            If the measure is unknown, or the result is a ratio.
        """
        return to_root(self._view("density", measure))

    @python_errors()
    def cumulative(self, axis: str | None = None) -> Any:
        """Return the mean per jet, summed up to each bin's upper edge with the underflow included.

        Parameters
        ----------
        axis
            The name of the axis to sum along, by default the first.

        Returns
        -------
        TH1D, TH2D, TH3D or THnD
            Its errors need `covariance=True` or `replicas`.

        Raises
        ------
        ValueError
            If there is no such axis, or the result is a ratio.
        """
        return to_root(self._view("cumulative", axis=axis))

    @python_errors()
    def values(
        self,
        view: View = "mean",
        *,
        measure: Measure = DEFAULT_MEASURE,
        axis: str | None = None,
        flow: bool = False,
    ) -> Array:
        """Return the contents of the bins as an array.

        By default `values` leaves out the flow bins, whereas `covariance` includes them. To use the
        two together, give both the same `flow`.

        Parameters
        ----------
        view
            "sums", "mean", "density" or "cumulative", as the `Result` methods of those names give
            them.
        measure
            For the density, whether it is per unit of log10 R ("log10"), ln R ("ln") or R
            ("linear").
        axis
            For the cumulative, the axis along which it is summed, by default the first.
        flow
            Whether to include the underflow and overflow bins. By default they are left out.

        Returns
        -------
        numpy.ndarray
            It has one dimension for each of `axes`.

        Raises
        ------
        ValueError
            If the view, measure or axis is unknown, or the result does not have that view.

        Examples
        --------
        >>> result.values().shape, result.values(flow=True).shape
        ((10,), (12,))
        """
        return to_arrays(self._view(view, measure, axis), with_variances=False, flow=flow)[0]

    @python_errors()
    def errors(
        self,
        view: View = "mean",
        *,
        measure: Measure = DEFAULT_MEASURE,
        axis: str | None = None,
        flow: bool = False,
    ) -> Array:
        """Return the statistical errors of `values` as an array.

        Parameters
        ----------
        view
            "sums", "mean", "density" or "cumulative", as the `Result` methods of those names give
            them.
        measure
            For the density, whether it is per unit of log10 R ("log10"), ln R ("ln") or R
            ("linear").
        axis
            For the cumulative, the axis along which it is summed, by default the first.
        flow
            Whether to include the underflow and overflow bins. By default they are left out.

        Returns
        -------
        numpy.ndarray
            One standard deviation for each bin. If the errors need a covariance that was not
            booked, they are NaN and a warning says so.

        Raises
        ------
        ValueError
            If the view, measure or axis is unknown, or the result does not have that view.
        """
        return np.sqrt(
            to_arrays(self._view(view, measure, axis), with_variances=True, flow=flow)[1]
        )

    @python_errors()
    def covariance(
        self,
        other: Result | None = None,
        *,
        view: View = "mean",
        measure: Measure = DEFAULT_MEASURE,
        axis: str | None = None,
        flow: bool = True,
    ) -> Array:
        """Return the statistical covariance matrix of the bins.

        By default `covariance` includes the flow bins, whereas `values` leaves them out. Give
        `flow=False` for a matrix that matches `values().ravel()`.

        Parameters
        ----------
        other
            A second result, to get the covariance between the two. It must have been booked in the
            same call, or with the same `replicas` and `seed`.
        view
            "sums", "mean", "density" or "cumulative", as the `Result` methods of those names give
            them.
        measure
            For the density, whether it is per unit of log10 R ("log10"), ln R ("ln") or R
            ("linear").
        axis
            For the cumulative, the axis along which it is summed, by default the first.
        flow
            Whether to include the underflow and overflow bins. By default they are included.

        Returns
        -------
        numpy.ndarray
            It has a row for each bin of this result, and a column for each bin of `other` or else
            of this result. The bins are flattened with the last axis running fastest.

        Raises
        ------
        ValueError
            If the covariance is not known, as without `covariance=True` or `replicas` in `book`, or
            the view is not valid.

        Examples
        --------
        >>> result.covariance().shape, result.covariance(flow=False).shape
        ((12, 12), (10, 10))
        """
        rows = self._view(view, measure, axis)
        columns = rows if other is None else require_result(other)._view(view, measure, axis)
        return to_matrix(rows, columns, flow=flow)

    @python_errors()
    def to_hist(
        self, view: View = "mean", *, measure: Measure = DEFAULT_MEASURE, axis: str | None = None
    ) -> Any:
        """Return a view as a histogram of the `hist` package, which the `plot` extra installs.

        Slice and project before this call, since `hist` would treat the bins as independent.

        Parameters
        ----------
        view
            "sums", "mean", "density" or "cumulative", as the `Result` methods of those names give
            them.
        measure
            For the density, whether it is per unit of log10 R ("log10"), ln R ("ln") or R
            ("linear").
        axis
            For the cumulative, the axis along which it is summed, by default the first.

        Returns
        -------
        hist.Hist
            It has named axes and flow bins. Its variances are NaN if the result has no errors.

        Raises
        ------
        ValueError
            If the view, measure or axis is unknown, or the result does not have that view.
        """
        return to_hist(self._view(view, measure, axis))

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
        ValueError
            If the result is derived, as a slice or a ratio is. Save what was booked instead.
        """
        name = "rdfenc" if name is None else require_name(name)
        write(path, lambda: [(name, [self._ready()], [])])

    @property
    @python_errors()
    def n_jets(self) -> int:
        """The number of jets that were used. After unfolding, it is the corrected number."""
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
        """Return the bin edges of one axis.

        Parameters
        ----------
        axis
            The name of the axis, by default the first.

        Returns
        -------
        numpy.ndarray
            The edges. There is one more edge than there are bins.

        Raises
        ------
        ValueError
            If there is no such axis.
        """
        return to_array(self._estimate.edges(axis_index(self.axes, axis)))

    @property
    def description(self) -> str:
        """The observable, its bins and what was done to it, in words."""
        return str(self._estimate.description())

    @property
    def settings(self) -> dict[str, str]:
        """A dict of every setting that the numbers depend on, with the values as text."""
        return parse_settings(self._estimate.settings())

    @property
    def handle(self) -> Any:
        """The lazy action, for ROOT's `RunGraphs`.

        It raises a `ValueError` if the result was loaded, added, varied or unfolded.
        """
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
        """Sum each named axis over a range, and remove that axis.

        Parameters
        ----------
        **ranges
            For each axis, by its name, a pair of limits or one number. Limits are moved to the
            nearest edges, with a warning if those differ from them. One number takes the bin that
            holds it.

        Returns
        -------
        Result
            It is lazy. If it combines bins, its errors need `covariance=True` or `replicas`.

        Raises
        ------
        ValueError
            If there is no such axis, a range holds no bin, no axis would be left, or several bins
            of a ratio would be summed.
        TypeError
            If a range is neither a number nor a pair of numbers.

        Examples
        --------
        >>> re3c = rdfenc.RE3C([0.1, 0.27, 0.3], [0, 0.5, 1], np.linspace(-np.pi, np.pi, 4))
        >>> rdfenc.book(df, re3c, jets).slice(r1=(0.27, 0.3)).axes
        ('ratio', 'phi')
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
        """Keep the named axes, and sum over the others with their flow bins.

        Parameters
        ----------
        *axes
            The names of the axes to keep, in the order that they shall have.

        Returns
        -------
        Result
            It is lazy. If it combines bins, its errors need `covariance=True` or `replicas`.

        Raises
        ------
        ValueError
            If no axis is named, a name is unknown or repeated, or bins of a ratio would be summed.
        """
        return self._derived("project", " ".join(axes))

    @python_errors()
    def rebin(self, **binnings: int | AxisLike) -> Result:
        """Merge neighbouring bins.

        Parameters
        ----------
        **binnings
            For each axis, by its name, the number of bins to merge into one, or new edges that are
            among its present edges. What lies outside the new edges goes to the flow bins.

        Returns
        -------
        Result
            It is lazy. If it combines bins, its errors need `covariance=True` or `replicas`.

        Raises
        ------
        ValueError
            If there is no such axis, the number or the edges do not fit it, or the result is a
            ratio.

        Examples
        --------
        >>> result.rebin(r1=5).edges().round(3).tolist()
        [0.01, 0.1, 1.0]
        """
        result = self
        for axis, binning in binnings.items():
            if isinstance(binning, numbers.Integral):
                result = result._derived("rebin_by", axis, int(binning))
            else:
                result = result._derived("rebin", axis, edges_of(axis, binning).tolist())
        return result

    @python_errors()
    def diagonal(self, ratio: float) -> Result:
        """Take the bins in which the second axis is a fixed multiple of the first.

        Parameters
        ----------
        ratio
            The second coordinate over the first, such as R2/R1 for a `DoubleProjected`. The nearest
            diagonal of bins is taken.

        Returns
        -------
        Result
            It is lazy, and has one axis. Its errors need no covariance.

        Raises
        ------
        ValueError
            If the result does not have two logarithmic axes of distance with bins of equal width,
            or no bin lies at this ratio.
        """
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
        """Scale the result so that its bins add up to 1, not counting the flow bins.

        Returns
        -------
        Result
            It is lazy, and its density has unit area. Its errors need `covariance=True` or
            `replicas`.

        Raises
        ------
        ValueError
            If the result is a ratio.
        """
        return self._derived("normalized")

    @python_errors()
    def divide(self, other: Result, *, independent: bool = False) -> Result:
        """Divide by another result, bin by bin. This is also written `a / b`.

        The ratio has errors if the two were booked in one call with `covariance=True`, or with the
        same `replicas` and `seed`, or if they are `independent`.

        Parameters
        ----------
        other
            The denominator. It must have the same bins.
        independent
            Says that the two samples have no event in common. It has no effect on results that are
            known to share events or a response.

        Returns
        -------
        Result
            The lazy ratio of the means, which `mean` or `values` reads. A bin whose denominator is
            0 is set to 0.

        Raises
        ------
        ValueError
            If the bins differ.
        TypeError
            If `other` is not a `Result`.
        """
        return self._derived("divided_by", require_result(other), bool(independent))

    def __truediv__(self, other: Result) -> Result:
        """`a / b` is the same as `a.divide(b)`."""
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
    """Form a weighted sum of results, such as a difference.

    The sum is taken in whichever view is read. In contrast, `a + b` merges two samples. The sum has
    errors under the same conditions as a ratio from `Result.divide`.

    Parameters
    ----------
    results
        A list of results with the same bins.
    coefficients
        One number for each result.
    independent
        Says that the samples have no event in common, as in `Result.divide`.

    Returns
    -------
    Result
        It is lazy. Its counts of jets and its settings are those of the first result.

    Raises
    ------
    ValueError
        If the list is empty, the bins differ, or the number of coefficients is wrong.
    TypeError
        If an item is not a `Result`, or a coefficient is not a number.

    Examples
    --------
    >>> two, three = rdfenc.book(df, [rdfenc.PENC(n, r) for n in (2, 3)], jets, covariance=True)
    >>> difference = rdfenc.combine([three, two], [1, -1])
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
