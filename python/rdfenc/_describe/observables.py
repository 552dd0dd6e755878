"""The correlators. M stands for a jet's number of particles."""

from __future__ import annotations

import numbers
from collections.abc import Mapping
from typing import Any

from .._bridge.imports import import_root
from .._bridge.library import (
    Array,
    cpp,
    offer_interpreter_for,
    python_errors,
    settings_text,
    to_array,
)
from .axes import AxisLike, edges_of
from .truth import truth_of


class Observable:
    """An energy correlator with its binning. It is immutable.

    An axis is any increasing sequence of edges, a TAxis or a boost-histogram axis. Without axes,
    an observable gives each jet's exact list of terms. `contact_terms=False` keeps only terms
    whose resolved and special particles are all different. A jet of more than `max_particles` is
    refused, as it would take too long; each observable has its own default.
    """

    def _define(
        self,
        kind: str,
        parameters: Mapping[str, float],
        axes: Mapping[str, AxisLike],
        **options: object,
    ) -> None:
        settings: dict[str, object] = {"observable": kind}
        for name, value in parameters.items():
            if isinstance(value, bool) or not isinstance(value, numbers.Real):
                raise TypeError(f"{name} must be one number, not {type(value).__name__}")
            settings[name] = float(value)
        settings |= {name: edges_of(name, axis) for name, axis in axes.items() if axis is not None}
        if "contact_terms" in options:
            options["contact_terms"] = truth_of("contact_terms", options["contact_terms"])
        self.__setstate__(settings_text(settings | options))

    def __getstate__(self) -> str:
        return str(cpp().detail.SettingsText.of(self._functor))

    def __setstate__(self, settings: str) -> None:
        with python_errors():
            self._functor = cpp().detail.SettingsText.observable(settings)
        offer_interpreter_for(settings)

    @property
    def functor(self) -> Any:
        """The C++ functor, for `df.Define(name, functor, [column])` on a `define_jets` column."""
        return self._functor

    @property
    def axes(self) -> tuple[str, ...]:
        """The names of the axes, in order."""
        return tuple(self._functor.axis_name(axis) for axis in range(self._functor.n_axes()))

    @property
    def description(self) -> str:
        """Every setting, in words."""
        return str(self._functor.description())

    @property
    def max_particles(self) -> int:
        """The size of the largest jet that is accepted."""
        return int(self._functor.max_particles())

    def edges(self, axis: str | None = None) -> Array:
        """The bin edges of the named axis, or of the first."""
        with python_errors():
            return to_array(self._functor.edges(axis_index(self.axes, axis)))

    def model(self, name: str) -> Any:
        """The model for ROOT's `Histo1D`, `2D`, `3D` or `ND` on the columns that `define` adds."""
        n_axes = self._functor.n_axes()
        with python_errors():
            cpp("detail/checks.hpp").detail.require_axes(self._functor)
            cpp().detail.require_room(self._functor, 16, max(1, import_root().GetThreadPoolSize()))
        # ROOT would take a semicolon in an expression for the start of an axis's title.
        description = self.description.replace(";", "#;")
        title = ";".join([description, *map(self._functor.axis_title, range(n_axes))])
        edges = [to_array(self._functor.edges(axis)) for axis in range(n_axes)]
        models = import_root().RDF
        if n_axes > 3:
            bins = [len(own) - 1 for own in edges]
            return models.THnDModel(name, title, n_axes, bins, [own.tolist() for own in edges])
        binning = [argument for own in edges for argument in (len(own) - 1, own)]
        return getattr(models, f"TH{n_axes}DModel")(name, title, *binning)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.description}>"


def axis_index(names: tuple[str, ...], name: str | None) -> int:
    if name is not None and name not in names:
        raise ValueError(f"there is no axis {name!r}: the axes are {', '.join(names)}")
    return 0 if name is None else names.index(name)


class PENC(Observable):
    """The projected energy correlator, for any real n > 0. It costs M^2.

    Bin [a, b) of `r1` holds sum_s z_s (Z_s(b)^(n-1) - Z_s(a)^(n-1)), where Z_s(R) is the weight
    closer than R to particle s.
    """

    def __init__(
        self,
        n: float,
        r1: AxisLike = None,
        *,
        contact_terms: bool = True,
        max_particles: int | None = None,
    ) -> None:
        self._define(
            "PENC", {"n": n}, {"r1": r1}, contact_terms=contact_terms, max_particles=max_particles
        )


class RE3C(Observable):
    """The resolved three-point correlator, for any real n >= 3. It costs M^3 / 2.

    Seen from a special particle, `r1` is the distance of the outermost of n - 1 others, `ratio`
    is R2/R1 for the next, and `phi` the oriented angle between the two, in (-pi, pi].
    """

    def __init__(
        self,
        r1: AxisLike = None,
        ratio: AxisLike = None,
        phi: AxisLike = None,
        n: float = 3,
        *,
        contact_terms: bool = True,
        max_particles: int | None = None,
    ) -> None:
        axes = {"r1": r1, "ratio": ratio, "phi": phi}
        self._define(
            "RE3C", {"n": n}, axes, contact_terms=contact_terms, max_particles=max_particles
        )


class RE4C(Observable):
    """The resolved four-point correlator, for any real n >= 4. It costs at most M^4 / 6.

    Its axes are RE3C's, then R3/R2 and the angle from the second particle to the third.
    """

    def __init__(
        self,
        r1: AxisLike = None,
        ratio2: AxisLike = None,
        phi2: AxisLike = None,
        ratio3: AxisLike = None,
        phi3: AxisLike = None,
        n: float = 4,
        *,
        contact_terms: bool = True,
        max_particles: int | None = None,
    ) -> None:
        axes = {"r1": r1, "ratio2": ratio2, "phi2": phi2, "ratio3": ratio3, "phi3": phi3}
        self._define(
            "RE4C", {"n": n}, axes, contact_terms=contact_terms, max_particles=max_particles
        )


class DoubleProjected(Observable):
    """sum_s z_s (step of Z_s^a across an `r1` bin) (step of Z_s^b across an `r2` bin).

    `a` and `b` are any real numbers. It costs M^2. `Result.diagonal` reads it at fixed R2/R1.
    """

    def __init__(
        self,
        a: float,
        b: float,
        r1: AxisLike = None,
        r2: AxisLike = None,
        *,
        max_particles: int | None = None,
    ) -> None:
        axes = {"r1": r1, "r2": r2}
        self._define("DoubleProjected", {"a": a, "b": b}, axes, max_particles=max_particles)


class TwoSpecial(Observable):
    """Two projected correlators of orders n1, n2 > 0, whose special particles are `r` apart.

    `r1` and `r1p` are the distances from each. It costs M^2 times the bins of `r1p`.
    """

    def __init__(
        self,
        n1: float,
        n2: float,
        r: AxisLike = None,
        r1: AxisLike = None,
        r1p: AxisLike = None,
        *,
        max_particles: int | None = None,
    ) -> None:
        axes = {"r": r, "r1": r1, "r1p": r1p}
        self._define("TwoSpecial", {"n1": n1, "n2": n2}, axes, max_particles=max_particles)


class DiskFraction(Observable):
    """For each bin of `r1`, the distribution of Z_s at its upper edge, weighted by z_s.

    Its moments in z^(n-1) are the cumulative PENC. It costs M^2.
    """

    def __init__(self, r1: AxisLike, z: AxisLike, *, max_particles: int | None = None) -> None:
        self._define("DiskFraction", {}, {"r1": r1, "z": z}, max_particles=max_particles)


class TraditionalPENC(Observable):
    """The projected correlator in `rl`, the largest distance among n particles.

    It is exact for integer n >= 2, at a cost of up to M^n. Any other n > 0 costs 2^M, so it needs
    one of two approximations. `subjets_per_splitting`, an even number up to 20, resolves each
    splitting of the jet's Cambridge/Aachen tree into that many subjets, and serves every distance.
    `max_subjets` reclusters the whole jet to at most that many, which empties the small distances.
    """

    def __init__(
        self,
        n: float,
        rl: AxisLike = None,
        *,
        max_subjets: int | None = None,
        subjets_per_splitting: int | None = None,
        contact_terms: bool = True,
        max_particles: int | None = None,
    ) -> None:
        self._define(
            "TraditionalPENC",
            {"n": n},
            {"rl": rl},
            max_subjets=max_subjets,
            subjets_per_splitting=subjets_per_splitting,
            contact_terms=contact_terms,
            max_particles=max_particles,
        )


class TraditionalE3C(Observable):
    """Triples of particles, by the shape of their triangle. It costs M^3 / 6.

    `rl` is the longest side, `ratio` the shortest over the longest, and `phi` the unsigned angle
    between those two.
    """

    def __init__(
        self,
        rl: AxisLike = None,
        ratio: AxisLike = None,
        phi: AxisLike = None,
        *,
        contact_terms: bool = True,
        max_particles: int | None = None,
    ) -> None:
        axes = {"rl": rl, "ratio": ratio, "phi": phi}
        self._define(
            "TraditionalE3C", {}, axes, contact_terms=contact_terms, max_particles=max_particles
        )


def require_observable(value: object) -> Observable:
    if not isinstance(value, Observable):
        raise TypeError(f"expected an observable, such as rdfenc.PENC(3, edges), not {value!r}")
    return value
