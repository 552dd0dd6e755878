"""Passes results to the library's unfolding, and brings back what it makes."""

from __future__ import annotations

import numbers
from collections.abc import Mapping
from typing import Any, NamedTuple

from .._bridge.library import Array, cpp
from .._bridge.messages import warn
from .nesting import leaves
from .result import Result, require_result, to_cpp_vector


class Refolding(NamedTuple):
    """How far data that was unfolded, and folded again, lies from the data itself.

    `Response.refolding` returns it, and `plot.refolding` draws it.

    Parameters
    ----------
    chi2
        The chi-square after 1, 2, ... iterations.
    n_bins
        The number of independent components that were compared.
    """

    chi2: Array
    """After 1, 2, ... iterations."""
    n_bins: int
    """The independent components that were compared."""


def library() -> Any:
    return cpp("detail/unfolding.hpp").detail


def whole_number(name: str, value: object) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be a whole number, not {value!r}")
    if abs(int(value)) >= 2**31:
        raise ValueError(f"{name} is far too large: {value}")
    return int(value)


def estimates_in(results: object) -> Any:
    """Those of nested lists, as a std::vector. It runs their event loops."""
    listed = list(leaves(results))
    if any(isinstance(one, Mapping) for one in listed):
        raise TypeError(
            "expected what one book call returns, not a mapping: take its variations one by one, "
            "as in {key: response.unfold(one) for key, one in varied.items()}"
        )
    checked = [require_result(one) for one in listed]
    return to_cpp_vector("rdfenc::detail::Estimate", (one._ready() for one in checked))


def warned_results(estimates: Any) -> list[Result]:
    warn(library().warning_of(estimates))
    return Result._all_of(estimates)


def flat_histograms(
    sums: Any, measured: object, observable: int, *, for_tunfold: bool
) -> dict[str, Any]:
    detail = cpp("root/flat_histograms.hpp").detail
    data = estimates_in([] if measured is None else measured)
    flat = detail.flat_response(sums, data, whole_number("observable", observable), for_tunfold)
    warn(flat.data.warning)
    made = detail.new_flat_histograms(flat)
    histograms = [made[index] for index in range(made.size())]
    for histogram in histograms:
        histogram.__python_owns__ = True
    return {histogram.GetName(): histogram for histogram in histograms}
