"""Finds the particles among a table's columns, by their names."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping

from .momenta import CARTESIAN, FOURTH, POLAR

# ALICE writes fPt or ParticlePt.
_NAME = re.compile(
    r"(|.*?[_./]|(?:f|[Pp]article|[Tt]rack)(?=[A-Z]))"
    r"((?i:pt|d?eta|d?phi|(?:eta|phi)_?rel|p?[xyz]|mass|energy|m|e|rho|tau|t))"
)
_SHORT_FORMS = {"m": "mass", "e": "energy", "etarel": "deta", "phirel": "dphi"}
# Other spellings of momenta, from the surest down. The `vector` package stores all but the second.
_VECTOR_FOURTH = {"mass": "tau", "energy": "t"}
_FROM_RHO = {"pt": "rho", "eta": "eta", "phi": "phi"} | _VECTOR_FOURTH
_RELATIVE = {"pt": "pt", "eta": "deta", "phi": "dphi"}
_FROM_XYZ = {"px": "x", "py": "y", "pz": "z"} | _VECTOR_FOURTH

_OF_JETS = re.compile(r"(.*[_./])?(f|fat|gen|sub)?jets?(ak\d+)?[_./]", re.IGNORECASE)
_OF_CONSTITUENTS = re.compile(r"(.*[./]|jets?_)?(part|constituents?)[_./]", re.IGNORECASE)
_OF_OBJECTS = re.compile(r"(.*[_./])?(el|mu|[a-z]*(electron|muon|lepton|photon|tau)s?)[_./]", re.I)

Momenta = dict[str, str]


def momenta_among(names: Iterable[str], *, xyz: bool = False) -> dict[str, Momenta]:
    """For each prefix under which there are whole momenta, the column of each component.

    With `xyz`, x, y and z count too, if no particles are spelled otherwise.
    """
    members: dict[str, dict[str, str]] = {}
    for name in names:
        if match := _NAME.fullmatch(name):
            member = match[2].lower().replace("_", "")
            members.setdefault(match[1], {})[_SHORT_FORMS.get(member, member)] = name
    found = {}
    for prefix, own in members.items():
        plain = {key: own[key] for key in own if key in (*POLAR, *CARTESIAN, *FOURTH)}
        for momenta in (plain, _spelled(_FROM_RHO, own), _spelled(_RELATIVE, own)):
            if _is_whole(momenta):
                found[prefix] = momenta
                break
    if xyz and all(map(is_of_jets, found)):
        guesses = {prefix: _spelled(_FROM_XYZ, own) for prefix, own in members.items()}
        return {prefix: own for prefix, own in guesses.items() if _is_whole(own)} | found
    return found


def _spelled(spelling: Mapping[str, str], members: Mapping[str, str]) -> Momenta:
    found = {key: members[member] for key, member in spelling.items() if member in members}
    return found | {key: members[key] for key in FOURTH if key in spelling and key in members}


def _is_whole(momenta: Momenta) -> bool:
    return momenta.keys() >= set(POLAR) or momenta.keys() >= set(CARTESIAN)


def is_relative(momenta: Momenta) -> bool:
    """Whether the angles are measured from the jet's axis."""
    return "eta" in momenta and re.search("(?i)(deta|rel)$", momenta["eta"]) is not None


def may_be_positions(momenta: Momenta) -> bool:
    return "px" in momenta and not momenta["px"].lower().endswith("px")


def may_be_radius(momenta: Momenta) -> bool:
    return momenta.get("pt", "").lower().endswith("rho")


def is_plain(momenta: Momenta) -> bool:
    """Whether the names leave no doubt that these are momenta in the frame of the event."""
    return not (is_relative(momenta) or may_be_positions(momenta) or may_be_radius(momenta))


def is_of_constituents(prefix: str) -> bool:
    return _OF_CONSTITUENTS.fullmatch(prefix) is not None


def is_of_jets(prefix: str) -> bool:
    return _OF_JETS.fullmatch(prefix) is not None


def is_of_other_objects(prefix: str) -> bool:
    """Whether the name says that these are no jet's particles."""
    return is_of_jets(prefix) or _OF_OBJECTS.fullmatch(prefix) is not None


def label_of(prefix: str) -> str:
    return prefix.rstrip("_./")


def choose_prefix(prefixes: Collection[str], wanted: str | None, source: str) -> str:
    """The one that the user named, or the only one that can be of particles, or of constituents."""
    labels = {label_of(prefix): prefix for prefix in prefixes}
    if wanted is not None:
        if (label := label_of(wanted)) in labels:
            return labels[label]
        raise ValueError(f"{source} has no particles {wanted!r}, only {listed(map(repr, labels))}")
    likely = (
        list(filter(is_of_constituents, prefixes))
        or [prefix for prefix in prefixes if not is_of_jets(prefix)]
        or list(prefixes)
    )
    if len(likely) > 1:
        raise no_choice(prefixes, min(likely, key=is_of_other_objects), source)
    return likely[0]


def no_choice(prefixes: Iterable[str], example: str, source: str) -> ValueError:
    return ValueError(
        f"{source} has the momenta of {listed(repr(label_of(one)) for one in prefixes)}: choose "
        f'one as you convert it, with particles="{label_of(example)}"'
    )


def no_momenta(source: str, columns: Iterable[str]) -> ValueError:
    return ValueError(
        f"{source} has no particles that rdfenc can find: it looks for columns that end in pt, eta "
        "and phi, or px, py and pz, with one particle or one list of them a row. Load the arrays "
        f"in Python and pass them to rdfenc.from_arrays. The file has {listed(columns) or 'none'}"
    )


def listed(names: Iterable[str]) -> str:
    every = list(names)
    return ", ".join(every[:20]) + ", ..." * (len(every) > 20)


def branch_name(name: str, taken: Collection[str]) -> str:
    """A name that C++ can spell."""
    name = re.sub(r"^(?=\d|$)|\W", "_", name, flags=re.ASCII)
    while name in taken:
        name += "_"
    return name
