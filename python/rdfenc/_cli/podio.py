"""Finds the particles of EDM4hep's and EDM4eic's jets."""

from __future__ import annotations

import re
from collections.abc import Sequence

from .inputs import Dataset

_BITS = 0xFFFFFFFF


def constituents_of(
    jets: str, all_jets: Sequence[str], columns: Sequence[str], dataset: Dataset
) -> str:
    """The collection that the jets' links name, or else the one that their own name suggests."""
    stems = [name.removesuffix(".momentum.x") for name in columns if name.endswith(".momentum.x")]
    # Jets link to reconstructed particles, which unlike generated ones store an energy.
    found = [name for name in stems if f"{name}.energy" in columns and name not in all_jets]
    if len(found) == 1:
        return found[0]
    # EDM4eic's jets call them constituents.
    relation = "constituents" if f"{jets}.constituents_begin" in columns else "particles"
    if found and (ids := f"_{jets}_{relation}.collectionID") in columns:
        linked = max(-_BITS, dataset.frame(n_files=1).Max(ids).GetValue())
        for name in found:
            if _collection_id(name) == int(linked) & _BITS:
                return name
    # Older files count their collections, and a file may have no jets. The event loop checks these.
    named = jets.replace("Centauro", "BreitFrame").replace("Jets", "Particles")
    for name in (named, named.replace("Charged", ""), "ReconstructedParticles"):
        if name in found:
            return name
    others = f": the tree has {', '.join(found)}" if found else ""
    raise ValueError(f"name the particles of {jets} with --constituents{others}")


def is_of_eic(column: str) -> bool:
    """Whether EICrecon names its jets so."""
    return re.search(r"(Reconstructed|Generated)\w*Jets|constituents_begin", column) is not None


def _collection_id(name: str) -> int:
    """MurmurHash3_x86_32 with the seed 0, as in src/reading/podio.cpp, which checks the choice."""

    def rotated(bits: int, by: int) -> int:
        return (bits << by | bits >> (32 - by)) & _BITS

    text, state = name.encode(), 0
    for first in range(0, len(text), 4):
        word = int.from_bytes(text[first : first + 4], "little")
        state ^= rotated(word * 0xCC9E2D51 & _BITS, 15) * 0x1B873593 & _BITS
        if first + 4 <= len(text):
            state = (rotated(state, 13) * 5 + 0xE6546B64) & _BITS
    state ^= len(text)
    for shift, factor in ((16, 0x85EBCA6B), (13, 0xC2B2AE35)):
        state = (state ^ state >> shift) * factor & _BITS
    return state ^ state >> 16
