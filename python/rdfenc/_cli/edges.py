"""Bin edges as one word."""

from __future__ import annotations

import argparse
import math
from typing import Any

import numpy as np

from .._bridge.library import Array

_MAX_BINS = 1_000_000


def parse_edges(text: str) -> Array:
    """Edges from text. The library checks that they rise."""

    def number(word: str) -> float:
        return {"pi": math.pi, "-pi": -math.pi}.get(word.strip()) or float(word)

    try:
        if ":" not in text:
            return np.array([number(word) for word in text.split(",")])
        spacing, *limits, bins = text.split(":")
        low, high = map(number, limits)
        spaced: Any = {"log": np.geomspace, "lin": np.linspace}[spacing]
        n_bins = int(bins)
    except (ValueError, KeyError):
        raise argparse.ArgumentTypeError(
            f"{text!r} is not log:LOW:HIGH:BINS, lin:LOW:HIGH:BINS or a list such as 0.1,0.2,0.4"
        ) from None
    lowest = 0 if spacing == "log" else -math.inf
    if not (lowest < low < high < math.inf and 0 < n_bins <= _MAX_BINS):
        raise argparse.ArgumentTypeError(
            f"{text!r} needs {'0 < ' * (spacing == 'log')}LOW < HIGH, both finite, "
            f"and 1 to {_MAX_BINS:,} BINS"
        )
    return np.asarray(spaced(low, high, n_bins + 1))
