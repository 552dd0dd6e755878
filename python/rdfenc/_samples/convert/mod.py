"""MIT Open Data HDF5 files (arXiv:1908.08542).

`jets_i` and `jets_f` have a row per jet, `pfcs` and `gens` a row per particle, and each names its
columns in the attribute `cols`. `pfcs_index` and `gens_index` hold the row at which each jet's
particles start, and then the end.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .account import Account
from .table import Table

_PARTICLE_TABLES = ("pfcs", "gens")
_KINEMATICS = ("pt", "y", "phi", "m")
_INTEGER_FIELDS = {"pid": "pdgId", "vertex": "vertex"}
_JET_BRANCHES = {
    "weight": "weight",
    "rn": "run",
    "lbn": "luminosityBlock",
    "evn": "event",
    "jet_m": "Jet_mass",
}
_JETS_PER_READ = 2000


def is_mod(datasets: dict[str, Any]) -> bool:
    return not datasets.keys().isdisjoint(("jets_i", "jets_f", "pfcs_index", "gens_index"))


def read_mod(path: Path, datasets: dict[str, Any], particles: str | None) -> Table:
    """The file's jets, with the named table's particles or else the first that it has."""
    return _ModFile(path, datasets, particles).table()


@contextmanager
def reporting_damage(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if re.search("unable to lock|already open for write", str(error)):
            raise ValueError(f"{path} is open for writing: close it in that program") from None
        if "external raw data" in str(error):
            raise ValueError(
                f"{path} keeps its numbers in another file, which is missing ({error})"
            ) from None
        raise ValueError(
            f"{path} is a truncated or damaged HDF5 file ({error}): copy it again"
        ) from None


class _ModFile:
    def __init__(self, path: Path, datasets: dict[str, Any], particles: str | None) -> None:
        self._path = path
        self._datasets = datasets
        self._jet_tables = {name: self._column_names(name) for name in ("jets_i", "jets_f")}
        self._n_jets = len(datasets["jets_f"])
        if self._n_jets == 0:
            raise ValueError(f"{path} holds no jets")
        if len(datasets["jets_i"]) != self._n_jets:
            raise self._malformed("jets_i and jets_f differ in length")

        available = [name for name in _PARTICLE_TABLES if name in datasets]
        if not available:
            raise self._malformed("it has neither pfcs nor gens, so no particles")
        self._particles = particles or available[0]
        self._others = [] if particles else available[1:]
        if self._particles not in available:
            raise ValueError(f"{path} has no particles {particles!r}, only {', '.join(available)}")
        self._particle_names = self._column_names(self._particles)
        if missing := [name for name in _KINEMATICS if name not in self._particle_names]:
            raise self._malformed(f"{self._particles} has no column {', '.join(missing)}")
        self._index = self._dataset(f"{self._particles}_index")
        if self._index.shape != (self._n_jets + 1,):
            raise self._malformed(
                f"{self._particles}_index has the shape {self._index.shape}, but {self._n_jets} "
                f"jets need {self._n_jets + 1} values"
            )

    def table(self) -> Table:
        jet_columns: dict[str, Any] = {"jet_number": np.int64}
        for name, dtype in (("jets_i", np.int64), ("jets_f", np.float64)):
            jet_columns |= dict.fromkeys(map(_jet_branch, self._jet_tables[name]), dtype)
        particle_columns: dict[str, Any] = dict.fromkeys(("pt", "eta", "phi", "mass"), np.float64)
        for name, field in _INTEGER_FIELDS.items():
            if name in self._particle_names:
                particle_columns[field] = np.int32
        account = Account()
        account.say("source", f"pt, y, phi and m of {self._particles}, with a jet an entry")
        account.keep_weights(jet_columns.keys() & {"weight"})
        for other in self._others:
            account.say("note", f'to take {other} instead, convert with particles="{other}"')
        account.leave_out(
            f"columns of {self._particles}",
            (name for name in self._particle_names if name not in (*_KINEMATICS, *_INTEGER_FIELDS)),
        )
        return Table(jet_columns, {"Part": particle_columns}, self._jets(), account, self._n_jets)

    def _jets(self) -> Iterator[dict[str, Any]]:
        for first in range(0, self._n_jets, _JETS_PER_READ):
            end = min(first + _JETS_PER_READ, self._n_jets)
            with reporting_damage(self._path):
                jets = self._read_jets(first, end)
                offsets, particles = self._read_particles(first, end)
            for jet in range(end - first):
                rows = slice(offsets[jet], offsets[jet + 1])
                entry = {name: values[jet] for name, values in jets.items()}
                yield entry | {name: values[rows] for name, values in particles.items()}

    def _read_jets(self, first: int, end: int) -> dict[str, NDArray[Any]]:
        columns = {"jet_number": np.arange(first, end)}
        for table, names in self._jet_tables.items():
            values = self._datasets[table][first:end].T
            columns.update(zip(map(_jet_branch, names), values))
        return columns

    def _read_particles(self, first: int, end: int) -> tuple[list[int], dict[str, NDArray[Any]]]:
        """Where each jet starts in the columns, and the columns."""
        table = self._datasets[self._particles]
        index = self._index[first : end + 1].astype(np.int64)
        if index[0] < 0 or index[-1] > len(table) or (np.diff(index) < 0).any():
            raise self._malformed(
                f"{self._particles}_index does not rise within the {len(table)} particles"
            )
        values = table[index[0] : index[-1]].astype(np.float64).T
        stored = dict(zip(self._particle_names, values))
        for name in (*_KINEMATICS, *filter(stored.__contains__, _INTEGER_FIELDS)):
            faulty = ~np.isfinite(stored[name]) | ((stored[name] < 0) & (name == "pt"))
            if faulty.any():
                row = int(faulty.argmax())
                jet = first + int(np.searchsorted(index, index[0] + row, side="right")) - 1
                raise ValueError(
                    f"{self._path}, jet {jet}: a particle's {name} is {stored[name][row]}, but "
                    "values must be finite, and pt cannot be negative"
                )
        mass = np.maximum(stored["m"], 0)  # rounding leaves tiny negative masses
        columns = {
            "Part_pt": stored["pt"],
            "Part_eta": _pseudorapidity(stored["pt"], stored["y"], mass),
            "Part_phi": stored["phi"],
            "Part_mass": mass,
        }
        for name, field in _INTEGER_FIELDS.items():
            if name in stored:
                columns[f"Part_{field}"] = stored[name].astype(np.int32)
        return (index - index[0]).tolist(), columns

    def _dataset(self, name: str) -> Any:
        if name not in self._datasets:
            raise self._malformed(f"it has no {name}, only {sorted(self._datasets)}")
        if self._datasets[name].dtype.kind not in "iuf":
            raise self._malformed(f"{name} does not hold numbers")
        return self._datasets[name]

    def _column_names(self, name: str) -> list[str]:
        dataset = self._dataset(name)
        names: list[str] = np.atleast_1d(dataset.attrs.get("cols", [])).astype(str).tolist()
        if dataset.ndim != 2 or dataset.shape[1] != len(names):
            raise self._malformed(
                f"{name} has the shape {dataset.shape}, but its attribute cols is {names}"
            )
        return names

    def _malformed(self, cause: str) -> ValueError:
        return ValueError(f"{self._path} is not in the MIT Open Data format: {cause}")


def _jet_branch(column: str) -> str:
    name = re.sub(r"\W", "_", column.removeprefix("jet_"), flags=re.ASCII)
    return _JET_BRANCHES.get(column, f"Jet_{name}")


def _pseudorapidity(
    pt: NDArray[np.float64], rapidity: NDArray[np.float64], mass: NDArray[np.float64]
) -> NDArray[np.float64]:
    """From pz = pT sinh(eta) = mT sinh(y). Where pT is 0, eta would be infinite: y stays."""
    mt_over_pt = np.divide(np.hypot(pt, mass), pt, out=np.ones_like(pt), where=pt > 0)
    return np.where(mt_over_pt == 1, rapidity, np.arcsinh(mt_over_pt * np.sinh(rapidity)))
