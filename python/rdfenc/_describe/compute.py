"""One jet from arrays, with no data frame."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._bridge.library import cpp, python_errors, to_array, to_vector
from .observables import Observable, require_observable


def compute(observable: Observable, pt: ArrayLike, eta: ArrayLike, phi: ArrayLike) -> Any:
    """Compute an observable for one jet that is given as arrays, with no data frame.

    The particles are massless, and weighted by their share of the jet's pT. For many jets, use
    `from_arrays` and `book`.

    Parameters
    ----------
    observable
        What to compute, such as a `PENC`.
    pt, eta, phi
        The transverse momentum, pseudorapidity and azimuth of each particle.

    Returns
    -------
    numpy.ndarray or dict
        The jet's histogram, with its axes in the order of `observable.axes` and a flow bin at both
        ends of each. An observable without edges gives its terms instead, as a dict with an array
        for each axis and one for "weight".

    Raises
    ------
    ValueError
        If the arrays are not one-dimensional, differ in length, or hold a bad value such as a
        negative pT. Also if an unbinned axis is itself named "weight".
    RuntimeError
        If the jet has more particles than the observable's `max_particles`.

    Examples
    --------
    >>> penc = rdfenc.PENC(2, [0.01, 0.1, 1])
    >>> rdfenc.compute(penc, pt=[300, 100], eta=[0, 0.2], phi=[0, 0]).round(3).tolist()
    [0.625, 0.0, 0.375, 0.0]
    """
    functor = require_observable(observable)._functor
    if not functor.binned() and "weight" in observable.axes:
        raise ValueError(
            'the terms\' own weights are listed as "weight": give that axis another name'
        )
    vectors = []
    for name, values in (("pt", pt), ("eta", eta), ("phi", phi)):
        array = np.ma.filled(np.ma.asarray(values, dtype=np.float64), 0 if name == "pt" else np.nan)
        if array.ndim != 1:
            raise ValueError(
                f"{name} must hold one number for each particle of one jet, but has the shape "
                f"{array.shape}. For many jets, use rdfenc.from_arrays."
            )
        vectors.append(to_vector(array))
    with python_errors():
        if functor.binned():
            shape = [functor.edges(axis).size() + 1 for axis in range(functor.n_axes())]
            return to_array(cpp().compute(functor, *vectors)).reshape(shape)
        entries = functor(cpp().detail.one_jet(*vectors))
    terms = {name: to_array(entries.coordinates[axis]) for axis, name in enumerate(observable.axes)}
    return terms | {"weight": to_array(entries.weight)}
