"""Bookings on ROOT's Dask and Spark frames, which have no Book."""

from __future__ import annotations

from typing import Any

from ._actions import Action


def is_distributed(df: Any) -> bool:
    return not hasattr(type(df), "__cpp_name__")


def prepare_workers(expression: str) -> str:
    """The expression, in a form that makes a worker load the library before it compiles it."""
    raise NotImplementedError


def book_distributed(df: Any, plan: Any, jets_column: str) -> Action:
    raise NotImplementedError
