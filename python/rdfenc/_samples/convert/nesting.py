"""Turns rows of events, with a list of particles for each of their jets, into rows of jets."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from .account import Account
from .batches import Batch
from .names import branch_name


def jets_as_rows(
    first: Batch, batches: Iterator[Batch], leading: str, source: str, account: Account
) -> Iterator[Batch]:
    """`leading` is a nested column of the particles. An event's numbers repeat for each jet."""
    counts = first.nested[leading][0]
    # The record that holds the particles, or else whatever is named after jets.
    parents = leading.split(".")[:-1]
    of_jets = re.escape(f"{parents[0]}.") if len(parents) > 1 else r"(?i:[a-z]*jet)"
    numbers = [
        name
        for name, own in first.lists.items()
        if re.match(of_jets, name) and np.array_equal(own.counts, counts)
    ]
    lists = [name for name, (own, _) in first.nested.items() if np.array_equal(own, counts)]
    unread = [name for name in (*first.lists, *first.nested) if name not in (*numbers, *lists)]
    counter = branch_name("event", [*first.numbers, *numbers])
    account.say(
        "note",
        f"each jet of the nested lists is an entry, and {counter} numbers the file's rows. Errors "
        f"treat the jets of one row as independent, unless replicas have {counter} as their seed",
    )
    n_done = 0
    for batch in batches:
        counts = batch.nested[leading][0]
        for name in (*numbers, *lists):
            own = batch.lists[name].counts if name in numbers else batch.nested[name][0]
            if (differs := own != counts).any():
                row = int(differs.argmax())
                raise ValueError(
                    f"{source}, row {n_done + row}: {leading} has {counts[row]} jets but {name} "
                    f"has {own[row]}"
                )
        of_events = batch.numbers | {counter: np.arange(n_done, n_done + len(counts))}
        n_done += len(counts)
        if counts.any():
            yield Batch(
                {name: np.repeat(values, counts) for name, values in of_events.items()}
                | {name: batch.lists[name].values for name in numbers},
                {name: batch.nested[name][1] for name in lists},
                unread=[*first.unread, *first.too_deep, *unread],
            )
