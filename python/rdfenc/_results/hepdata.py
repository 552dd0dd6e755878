"""Results as tables of hepdata_lib."""

from __future__ import annotations

import itertools
import zlib
from typing import Any

import numpy as np

from .._bridge.imports import import_extra
from .._bridge.library import Array, python_errors, to_array
from .._bridge.messages import warn
from .histograms import to_bins
from .result import Result
from .systematics import Systematics, nominal_of
from .titles import latex
from .views import DEFAULT_MEASURE, Measure, View

# With the library's five, the covariance of strongly correlated bins could not be inverted.
_DIGITS = 10
# Each entry takes some 50 bytes of YAML, so this gives a file of 8 MB.
_MOST_COVARIANCE_BINS = 400
# HEPData's limits.
_LONGEST_NAME = 64
_MOST_BYTES = 10 * 2**20


@python_errors()
def hepdata_tables(
    name: str,
    result: Result | Systematics,
    view: View = "mean",
    *,
    measure: Measure = DEFAULT_MEASURE,
    axis: str | None = None,
    covariance: bool = True,
) -> list[Any]:
    """Make HEPData tables of a result's values and of their statistical covariance.

    It needs the `hepdata` extra, and runs the event loop if need be.

    Parameters
    ----------
    name
        The name of the first table, with at most 64 characters and no "/". The second is named
        "<name> covariance", which is shortened if it is too long.
    result
        A `Result` or its `Systematics`.
    view
        "sums", "mean", "density" or "cumulative", as the `Result` methods of those names give them.
    measure
        For the density, whether it is per unit of log10 R ("log10"), ln R ("ln") or R ("linear").
    axis
        For the cumulative, the axis along which it is summed, by default the first.
    covariance
        Whether to add the table of the covariance, which may cover at most 400 bins.

    Returns
    -------
    list of hepdata_lib.Table
        The tables to add to a `hepdata_lib.Submission`. The first has a row for each bin, without
        flow bins and with the last axis running fastest. Its errors are "stat" and, for
        `Systematics`, "sys,<source>" for each source.

    Raises
    ------
    ValueError
        If the name is not allowed, the result has no errors, or the covariance is asked for but is
        too large or was not booked.

    Examples
    --------
    >>> [table.name for table in rdfenc.hepdata_tables("PENC", result, "density")]
    ['PENC', 'PENC covariance']
    """
    library = import_extra("hepdata_lib", "hepdata")
    _check_name(name)
    nominal = nominal_of(result)
    estimate = nominal._view(view, measure, axis)
    evaluated = estimate.evaluate(True)
    if evaluated.variances.size() == 0:
        raise ValueError(f"cannot export {name!r}: {evaluated.warning}")
    # What is published repeats the warnings that the result gave when it was made.
    warn(nominal._estimate.warning())
    warn(evaluated.warning)
    values = to_bins(estimate, evaluated.values, flow=False).ravel()
    errors = np.sqrt(to_bins(estimate, evaluated.variances, flow=False)).ravel()

    table = library.Table(name)
    table.description, table.location = nominal.description, ""
    _add_bins(library, table, estimate)
    # A ratio is set to 0 where its denominator is empty, which is no measurement.
    missing = (values == 0) & (errors == 0) & (estimate.quantity() == "ratio")
    contents = np.where(missing, "-", values.astype(object))
    measured = _column(library, _heading(nominal, estimate), contents)
    statistical = library.Uncertainty("stat")
    statistical.values = errors.tolist()
    measured.add_uncertainty(statistical)
    if isinstance(result, Systematics):
        for source in result.sources:
            shifts = result.shifts(source, view, measure=measure, axis=axis)
            systematic = library.Uncertainty(f"sys,{source}", is_symmetric=False)
            systematic.values = list(zip(*(np.where(missing, 0, s.ravel()) for s in shifts)))
            measured.add_uncertainty(systematic)
    table.add_variable(measured)
    _check_size(name, errors, estimate.n_axes(), len(measured.uncertainties) - 1)
    if not covariance:
        return [table]
    return [table, _covariance_table(library, name, _matrix(nominal, view, measure, axis))]


def _check_name(name: str) -> None:
    if not isinstance(name, str):
        raise TypeError(f"the first argument is the table's name, not {name!r}")
    if not name or "/" in name or not name.isprintable():
        raise ValueError(f"a table's name becomes a file's, so it cannot be {name!r}: avoid '/'")
    if len(name) > _LONGEST_NAME:
        raise ValueError(
            f"a name in HEPData has at most {_LONGEST_NAME} characters, and this has {len(name)}"
        )
    if name.lower() == "submission":
        raise ValueError(f"a table named {name!r} would overwrite HEPData's submission.yaml")


def _covariance_name(name: str) -> str:
    for suffix in (" covariance", " cov"):
        if len(name + suffix) <= _LONGEST_NAME:
            return name + suffix
    # The names of one record often differ only at their ends, and must stay distinct.
    suffix = f" {zlib.crc32(name.encode()):08x} cov"
    return name[: _LONGEST_NAME - len(suffix)] + suffix


def _check_size(name: str, errors: Array, n_axes: int, n_sources: int) -> None:
    # The bytes of YAML for a bin's limits, its value, and the errors that only filled bins have.
    size = errors.size * (45 * n_axes + 15) + np.count_nonzero(errors) * (75 + 100 * n_sources)
    if size > _MOST_BYTES:
        warn(
            f"the {errors.size} rows of {name!r} take about {size / 2**20:.0f} MB, and HEPData "
            "refuses a table above 10 MB: slice or rebin the result"
        )


def _latex(title: str) -> str:
    return latex(title) if set(title) & set("#_") else title


def _heading(result: Result, view: Any) -> str:
    """The view's formula alone would not tell a derived result from the plain correlator."""
    settings = result.settings
    transforms = " ".join(settings[key] for key in settings if key.startswith("transform."))
    remarks = {
        "asymmetry": "asymmetry" in transforms,
        "transformed": "matrix" in transforms or "vector" in transforms,
        "combination": "coefficients" in settings,
        "normalised": result._estimate.quantity() == "fraction",
    }
    return ", ".join([_latex(view.quantity()), *(word for word in remarks if remarks[word])])


def _column(library: Any, title: str, values: Any, *, independent: bool = False) -> Any:
    column = library.Variable(
        title, is_independent=independent, is_binned=values.ndim == 2, values=values.tolist()
    )
    column.digits, column.zero_uncertainties_warning = _DIGITS, False
    return column


def _add_bins(library: Any, table: Any, estimate: Any) -> None:
    # hist_utils of hepdata_lib 0.21 pairs bins with the wrong values beyond two axes.
    edges = [to_array(estimate.edges(axis)) for axis in range(estimate.n_axes())]
    rows = np.array(
        list(itertools.product(*(np.column_stack([one[:-1], one[1:]]) for one in edges)))
    )
    for axis in range(len(edges)):
        title = _latex(estimate.axis_title(axis))
        table.add_variable(_column(library, title, rows[:, axis], independent=True))


def _matrix(result: Result, view: View, measure: Measure, axis: str | None) -> Array:
    size = int(np.prod([len(result.edges(one)) - 1 for one in result.axes]))
    way_out = "To export the values alone, pass covariance=False."
    if size > _MOST_COVARIANCE_BINS:
        raise ValueError(
            f"the covariance of {size} bins is too large for a table: slice or rebin the result "
            f"to at most {_MOST_COVARIANCE_BINS}. {way_out}"
        )
    try:
        matrix = result.covariance(view=view, measure=measure, axis=axis, flow=False)
    except ValueError as error:
        raise ValueError(f"{str(error).rstrip('.')}. {way_out}") from None
    if (rank := result._estimate.covariance_rank()) < size:
        warn(
            f"a covariance of {size} bins from {rank + 1:.0f} replicas cannot be inverted: "
            "book with many more replicas than bins"
        )
    return matrix


def _rank(covariance: Array) -> int:
    """Of the correlations, so that small bins count as large ones do, to the table's digits."""
    errors = np.sqrt(np.diag(covariance))
    kept = errors > 0
    correlation = covariance[np.ix_(kept, kept)] / np.outer(errors[kept], errors[kept])
    return int(np.count_nonzero(np.linalg.eigvalsh(correlation) > len(errors) * 10.0**-_DIGITS))


def _covariance_table(library: Any, name: str, matrix: Array) -> Any:
    table = library.Table(_covariance_name(name))
    table.description, table.location = f"Statistical covariance between the rows of {name}", ""
    # Whoever fits the record has only the record, and its rounding hides a singular matrix.
    if (rank := _rank(matrix)) < len(matrix):
        table.description += f". Its rank is {rank} for {len(matrix)} rows, so it has no inverse."
    for title, rows in zip(("row i", "row j"), np.indices(matrix.shape) + 1):
        table.add_variable(_column(library, title, rows.ravel(), independent=True))
    table.add_variable(_column(library, "covariance", matrix.ravel()))
    return table
