"""Turns the library's titles, which are in ROOT's LaTeX, into ordinary LaTeX."""

from __future__ import annotations

import re
from collections.abc import Callable

# The library puts a user's name for an axis in brackets wherever it is part of a formula.
_NAME = re.compile(r"(?<=\()(\w{2,}|_)(?=\))")


def is_word(title: str) -> bool:
    """Whether it is a user's name for an axis, and no symbol."""
    return title.isidentifier() and (len(title) > 1 or title == "_")


def as_text(name: str) -> str:
    """A name for use inside a formula, where an underscore would start a subscript."""
    return r"\mathrm{" + name.replace("_", r"\_") + "}"


def latex(title: str, typeset: Callable[[str], str] = str) -> str:
    """A formula between dollars, or a user's name as it is. `typeset` changes all but names."""
    if is_word(title):
        return title
    pieces = _NAME.split(title.replace("#", "\\"))
    pieces[::2], pieces[1::2] = map(typeset, pieces[::2]), map(as_text, pieces[1::2])
    return "$" + "".join(pieces) + "$"
