"""The lazy work behind a Result or a Response."""

from __future__ import annotations

from typing import Any, Protocol


class Action(Protocol):
    """Fills the library's Sums, or a response's Transfer, by running an event loop."""

    @property
    def totals(self) -> list[Any]:
        """One for each point of the scan. They exist at once, and are complete after `run`."""

    @property
    def handle(self) -> Any:
        """What ROOT's RunGraphs takes."""

    def run(self) -> None: ...

    def collect(self) -> None:
        """Complete the totals if something else has run the event loop."""

    def book_variations(self) -> None:
        """Make the variations part of the next event loop. It can be repeated."""

    def variation_keys(self) -> list[str]: ...

    def varied_totals(self, key: str) -> list[Any]:
        """Those of one variation, complete. One that does not reach them gives the nominal."""
