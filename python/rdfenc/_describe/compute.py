"""One jet from arrays, with no data frame."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._bridge.library import cpp, python_errors, to_array, to_vector
from .observables import Observable, require_observable


def compute(observable: Observable, pt: ArrayLike, eta: ArrayLike, phi: ArrayLike) -> Any:
    """One jet's histogram as an array, with flow bins and the axes in the constructor's order.

    The particles are massless, and weighted by their share of the jet's pT. An observable without
    axes gives its terms: a dict of arrays, by axis name and "weight". For many jets, use
    `from_arrays` and `book`.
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
