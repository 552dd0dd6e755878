"""Warnings, shown as coming from the user's own line."""

from __future__ import annotations

import inspect
import warnings


def warn(text: str | None) -> None:
    """Warn of each line of the text, as from the first caller outside this package."""
    if not text:
        return
    level, frame = 1, inspect.currentframe()
    # The decorator python_errors puts a frame of contextlib before each method's.
    ours = ("rdfenc.", "contextlib")
    while frame is not None and frame.f_globals.get("__name__", "").startswith(ours):
        level, frame = level + 1, frame.f_back
    for line in str(text).split("\n"):
        warnings.warn(line, UserWarning, stacklevel=level)
