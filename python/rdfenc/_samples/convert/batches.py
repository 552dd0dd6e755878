"""Some rows of a table with named columns, as Parquet, HDF5 and flat trees all give them."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .names import is_of_jets, momenta_among

#: Readers size their batches by this, so that memory does not depend on the file.
VALUES_PER_BATCH = 250_000


@dataclass(frozen=True)
class Lists:
    """A list of numbers for each row."""

    counts: NDArray[np.int64]
    values: NDArray[Any]
    #: Which values the file marks as missing, if any.
    missing: NDArray[np.bool_] | None = None

    @classmethod
    def of_one_width(cls, rows: NDArray[Any]) -> Lists:
        return cls(np.full(len(rows), rows.shape[1]), rows.ravel())


@dataclass
class Batch:
    numbers: dict[str, NDArray[Any]] = field(default_factory=dict)
    lists: dict[str, Lists] = field(default_factory=dict)
    #: Jets and events are numbered anew in each part of a file.
    part: int = 0
    #: For each row a number of lists, and all of those lists.
    nested: dict[str, tuple[NDArray[np.int64], Lists]] = field(default_factory=dict)
    #: The columns that are nested more deeply than the reader can follow.
    too_deep: list[str] = field(default_factory=list)
    #: Any others that it does not read, such as text.
    unread: list[str] = field(default_factory=list)

    def with_numbered_columns_joined(self) -> Batch:
        """PX_0, PX_1 and so on as the list PX, if that is how the table holds its particles."""
        if momenta_among(self.lists):
            return self
        series: dict[str, dict[int, str]] = {}
        for name in self.numbers:
            if match := re.fullmatch(r"(.*?)_?(\d+)", name):
                series.setdefault(match[1], {})[int(match[2])] = name
        if not momenta_among(series):
            return self
        joined = replace(self, numbers=dict(self.numbers), lists=dict(self.lists))
        for stem, names in series.items():
            if len(names) > 1:
                columns = [joined.numbers.pop(names[place]) for place in sorted(names)]
                joined.lists[stem] = Lists.of_one_width(np.stack(columns, axis=1))
        return joined

    def particles(self) -> dict[str, dict[str, str]]:
        """By prefix, the momenta that may be particles': lists, or else one particle a row."""
        in_lists = momenta_among([*self.lists, *self.nested], xyz=True)
        in_rows = momenta_among(self.numbers).items()
        return {key: own for key, own in in_lists.items() if self._is_even(own.values())} or {
            key: own for key, own in in_rows if not is_of_jets(key)
        }

    def _is_even(self, names: Iterable[str]) -> bool:
        return len({name in self.nested for name in names}) == 1
