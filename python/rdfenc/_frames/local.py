"""Bookings on ordinary frames."""

from __future__ import annotations

from typing import Any

from .._bridge.imports import import_root
from .._bridge.library import cpp
from .totals import totals_of


class LocalAction:
    """One of a plan's actions on an ordinary RDataFrame."""

    def __init__(self, df: Any, plan: Any, index: int) -> None:
        # Python objects that the frame reads from live only as long as its proxy does.
        self._df = df
        node = import_root().RDF.AsRNode(df)
        self._booked = cpp("root/action.hpp").detail.book_action(node, plan, index)
        self.totals = totals_of(self._booked.accumulator())
        self._varied: Any = None

    @property
    def handle(self) -> Any:
        return self._booked.handle()

    def run(self) -> None:
        _release_gil(type(self._booked).run)
        try:
            self._booked.run()
        except Exception as error:
            # A handler of Ctrl-C may start no loop, but may read what is complete.
            if not ("a signal handler cannot" in str(error) and self.handle.IsReady()):
                raise

    def collect(self) -> None:
        """The loop itself completes them."""

    def book_variations(self) -> None:
        self._varied = cpp("root/varied.hpp").detail.Varied.of(self._booked)

    def variation_keys(self) -> list[str]:
        return [str(key) for key in self._varied.keys()]  # noqa: SIM118

    def varied_totals(self, key: str) -> list[Any]:
        _release_gil(type(self._varied).at)
        return totals_of(self._varied.at(key))


def _release_gil(method: Any) -> None:
    """Let other Python threads go on during an event loop, such as one that shows progress."""
    # They may use ROOT too. And without this, PyROOT hands ROOT's warnings to Python, which crashes
    # in a thread that does not hold the GIL.
    import_root().EnableThreadSafety()
    method.__release_gil__ = True
