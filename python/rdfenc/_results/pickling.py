"""Carries the library's Sums, and what is unfolded from them, through pickle."""

from __future__ import annotations

import weakref
from typing import Any

import numpy as np

from .._bridge.imports import import_root
from .._bridge.library import Array, cpp, python_errors, view_of
from .._bridge.messages import warn
from .transfer import PortableTransfer


class PortableSums:
    """Stands for complete Sums in a pickle, from which the Sums themselves come back."""

    def __init__(self, sums: Any, numbers: Array) -> None:
        self._sums, self._numbers = sums, numbers

    def __reduce__(self) -> tuple[Any, ...]:
        return _filled, (str(self._sums.settings()), self._numbers, str(self._sums.record()))


# Results that share their sums share one stand-in, so that a pickle holds the numbers once.
_by_address: weakref.WeakValueDictionary[int, PortableSums] = weakref.WeakValueDictionary()


def portable(sums: Any) -> PortableSums:
    numbers = view_of(sums.buffer(), sums.buffer_size())
    return _by_address.setdefault(numbers.ctypes.data, PortableSums(sums, numbers))


@python_errors()
def _filled(settings: str, numbers: Array, record: str | list[list[int]]) -> Any:
    sums = cpp("detail/estimate.hpp").detail.Sums(settings)
    if numbers.shape != (sums.buffer_size(),):
        raise ValueError("this pickle is from another version of rdfenc: use save and load")
    sums.fill(np.require(numbers, np.float64, ["C", "W"]))
    if isinstance(record, str):
        sums.restore(record, True)
        warn(cpp().detail.warning_of(cpp().detail.parts_of(sums)))
        return sums
    # Releases up to 1.1.0 kept only a list of origins for each part.
    sums.restore("", False)
    for part, origins in enumerate(record):
        for origin in origins:
            sums.add_origin(part, origin)
    return sums


class PortableRecipe:
    """Stands for one unfolding or folding in a pickle, from which all its estimates come back."""

    def __init__(self, estimate: Any, recipe: Any) -> None:
        # The estimate keeps the recipe alive.
        self._estimate, self._recipe = estimate, recipe

    def __reduce__(self) -> tuple[Any, ...]:
        recipe, response = self._recipe, self._recipe.response
        sides = portable(response.reco), portable(response.truth)
        inputs = [
            (portable_recipe(one) if one.is_corrected() else portable(one.sums()), one.part())
            for one in recipe.inputs
        ]
        steps = recipe.iterations, recipe.independent
        return _corrected, ((*sides, PortableTransfer(response.transfer)), inputs, *steps)


_recipes: weakref.WeakValueDictionary[int, PortableRecipe] = weakref.WeakValueDictionary()


def portable_recipe(estimate: Any) -> PortableRecipe:
    recipe = cpp("detail/unfolding.hpp").detail.recipe_of(estimate)
    return _recipes.setdefault(import_root().addressof(recipe), PortableRecipe(estimate, recipe))


@python_errors()
def _corrected(
    response: tuple[Any, Any, Any], inputs: list[tuple[Any, int]], iterations: int, apart: bool
) -> Any:
    detail = cpp("detail/unfolding.hpp").detail
    listed = import_root().std.vector[detail.Estimate]()
    for source, part in inputs:
        is_booked = isinstance(source, detail.Sums)
        listed.push_back(detail.Estimate(source, part) if is_booked else source[part])
    recipe = detail.Recipe(detail.ResponseSums(*response), listed, iterations, apart)
    estimates = detail.estimates_of(recipe)
    warn(detail.warning_of(estimates))
    return estimates
