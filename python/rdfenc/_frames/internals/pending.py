"""The lazy results of a Dask or Spark frame, and the errors of its workers."""

from __future__ import annotations

import re
import weakref
from typing import Any, ClassVar

from .graphs import warn_of_internals


class Pending:
    """One of ROOT's lazy distributed results.

    ROOT keeps the actions of a failed loop in the graph, where they would fail every later one. As
    on an ordinary frame, ours are withdrawn, and can only be booked again.
    """

    _all: ClassVar[weakref.WeakSet[Pending]] = weakref.WeakSet()

    def __init__(self, proxy: Any) -> None:
        self.proxy = proxy
        self._node = getattr(proxy, "proxied_node", None)
        self._read = self._failed = False
        if all(hasattr(self._node, name) for name in ("value", "has_user_references", "get_head")):
            self._all.add(self)
        else:
            warn_of_internals("cannot withdraw a booking that fails: make a new frame after one")

    @property
    def done(self) -> bool:
        return self._read or getattr(self._node, "value", None) is not None

    @property
    def waiting(self) -> bool:
        return not (self.done or self._failed)

    def value(self, key: str | None = None) -> Any:
        if not (self.done or self.waiting):
            raise RuntimeError(
                "the event loop ended with an error, so this result is incomplete. Fix the cause "
                "and book it again."
            )
        try:
            value = self.proxy.GetValue() if key is None else self.proxy[key]
        except Exception as error:
            self._withdraw_all()
            if plain := _plain_error(error):
                raise plain from None
            raise
        self._read = True
        return value

    def _withdraw_all(self) -> None:
        self._failed = True
        own: Any = self._node
        for request in list(self._all) if self in self._all else []:
            node: Any = request._node
            if node.get_head() is own.get_head():
                request._failed, node.has_user_references = True, False


def _plain_error(error: Exception) -> Exception | None:
    """What a worker raised, if ROOT or Spark has buried it in other text."""
    # Spark follows the message with Java's stack trace.
    ending = r"(.*?)\s*(?:\n SQLSTATE|\n\tat |\Z)"
    if thrown := re.search(r"C\+\+ exception thrown:\n\t(\w+): " + ending, str(error), re.DOTALL):
        kinds = {"invalid_argument": ValueError, "bad_alloc": MemoryError}
        return kinds.get(thrown[1], RuntimeError)(thrown[2])
    if raised := re.search(r"\nImportError: (?=rdfenc)" + ending, str(error), re.DOTALL):
        return ImportError(raised[1])
    return None
