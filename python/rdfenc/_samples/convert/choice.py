"""Chooses the particles among a table's sets of momenta, and says how sure that is."""

from __future__ import annotations

from collections.abc import Collection, Mapping

from .account import Account
from .momenta import FOURTH
from .names import (
    Momenta,
    choose_prefix,
    is_of_constituents,
    is_of_other_objects,
    is_plain,
    is_relative,
    label_of,
    listed,
    may_be_positions,
    may_be_radius,
    momenta_among,
)


def refuse_too_deep(
    too_deep: Collection[str], readable: Collection[str], wanted: str | None, source: str
) -> None:
    """Deeper lists are probably the constituents, for which nothing else may stand in unasked."""
    for prefix, momenta in momenta_among(too_deep).items():
        is_likely = is_of_constituents(prefix) or not any(map(is_of_constituents, readable))
        if is_likely if wanted is None else label_of(wanted) == label_of(prefix):
            raise ValueError(
                f"{source} has momenta in lists that are nested too deeply: "
                f"{listed(momenta.values())}. Flatten them in Python to a row for each jet and "
                "pass them to rdfenc.from_arrays, or name other momenta with particles=NAME"
            )


def choose_particles(
    found: Mapping[str, Momenta],
    wanted: str | None,
    source: str,
    account: Account,
    *,
    are_vectors: bool = False,
) -> str:
    """The prefix of the particles. `are_vectors` is the file's word that x, y and z are momenta."""
    plain = [key for key, own in found.items() if is_plain(own)]
    is_enough = wanted is None and not all(map(is_of_other_objects, plain))
    prefix = choose_prefix(plain if is_enough else found, wanted, source)
    momenta, label = found[prefix], label_of(prefix)
    columns = listed(momenta.values())
    if is_relative(momenta):
        account.say(
            "note",
            "Part_eta and Part_phi are measured from the jet's axis, so only distances in eta and "
            "phi have their usual meaning",
        )
    if wanted is not None:
        return prefix
    if others := [repr(label_of(other)) for other in found if other != prefix]:
        account.say(
            "note",
            f"the file also has the momenta of {listed(others)}: to take one of those in place of "
            f"{label!r}, convert with particles=NAME",
        )
    confirm = f'If they are the right ones, convert with particles="{label}"'
    if may_be_positions(momenta) and not are_vectors:
        if momenta.keys().isdisjoint(FOURTH):
            raise ValueError(f"{source} has no momenta, unless they are {columns}. {confirm}")
        account.say("warning", f"{columns} are taken as momenta, but may be positions. {confirm}")
    if may_be_radius(momenta) and not are_vectors:
        account.say("warning", f"{momenta['pt']} is taken as pT, but may be a radius. {confirm}")
    if is_of_other_objects(prefix):
        account.say(
            "warning",
            f"{columns} are taken as the particles, since rdfenc finds no other lists of momenta, "
            f"but by their names they are no constituents. {confirm}",
        )
    return prefix
