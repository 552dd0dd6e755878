"""Systematic errors, from the variations of a result."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, Literal

from numpy.typing import ArrayLike

from .._bridge.library import Array, cpp, python_errors
from .._bridge.messages import warn
from .._describe.axes import AxisLike
from .histograms import to_bins
from .result import Measure, Result, View, require_result, view_arguments

Rule = Literal["pair", "envelope", "spread", "ignore"]


def systematics(varied: Mapping[str, Any], rules: Mapping[str, Rule] | None = None) -> Any:
    """The `Systematics` of a result, from its variations by ROOT's keys, such as "jes:up".

    `varied` comes from `variations` or `load_all`, or is any such mapping with a "nominal". If it
    holds lists of results, this gives such lists. It runs the event loop if need be.

    The name before the colon is the source. Each needs a rule, unless it is a down and an up:

    - "pair": the two shifts as they are, in the alphabetical order of their keys
    - "envelope": the lowest and the highest shift, the nominal included
    - "spread": the standard deviation of the set, in both directions
    - "ignore"
    """
    if not isinstance(varied, Mapping):
        raise TypeError(f"expected a mapping, such as rdfenc.variations(result), not {varied!r}")
    if not isinstance(rules, (Mapping, type(None))):
        raise TypeError(f"rules must map sources to rules, as in {{'pdf': 'spread'}}: {rules!r}")
    named = dict(varied)
    lengths = {len(one) if isinstance(one, (list, tuple)) else None for one in named.values()}
    if len(lengths) > 1:
        raise ValueError("the variations differ in their number of results: give those of one book")
    length = lengths.pop() if lengths else None
    if length is None:
        return Systematics._of(named, dict(rules or {}))
    return [systematics({k: one[i] for k, one in named.items()}, rules) for i in range(length)]


class Systematics:
    """A result with the shifts that each source of systematic error gives it.

    Shifts are signed differences from the nominal: two arrays, down and up, shaped as
    `Result.values` with the same arguments.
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
        measure: Measure = "log10",
        axis: str | None = None,
        flow: bool = False,
    ) -> tuple[Array, Array]:
        """One source's shifts. Those of a pair can have either sign."""
        found = self._budget.shifts(str(source), *view_arguments(view, measure, axis))
        return self._arrays(found, flow)

    @python_errors()
    def total(
        self,
        view: View = "mean",
        *,
        measure: Measure = "log10",
        axis: str | None = None,
        flow: bool = False,
    ) -> tuple[Array, Array]:
        """Over all sources in quadrature: how far each lowers a bin, and how far each raises it."""
        return self._arrays(self._budget.total(*view_arguments(view, measure, axis)), flow)

    def transform(
        self, axis: str, matrix: ArrayLike, edges: AxisLike | None = None, name: str | None = None
    ) -> Systematics:
        """The systematics of `Result.transform`, whose parameters and errors these are.

        It transforms every variation and then applies the same rules, so what cancels between bins
        does so in an envelope or a spread too.
        """
        return self._derived(lambda one: one.transform(axis, matrix, edges, name))

    def asymmetry(self, axis: str | None = None, *, flip: bool = False) -> Systematics:
        """The systematics of `Result.asymmetry`, whose parameters and errors these are.

        It takes the asymmetry of every variation and then applies the same rules.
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
