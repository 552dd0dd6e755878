"""What the reader of a file hands to the writer."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from ..tree_writer import Columns
from .account import Account

#: How the title of a converted tree starts.
WHOLE_EVENTS, SINGLE_JETS = "One event per entry", "One jet per entry"


@dataclass(frozen=True)
class Table:
    """A stream of jets or events, each a mapping from the names of the branches."""

    scalars: Columns
    collections: Mapping[str, Columns]
    entries: Iterator[Mapping[str, Any]]
    account: Account
    n_entries: int | None = None
    whole_events: bool = False
    #: Goes into the tree's title.
    remark: str = ""
    #: Columns that are known only after the last entry: so many entries, and their values.
    totals: Callable[[], Iterable[tuple[int, Mapping[str, float]]]] = tuple

    @property
    def tree(self) -> str:
        return "Events" if self.whole_events else "Jets"

    @property
    def title(self) -> str:
        return (WHOLE_EVENTS if self.whole_events else SINGLE_JETS) + self.remark
