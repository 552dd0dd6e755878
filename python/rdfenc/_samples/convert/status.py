"""Notices a generator's record among the particles, by their status codes."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .account import Account
from .names import listed

_STATUS = re.compile(
    r"\w*status_?(code)?|f?is_?(final|stable|physical_?primary)\w*|ist(hep)?", re.IGNORECASE
)
_MOST_CODES = 100


def status_among(fields: Iterable[str]) -> list[str]:
    found = list(filter(_STATUS.fullmatch, fields))
    # Beside HepMC's code, the generator's own has several values even in the final state.
    return [field for field in found if "hepmc" in field.lower()] or found


class StatusCodes:
    """The codes of the particles that are kept, by the name of their field."""

    def __init__(self, fields: Iterable[str]) -> None:
        self.codes: dict[str, set[Any]] = {field: set() for field in status_among(fields)}

    def add(self, field: str, values: ArrayLike) -> None:
        if len(self.codes[field]) < _MOST_CODES:
            numbers = np.unique(np.asarray(values, np.float64))
            self.codes[field].update(numbers[np.isfinite(numbers)].tolist())

    def report(self, account: Account) -> None:
        for field, codes in self.codes.items():
            if len(codes) > 1:
                account.say(
                    "warning",
                    f"particles whose {field} is {listed(f'{code:g}' for code in sorted(codes))} "
                    "are all kept: if this is a generator's record, mask all but the final state "
                    f"by Part_{field}",
                )
