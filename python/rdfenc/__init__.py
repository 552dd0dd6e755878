"""Jet energy correlators for ROOT's RDataFrame.

    jets = rdfenc.Jets.nanoaod("FatJet", select="FatJet_pt > 500")
    penc = rdfenc.PENC(3, np.geomspace(1e-3, 1, 61))
    result = rdfenc.book(df, penc, jets, weight="genWeight")
    result.density().Draw()

ROOT is imported on first use. Please cite "New Angles on Energy Correlators", arXiv:2410.16368.
"""

from importlib import import_module as _import_module
from importlib.metadata import version as _version
from typing import TYPE_CHECKING as _TYPE_CHECKING

__version__ = _version("rdfenc")

__all__ = [
    "PENC",
    "RE3C",
    "RE4C",
    "DiskFraction",
    "DoubleProjected",
    "Jets",
    "Observable",
    "QuantileMap",
    "Result",
    "TraditionalE3C",
    "TraditionalPENC",
    "TwoSpecial",
    "book",
    "compute",
    "convert",
    "define",
    "define_jets",
    "from_arrays",
    "generate",
    "instruction_set",
    "load",
    "load_all",
    "quantile_map",
    "save",
    "variations",
]

if _TYPE_CHECKING:
    from . import plot as plot
    from ._book import book
    from ._compute import compute
    from ._convert import convert, from_arrays
    from ._define import define, define_jets
    from ._generate import generate
    from ._jets import Jets
    from ._library import instruction_set
    from ._observables import (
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
    from ._quantile_map import QuantileMap, quantile_map
    from ._result import Result
    from ._storage import load, load_all, save
    from ._variations import variations
else:
    # Where each name lives, but for the observables.
    _MODULES = {
        "Jets": "._jets",
        "QuantileMap": "._quantile_map",
        "Result": "._result",
        "book": "._book",
        "compute": "._compute",
        "convert": "._convert",
        "define": "._define",
        "define_jets": "._define",
        "from_arrays": "._convert",
        "generate": "._generate",
        "instruction_set": "._library",
        "load": "._storage",
        "load_all": "._storage",
        "quantile_map": "._quantile_map",
        "save": "._storage",
        "variations": "._variations",
    }

    def __getattr__(name: str) -> object:
        # On first use only: NumPy starts threads, and matplotlib is optional and slow to import.
        if name == "plot":
            return _import_module(".plot", __name__)
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(_import_module(_MODULES.get(name, "._observables"), __name__), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
