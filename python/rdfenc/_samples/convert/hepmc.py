"""HepMC 2 and 3 text: its listings of events, and the particles and the weight to take."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Any, TextIO

import numpy as np

from .account import Account
from .hepmc_event import VERSIONS, Event, parse_event
from .momenta import POLAR, completed, first_fault
from .names import listed
from .status import StatusCodes
from .table import Table

_BLOCK_CHARACTERS = 1 << 20
_MAX_EVENT_CHARACTERS = 1 << 30
_NULL, _FINAL_STATE, _CENTRE, _BEAM = 0, 1, 3, 4
_FIELD_TYPES = {
    **dict.fromkeys((*POLAR, "mass"), np.float64),
    **dict.fromkeys(("pdgId", "status"), np.int32),
}
# Some writers sort the weights by name, so the first need not be the nominal one. The second
# pattern counts only if the first finds nothing, and if it finds one weight.
_NOMINAL = re.compile("|0|default|weight|nominal", re.IGNORECASE)
_LIKELY_NOMINAL = re.compile(
    r"(weight|nominal|default)_merging=[0-9.]+|cv|central|baseline|nominal[ _]?weight",
    re.IGNORECASE,
)
# Estimates of one cross section from separate runs differ by less.
_CROSS_SECTION_TOLERANCE = 1.05
_ENERGY_TOLERANCE = 1e-5


def read_hepmc(text: TextIO, name: str, *, particles: str | None) -> Table:
    """The final state of each event in GeV, or the particles of the status codes that are named."""
    reader = _Reader(name, particles)
    entries = reader.entries(text)
    first = next(entries)
    return Table(
        {"event": np.int64, "weight": np.float64},
        {"Part": _FIELD_TYPES, "weights": {"": np.float64}},
        chain([first], entries),
        reader.account,
        whole_events=True,
        remark=f", with the weights {reader.weight_names}" if reader.weight_names else "",
        totals=reader.totals,
    )


def cross_section_warning(values: Collection[float]) -> str | None:
    """What to say of samples with these cross sections that are used together, if they differ."""
    stated = [value for value in values if 0 < value < math.inf]
    if not stated or max(stated) <= _CROSS_SECTION_TOLERANCE * min(stated):
        return None
    return (
        f"the cross sections differ, from {min(stated):.4g} to {max(stated):.4g} pb, and are not "
        "applied. If these are slices or processes, each in one file or listing, the weight is "
        '"weight * cross_section / sum_of_weights"'
    )


def _pieces(text: TextIO, name: str) -> Iterator[str]:
    """The text in whole lines with single spaces, cut before each event and each HepMC:: line."""
    rest = ""
    while block := text.read(_BLOCK_CHARACTERS):
        block = (block + text.readline(_BLOCK_CHARACTERS)).replace("\ufeff", "").replace("\x1a", "")
        if any(spaces in f"\n{block}" for spaces in ("\t", "  ", " \n", "\n ")):
            block = re.sub(r"(?m)^ | $", "", re.sub(r"[ \t]+", " ", block))
        *pieces, rest = re.split(r"\n(?=E |HepMC::)", rest + block)
        yield from pieces
        if len(rest) > _MAX_EVENT_CHARACTERS:
            raise ValueError(f"{name} has an event without an end: is it HepMC?")
    yield rest


def _chosen_codes(particles: str | None, name: str) -> list[int]:
    if particles is None:
        return [_FINAL_STATE]
    if not re.fullmatch(r" *-?[0-9]{1,9}([ ,]+-?[0-9]{1,9})* *", particles):
        raise ValueError(
            f"{name} is HepMC, whose particles are chosen by their status codes, as with "
            f'particles="1,3", and not by {particles!r}'
        )
    return sorted(set(map(int, particles.replace(",", " ").split())))


@dataclass
class _Listing:
    """The events of one run of a generator. Files that were joined have several."""

    version: str
    #: HepMC 3's line of the weights' names.
    header: str
    n_events: int = 0
    sum_of_weights: float = 0
    #: The last one, since generators improve their estimate as they go.
    cross_section: float = math.nan

    def weight_names(self, event: Event) -> list[str]:
        if "\\|" in self.header or (self.header and len(event.weights) == 1):
            return [name.strip() for name in self.header.split("\\|")]
        return self.header.split() or [name.strip() for name in event.weight_names]


class _Reader:
    def __init__(self, name: str, particles: str | None) -> None:
        self.account = Account()
        self.weight_names: list[str] | None = None
        self._name, self._is_chosen = name, particles is not None
        self._codes = _chosen_codes(particles, name)
        self._nominal = 0
        self._listings: list[_Listing] = []
        self._found: set[int] = set()
        #: By status, the particles that are left out although no daughters stand for them.
        self._dead_ends: Counter[int] = Counter()
        self._may_lose = False
        self._n_emptied = self._n_going_on = 0

    def entries(self, text: TextIO) -> Iterator[dict[str, Any]]:
        line_number, is_closed = 1, False
        for piece in _pieces(text, self._name):
            try:
                if start := re.match(r"HepMC::(\w+)-START_EVENT_LISTING", piece):
                    if start[1] not in VERSIONS:
                        raise ValueError(f"{start[1]} is not read: write it again as HepMC 2 or 3")
                    header = re.search(r"(?m)^W (.*)", piece)
                    self._listings.append(_Listing(start[1], header[1] if header else ""))
                    is_closed = False
                elif re.match(r"HepMC::\w+-END_EVENT_LISTING", piece):
                    is_closed = True
                elif piece.startswith("E "):
                    if not self._listings:
                        raise ValueError("no line with START_EVENT_LISTING comes before this event")
                    event, is_closed = parse_event(piece, self._listings[-1].version), False
                    yield {"event": event.number} | self._weights(event) | self._particles(event)
                if not piece.startswith("E ") and re.search(r"(?m)^[PV]\W+-?[0-9]", piece):
                    raise ValueError(
                        "particles follow, but no event's line `E number ...` begins them"
                    )
            except ValueError as error:
                raise ValueError(f"{self._name}, from line {line_number}: {error}") from None
            line_number += piece.count("\n") + 1
        if self.weight_names is None:
            raise ValueError(f"{self._name} holds no events")
        if not is_closed:
            self.account.say(
                "warning",
                "the last line, END_EVENT_LISTING, is missing: the events are whole, but later "
                "ones may be missing",
            )
        self._report_particles()
        if warning := cross_section_warning([one.cross_section for one in self._listings]):
            self.account.say("warning", warning)

    def totals(self) -> Iterator[tuple[int, dict[str, float]]]:
        for one in self._listings:
            values = {"cross_section": one.cross_section, "sum_of_weights": one.sum_of_weights}
            yield one.n_events, values

    def _weights(self, event: Event) -> dict[str, Any]:
        listing, weights = self._listings[-1], event.weights
        names = listing.weight_names(event)
        if names and len(names) != len(weights):
            raise ValueError(
                f"the event has {len(weights)} weights, but the file names {len(names)}"
            )
        if self.weight_names is None:
            self.weight_names = names
            self._choose_nominal(names, len(weights))
        if names != self.weight_names:
            raise ValueError("the weights differ from those before: convert the runs apart")
        weight = weights[self._nominal] if weights else 1
        if not math.isfinite(weight):
            raise ValueError(
                f"the event's weight is {weight}: remove the event, or generate it again"
            )
        listing.n_events += 1
        listing.sum_of_weights += weight
        if stated := event.cross_sections:
            own = stated[self._nominal] if len(stated) == len(weights) else 0
            # Some writers leave it at 0 in some events.
            if math.isfinite(latest := own or stated[0]) and latest:
                listing.cross_section = latest
        return {"weight": weight, "weights": weights}

    def _choose_nominal(self, names: list[str], n_weights: int) -> None:
        sure, likely = (
            [at for at, name in enumerate(names) if pattern.fullmatch(name)]
            for pattern in (_NOMINAL, _LIKELY_NOMINAL)
        )
        self._nominal = (sure or likely or [0])[0]
        label = repr(names[self._nominal]) if names else "the first"
        taken = {0: "1, since the file has none", 1: "the file's only weight"}.get(
            n_weights, f"{label} of the file's {n_weights}, which are all in weights"
        )
        self.account.say("weight", f"the column weight is {taken}")
        if len(names) > 1 and not sure and len(likely) != 1:
            self.account.say(
                "warning",
                f"the nominal weight is not clear from the names {listed(map(repr, names))}, so "
                f"the column weight is {label}. If another is right, use weights[N], which counts "
                "from 0 in this order",
            )

    def _particles(self, event: Event) -> dict[str, Any]:
        status = event.particles[:, -1].astype(np.int64)
        is_kept = (status[:, np.newaxis] == self._codes).any(axis=1)
        self._found.update(status.tolist())
        is_dead_end = ~(is_kept | event.goes_on) & (status != _NULL) & (status != _BEAM)
        if is_dead_end.any():
            self._dead_ends.update(status[is_dead_end].tolist())
            # Where the beams' energy is all there, they only document the generator's steps.
            energies = (event.particles[own, 4].sum() for own in (is_kept, status == _BEAM))
            self._may_lose |= not math.isclose(*energies, rel_tol=_ENERGY_TOLERANCE)
        self._n_going_on += int((event.goes_on & is_kept & (status == _FINAL_STATE)).sum())
        self._n_emptied += len(status) > 0 and not is_kept.any()
        if event.unit is None and len(status):
            self.account.say("note", "events that state no unit are taken to be in GeV")

        rows = event.particles[is_kept]
        px, py, pz, energy, mass = rows[:, 1:6].T / (1000 if event.unit == "MEV" else 1)
        momenta = {"px": px, "py": py, "pz": pz, "energy": energy}
        if fault := first_fault(momenta):
            raise ValueError(fault[1])
        fields = completed(momenta)
        # The stated mass has more digits than E^2 - p^2, but some writers leave it at 0.
        fits = np.abs(np.sqrt(px**2 + py**2 + pz**2 + mass**2) - energy) <= 1e-5 * energy
        fields |= {
            "mass": np.where(fits, np.abs(mass), fields["mass"]),
            "pdgId": rows[:, 0],
            "status": status[is_kept],
        }
        return {f"Part_{name}": fields[name] for name in _FIELD_TYPES}

    def _report_particles(self) -> None:
        say, codes = self.account.say, " or ".join(map(str, self._codes))
        lost = dict(sorted(self._dead_ends.items()))
        if not self._found:
            raise ValueError(f"{self._name} holds no particles: its events are all empty")
        if self._found.isdisjoint(self._codes):
            example = ",".join(map(str, lost or sorted(self._found)))
            raise ValueError(
                f"{self._name} has no particle of status {codes}, only of "
                f"{listed(map(str, sorted(self._found)))}. Name the codes of the final state as "
                f'you convert it, perhaps with particles="{example}"'
            )
        say("source", f"HepMC's particles of status {codes}, in GeV")
        kept = StatusCodes(["status"])
        kept.add("status", list(self._found.intersection(self._codes)))
        kept.report(self.account)
        if self._n_emptied:
            say("warning", f"{self._n_emptied:,} events have no particle of status {codes}")
        if self._n_going_on:
            say(
                "warning",
                f"{self._n_going_on:,} particles of status 1 enter a vertex, and are kept as well "
                "as their daughters: check the generator's status codes",
            )
        if lost:
            centres = (
                " In JEWEL, status 3 marks the medium's scattering centres, which must be "
                "subtracted from the jets."
            ) * (_CENTRE in lost and self._may_lose)
            say(
                "warning" if self._may_lose and not self._is_chosen else "note",
                f"{sum(lost.values()):,} particles of status {listed(map(str, lost))} are left "
                f"out, although they do not decay.{centres} To keep them, "
                f'convert with particles="{",".join(map(str, [*self._codes, *lost]))}"',
            )
