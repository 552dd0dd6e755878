"""An RDataFrame of jets from arrays in memory."""

from __future__ import annotations

import functools
import sys
from importlib import resources
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._bridge.imports import import_root
from .momenta import CARTESIAN, FOURTH, POLAR, completed

Counts = NDArray[np.int64]
Values = NDArray[np.float64]


def from_arrays(
    pt: Any = None,
    eta: Any = None,
    phi: Any = None,
    mass: Any = None,
    *,
    px: Any = None,
    py: Any = None,
    pz: Any = None,
    energy: Any = None,
    weight: ArrayLike | None = None,
) -> Any:
    """Make an RDataFrame with one jet in each entry, from arrays in memory.

    Each momentum holds one row of particles for each jet. It is an awkward array, a list of arrays,
    or a 2D NumPy array in which a momentum that is zero or masked marks padding.

    Parameters
    ----------
    pt, eta, phi
        The particles' transverse momenta, pseudorapidities and azimuths.
    mass
        The particles' masses, if they have any.
    px, py, pz
        The momenta as Cartesian components, in place of `pt`, `eta` and `phi`.
    energy
        The particles' energies, in place of `mass`.
    weight
        One number for each jet, which becomes the `double` column `weight`.

    Returns
    -------
    RDataFrame
        It owns a copy of the data, as `RVec<double>` columns such as `Part_px`. There are always
        `Part_pt`, `Part_eta` and `Part_phi`, and with a mass or an energy also `Part_mass`.

    Raises
    ------
    TypeError
        If the momenta are incomplete or are not real numbers, or both `mass` and `energy` are
        given.
    ValueError
        If the arrays differ in shape, or do not have one flat row for each jet.

    Examples
    --------
    >>> frame = rdfenc.from_arrays(
    ...     pt=[[300, 100], [250, 150, 50]],
    ...     eta=[[0, 0.2], [1, 1.1, 0.9]],
    ...     phi=[[0, 0], [2, 2.1, 2.2]],
    ... )
    >>> in_arrays = rdfenc.Jets(pt="Part_pt", eta="Part_eta", phi="Part_phi")
    >>> rdfenc.book(frame, rdfenc.PENC(2, r), in_arrays).n_jets
    2
    """
    given = dict(zip((*POLAR, *CARTESIAN, *FOURTH), (pt, eta, phi, px, py, pz, mass, energy)))
    given = {name: jets for name, jets in given.items() if jets is not None}
    if tuple(name for name in given if name not in FOURTH) not in (POLAR, CARTESIAN):
        raise TypeError(
            "from_arrays needs pt, eta and phi, or px, py and pz, but got "
            + (", ".join(given) or "none")
        )
    if given.keys() >= set(FOURTH):
        raise TypeError("from_arrays takes a mass or an energy, not both")
    sizes = CARTESIAN if pt is None else ("pt",)
    leading = sizes[0]
    is_padded = isinstance(given[leading], np.ndarray) and given[leading].ndim == 2
    counts, fields = _flatten(leading, given[leading])[0], {}
    for name, jets in given.items():
        own_counts, fields[name] = _flatten(name, jets)
        _check_same_shape(name, own_counts, leading, counts)
    offsets = np.concatenate([[0], np.cumsum(counts)])
    if is_padded:
        is_particle = np.any([fields[name] != 0 for name in sizes], axis=0)
        is_particle &= ~np.ma.getmaskarray(given[leading]).ravel()
        offsets = np.concatenate([[0], np.cumsum(is_particle)])[offsets]
        fields = {name: values[is_particle] for name, values in fields.items()}
    columns = {f"Part_{name}": values for name, values in completed(fields).items()}
    if weight is not None:
        columns["weight"] = _as_doubles("weight", weight)
        if columns["weight"].shape != counts.shape:
            raise ValueError(
                f"weight has the shape {columns['weight'].shape}, but needs one number for each "
                f"of the {len(counts)} jets"
            )

    source = _declare_source()
    arrays = source.JetArrays(offsets.astype(np.int64), len(offsets))
    for name, values in columns.items():
        # cppyy takes no empty buffer for a pointer.
        buffer = np.require(values, requirements=["C", "A", "W"]) if values.size else np.zeros(1)
        arrays.add(name, buffer, values.size, name != "weight")
    return source.make_array_frame(arrays)


@functools.cache
def _declare_source() -> Any:
    root = import_root()
    code = resources.files(__package__).joinpath("array_source.hpp").read_text(encoding="utf-8")
    if not root.gInterpreter.Declare(code):
        raise RuntimeError(f"ROOT {root.__version__} cannot compile the data source for arrays")
    return root.rdfenc.detail


def _flatten(name: str, jets: Any) -> tuple[Counts, Values]:
    """The number of particles in each jet, and all of their values in one array."""
    # Whoever has an awkward array has imported the package.
    awkward = sys.modules.get("awkward")
    if awkward is not None and isinstance(jets, awkward.Array):
        return _flatten_awkward(name, jets, awkward)
    if isinstance(jets, np.ndarray) and jets.ndim == 2:
        return np.full(len(jets), jets.shape[1]), _as_doubles(name, jets).ravel()
    if not np.iterable(jets):
        raise TypeError(f"{name} is a {type(jets).__name__}, but needs a row of values a jet")
    rows = [_as_doubles(name, row) for row in jets]
    for row in rows:
        _check_depth(name, row.ndim + 1)
    return np.array([len(row) for row in rows], np.int64), np.concatenate([np.empty(0), *rows])


def _flatten_awkward(name: str, jets: Any, awkward: Any) -> tuple[Counts, Values]:
    if len(jets) == 0:
        return np.empty(0, np.int64), np.empty(0)
    if jets.fields:
        raise TypeError(f"{name} holds records: pass one of their fields {jets.fields}")
    _check_depth(name, jets.ndim)
    if any(awkward.any(awkward.is_none(jets, axis=axis)) for axis in (0, 1)):
        raise ValueError(f"{name} has missing values: remove them with awkward.drop_none")
    counts = np.asarray(awkward.to_numpy(awkward.num(jets)), np.int64)
    return counts, _as_doubles(name, awkward.to_numpy(awkward.flatten(jets)))


def _as_doubles(name: str, values: Any) -> Values:
    try:
        array = np.asanyarray(values)
    except ValueError:
        raise ValueError(f"{name} is nested too deeply: give each jet one flat row") from None
    if array.dtype.kind not in "iuf":
        raise TypeError(f"{name} must hold real numbers, not values of type {array.dtype}")
    # A masked value that is not padding must not come back as whatever lies under the mask.
    return np.asarray(np.ma.filled(array.astype(np.float64, copy=False), np.nan))


def _check_depth(name: str, n_dimensions: int) -> None:
    if n_dimensions == 1:
        raise ValueError(f"{name} is flat, but needs a row for each jet: pass one jet as [{name}]")
    if n_dimensions > 2:
        raise ValueError(
            f"{name} has {n_dimensions} dimensions, but needs two, for jets and particles: "
            "flatten events into jets, and pass each coordinate by itself"
        )


def _check_same_shape(name: str, counts: Counts, leading: str, expected: Counts) -> None:
    if len(counts) != len(expected):
        raise ValueError(f"{leading} has {len(expected)} jets but {name} has {len(counts)}")
    if (counts != expected).any():
        jet = (counts != expected).argmax()
        raise ValueError(
            f"in jet {jet}, {leading} has {expected[jet]} particles but {name} has {counts[jet]}"
        )
