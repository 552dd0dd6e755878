"""Reads one particle from one line."""

from __future__ import annotations

import math
from decimal import Decimal, InvalidOperation
from operator import itemgetter

from .cells import SEPARATORS, is_number, quote, split_cells
from .header import FIELDS, Layout

# The jet number stays text: most lines repeat the one before, which is cheaper to see than to read.
# All the cells come last, for the further columns.
Row = tuple[str, float, float, float, list[str]]

_MARK_NAMES = {".": "point", ",": "comma"}


class RowParser:
    """Parses the lines of one file, and learns its separator and decimal mark from them."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._width = layout.width
        self._pick = itemgetter(*layout.positions)
        self._separator: str | None = None
        self._decimal_mark: str | None = None

    def parse_if_plain(self, line: str) -> Row | None:
        """A shortcut for `parse`, which serves valid lines in the style of those before."""
        if self._decimal_mark is None or "#" in line or "_" in line or '"' in line:
            return None
        if self._decimal_mark == ",":
            if "." in line:
                return None
            line = line.replace(",", ".")
        cells = line.split(self._separator)
        if len(cells) != self._width:
            return None
        jet, pt, eta, phi = self._pick(cells)
        try:
            row = jet, float(pt), float(eta), float(phi), cells
        except ValueError:
            return None
        return row if row[1] >= 0 and math.isfinite(row[1] + row[2] + row[3]) else None

    def parse(self, content: str) -> Row:
        """The particle on a line without its comment; a ValueError says why there is none."""
        cells = self._pick(every := self._split(content))
        for field, cell in zip(FIELDS, cells):
            self._check_cell(field, cell)
        jet, pt, eta, phi = (cell.replace(",", ".") for cell in cells)
        if float(pt) < 0:
            raise ValueError(f"pT is {quote(cells[1])}, but cannot be negative")
        return jet, float(pt), float(eta), float(phi), every

    def _split(self, content: str) -> list[str]:
        splits = {}
        for separator in (self._separator, *SEPARATORS):
            cells = splits[separator] = split_cells(content, separator, self._width)
            if len(cells) == self._width and all(map(is_number, self._pick(cells))):
                self._separator = separator
                return cells
        # The split that finds the most whole numbers explains the fault best.
        cells = max(
            splits.values(),
            key=lambda cells: (len(cells) == self._width, sum(map(is_number, cells))),
        )
        if len(cells) != self._width:
            raise ValueError(self._explain_width(content, len(cells)))
        return cells

    def _explain_width(self, content: str, n_cells: int) -> str:
        expected = f"the header has {self._width}"
        if self._layout == Layout():
            expected = f"a particle has 4 ({' '.join(FIELDS)})"
        advice = "put # before a line that is no particle"
        if n_cells > self._width:
            advice = "name all columns in a header, and separate decimal commas by semicolons"
        columns = "1 column" if n_cells == 1 else f"{n_cells} columns"
        return f"{quote(content)} has {columns}, but {expected}; {advice}"

    def _check_cell(self, field: str, cell: str) -> None:
        if not is_number(cell):
            advice = "write it like -1234.5, without units or thousands separators"
            if cell.startswith("#"):
                advice = "repair the spreadsheet's formula"
            elif not cell.isascii() or not cell.isprintable():
                advice = "check the file's encoding"
            elif not any(map(str.isdigit, cell)):
                advice = "fill it in, or put # before a line that is no particle"
            raise ValueError(f"{field} is {quote(cell)}, which is not a number; {advice}")
        if not math.isfinite(float(cell.replace(",", "."))):
            raise ValueError(f"{field} is {quote(cell)}, but must be finite")
        for mark, name in _MARK_NAMES.items():
            if mark in cell:
                self._decimal_mark = self._decimal_mark or mark
                if mark != self._decimal_mark:
                    raise ValueError(
                        f"{field} is {quote(cell)}, with a {name}, but earlier numbers have a "
                        f"decimal {_MARK_NAMES[self._decimal_mark]}; use one decimal mark and no "
                        "thousands separators"
                    )


def parse_further(cell: str) -> float:
    """NaN for what is no number, since a result need not depend on a further column."""
    cell = cell.strip()
    return float(cell.replace(",", ".")) if is_number(cell) else math.nan


def parse_jet_number(cell: str) -> int:
    """A whole number, also as programs write it that know only floating point."""
    try:
        number = Decimal(cell)
        if -(2**63) <= number < 2**63 and number == int(number):
            return int(number)
    except InvalidOperation:
        pass
    raise ValueError(
        f"jet_number is {quote(cell)}, but must be a whole number of at most 64 bits; if the "
        f"columns are not {' '.join(FIELDS)}, name them in a header"
    )
