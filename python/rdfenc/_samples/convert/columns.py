"""From batches of named columns to jets or events."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .account import Account, is_weight
from .batches import Batch, Lists
from .choice import choose_particles, refuse_too_deep
from .grouping import choose_keys, grouped, is_jet_key
from .momenta import CARTESIAN, FOURTH, POLAR, completed, first_fault, is_padding
from .names import (
    branch_name,
    is_of_jets,
    is_of_other_objects,
    is_relative,
    listed,
    momenta_among,
    no_choice,
    no_momenta,
)
from .nesting import jets_as_rows
from .status import StatusCodes
from .table import Table

_MASKS = ("mask", "valid")
_JET_INDEX = re.compile(r"(.*[_./])?jet_?(idx|index)", re.IGNORECASE)
_MEMBERS = re.compile(r"constituent|particle|(pf)?cand|track", re.IGNORECASE)
# The pT of a jet of radius 1 is more than this share of the sum of its particles' pT.
_LEAST_COLLIMATION = 0.5
_ROWS_TO_JUDGE = 100


def read_columns(
    batches: Iterator[Batch],
    source: str,
    n_rows: int | None,
    account: Account,
    *,
    particles: str | None,
    group_by: str | None,
    are_vectors: bool = False,
) -> Table:
    """Keeps the particles' columns as `Part_<name>`, and the numbers of each row by their names."""
    first, batches = _peek(map(Batch.with_numbered_columns_joined, batches), source)
    refuse_too_deep(first.too_deep, first.particles(), particles, source)
    if not (found := first.particles()):
        raise no_momenta(source, [*first.lists, *first.numbers])
    prefix = choose_particles(found, particles, source, account, are_vectors=are_vectors)
    momenta = found[prefix]
    leading = next(iter(momenta.values()))
    in_lists = leading not in first.numbers
    if in_lists and group_by is not None:
        raise ValueError(f"{source} has a list of particles a row, so leave out group_by=")
    if leading in first.nested:
        # The particles of whole events are as likely to be meant.
        flat = [key for key in momenta_among(first.lists) if not is_of_other_objects(key)]
        if flat and particles is None:
            raise no_choice([prefix, *flat], prefix, source)
        first, batches = _peek(jets_as_rows(first, batches, leading, source, account), source)
        whole_events, n_rows, layout = False, None, "a list for each jet of a row"
        if uneven := [name for name in momenta.values() if name not in first.lists]:
            raise ValueError(f"{source}: {leading} and {uneven[0]} differ in their numbers of jets")
    elif in_lists:
        every = momenta_among([*first.lists, *first.nested])
        others = [key for key, own in every.items() if key != prefix and not is_relative(own)]
        whole_events = any(map(is_of_jets, others)) or any(map(_JET_INDEX.fullmatch, first.lists))
        layout = f"{'an event' if whole_events else 'a jet'} a row"
    else:
        keys = choose_keys(first.numbers, group_by, source)
        whole_events, n_rows = not any(map(is_jet_key, keys)), None
        layout = f"a particle a row, gathered by {listed(keys)}"
        account.leave_out("columns", [*first.lists, *first.nested, *first.too_deep, *first.unread])
        batches = grouped(batches, keys, source, account, are_guessed=group_by is None)
        first, batches = _peek(batches, source)
    account.say("source", f"{listed(momenta.values())}, with {layout}")
    if whole_events and is_relative(momenta):
        account.say(
            "warning",
            f"{momenta['eta']} is measured from a jet's axis, but the entries are whole events: "
            "do not cluster them, and tell their jets apart by an index",
        )

    fields = dict(momenta)
    counts = first.lists[leading].counts
    # With angles from the jet's axis, a mass or an energy would give wrong rapidities.
    reserved = (*POLAR, *FOURTH) if is_relative(momenta) else ()
    for name, column in first.lists.items():
        is_own = name.startswith(prefix) or name in _MASKS or not in_lists
        if is_own and name not in momenta.values() and np.array_equal(column.counts, counts):
            fields[branch_name(name.removeprefix(prefix), [*fields, *reserved])] = name
    _report_left(first, fields.values(), prefix, found.keys() - {prefix}, account)
    reader = _Reader(
        first, fields, source, account, whole_events=whole_events, may_be_padded=in_lists
    )
    # A table with a particle a row repeats the weight for each particle.
    repeated = []
    for field in [] if in_lists else filter(is_weight, fields):
        if _is_repeated(first.lists[fields[field]]):
            repeated.append(f"Part_{field}[0]")
        else:
            account.doubt_weight(f"Part_{field}")
    account.keep_weights([*filter(is_weight, reader.scalar_types), *repeated])
    parts = {"Part": reader.field_types}
    return Table(reader.scalar_types, parts, reader.entries(batches), account, n_rows, whole_events)


def _is_repeated(column: Lists) -> bool:
    """Whether each row, none of which is empty, has one value throughout."""
    firsts = column.values[np.cumsum(column.counts) - column.counts]
    return np.array_equal(np.repeat(firsts, column.counts), column.values)


def _report_left(
    first: Batch, taken: Collection[str], prefix: str, others: Iterable[str], account: Account
) -> None:
    """`others` are the prefixes of the momenta that were not chosen."""
    deeper = [*first.nested, *first.too_deep]
    unused = [name for name in first.lists if name not in taken]
    left = _by_collection([*unused, *deeper, *first.unread], others)
    account.leave_out("columns", left)
    if lost := listed(filter(is_weight, left)):
        account.say(
            "warning",
            f"{lost} is left out, since it is not one number a row: to apply a weight, save it as "
            "a column of its own",
        )
    members = (name for name in deeper if name.startswith(prefix))
    if lost := listed(name for name in members if _MEMBERS.match(name, len(prefix))):
        account.say(
            "warning",
            f"{lost} is a deeper level of lists, which is left out. If it holds the constituents, "
            "name its fields pt, eta and phi, or pass them to rdfenc.from_arrays",
        )


def _by_collection(names: Iterable[str], prefixes: Iterable[str]) -> list[str]:
    """With a pattern in place of all that start with one of the prefixes."""
    starts = sorted(filter(None, prefixes), key=len, reverse=True)
    short = (next((f"{one}*" for one in starts if name.startswith(one)), name) for name in names)
    return list(dict.fromkeys(short))


def _peek(batches: Iterator[Batch], source: str) -> tuple[Batch, Iterator[Batch]]:
    first = next(batches, None)
    if first is None:
        raise ValueError(f"{source} holds no particles")
    return first, chain([first], batches)


def _stored_type(values: NDArray[Any]) -> np.dtype[Any]:
    narrowest = np.float32 if values.dtype.kind == "f" else np.int32
    return np.dtype(narrowest if values.itemsize < 4 else values.dtype.name)


def _are_wide(offsets: list[int], particles: Mapping[str, NDArray[Any]]) -> bool:
    """Whether the particles of most of the first rows point in too many directions for a jet."""
    bounds = offsets[: _ROWS_TO_JUDGE + 1]
    pt, phi = (particles[name][: bounds[-1]] for name in ("pt", "phi"))
    sums = np.cumsum([pt * np.cos(phi), pt * np.sin(phi), pt], axis=1, dtype=np.float64)
    x, y, total = np.diff(np.pad(sums, ((0, 0), (1, 0)))[:, bounds])
    return bool(np.mean(np.hypot(x, y) < _LEAST_COLLIMATION * total) > 0.5)


class _Reader:
    """Turns batches into entries, with the columns and the types of the first."""

    def __init__(
        self,
        first: Batch,
        fields: Mapping[str, str],
        source: str,
        account: Account,
        *,
        whole_events: bool,
        may_be_padded: bool,
    ) -> None:
        self._fields, self._source, self._may_be_padded = fields, source, may_be_padded
        self._unit = "event" if whole_events else "jet"
        self._account, self._statuses = account, StatusCodes(fields)
        self._n_done = self._n_dropped = 0
        example = completed({field: first.lists[name].values[:0] for field, name in fields.items()})
        self.field_types = {field: _stored_type(values) for field, values in example.items()}
        taken = ["nPart", *(f"Part_{field}" for field in example)]
        self._scalars: dict[str, str] = {}
        for name in first.numbers:
            self._scalars[branch_name(name, [*taken, *self._scalars])] = name
        self._counter = "event" if whole_events else "jet_number"
        self.scalar_types = {self._counter: np.dtype(np.int64)} | {
            branch: _stored_type(first.numbers[name]) for branch, name in self._scalars.items()
        }

    def entries(self, batches: Iterator[Batch]) -> Iterator[dict[str, Any]]:
        for batch in batches:
            yield from self._entries_of(batch)
        self._statuses.report(self._account)
        if self._n_dropped:
            self._account.say(
                "note", f"{self._n_dropped:,} places are dropped as padding, masked or missing"
            )

    def _entries_of(self, batch: Batch) -> Iterator[dict[str, Any]]:
        offsets, particles = self._particles({f: batch.lists[n] for f, n in self._fields.items()})
        n_rows = len(offsets) - 1
        scalars = {self._counter: np.arange(self._n_done, self._n_done + n_rows)}
        scalars |= {branch: batch.numbers[name] for branch, name in self._scalars.items()}
        for columns, types in ((scalars, self.scalar_types), (particles, self.field_types)):
            for name, values in columns.items():
                if types[name].kind != "f" and values.dtype.kind == "f" and np.isnan(values).any():
                    raise ValueError(f"{self._source}: {name} has missing values; fill them in")
        for field in self._statuses.codes:
            self._statuses.add(field, particles[field])
        if self._unit == "jet" and self._n_done == 0 and _are_wide(offsets, particles):
            self._account.say(
                "note",
                "each entry is taken as one jet, but most of the first have particles all around "
                "the beam. If they are whole events, cluster them",
            )
        particles = {f"Part_{field}": values for field, values in particles.items()}
        for row in range(n_rows):
            own = slice(offsets[row], offsets[row + 1])
            entry = {name: values[row] for name, values in scalars.items()}
            yield entry | {name: values[own] for name, values in particles.items()}
        self._n_done += n_rows

    def _particles(self, lists: Mapping[str, Lists]) -> tuple[list[int], dict[str, NDArray[Any]]]:
        """Where each row starts, and the fields without padding."""
        leading, counts = next((field, column.counts) for field, column in lists.items())
        for field, column in lists.items():
            if (differs := column.counts != counts).any():
                row = int(differs.argmax())
                raise self._fault(
                    row,
                    f"{self._fields[leading]} has {counts[row]} values but {self._fields[field]} "
                    f"has {column.counts[row]}",
                )
        fields = {field: column.values for field, column in lists.items()}
        kept = np.ones(counts.sum(), bool)
        if self._may_be_padded:
            if (counts == counts[0]).all():
                kept = ~is_padding(fields)
            axes = POLAR if fields.keys() >= set(POLAR) else CARTESIAN
            missing = [own for axis in axes if (own := lists[axis].missing) is not None]
            if len(missing) == len(axes):
                kept &= ~np.all(missing, axis=0)
            for mask in filter(fields.__contains__, _MASKS):
                kept &= fields[mask] > 0
        self._n_dropped += int((~kept).sum())
        offsets = np.concatenate([[0], np.cumsum(kept)])[np.concatenate([[0], np.cumsum(counts)])]
        fields = {field: values[kept] for field, values in fields.items()}
        if fault := first_fault(fields):
            raise self._fault(int(np.searchsorted(offsets, fault[0], side="right")) - 1, fault[1])
        return offsets.tolist(), completed(fields)

    def _fault(self, row: int, cause: str) -> ValueError:
        return ValueError(f"{self._source}, {self._unit} {self._n_done + row}: {cause}")
