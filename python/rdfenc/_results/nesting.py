"""Results in nested lists: by observable, by each entry of a scan, and by each axis of `by`."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any


def shaped(flat: list[Any], shape: Sequence[int]) -> Any:
    """Nested lists of these lengths, with the last running fastest."""
    if not shape:
        return flat[0]
    size = math.prod(shape[1:])
    return [shaped(flat[at * size : (at + 1) * size], shape[1:]) for at in range(shape[0])]


def leaves(nested: object) -> Iterator[Any]:
    """What nested lists hold, in their order."""
    if isinstance(nested, (list, tuple)):
        for item in nested:
            yield from leaves(item)
    else:
        yield nested
