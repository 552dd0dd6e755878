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
    """The map from R_1 to R_L that `quantile_map` returns, with its fit.

    The fitted form is `ln(R_L / R_1) = alpha / pi * ln(1 + (n - 1) R_L)`. Errors are NaN unless the
    covariance between the two results is known. Each parameter below is also an attribute.

    Parameters
    ----------
    n
        The order of the two correlators.
    r1
        The bin edges of the `PENC` at which the map is unique and lies within the traditional axis.
    rl
        The value of R_L at each of those edges.
    rl_errors
        The statistical errors of `rl`.
    alpha
        The fitted parameter.
    alpha_error
        Its statistical error.
    residual
        The root mean square of the difference between the map and the fit, in ln(R_L / R_1). Unless
        it is small, the form does not describe the map, and `alpha` depends on `fit_range`.
    fit_range
        The range of R_1 that was fitted.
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
        """Evaluate the fitted form.

        Parameters
        ----------
        rl
            Values of R_L.

        Returns
        -------
        numpy.ndarray
            The fit's ln(R_L / R_1) at each of them.
        """
        fit = cpp("quantile_map.hpp").QuantileMap()
        fit.n, fit.alpha = self.n, self.alpha
        return np.asarray(np.vectorize(fit.fitted, otypes=[float])(np.asarray(rl, dtype=float)))


@python_errors()
def quantile_map(
    new: Result, traditional: Result, *, fit_range: tuple[float, float] | None = None
) -> QuantileMap:
    """Find the R_L at which the cumulative `TraditionalPENC` equals the cumulative `PENC` at R_1.

    It also fits the form of appendix A of arXiv:2410.16368, by least squares with equal weights. It
    runs the event loop if need be.

    Parameters
    ----------
    new
        The result of a `PENC`.
    traditional
        The result of a `TraditionalPENC` with the same n, on the same jets. For errors, book both
        in one call with `covariance=True` or `replicas`.
    fit_range
        The lowest and highest R_1 of the points to fit, by default 0.02 and 0.4.

    Returns
    -------
    QuantileMap
        The map at the bin edges of `new`, and the fit.

    Raises
    ------
    ValueError
        If the results are not such a pair, lack their contact terms, or are ratios, normalised,
        combined or transformed. Also if n is 1, or no point lies in `fit_range`.

    Examples
    --------
    >>> pair = [rdfenc.PENC(3, r), rdfenc.TraditionalPENC(3, r)]
    >>> found = rdfenc.quantile_map(*rdfenc.book(df, pair, jets, covariance=True))
    >>> alpha, error = found.alpha, found.alpha_error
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
