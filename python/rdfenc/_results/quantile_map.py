"""The map between the new and the traditional projected correlator."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from .._bridge.library import Array, cpp, python_errors, to_array
from .._bridge.messages import warn
from .result import Result, require_result


@dataclass(frozen=True, eq=False)
class QuantileMap:
    """The map R_L(R_1), and its fit to ln(R_L / R_1) = alpha / pi ln(1 + (n - 1) R_L).

    `r1` holds the PENC's bin edges at which the map is unique and within the traditional axis.
    Errors are NaN unless the two results were booked in one call, with a covariance or replicas.
    `residual` is the root mean square of what the fit misses of ln(R_L / R_1). Unless it is small,
    the form does not describe the map, and `alpha` depends on `fit_range`.
    """

    n: float
    r1: Array = field(repr=False)
    rl: Array = field(repr=False)
    rl_errors: Array = field(repr=False)
    alpha: float
    alpha_error: float
    residual: float
    fit_range: tuple[float, float]

    def fitted(self, rl: ArrayLike) -> Array:
        """The fit's ln(R_L / R_1) at values of R_L."""
        fit = cpp("quantile_map.hpp").QuantileMap()
        fit.n, fit.alpha = self.n, self.alpha
        return np.asarray(np.vectorize(fit.fitted, otypes=[float])(np.asarray(rl, dtype=float)))


@python_errors()
def quantile_map(
    new: Result, traditional: Result, *, fit_range: tuple[float, float] | None = None
) -> QuantileMap:
    """The R_L at which the cumulative TraditionalPENC equals the cumulative PENC at each R_1.

    It runs the event loop if need be. The fit is by least squares, with equal weights, over the
    points with R_1 in `fit_range`: by default 0.02 to 0.4. See appendix A of arXiv:2410.16368.
    """
    library = cpp("quantile_map.hpp")
    if fit_range is None:
        fit_range = library.QuantileMap.default_fit_low, library.QuantileMap.default_fit_high
    if np.shape(fit_range) != (2,):
        raise TypeError(f"fit_range must be a low and a high R_1, not {fit_range!r}")
    low, high = map(float, fit_range)
    estimates = require_result(new)._ready(), require_result(traditional)._ready()
    found = library.detail.quantile_map(*estimates, low, high)
    warn(library.detail.warning_of_map(*estimates))
    arrays = to_array(found.r1), to_array(found.rl), to_array(found.rl_errors)
    return QuantileMap(
        found.n, *arrays, found.alpha, found.alpha_error, found.residual, (low, high)
    )
