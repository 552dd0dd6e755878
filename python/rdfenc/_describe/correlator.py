"""The correlator that a user defines by expressions."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from .._bridge.library import cpp, python_errors
from .axes import AxisLike, edges_of
from .observables import Observable
from .truth import truth_of


class Correlator(Observable):
    """A correlator of your own: any sum over the ordered n-tuples of a jet's particles.

    A particle may occur more than once in a tuple. The axes and the weight are C++ expressions,
    which call the particles `a`, `b`, `c` and `d`. These have the members `z`, `pt`, `eta`, `y`,
    `phi`, `m`, `e`, `px`, `py`, `pz` and `index`. `Jets` adds others through `particle_values`, and
    members of `jet` through `jet_values`.

    Expressions may call `distance(a, b)`, `delta_phi(a, b)`, `cos_angle(a, b)`, `mass(a, b, ...)`,
    `sides(a, b, c)`, `disk(a, R)`, and whatever has been declared to ROOT before they are booked.

    Parameters
    ----------
    n
        The number of particles in a tuple, from 1 to 4. A jet of M particles has M^n tuples.
    axes
        One to five axes by name, each a pair of its expression and its edges. The last bin includes
        its upper edge. With expressions alone, `define` and `compute` list the terms unbinned.
    weight
        The expression for a tuple's weight. By default it is the product of the particles' `z`.
    symmetric
        Promises that no expression changes when the particles are permuted, which saves a factor of
        n! in time. A promise that is found to be false stops the event loop.
    contact_terms
        Whether to keep the tuples in which one particle occurs more than once.
    max_particles
        A jet with more particles stops the run, as it would take too long. The default depends on
        `n` and `symmetric`.

    Raises
    ------
    ValueError
        If `n`, a name or the edges are not valid. An expression that does not compile raises it
        later, when the correlator is booked.
    TypeError
        If `axes` or `weight` does not have the form above.

    Examples
    --------
    >>> edges = np.linspace(-1, 1, 51)
    >>> eec = rdfenc.Correlator(2, {"cos": ("cos_angle(a, b)", edges)}, symmetric=True)
    """

    def __init__(
        self,
        n: int,
        axes: Mapping[str, tuple[str, AxisLike] | str],
        weight: str | None = None,
        *,
        symmetric: bool = False,
        contact_terms: bool = True,
        max_particles: int | None = None,
    ) -> None:
        if not isinstance(axes, Mapping):
            raise TypeError(f'axes must be a dict, as in {{"r": {_AN_AXIS}}}, not {axes!r}')
        if not (weight is None or isinstance(weight, str)):
            raise TypeError(f'weight must be a C++ expression, such as "a.z * b.z", not {weight!r}')
        settings: dict[str, object] = {"weight_expression": weight}
        for number, (name, axis) in enumerate(axes.items(), 1):
            settings |= {f"axis{number}_{key}": value for key, value in _parts(name, axis).items()}
        self._define(
            "Correlator",
            {"n": n},
            {},
            **settings,
            symmetric=truth_of("symmetric", symmetric),
            contact_terms=contact_terms,
            max_particles=max_particles,
        )

    @property
    def functor(self) -> Any:
        """The C++ functor, as for any observable. This compiles the expressions."""
        with python_errors():
            cpp().detail.compile_early(self._functor)
        return self._functor


_AN_AXIS = '("distance(a, b)", edges)'


def _parts(name: object, axis: object) -> dict[str, object]:
    if not isinstance(name, str):
        raise TypeError(f"the name of an axis must be text, not {name!r}")
    pair = (axis, None) if isinstance(axis, str) else axis
    if not (isinstance(pair, (tuple, list)) and len(pair) == 2 and isinstance(pair[0], str)):
        raise TypeError(
            f"the axis {name} must be an expression and its edges, as in {_AN_AXIS}, not {axis!r}"
        )
    expression, edges = pair
    return {
        "name": name,
        "expression": expression,
        "edges": None if edges is None else edges_of(name, edges),
    }
