"""What a reader took from a file and what it left, which the converted tree carries along."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Literal

from .names import listed

#: "source" and "weight" say what was taken. A "note" is a guess or a loss that is usually
#: harmless, and a "warning" one that probably changes the result.
Topic = Literal["source", "weight", "note", "warning"]
TOPICS: tuple[Topic, ...] = ("source", "weight", "note", "warning")
Line = tuple[Topic, str]

_WEIGHT = re.compile(
    r"(.*[_./]|f|gen|mc|(mc)?(event|evt)|\w+(?-i:(?=W)))?(weights?|wgt|xsec(tion)?|cross_?section)"
    r"(_?(nominal|mc))?",
    re.IGNORECASE,
)


class Account:
    """Sentences without the file's name. Readers add to them until their last entry."""

    def __init__(self) -> None:
        self._lines: dict[Line, None] = {}

    def say(self, topic: Topic, text: str) -> None:
        self._lines[topic, text] = None

    def leave_out(self, what: str, names: Iterable[str]) -> None:
        if text := listed(names):
            self.say("note", f"these {what} are left out: {text}")

    def keep_weights(self, columns: Iterable[str]) -> None:
        found = listed(columns)
        self.say("weight", f"the tree keeps the weight {found}" if found else "no weight was found")

    def doubt_weight(self, column: str) -> None:
        self.say(
            "note",
            f"{column} differs between the particles of an entry, so it is no weight of events. "
            "To apply it to the particles, give it as their factor",
        )

    def lines(self) -> list[Line]:
        return sorted(self._lines, key=lambda line: TOPICS.index(line[0]))


def is_weight(column: str) -> bool:
    return _WEIGHT.fullmatch(column) is not None
