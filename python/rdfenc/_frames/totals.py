"""What an action has filled, as arrays that can go from one process to another."""

from __future__ import annotations

from typing import Any, Union

import numpy as np

from .._bridge.library import Array, cpp, view_of
from .._results.transfer import TransferArrays, arrays_of, fill, transfer_of

#: The buffer of the library's Sums with the records of its events, or the terms of its Transfer.
Numbers = Union[tuple[Array, str], TransferArrays]


def totals_of(accumulator: Any) -> list[Any]:
    """Its Sums or its Transfer at each point, as copies that share their data and outlive it."""
    detail, points = cpp().detail, range(accumulator.n_points())
    if accumulator.is_transfer():
        return [detail.Transfer(accumulator.transfer(point)) for point in points]
    return [detail.Sums(accumulator.sums(point)) for point in points]


def numbers_of(accumulator: Any) -> list[Numbers]:
    return [
        arrays_of(own)
        if _is_transfer(own)
        else (view_of(own.unchecked_buffer(), own.buffer_size()).copy(), str(own.record()))
        for own in totals_of(accumulator)
    ]


def added(one: Any, other: Any) -> Numbers:
    if isinstance(one[0], np.ndarray):
        with np.errstate(over="ignore", invalid="ignore"):  # Reading the sums reports that.
            return one[0] + other[0], one[1] + other[1]
    tallies = [own + its for own, its in zip(one[2], other[2])]
    return arrays_of(transfer_of(one[0], one[1] + other[1], tallies))


def flat_size(totals: Any) -> int:
    """The length of the array to which the library's Increments add."""
    if not _is_transfer(totals):
        return int(totals.buffer_size())
    return int(totals.n_tallies + totals.n_reco() * totals.n_true() * max(totals.n_replicas(), 1))


def from_flat(totals: Any, flat: Array) -> Numbers:
    """The numbers in such an array."""
    if not _is_transfer(totals):
        return flat, ""
    tallies, cells = np.split(flat, [totals.n_tallies])
    matrix = cells.reshape(totals.n_reco(), totals.n_true(), -1)
    places = np.nonzero(matrix)
    terms = (*(place.astype(np.uint32) for place in places), matrix[places])
    return str(totals.settings()), [terms], tallies.tolist()


def complete(totals: Any, numbers: Numbers) -> None:
    if len(numbers) == 2:
        totals.fill(np.require(numbers[0], np.float64, ["C", "W"]))
        totals.add_events_of(numbers[1])
    elif not totals.is_complete():
        totals.clear()
        fill(totals, *numbers[1:])


def _is_transfer(totals: Any) -> bool:
    return isinstance(totals, cpp().detail.Transfer)
