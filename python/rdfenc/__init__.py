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
else:

    def __getattr__(name: str) -> object:
        # On first use only, since matplotlib is optional and slow to import.
        if name == "plot":
            return _import_module(".plot", __name__)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
