"""Systematic errors, from the variations of a result."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, Literal

from numpy.typing import ArrayLike

from .._bridge.library import Array, cpp, python_errors
from .._bridge.messages import warn
from .._describe.axes import AxisLike
from .histograms import to_bins
from .result import Result, require_result
from .views import DEFAULT_MEASURE, Measure, View, view_arguments

Rule = Literal["pair", "envelope", "spread", "ignore"]


def systematics(varied: Mapping[str, Any], rules: Mapping[str, Rule] | None = None) -> Any:
    """Turn the variations of a result into systematic errors.

    It runs the event loop if need be. Slice and divide the results first, so that shifts can
    cancel.

    Parameters
    ----------
    varied
        A mapping from keys such as "nominal" and "jes:up" to results, or to lists of them. It may
        come from `variations` or `load_all`. The name before the colon is the source of the error.
    rules
        For each source, by its name, how to combine its variations. A source that has just a "down"
        and an "up" needs no rule. The rules are:

        - "pair" takes the two shifts as they are, in the alphabetical order of their keys.
        - "envelope" takes the lowest and the highest shift, the nominal included.
        - "spread" takes the sample standard deviation of the set, without the nominal, in both
          directions. It suits Monte Carlo replicas of a PDF, but not a Hessian set.
        - "ignore" leaves the source out.

    Returns
    -------
    Systematics or list
        If `varied` holds lists of results, these are lists with the same nesting.

    Raises
    ------
    ValueError
        If there is no "nominal" or no variation, a source lacks a rule that suits it, or a rule is
        unknown or has no source.
    TypeError
        If `varied` or `rules` is not a mapping.

    Examples
    --------
    `variations` has an example with `Vary`. Results that were booked apart serve too:

    >>> cut = rdfenc.Jets.nanoaod("FatJet", min_particle_pt=1)
    >>> varied = {"nominal": result, "cut:1GeV": rdfenc.book(df, rdfenc.PENC(3, r), cut)}
    >>> measured = rdfenc.systematics(varied, {"cut": "envelope"})
    >>> down, up = measured.total("density")
    """
    if not isinstance(varied, Mapping):
        raise TypeError(f"expected a mapping, such as rdfenc.variations(result), not {varied!r}")
    if not isinstance(rules, (Mapping, type(None))):
        raise TypeError(f"rules must map sources to rules, as in {{'pdf': 'spread'}}: {rules!r}")
    named = dict(varied)
    lengths = {len(one) if isinstance(one, (list, tuple)) else None for one in named.values()}
    if len(lengths) > 1:
        raise ValueError(
            f"the variations {', '.join(map(str, named))} differ in their number of results: "
            "give only those of one book"
        )
    length = lengths.pop() if lengths else None
    if length is None:
        return Systematics._of(named, dict(rules or {}))
    return [systematics({k: one[i] for k, one in named.items()}, rules) for i in range(length)]


class Systematics:
    """A result together with the shifts that each source of systematic error gives it.

    It comes from `systematics`, and cannot be created directly. A shift is a signed difference from
    the nominal result. `plot.penc` and `hepdata_tables` take it in place of a `Result`.
    """

    _budget: Any
    _varied: dict[str, Result]
    _rules: dict[str, Rule]

    def __init__(self) -> None:
        raise TypeError("Systematics come from rdfenc.systematics")

    @classmethod
    @python_errors()
    def _of(cls, varied: dict[str, Result], rules: dict[str, Rule]) -> Systematics:
        budget = cpp("detail/error_budget.hpp").detail.ErrorBudget()
        for source, rule in rules.items():
            budget.add_rule(str(source), str(rule))
        for key, result in varied.items():
            budget.add_variation(str(key), require_result(result)._ready())
        budget.finish()
        warn(budget.warning())
        made = cls.__new__(cls)
        folder = str(budget.nominal_key()).removesuffix("nominal")
        made._varied = {str(key).removeprefix(folder): one for key, one in varied.items()}
        made._budget, made._rules = budget, rules
        return made

    @property
    def nominal(self) -> Result:
        """The result itself, with its statistical errors."""
        return self._varied["nominal"]

    @property
    def sources(self) -> tuple[str, ...]:
        """The names of the sources that count, in alphabetical order."""
        return tuple(str(self._budget.source(index)) for index in range(self._budget.n_sources()))

    @python_errors()
    def shifts(
        self,
        source: str,
        view: View = "mean",
        *,
        measure: Measure = DEFAULT_MEASURE,
        axis: str | None = None,
        flow: bool = False,
    ) -> tuple[Array, Array]:
        """Return the shifts that one source gives each bin.

        Parameters
        ----------
        source
            One of the names in `sources`.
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
        tuple of numpy.ndarray
            The shifts down and up, each shaped as `Result.values`. Under the rule "pair", each can
            have either sign.

        Raises
        ------
        ValueError
            If there is no such source, or the view is not valid.
        """
        found = self._budget.shifts(str(source), *self._view_arguments(view, measure, axis))
        return self._arrays(found, flow)

    @python_errors()
    def total(
        self,
        view: View = "mean",
        *,
        measure: Measure = DEFAULT_MEASURE,
        axis: str | None = None,
        flow: bool = False,
    ) -> tuple[Array, Array]:
        """Return the total systematic error, with the sources added in quadrature.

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
        tuple of numpy.ndarray
            The shifts down and up, each shaped as `Result.values`. The first adds up what lowers a
            bin, and is negative or 0. The second adds up what raises it.

        Raises
        ------
        ValueError
            If the view, measure or axis is unknown, or the result does not have that view.
        """
        return self._arrays(self._budget.total(*self._view_arguments(view, measure, axis)), flow)

    def _view_arguments(self, view: View, measure: Measure, axis: str | None) -> tuple[Any, ...]:
        """They come with the warnings that the nominal result gives of this view."""
        self.nominal._view(view, measure, axis)
        return view_arguments(view, measure, axis)

    def transform(
        self, axis: str, matrix: ArrayLike, edges: AxisLike | None = None, name: str | None = None
    ) -> Systematics:
        """Apply `Result.transform` to the nominal result and to every variation.

        The rules are applied afterwards, so what cancels between bins also cancels in an envelope
        or a spread.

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
            A new name for the axis.

        Returns
        -------
        Systematics
            Those of the transformed result.

        Raises
        ------
        ValueError
            If `Result.transform` refuses the arguments.
        """
        return self._derived(lambda one: one.transform(axis, matrix, edges, name))

    def asymmetry(self, axis: str | None = None, *, flip: bool = False) -> Systematics:
        """Apply `Result.asymmetry` to the nominal result and to every variation.

        Parameters
        ----------
        axis
            The name of the axis, by default the first. Its edges must mirror about the middle one.
        flip
            Whether to take the mirror image less the bin, in place of the bin less its mirror
            image.

        Returns
        -------
        Systematics
            Those of the asymmetry, under the same rules.

        Raises
        ------
        ValueError
            If the number of bins is odd, the edges do not mirror, or the result is a ratio.
        """
        return self._derived(lambda one: one.asymmetry(axis, flip=flip))

    def _arrays(self, found: Any, flow: bool) -> tuple[Array, Array]:
        warn(found.warning)
        estimate, shifts = self.nominal._estimate, found.shifts
        return to_bins(estimate, shifts.down, flow=flow), to_bins(estimate, shifts.up, flow=flow)

    def _derived(self, step: Callable[[Result], Result]) -> Systematics:
        return Systematics._of({key: step(one) for key, one in self._varied.items()}, self._rules)

    def __reduce__(self) -> tuple[Any, ...]:
        return systematics, (self._varied, self._rules)

    def __repr__(self) -> str:
        return f"<Systematics: {', '.join(self.sources)}; of {self.nominal!r}>"


def nominal_of(measured: Result | Systematics) -> Result:
    return measured.nominal if isinstance(measured, Systematics) else require_result(measured)


def ratio_of(
    top: Result | Systematics, bottom: Result | Systematics, *, independent: bool
) -> Result | Systematics:
    """The ratio under each variation of either side. A source of one name moves both together."""
    sides: list[dict[str, Result]] = []
    rules: dict[str, Rule] = {}
    for side in (top, bottom):
        sides.append({"nominal": nominal_of(side)})
        if not isinstance(side, Systematics):
            continue
        sources = side.sources
        sides[-1].update({k: one for k, one in side._varied.items() if k.split(":")[0] in sources})
        for source in sources:
            rule = side._rules.get(source, "pair")
            if rules.setdefault(source, rule) != rule:
                raise ValueError(f"the two sides of a ratio have different rules for {source!r}")
    above, below = sides
    ratios = {
        key: above.get(key, above["nominal"]).divide(
            below.get(key, below["nominal"]), independent=independent
        )
        for key in {**above, **below}
    }
    return Systematics._of(ratios, rules) if rules else ratios["nominal"]
