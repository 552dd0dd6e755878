"""The jets that the benchmarks run on, as (M, 3) arrays of pt, eta and phi, and as trees."""

from pathlib import Path

import awkward as ak
import numpy as np
import uproot
from numpy.typing import NDArray

Jets = list[NDArray[np.float32]]
COLUMNS = {"pt": "Part_pt", "eta": "Part_eta", "phi": "Part_phi"}


def read(path: Path) -> Jets:
    """The jets of a tree "Jets" with one an entry, as `rdfenc convert` writes it."""
    with uproot.open(path) as file:
        columns = file["Jets"].arrays(list(COLUMNS.values()), library="np")
    return [np.stack(jet, axis=1).astype(np.float32) for jet in zip(*columns.values())]


def count(path: Path) -> int:
    with uproot.open(path) as file:
        return file["Jets"].num_entries


def write(path: Path, jets: Jets, repeats: int = 1, **more: NDArray[np.generic]) -> Path:
    """Write them uncompressed, so that reading adds as little noise as it can.

    `more` has further branches. One named Part_... has a value for each particle, and any other
    one for each jet.
    """
    counts = [len(jet) for jet in jets]
    flat = np.concatenate(jets)
    members = {name: flat[:, i].copy() for i, name in enumerate(COLUMNS)}
    for name in [name for name in more if name.startswith("Part_")]:
        members[name.removeprefix("Part_")] = more.pop(name)
    particles = ak.zip({name: ak.unflatten(values, counts) for name, values in members.items()})
    types = {name: values.dtype for name, values in more.items()}
    with uproot.recreate(path, compression=None) as file:
        file.mktree("Jets", {"Part": particles.type.content, **types})
        for _ in range(repeats):
            file["Jets"].extend({"Part": particles, **more})
    return path


def resized(jets: Jets, size: int) -> Jets:
    """Each jet with exactly `size` particles: its hardest, or all and a soft background.

    The background is uniform within 0.5 of the jet's axis, with a mean pT of 0.5 GeV.
    """
    random = np.random.default_rng(size)
    result = []
    for jet in jets:
        hardest = jet[np.argsort(-jet[:, 0])[:size]]
        count = size - len(hardest)
        radius, angle = 0.5 * np.sqrt(random.random(count)), random.uniform(0, 2 * np.pi, count)
        eta = hardest[0, 1] + radius * np.cos(angle)
        phi = (hardest[0, 2] + radius * np.sin(angle) + np.pi) % (2 * np.pi) - np.pi
        soft = np.stack([random.exponential(0.5, count) + 1e-3, eta, phi], axis=1)
        result.append(np.concatenate([hardest, soft]).astype(np.float32))
    return result
