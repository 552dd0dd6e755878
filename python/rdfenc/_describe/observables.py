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
    """The base class of all energy correlators. An observable holds its bins, and is immutable.

    Create one of its subclasses, such as `PENC`, and give that to `book`, `define` or `compute`.

    An axis is given as any increasing sequence of edges, a `TAxis` or a boost-histogram axis. A bin
    includes its lower edge. On axes of ratios, angles and z, the last bin also includes its upper
    edge. An observable without any edges lists each jet's exact terms in `define` and `compute`.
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
        """The number of particles in the largest jet that is accepted."""
        return int(self._functor.max_particles())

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
        with python_errors():
            return to_array(self._functor.edges(axis_index(self.axes, axis)))

    def model(self, name: str) -> Any:
        """Return the model that ROOT's `Histo` calls need for the columns that `define` adds.

        Parameters
        ----------
        name
            The name of the histogram.

        Returns
        -------
        TH1DModel, TH2DModel, TH3DModel or THnDModel
            It has the observable's bins and axis titles.

        Raises
        ------
        ValueError
            If the observable has no edges.
        RuntimeError
            If the histogram would not fit in memory.
        """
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
    """The projected energy correlator of order n, as a function of the distance R1.

    Each particle s of a jet is in turn the special particle, from which distances are measured. Let
    z_s be its weight, by default its share of the jet's pT. Let Z_s(R) be the total weight closer
    than R to s, that of s included. Then the bin [a, b) holds::

        sum over s of z_s * (Z_s(b)^(n-1) - Z_s(a)^(n-1))

    For a whole n, this bins all n-tuples of particles in R1, the largest distance from the first of
    them. A jet of M particles takes a time proportional to M^2, whatever n is.

    Parameters
    ----------
    n
        The order, any real number above 0. With 2 it is the usual two-point correlator. Below 1,
        the bins are negative, except the one that holds R1 = 0.
    r1
        The bin edges in R1, as an increasing sequence, a `TAxis` or a boost-histogram axis. Without
        edges, `define` and `compute` list each jet's terms unbinned.
    contact_terms
        Whether to keep the term z_s^n of each particle with itself. It lies at R1 = 0, which is in
        the underflow of an axis that starts above 0.
    max_particles
        A jet with more particles stops the run, as it would take too long. The default is 100,000.

    Raises
    ------
    ValueError
        If `n` is not above 0, or the edges do not increase.
    TypeError
        If an argument has the wrong type, such as a histogram in place of edges.

    Examples
    --------
    >>> penc = rdfenc.PENC(4.5, np.geomspace(1e-3, 1, 31))
    >>> rdfenc.book(df, penc, jets).values("density").shape
    (30,)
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
    """The resolved three-point correlator, in R1, R2/R1 and an oriented angle.

    As in `PENC`, each particle is in turn the special particle, and n - 1 particles lie around it.
    The outermost two of those are resolved, at the distances R1 and R2. Summing over `ratio` and
    `phi` gives the `PENC` of the same n. A jet of M particles has about M^3 / 2 terms.

    Parameters
    ----------
    r1
        The bin edges in R1. `Observable` describes the forms that edges can take.
    ratio
        The bin edges in R2/R1, which lies between 0 and 1.
    phi
        The bin edges in the angle from the outer to the inner of the two, as seen from the special
        particle. It lies in (-pi, pi], and turns from growing rapidity towards growing azimuth.
    n
        The order, any real number of at least 3.
    contact_terms
        Whether to keep the contact terms. If false, a term counts only if the special particle and
        the resolved particles are all different.
    max_particles
        A jet with more particles stops the run, as it would take too long. The default is 10,000.

    Raises
    ------
    ValueError
        If a number is out of range, the edges do not increase or do not suit their axis, or only
        some of the axes have edges.
    TypeError
        If an argument has the wrong type, such as a histogram in place of edges.

    Examples
    --------
    >>> re3c = rdfenc.RE3C(r, np.linspace(0, 1, 11), np.linspace(-np.pi, np.pi, 14))
    >>> re3c.axes
    ('r1', 'ratio', 'phi')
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
    """The resolved four-point correlator, which adds a third resolved particle to `RE3C`.

    The three lie at the distances R1 >= R2 >= R3 from the special particle. Summing over `ratio3`
    and `phi3` gives the `RE3C` of the same n. A jet of M particles has about M^4 / 6 terms.

    Parameters
    ----------
    r1
        The bin edges in R1. `Observable` describes the forms that edges can take.
    ratio2
        The bin edges in R2/R1, which lies between 0 and 1.
    phi2
        The bin edges in the oriented angle from the first particle to the second, in (-pi, pi].
    ratio3
        The bin edges in R3/R2.
    phi3
        The bin edges in the oriented angle from the second particle to the third.
    n
        The order, any real number of at least 4.
    contact_terms
        Whether to keep the contact terms. If false, a term counts only if the special particle and
        the resolved particles are all different.
    max_particles
        A jet with more particles stops the run, as it would take too long. The default is 5,000.

    Raises
    ------
    ValueError
        If a number is out of range, the edges do not increase or do not suit their axis, or only
        some of the axes have edges.
    TypeError
        If an argument has the wrong type, such as a histogram in place of edges.

    Examples
    --------
    >>> ratio, phi = np.linspace(0, 1, 6), np.linspace(-np.pi, np.pi, 8)
    >>> re4c = rdfenc.RE4C([0.27, 0.3], ratio, phi, ratio, phi)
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
    """The correlator in the radii R1 and R2 of two disks around the same special particle.

    With z_s and Z_s(R) as in `PENC`, a bin holds the sum over s of z_s, times the change of Z_s^a
    across the bin of R1, times the change of Z_s^b across the bin of R2. A jet of M particles takes
    a time proportional to M^2. `Result.diagonal` reads the result at a fixed R2/R1.

    Parameters
    ----------
    a, b
        The exponents of the two disks. They are any real numbers, and may be negative.
    r1, r2
        The bin edges in R1 and in R2. `Observable` describes the forms that edges can take.
    max_particles
        A jet with more particles stops the run, as it would take too long. The default is 100,000.

    Raises
    ------
    ValueError
        If a number is out of range, the edges do not increase or do not suit their axis, or only
        some of the axes have edges.
    TypeError
        If an argument has the wrong type, such as a histogram in place of edges.

    Examples
    --------
    >>> double = rdfenc.DoubleProjected(1, -1, r, r)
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
    """Two projected correlators in one jet, whose special particles lie a distance R apart.

    With z and Z(R) as in `PENC`, each ordered pair of particles s and t adds to the bin of its
    distance, and s may be t. It adds z_s z_t, times the change of Z_s^(n1-1) across the bin of
    `r1`, times the change of Z_t^(n2-1) across the bin of `r1p`. A jet of M particles takes a time
    proportional to M^2 times the number of bins of `r1p`.

    Parameters
    ----------
    n1, n2
        The orders of the two correlators, any real numbers above 0.
    r
        The bin edges in R. `Observable` describes the forms that edges can take.
    r1, r1p
        The bin edges in the distances from the first and from the second special particle.
    max_particles
        A jet with more particles stops the run, as it would take too long. The default is 20,000.

    Raises
    ------
    ValueError
        If a number is out of range, the edges do not increase or do not suit their axis, or only
        some of the axes have edges.
    TypeError
        If an argument has the wrong type, such as a histogram in place of edges.

    Examples
    --------
    >>> two_special = rdfenc.TwoSpecial(2, 2, [0.1, 0.2, 0.4], r, r)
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
    """The distribution of the share of a jet's weight that lies in a disk around each particle.

    With z_s and Z_s(R) as in `PENC`, each bin of `r1` holds the distribution of Z_s at that bin's
    upper edge, weighted by z_s. Its moments in z^(n-1) are the cumulative `PENC`. A jet of M
    particles takes a time proportional to M^2.

    Parameters
    ----------
    r1
        The bin edges in the disk's radius. `Observable` describes the forms that edges can take.
    z
        The bin edges in the weight inside the disk.
    max_particles
        A jet with more particles stops the run, as it would take too long. The default is 100,000.

    Raises
    ------
    ValueError
        If edges are missing or do not increase.
    TypeError
        If an argument has the wrong type, such as a histogram in place of edges.

    Examples
    --------
    >>> fractions = rdfenc.DiskFraction(r, np.linspace(0, 1, 21))
    """

    def __init__(self, r1: AxisLike, z: AxisLike, *, max_particles: int | None = None) -> None:
        self._define("DiskFraction", {}, {"r1": r1, "z": z}, max_particles=max_particles)


class TraditionalPENC(Observable):
    """The projected correlator in R_L, the largest distance between any two of n particles.

    The experiments' E2C and E3C are n = 2 and n = 3. For a whole n of at least 2 it is exact, and a
    jet of M particles takes a time of up to M^n. Any other n would take 2^M, so it needs one of two
    approximations, `subjets_per_splitting` or `max_subjets`.

    Parameters
    ----------
    n
        The order, any real number above 0.
    rl
        The bin edges in R_L. `Observable` describes the forms that edges can take.
    max_subjets
        Reclusters the whole jet with Cambridge/Aachen to at most this many subjets. That empties
        the bins at small distances.
    subjets_per_splitting
        Resolves each splitting of the jet's Cambridge/Aachen tree into this many subjets, an even
        number up to 20. That approximates the correlator at every distance.
    contact_terms
        Whether to keep the tuples in which one particle occurs more than once. Dropping them needs
        a whole n up to 64, and is not possible with `subjets_per_splitting`.
    max_particles
        A jet with more particles stops the run, as it would take too long. The default depends on n
        and on the approximation: for the exact E2C and E3C it is 100,000 and 5,000.

    Raises
    ------
    ValueError
        If a number is out of range, the edges do not increase, or the options do not suit `n` or
        each other.
    TypeError
        If an argument has the wrong type, such as a histogram in place of edges.

    Examples
    --------
    >>> e3c = rdfenc.TraditionalPENC(3, r)
    >>> approximate = rdfenc.TraditionalPENC(4.5, r, subjets_per_splitting=16)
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
    """The three-point correlator, binned in the size and shape of each triangle of particles.

    A jet of M particles has about M^3 / 6 terms.

    Parameters
    ----------
    rl
        The bin edges in the longest side R_L. `Observable` describes the forms that edges can take.
    ratio
        The bin edges in R_S/R_L, the shortest side over the longest.
    phi
        The bin edges in the unsigned angle between those two sides, in radians.
    contact_terms
        Whether to keep the contact terms, in which one particle occurs more than once.
    max_particles
        A jet with more particles stops the run, as it would take too long. The default is 5,000.

    Raises
    ------
    ValueError
        If a number is out of range, the edges do not increase or do not suit their axis, or only
        some of the axes have edges.
    TypeError
        If an argument has the wrong type, such as a histogram in place of edges.

    Examples
    --------
    >>> shapes = rdfenc.TraditionalE3C(r, np.linspace(0, 1, 11), np.linspace(0, np.pi / 2, 7))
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
