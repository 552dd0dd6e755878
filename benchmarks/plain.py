"""The paper's algorithms written plainly in C++, as a baseline for speed.

Each function takes jets as (M, 3) arrays of pt, eta and phi, then the arguments of the rdfenc
observable of the same name, with arrays of edges for axes. It returns the sum of the jets'
histograms, with under- and overflow bins on every axis, and the processor seconds per jet.
The time is that of the C++ call alone, which keeps no errors.

The first call compiles plain.cpp with $CXX, or c++.
"""

import ctypes
import functools
import os
import shlex
import subprocess
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Jets = Sequence[ArrayLike]


def penc(jets: Jets, n: float, r1: ArrayLike) -> tuple[Array, float]:
    """The projected correlator, for any real n > 0."""
    return run(library().penc, jets, [ctypes.c_double(n)], [r1])


def re3c(jets: Jets, r1: ArrayLike, ratio: ArrayLike, phi: ArrayLike) -> tuple[Array, float]:
    """The resolved three-point correlator at n = 3."""
    return run(library().re3c, jets, [], [r1, ratio, phi])


def re4c(
    jets: Jets,
    r1: ArrayLike,
    ratio2: ArrayLike,
    phi2: ArrayLike,
    ratio3: ArrayLike,
    phi3: ArrayLike,
    *,
    contact_terms: bool = True,
) -> tuple[Array, float]:
    """The resolved four-point correlator at n = 4."""
    return run(
        library().re4c, jets, [ctypes.c_bool(contact_terms)], [r1, ratio2, phi2, ratio3, phi3]
    )


def double_projected(
    jets: Jets, a: float, b: float, r1: ArrayLike, r2: ArrayLike
) -> tuple[Array, float]:
    """The correlator of two disks around one special particle."""
    return run(library().double_projected, jets, [ctypes.c_double(a), ctypes.c_double(b)], [r1, r2])


def two_special(
    jets: Jets, n1: float, n2: float, r: ArrayLike, r1: ArrayLike, r1p: ArrayLike
) -> tuple[Array, float]:
    """The correlator of one disk around each of two special particles."""
    return run(
        library().two_special, jets, [ctypes.c_double(n1), ctypes.c_double(n2)], [r, r1, r1p]
    )


class _Sample(ctypes.Structure):
    _fields_ = (
        ("particles", ctypes.c_void_p),
        ("offsets", ctypes.c_void_p),
        ("n_jets", ctypes.c_int64),
    )


class _Edges(ctypes.Structure):
    _fields_ = (("values", ctypes.c_void_p), ("size", ctypes.c_int64))


@functools.cache
def library(source: str = "plain.cpp", *more_flags: str) -> ctypes.CDLL:
    """Compile a file of this folder, and load it."""
    compiler = shlex.split(os.environ.get("CXX") or "c++")
    flags = ["-std=c++17", "-O3", "-march=native", "-shared", "-fPIC"]
    with tempfile.TemporaryDirectory() as folder:
        built, path = Path(folder, "plain.so"), Path(__file__).with_name(source)
        subprocess.run([*compiler, *flags, path, *more_flags, "-o", built], check=True)
        return ctypes.CDLL(str(built))


def run(
    function: Any, jets: Jets, parameters: Sequence[object], axes: Sequence[ArrayLike]
) -> tuple[Array, float]:
    """Call a function of a `library` with the sample, the parameters, the edges and the sums."""
    rows = [np.asarray(jet, dtype=np.float64) for jet in jets]
    particles = np.ascontiguousarray(np.concatenate(rows))
    if particles.shape[1:] != (3,) or not np.isfinite(particles).all():
        raise ValueError("each jet must be an (M, 3) array of finite pt, eta and phi")
    offsets = np.cumsum([0, *map(len, rows)], dtype=np.int64)
    edges = [np.ascontiguousarray(axis, dtype=np.float64) for axis in axes]
    for axis in edges:
        if axis.ndim != 1 or axis.size < 2 or not (np.diff(axis) > 0).all():
            raise ValueError("each axis must be two or more increasing edges")

    # Unlike np.zeros, this maps the memory now, outside the timed call.
    sums = np.full([axis.size + 1 for axis in edges], 0.0)
    function.restype = None
    start = time.thread_time()
    function(
        _Sample(particles.ctypes.data, offsets.ctypes.data, len(rows)),
        *parameters,
        *(_Edges(axis.ctypes.data, axis.size) for axis in edges),
        ctypes.c_void_p(sums.ctypes.data),
    )
    return sums, (time.thread_time() - start) / len(rows)
