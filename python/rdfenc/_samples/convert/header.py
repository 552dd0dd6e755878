"""Finds the order of a text table's columns from the lines above its data."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass, field

from .account import is_weight
from .cells import SEPARATORS, quote, split_cells
from .status import status_among

FIELDS = ("jet_number", "pT", "eta", "phi")

# For each field, its names by preference: beside a column "jet", "event" is just another column.
_NAMES = (
    (
        r"i?jet(number|num|nr|no|id|idx|index)?",
        r"i?(event|evt)(number|num|nr|no|id|idx|index)?",
    ),
    (r"pt|pperp|transversemomentum",),
    (r"eta|η|pseudorapidity", r"y|rap|rapidity"),
    (r"phi|φ|azimuth",),
)
_EVENT = re.compile(r"i?(event|evt|ev|collision)(number|num|nr|no|id|idx|index)?")
_RUN = re.compile(r"i?run(number|num|nr|no|id|idx|index)?")
_FOREIGN_COORDINATES = {"px", "py", "pz", "theta"}
_UNIT = re.compile(r"\s*(\[[^\[\]]{0,20}\]|\([^()]{0,20}\))")
_MAX_HEADER_CHARACTERS = 2000


@dataclass(frozen=True)
class Layout:
    """The number of columns, and where each of `FIELDS` is among them."""

    width: int = len(FIELDS)
    positions: tuple[int, ...] = (0, 1, 2, 3)
    #: The header's cells, if there is one.
    labels: tuple[str, ...] = field(default=(), compare=False)
    #: Where the run's and the event's number, the weight and the status are, if the table has them.
    further: dict[str, int] = field(default_factory=dict)


def layout_from(line: str, *, is_comment: bool, data_widths: set[int]) -> Layout | None:
    """The layout that a header states, or None for a title or a remark.

    `data_widths` holds the numbers of cells that the separators give the first line of data.
    Raises ValueError for a header that lacks or repeats a column.
    """
    if len(line) > _MAX_HEADER_CHARACTERS:
        return None
    text = _UNIT.sub("", line.rpartition(":")[2])
    for separator in SEPARATORS:
        labels = split_cells(text, separator)
        names = list(map(_simplify, labels))
        if len(names) < len(FIELDS):
            continue
        matches = _find_fields(names)
        if all(matches) and (len(names) in data_widths or (separator and not is_comment)):
            return _layout_of(matches, labels, line)
        if len(names) in data_widths:
            if len(names) == len(FIELDS) and all(len(found) == 1 for found in matches[1:]):
                # Whatever its name, the one column that is left numbers the jets.
                matches[0] = list({0, 1, 2, 3}.difference(*matches[1:]))
                return _layout_of(matches, labels, line)
            foreign = len(_FOREIGN_COORDINATES.intersection(names))
            known = sum(map(bool, matches[1:]))
            # A comment may be prose that happens to name a coordinate.
            if (foreign and foreign + known > 1) if is_comment else foreign or known:
                missing = [name for name, found in zip(FIELDS, matches) if not found]
                raise ValueError(
                    f"the header {quote(line)} has no column {' or '.join(missing)}; name the "
                    f"columns {' '.join(FIELDS)}{'' if is_comment else ', or put # before a title'}"
                )
    return None


def check_title(line: str) -> None:
    """Refuse a title or remark that lists the coordinates in another order than the usual one."""
    words = re.findall(r"\w+", line[:_MAX_HEADER_CHARACTERS])
    _, pt, eta, phi = _find_fields([_simplify(word) for word in words])
    if len(pt) == len(eta) == len(phi) == 1 and not pt < eta < phi:
        raise ValueError(
            f"{quote(line)} suggests another order of columns than {' '.join(FIELDS)}; add a "
            "header that names each column"
        )


def _simplify(name: str) -> str:
    letters = re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name).lower())
    return re.sub(r"^(particle|part|constituent)|(gev|rad)$", "", letters)


def _find_fields(names: list[str]) -> list[list[int]]:
    """For each field, the columns that bear the best of its names."""

    def columns_named(pattern: str) -> list[int]:
        return [column for column, name in enumerate(names) if re.fullmatch(pattern, name)]

    return [next(filter(None, map(columns_named, patterns)), []) for patterns in _NAMES]


def _layout_of(matches: list[list[int]], labels: list[str], line: str) -> Layout:
    for name, found in zip(FIELDS, matches):
        if len(found) > 1:
            raise ValueError(
                f"the header {quote(line)} has {len(found)} columns for {name}; rename all but one"
            )
    positions = tuple(found[0] for found in matches)
    others = {_simplify(label): at for at, label in enumerate(labels) if at not in positions}
    further = {
        "run": [name for name in others if _RUN.fullmatch(name)],
        "event": [name for name in others if _EVENT.fullmatch(name)],
        # A weight comes before a cross section, and the plainest name first.
        "weight": sorted(filter(is_weight, others), key=lambda name: ("w" not in name, len(name))),
        "status": status_among(others),
    }
    places = {key: others[names[0]] for key, names in further.items() if names}
    return Layout(len(labels), positions, tuple(labels), places)
