"""Carries the numbers of rdfenc's action from the workers to the client.

ROOT ships and merges only its own types in C++. Its Python backend chooses how to do so by the type
of a result, and can be taught another.
"""

from __future__ import annotations

import importlib
from types import ModuleType
from typing import Any

from ..._bridge.imports import import_root
from ..._bridge.library import cpp, offer_interpreter_for
from ..totals import Numbers, added, numbers_of


def _utilities(package: str) -> ModuleType:
    return importlib.import_module(f"{package}.Backends.Utils")


class Shipped:
    """The numbers of some tasks, by variation. The methods have the names that ROOT calls.

    It holds only arrays, since Dask pickles it beside a running task, where cling must not be used.
    """

    def __init__(self, package: str, by_key: dict[str, list[Numbers]]) -> None:
        self._package, self._by_key = package, by_key
        # A worker may have to merge these without ever having filled one.
        _utilities(package).merge_values.register(Shipped, Shipped.Merge)

    def __reduce__(self) -> tuple[Any, ...]:
        return Shipped, (self._package, self._by_key)

    def Merge(self, other: Shipped) -> None:
        self._by_key = {
            key: list(map(added, own, other._by_key[key])) for key, own in self._by_key.items()
        }

    def GetValue(self) -> Shipped:
        return self

    def GetVariation(self, key: str) -> list[Numbers]:
        return self._by_key[key]


def can_ship(package: str) -> bool:
    """Whether the distributed backend in this package takes new types as expected."""
    try:
        utilities, node = _utilities(package), type("Node", (), {})()
        empty = Shipped(package, {})
        utilities.merge_values(empty, empty)
        utilities.set_value_on_node(empty, node, None)
        return node.value is empty and callable(utilities.get_mergeablevalue.register)
    except (AttributeError, ImportError, TypeError):
        return False


def action_on_worker(package: str, filling: str) -> Any:
    """The helper for `Book`, whose result and variations this worker then knows how to ship."""
    root, detail = import_root(), cpp("root/action.hpp").detail

    def nominal(result: Any) -> Shipped:
        return Shipped(package, {"nominal": numbers_of(result.GetValue())})

    def varied(results: Any) -> Shipped:
        keys = (key for key in map(str, results.GetKeys()) if key != "nominal")
        return Shipped(package, {key: numbers_of(results[key]) for key in keys})

    offer_interpreter_for(filling)
    register = _utilities(package).get_mergeablevalue.register
    register(root.RDF.RResultPtr[detail.Accumulator], nominal)
    register(root.RDF.Experimental.RResultMap[detail.Accumulator], varied)
    return root.std.move(detail.Action(detail.Filling.read(filling), 1))
