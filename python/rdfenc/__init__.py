"""Jet energy correlators for ROOT's RDataFrame.

A `Jets` says where the particles are, an observable such as `PENC` says what to measure, and `book`
joins the two on a data frame. It returns a `Result`, which gives histograms and arrays.

ROOT is imported on first use. Please cite "New Angles on Energy Correlators", arXiv:2410.16368.

Examples
--------
The examples of all other functions and classes continue from these lines. The file nano.root holds
the demo jets, which `rdfenc.generate("demo", "nano.root", n_jets=3400)` writes.

>>> import numpy as np
>>> import ROOT
>>> import rdfenc
>>> df = ROOT.RDataFrame("Events", "nano.root")
>>> jets = rdfenc.Jets.nanoaod("FatJet")
>>> r = np.geomspace(0.01, 1, 11)
>>> result = rdfenc.book(df, rdfenc.PENC(3, r), jets, weight="genWeight", covariance=True)
>>> histogram = result.density()
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from ._bridge import moved as _moved
from ._bridge import package as _package

__version__ = _package.VERSION
_moved.register_old_modules()
_package.draw_png = lambda result: _import_module(".plot._auto", __name__).png(result)

__all__ = [
    "PENC",
    "RE3C",
    "RE4C",
    "Correlator",
    "DiskFraction",
    "DoubleProjected",
    "Jets",
    "Matching",
    "Observable",
    "QuantileMap",
    "Refolding",
    "Response",
    "Result",
    "Systematics",
    "TraditionalE3C",
    "TraditionalPENC",
    "TwoSpecial",
    "book",
    "book_response",
    "cluster",
    "combine",
    "compute",
    "convert",
    "define",
    "define_jets",
    "each",
    "from_arrays",
    "generate",
    "hepdata_tables",
    "instruction_set",
    "load",
    "load_all",
    "pick",
    "quantile_map",
    "save",
    "systematics",
    "variations",
]

if _TYPE_CHECKING:
    from . import plot as plot
    from ._bridge.library import instruction_set
    from ._describe.compute import compute
    from ._describe.correlator import Correlator
    from ._describe.jets import Jets
    from ._describe.matching import Matching
    from ._describe.observables import (
        PENC,
        RE3C,
        RE4C,
        DiskFraction,
        DoubleProjected,
        Observable,
        TraditionalE3C,
        TraditionalPENC,
        TwoSpecial,
    )
    from ._frames.book import book
    from ._frames.book_response import book_response
    from ._frames.cluster import cluster
    from ._frames.define import define, define_jets
    from ._frames.variations import variations
    from ._results.hepdata import hepdata_tables
    from ._results.lookup import each, pick
    from ._results.quantile_map import QuantileMap, quantile_map
    from ._results.response import Response
    from ._results.result import Result, combine
    from ._results.storage import load, load_all, save
    from ._results.systematics import Systematics, systematics
    from ._results.unfolding import Refolding
    from ._samples.convert import convert, from_arrays
    from ._samples.generate import generate
else:
    # Where each name lives, but for the built-in observables.
    _MODULES = {
        "Correlator": "._describe.correlator",
        "Jets": "._describe.jets",
        "Matching": "._describe.matching",
        "QuantileMap": "._results.quantile_map",
        "Refolding": "._results.unfolding",
        "Response": "._results.response",
        "Result": "._results.result",
        "Systematics": "._results.systematics",
        "book": "._frames.book",
        "book_response": "._frames.book_response",
        "cluster": "._frames.cluster",
        "combine": "._results.result",
        "compute": "._describe.compute",
        "convert": "._samples.convert",
        "define": "._frames.define",
        "define_jets": "._frames.define",
        "each": "._results.lookup",
        "from_arrays": "._samples.convert",
        "generate": "._samples.generate",
        "hepdata_tables": "._results.hepdata",
        "instruction_set": "._bridge.library",
        "load": "._results.storage",
        "load_all": "._results.storage",
        "pick": "._results.lookup",
        "quantile_map": "._results.quantile_map",
        "save": "._results.storage",
        "systematics": "._results.systematics",
        "variations": "._frames.variations",
    }

    def __getattr__(name: str) -> object:
        # On first use only: NumPy starts threads, and matplotlib is optional and slow to import.
        if name == "plot":
            return _import_module(".plot", __name__)
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(_import_module(_MODULES.get(name, "._describe.observables"), __name__), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
