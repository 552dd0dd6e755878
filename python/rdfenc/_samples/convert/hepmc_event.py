"""The lines of one event of HepMC 2 or 3.

HepMC's own readers take a misspelt number for 0, and refuse or crash on some graphs of vertices
that generators write. Only the particles are needed here, so the graph is counted but not built.
"""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .cells import quote

_WHOLE, _REAL = r" -?[0-9]{1,18}", r" [-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
# Generators write these for a variation, a mass or a position that they could not compute.
_ANY = rf"(?:{_REAL}| [-+]?(?i:nan|inf))"
_UNITS = "U [GM]EV [MC]M"
_LINES = {
    "Asciiv3": (
        rf"P(?:{_WHOLE}){{3}}(?:{_REAL}){{4}}{_ANY}{_WHOLE}",
        rf"V(?:{_WHOLE}){{2}}(?: \[[-0-9, ]*\])?(?: @.*)?",
        rf"E(?:{_WHOLE}){{3}}(?: @.*)?",
        rf"W{_ANY}*",
        rf"{_UNITS}|[AT](?: .*)?",
    ),
    "IO_GenEvent": (
        rf"P(?:{_WHOLE}){{2}}(?:{_REAL}){{4}}{_ANY}{_WHOLE}{_ANY}{{2}}(?:{_WHOLE}){{2,}}",
        rf"V(?:{_WHOLE}){{2}}{_ANY}{{4}}(?:{_WHOLE}){{3}}{_ANY}*",
        rf"E(?:{_WHOLE}){{2}}(?: \S+){{3}}(?:{_WHOLE}){{6}}{_ANY}+",
        rf"{_UNITS}|[NCHF] .*",
    ),
}
_FAULTY_LINE = {
    version: re.compile(rf"\n(?!(?:{'|'.join(lines)})\n)(.+)") for version, lines in _LINES.items()
}
VERSIONS = tuple(_LINES)
_DAMAGED = "the file is truncated or damaged, so copy or write it again"

Numbers = NDArray[np.float64]


@dataclass(frozen=True)
class Event:
    number: int
    #: "GEV" or "MEV", if the event says.
    unit: str | None
    weights: list[float]
    #: HepMC 3 has them before the events instead.
    weight_names: list[str]
    #: In pb: one, one for each weight, or none.
    cross_sections: list[float]
    #: A row for each particle: its PDG code, px, py, pz, energy, mass and status.
    particles: Numbers
    #: Whether each particle enters a vertex.
    goes_on: NDArray[np.bool_]


def parse_event(text: str, version: str) -> Event:
    lines = "\n" + re.sub(r"\n#.*", "", text).rstrip("\n") + "\n"
    if _FAULTY_LINE[version].search(lines):
        lines = re.sub(r"\n([PV])(?=-?[0-9])", r"\n\1 ", lines)
        if faulty := _FAULTY_LINE[version].search(lines):
            raise ValueError(f"{quote(faulty[1])} is not a line of HepMC: {_DAMAGED}")
    head = lines[: lines.index("\n", 1)].split()
    unit = next(iter(_words_after("U", lines)), None)
    return (_version_3 if version == "Asciiv3" else _version_2)(lines, head, unit)


def _version_3(lines: str, head: list[str], unit: str | None) -> Event:
    rows = _table(re.findall(r"\nP (.*)", lines), 9)
    _require(np.array_equal(np.sort(rows[:, 0]), np.arange(len(rows)) + 1))
    _require(len(rows) == int(head[3]))
    # A vertex that one particle enters has no line: its daughters name that particle.
    entering = re.findall(r"-?[0-9]+", " ".join(re.findall(r"\nV [^[\n]*\[(.*?)\]", lines)))
    parents = {*rows[:, 1].tolist(), *map(float, entering)}
    goes_on = np.array([number in parents for number in rows[:, 0].tolist()], bool)
    # The first value and its error, two counts of events, and then the other weights' pairs.
    stated = _words_after("A 0 GenCrossSection", lines)
    cross_sections = _cross_sections(stated[:1] + stated[4::2])
    weights = list(map(float, _words_after("W", lines)))
    return Event(int(head[1]), unit, weights, [], cross_sections, rows[:, 2:], goes_on)


def _version_2(lines: str, head: list[str], unit: str | None) -> Event:
    before, *vertices = lines.split("\nV ")
    _require(len(vertices) == int(head[8]) and "\nP " not in before)
    for vertex in vertices:
        n_orphans, n_out = vertex.split(None, 8)[6:8]
        _require(vertex.count("\nP ") == int(n_orphans) + int(n_out))
    rows = _table(re.findall(r"\nP \S+ ((?:\S+ ){10})", lines), 10)
    # The states of the random numbers come first, and each list follows its length.
    n_weights, *weights = list(map(float, head[12 + max(0, int(head[11])) :])) or [-1]
    if n_weights != len(weights):
        raise ValueError(f"the event's first line does not have all of its weights: {_DAMAGED}")
    names = re.findall(r'"(.*?)"(?= |$)', " ".join(_words_after("N", before)))
    cross_sections = _cross_sections(_words_after("C", before)[:1])
    return Event(int(head[1]), unit, weights, names, cross_sections, rows[:, :7], rows[:, 9] != 0)


def _words_after(start: str, lines: str) -> list[str]:
    found = re.search(rf"\n{start} (.*)", lines)
    return found[1].split() if found else []


def _table(lines: list[str], width: int) -> Numbers:
    return np.loadtxt(lines, ndmin=2, comments=None) if lines else np.empty((0, width))


def _cross_sections(words: list[str]) -> list[float]:
    try:
        return list(map(float, words))
    except ValueError:
        raise ValueError(f"the cross section {quote(words[0])} is no number: {_DAMAGED}") from None


def _require(adds_up: bool) -> None:
    if not adds_up:
        raise ValueError(f"the event's particles and vertices do not add up: {_DAMAGED}")
