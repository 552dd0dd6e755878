"""Gathers the rows of a table with one particle a row into jets or events."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .account import Account
from .batches import Batch, Lists
from .names import listed
from .seen import SeenNumbers

_NUMBER = r"_?(number|num|nr|no|id|idx|index)?"
# From the outside in. fIndex is how ALICE's O2 refers to another table.
_KEYS = (
    rf"run{_NUMBER}",
    rf"i?(event|evt|ev|collision){_NUMBER}|fIndex\w*Collisions",
    rf"i?jet{_NUMBER}|fIndex\w*Jets",
)
# ALICE splits an event's number between ev_id and ev_id_ext.
_EXTENSION = r"_?(ext|extended|extension|high|hi|upper)"
# Columns that have one value in an event, and so tell events apart where they change.
_OF_EVENTS = re.compile(
    rf"(.*[_./]|f|i)?(sub_?)?(run|event|evt|ev|collision|lumi(nosity)?_?(block|section)?|lbn|ls"
    rf"|file|sample|dataset|job|chunk|batch|period|fill|orbit|bunch|(global_?)?bc|time_?frame)"
    rf"{_NUMBER}({_EXTENSION}|_?[0-9])?",
    re.IGNORECASE,
)

Rows = dict[str, NDArray[Any]]
_Number = tuple[int, ...]


def usual_keys(columns: Collection[str]) -> list[str]:
    """The columns that number runs, events and jets, or none if that is not clear."""
    runs, events, jets = (
        [name for name in columns if re.fullmatch(pattern, name, re.IGNORECASE)]
        for pattern in _KEYS
    )
    is_clear = (events or jets) and max(len(runs), len(events), len(jets)) == 1
    extensions = [name for name in columns if any(_extends(name, key) for key in events)]
    return runs + events + extensions + jets if is_clear else []


def _extends(name: str, key: str) -> bool:
    return re.fullmatch(re.escape(key) + _EXTENSION, name, re.IGNORECASE) is not None


def is_jet_key(name: str) -> bool:
    return "jet" in name.lower()


def choose_keys(columns: Collection[str], group_by: str | None, source: str) -> list[str]:
    keys = usual_keys(columns) if group_by is None else group_by.replace(",", " ").split()
    if keys and set(keys) <= set(columns):
        return keys
    wanted = "" if group_by is None else f", and no column {group_by!r}"
    raise ValueError(
        f"{source} has one particle a row{wanted}: as you convert it, name the column that numbers "
        f"its jets or events with group_by=NAME. It has {listed(columns)}"
    )


def grouped(
    batches: Iterator[Batch],
    keys: Sequence[str],
    source: str,
    account: Account,
    *,
    are_guessed: bool,
) -> Iterator[Batch]:
    """Batches with a row for each run of equal keys, in which the other columns are lists."""
    n_unassigned = 0
    for _, part in groupby(batches, key=lambda batch: batch.part):
        order = _Order(keys, source)
        # The last group may go on in the next batch.
        open_rows: Rows = {}
        for batch in part:
            rows = _assigned(batch.numbers, keys, source)
            n_unassigned += len(batch.numbers[keys[0]]) - len(rows[keys[0]])
            rows |= {name: np.concatenate([held, rows[name]]) for name, held in open_rows.items()}
            changes = np.any([rows[key][1:] != rows[key][:-1] for key in keys], axis=0)
            if are_guessed:
                _refuse_merging(rows, changes, keys, source)
            starts = np.concatenate([[0], np.flatnonzero(changes) + 1])
            open_rows = {name: values[starts[-1] :] for name, values in rows.items()}
            if len(starts) > 1:
                yield order.checked(_gathered(rows, starts, keys))
        if n_open := len(open_rows[keys[0]]):
            yield order.checked(_gathered(open_rows, np.array([0, n_open]), keys))
    if n_unassigned:
        account.say(
            "note",
            f"{n_unassigned:,} particles are left out, whose negative index puts them in no jet "
            "or event",
        )


def _further_keys(columns: Iterable[str], keys: Sequence[str]) -> list[str]:
    return [name for name in filter(_OF_EVENTS.fullmatch, columns) if name not in keys]


def _refuse_merging(rows: Rows, changes: NDArray[Any], keys: Sequence[str], source: str) -> None:
    for name in _further_keys(rows, keys):
        values = np.nan_to_num(rows[name])
        if (~changes & (values[1:] != values[:-1])).any():
            raise ValueError(
                f"{source}: {name} changes among rows of equal {listed(keys)}. If it tells events "
                f'apart, convert with group_by="{",".join([name, *keys])}", or else with '
                f'group_by="{",".join(keys)}"'
            )


def _assigned(rows: Rows, keys: Sequence[str], source: str) -> Rows:
    """Without the particles whose index says that they belong to nothing."""
    kept = np.ones(len(rows[keys[0]]), bool)
    for key in keys:
        values = rows[key]
        if values.dtype.kind == "f":
            # Beyond this, neighbouring whole numbers are rounded to one.
            is_exact = np.abs(values) < 2.0 ** (np.finfo(values.dtype).nmant + 1)
            if not (is_whole := is_exact & (values == np.round(values))).all():
                raise ValueError(
                    f"{source}: {key} is {values[is_whole.argmin()]}, which cannot tell jets or "
                    "events apart: name a column of whole numbers with group_by=NAME"
                )
        if key.startswith("fIndex"):
            kept &= values >= 0
        elif is_jet_key(key) and values.dtype.kind != "u":
            kept &= values != -1
    return {name: values[kept] for name, values in rows.items()}


def _gathered(rows: Rows, bounds: NDArray[Any], keys: Sequence[str]) -> Batch:
    counts = np.diff(bounds)
    return Batch(
        {key: rows[key][bounds[:-1]] for key in keys},
        {name: Lists(counts, own[: bounds[-1]]) for name, own in rows.items() if name not in keys},
    )


class _Order:
    """Checks that no group comes twice. Each key may start anew when one before it changes."""

    def __init__(self, keys: Sequence[str], source: str) -> None:
        self._keys, self._source = keys, source
        # A key and its extension are one number, of which either part may change first.
        self._levels = [
            [key, *(other for other in keys if _extends(other, key))]
            for key in keys
            if not any(_extends(key, other) for other in keys)
        ]
        self._last: Sequence[_Number | None] = [None] * len(self._levels)
        self._seen: list[dict[_Number, SeenNumbers]] = [
            defaultdict(SeenNumbers) for _ in self._levels
        ]

    def checked(self, batch: Batch) -> Batch:
        numbers = [
            zip(*(batch.numbers[key].astype(np.int64).tolist() for key in level))
            for level in self._levels
        ]
        for group in zip(*numbers):
            changed = next(level for level, last in enumerate(self._last) if last != group[level])
            for seen in self._seen[changed + 1 :]:
                seen.clear()
            for level in range(changed, len(group)):
                if not self._seen[level][group[level][1:]].add(group[level][0]):
                    further = listed(_further_keys(batch.lists, self._keys))
                    raise ValueError(
                        f"{self._source}: {self._levels[level][0]} {group[level][0]} comes back "
                        "after others. If a further column tells jets or events apart"
                        f"{further and f', such as {further}'}, name them all from the outside "
                        "in with group_by=NAME,NAME. Only if none does, sort the rows by "
                        + listed(self._keys)
                    )
            self._last = group
        return batch
