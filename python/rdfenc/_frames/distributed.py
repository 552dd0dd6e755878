"""Bookings on ROOT's Dask and Spark frames, which have no Book.

Workers are made to book rdfenc's action all the same. Where that cannot be done, each event lists
what it adds to a flat array, and a Histo1D adds those up. That is several times slower.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from .._bridge.imports import import_root
from .._bridge.library import cpp, view_of
from .internals.graphs import client_frame, distributed_module
from .internals.pending import Pending
from .internals.workers import book_on_workers, can_book_on_workers
from .totals import complete, flat_size, from_flat

# Neither ROOT nor Spark sends a larger result, with all its variations, from a worker.
_MAX_BYTES = 1e9
# A histogram has a content and its Sumw2 for each number, and a merge holds two of each.
_BYTES_PER_NUMBER = 16


class DistributedAction:
    """One of a plan's actions on a Dask or Spark frame."""

    def __init__(self, df: Any, plan: Any, index: int) -> None:
        detail = cpp().detail
        self._filling, self._column = plan.filling(index), str(plan.jets_column(index))
        kind = detail.Transfer if self._filling.is_transfer() else detail.Sums
        self.totals = [kind.filled_by(self._filling, at) for at in range(self._filling.n_points())]
        # ROOT prunes the nodes that nobody holds, and variations may need these later.
        self._df = df
        self._increments: tuple[str, ...] = ()
        if not can_book_on_workers(df):
            entries, positions, amounts = (str(detail.hidden_column()) for _ in range(3))
            self._increments = (positions, amounts)
            self._df = (
                df.Define(entries, plan.increments(index))
                .Define(positions, f"rdfenc_coordinates_of_({entries}, 0)")
                .Define(amounts, f"rdfenc_weights_of_({entries})")
            )
        self._require_shippable(copies=1)
        self._nominal = Pending(self._book())
        self._keys: list[str] = []
        self._varied: Pending | None = None
        self._filled: dict[str, list[Any]] = {}

    def _book(self) -> Any:
        if not self._increments:
            return book_on_workers(self._df, self._column, str(self._filling.text()))
        size = sum(map(flat_size, self.totals))
        return self._df.Histo1D(("rdfenc", "", size, 0, size), *self._increments)

    @property
    def handle(self) -> Any:
        # RunGraphs skips a frame whose handle has its value, so give the latest.
        return (self._varied or self._nominal).proxy

    def run(self) -> None:
        if "nominal" not in self._filled:
            value = self._nominal.value()
            self._fill("nominal", value if self._increments else value.GetVariation("nominal"))

    def _fill(self, key: str, value: Any) -> None:
        totals = self.totals if key == "nominal" else [own.for_variation() for own in self.totals]
        if self._increments:
            flat = view_of(value.GetArray(), sum(map(flat_size, totals)) + 2)[1:-1]
            value = list(map(from_flat, totals, np.split(flat, len(totals))))
        for own, numbers in zip(totals, value):
            complete(own, numbers)
        if key != "nominal" and not self._filling.is_transfer():
            self.run()
            for own, nominal in zip(totals, self.totals):
                own.name_variation(key, nominal)
        self._filled[key] = totals

    def collect(self) -> None:
        if self._nominal.done:
            self.run()

    def book_variations(self) -> None:
        if self._keys:
            return
        # ROOT tells a distributed result's keys only after the loop, and a worker crashes on its
        # second task if there turn out to be none. So ask the client's frame.
        column = str(cpp().detail.hidden_column())
        frame = client_frame(self._df).Define(column, f"sizeof({self._column})")
        probe = frame.Histo1D(("rdfenc", "", 1, 0, 1), column)
        probes = import_root().RDF.Experimental.VariationsFor(probe)
        keys = [str(key) for key in probes.GetKeys()]
        if len(keys) > 1:
            self._require_shippable(copies=len(keys))
            # An action that has left the graph cannot be varied.
            nominal = self._nominal.proxy if self._nominal.waiting else self._book()
            self._varied = Pending(distributed_module().VariationsFor(nominal))
        self._keys = keys

    def variation_keys(self) -> list[str]:
        return list(self._keys)

    def varied_totals(self, key: str) -> list[Any]:
        if self._varied is None or key == "nominal" or key not in self._keys:
            self.run()
            return self.totals
        if key not in self._filled:
            self._fill(key, self._varied.value(key))
        return self._filled[key]

    def _require_shippable(self, copies: int) -> None:
        is_transfer = self._filling.is_transfer()
        if is_transfer and not self._increments:  # It is sparse, and its size is not known yet.
            return
        needed = _BYTES_PER_NUMBER * sum(map(flat_size, self.totals)) * copies
        if needed <= _MAX_BYTES:
            return
        what = "these sums" + (f" and their {copies - 1} variations" if copies > 1 else "")
        ways, first = ["use fewer bins"], self.totals[0]
        if not is_transfer and first.has_covariance():
            ways.append("use replicas=50 in place of the covariance matrix")
        if first.n_replicas():
            ways.append("use fewer replicas")
        if len(self.totals) > 1 or (not is_transfer and first.n_parts() > 1):
            ways.append("book fewer results in one call")
        if copies > 1:
            ways.append("spread the variations over several frames")
        raise ValueError(
            f"{what} take {needed / 1e9:.3g} GB on a distributed frame, but a worker cannot send "
            f"more than 1 GB: {', '.join(ways)}, or run ordinary frames as batch jobs and "
            "add their saved results with hadd"
        )
