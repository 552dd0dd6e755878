"""The text format of the paper's sample: one particle a line, `jet_number pT eta phi`."""

from __future__ import annotations

import re
import zlib
from collections import defaultdict, deque
from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np

from .account import Account
from .cells import SEPARATORS, looks_like_data, quote, split_cells, split_comment
from .header import FIELDS, Layout, check_title, layout_from
from .names import listed
from .rows import RowParser, parse_further, parse_jet_number
from .seen import SeenNumbers
from .status import StatusCodes
from .table import Table

_MAX_LINES_ABOVE_DATA = 200
_KEYS = ("run", "event")

NumberedLines = Iterator[tuple[int, str]]


def read_text(lines: Iterator[str], name: str) -> Table:
    """The jets on these lines, of which only the header is read at once."""
    numbered = enumerate(lines, start=1)
    above, first = _find_first_particle(numbered, name)
    layout, header = _choose_layout(above, first[1], name)
    account = _account_of(layout)
    jets = _read_jets(chain([first], numbered), layout, header, name, account)
    fields = ["pt", "eta", "phi", *(key for key in layout.further if key not in _KEYS)]
    scalars = dict.fromkeys(["jet_number", *filter(layout.further.__contains__, _KEYS)], np.int64)
    return Table(scalars, {"Part": dict.fromkeys(fields, np.float64)}, jets, account)


def _account_of(layout: Layout) -> Account:
    account = Account()
    if "weight" not in layout.further:
        account.keep_weights([])
    if not layout.labels:
        account.say("source", f"four columns without a header, taken as {' '.join(FIELDS)}")
        return account
    jet, *momenta = (layout.labels[at] for at in layout.positions)
    keys = [layout.labels[at] for key, at in layout.further.items() if key in _KEYS]
    account.say("source", f"{listed(momenta)}, with a jet for each {' and '.join([*keys, jet])}")
    if (
        "weight" in layout.further
        and (label := layout.labels[layout.further["weight"]]) != "weight"
    ):
        account.say("note", f"Part_weight holds the column {label}")
    used = (*layout.positions, *layout.further.values())
    account.leave_out("columns", (one for at, one in enumerate(layout.labels) if at not in used))
    if re.match("(?i)i?ev", jet):
        account.say("note", f"each {jet} is taken as one jet. If it has several, cluster them")
    if re.search("(?i)(^|_)(y|rap)", momenta[1]):
        account.say("note", f"Part_eta holds {momenta[1]}, as if the particles were massless")
    return account


def _line_error(name: str, line_number: int, cause: object) -> ValueError:
    return ValueError(f"{name}, line {line_number}: {cause}")


def _is_end(content: str, comment: str | None) -> bool:
    return not content and re.match(r"END\b", comment or "") is not None


def _find_first_particle(
    lines: NumberedLines, name: str
) -> tuple[list[tuple[int, str]], tuple[int, str]]:
    """The last lines above the data that are not blank, and the first line of data."""
    above: deque[tuple[int, str]] = deque(maxlen=_MAX_LINES_ABOVE_DATA)
    titles = []
    for line_number, line in lines:
        content, comment = split_comment(line)
        if looks_like_data(content):
            return list(above), (line_number, line)
        if content:
            titles.append((line_number, content))
        if _is_end(content, comment) or len(titles) > _MAX_LINES_ABOVE_DATA:
            break
        if content or comment:
            above.append((line_number, line))
    expected = f"expected lines of {' '.join(FIELDS)}"
    if not titles:
        raise ValueError(f"{name} holds no particles: {expected}")
    line_number, content = titles[0]
    raise _line_error(name, line_number, f"no particles follow {quote(content)}; {expected}")


def _choose_layout(above: list[tuple[int, str]], first_line: str, name: str) -> tuple[Layout, str]:
    """The layout, and the header that states it if there is one."""
    first_content, _ = split_comment(first_line)
    widths = {len(split_cells(first_content, separator)) for separator in SEPARATORS}
    parts = [(line_number, *split_comment(line)) for line_number, line in reversed(above)]
    # A real header outranks one in a comment, and the nearer to the data the farther.
    parts.sort(key=lambda part: not part[1])
    line_number = 0
    try:
        for line_number, content, comment in parts:  # noqa: B007
            text = content or comment or ""
            if layout := layout_from(text, is_comment=not content, data_widths=widths):
                return layout, content
        for line_number, content, comment in parts:  # noqa: B007
            check_title(content or comment or "")
    except ValueError as error:
        raise _line_error(name, line_number, error) from None
    return Layout(), ""


class _Order:
    """Checks that no jet comes twice. Jets may be numbered anew in each event."""

    def __init__(self) -> None:
        self._jets, self._events, self._in_event = SeenNumbers(), SeenNumbers(), SeenNumbers()
        self._event: int | None = None
        self._is_new_event = True

    def add(self, event: int, jet: int) -> None:
        if event != self._event:
            self._event, self._in_event = event, SeenNumbers()
            self._is_new_event = self._events.add(event)
        is_new = self._jets.add(jet)
        if not (self._in_event.add(jet) and (is_new or self._is_new_event)):
            raise ValueError(
                f"jet {jet} comes back after other jets; renumber the jets if this is another "
                "one, or else sort the lines by jet number"
            )


def _event_number(cell: str) -> int:
    """A label that is no whole number still tells events apart."""
    try:
        return parse_jet_number(cell.replace(",", "."))
    except ValueError:
        return zlib.crc32(cell.encode())


def _read_jets(
    lines: NumberedLines, layout: Layout, header: str, name: str, account: Account
) -> Iterator[dict[str, Any]]:
    parser, statuses = RowParser(layout), StatusCodes(layout.further)
    further = {f"Part_{key}": at for key, at in layout.further.items() if key not in _KEYS}
    event_at, run_at = layout.further.get("event"), layout.further.get("run")
    jet: dict[str, Any] = {}
    pt: list[float] = []
    eta: list[float] = []
    phi: list[float] = []
    previous_cell, event_cell, event, run_cell, run = None, "", 0, "", 0
    orders: defaultdict[int, _Order] = defaultdict(_Order)

    weight_varies = False

    def finished() -> dict[str, Any]:
        nonlocal weight_varies
        weight_varies = weight_varies or len(set(jet.get("Part_weight", ()))) > 1
        for field in statuses.codes:
            statuses.add(field, jet[f"Part_{field}"])
        return jet

    for line_number, line in lines:
        try:
            row = parser.parse_if_plain(line)
            if row is None:
                content, comment = split_comment(line)
                if _is_end(content, comment):
                    break
                if content in ("", header):
                    continue
                row = parser.parse(content)
            # An empty cell continues the event above, as in a spreadsheet.
            if event_at is not None and (cell := row[4][event_at].strip()) not in ("", event_cell):
                previous_cell, event_cell, event = None, cell, _event_number(cell)
            if run_at is not None and (cell := row[4][run_at].strip()) not in ("", run_cell):
                previous_cell, run_cell, run = None, cell, _event_number(cell)
            if row[0] != previous_cell:
                previous_cell = row[0]
                number = parse_jet_number(previous_cell)
                if (run, event, number) != tuple(map(jet.get, (*_KEYS, "jet_number"))):
                    orders[run].add(event, number)
                    if jet:
                        yield finished()
                    pt, eta, phi = [], [], []
                    jet = {"jet_number": number, "Part_pt": pt, "Part_eta": eta, "Part_phi": phi}
                    jet |= {"run": run, "event": event} | {column: [] for column in further}
        except ValueError as error:
            raise _line_error(name, line_number, error) from None
        pt.append(row[1])
        eta.append(row[2])
        phi.append(row[3])
        for column, at in further.items():
            jet[column].append(parse_further(row[4][at]))
    # Reading on also lets a gzip file prove itself whole.
    for line_number, line in lines:
        if looks_like_data(split_comment(line)[0]):
            raise _line_error(name, line_number, "particles follow #END; remove them or that mark")
    yield finished()
    statuses.report(account)
    if weight_varies:
        account.doubt_weight("Part_weight")
    if "weight" in layout.further:
        account.keep_weights([] if weight_varies else ["Part_weight[0]"])
