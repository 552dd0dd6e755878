"""HDF5 files with padded arrays, records or pandas tables."""

from __future__ import annotations

import contextlib
import importlib
import io
import math
import os
import pickletools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._bridge.imports import import_extra
from .account import Account, is_weight
from .batches import VALUES_PER_BATCH, Batch, Lists
from .choice import choose_particles, refuse_too_deep
from .columns import read_columns
from .mod import is_mod, read_mod, reporting_damage
from .names import listed, may_be_positions, no_momenta
from .table import Table

_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_SMALLEST_USER_BLOCK = 512


def has_hdf5_signature(file: io.BufferedReader) -> bool:
    """It may follow a block of the user's, of 512 bytes, 1024 and so on. Nothing is consumed."""
    is_file = file.seekable()
    start = file.peek(len(_SIGNATURE))
    size = os.fstat(file.fileno()).st_size if is_file else len(start)
    # An archive has its first file at byte 512.
    if start[257:262] == b"ustar":
        return False
    offset = 0
    while offset < size:
        if _SIGNATURE in (
            start[offset : offset + len(_SIGNATURE)],
            is_file and os.pread(file.fileno(), len(_SIGNATURE), offset),
        ):
            return True
        offset = max(2 * offset, _SMALLEST_USER_BLOCK)
    return False


@contextlib.contextmanager
def open_hdf5(path: Path, *, particles: str | None, group_by: str | None) -> Iterator[Table]:
    h5py = import_extra("h5py", "hdf5")
    # It adds compressions such as Blosc, which pandas users often choose.
    with contextlib.suppress(ImportError):
        importlib.import_module("hdf5plugin")
    with reporting_damage(path):
        file = h5py.File(path, "r")
    with file:
        with reporting_damage(path):
            datasets, lost = _datasets_in(file)
            if not is_mod(datasets):
                table = _read_arrays(path, datasets, lost, particles, group_by)
            elif group_by is None:
                table = read_mod(path, datasets, particles)
            else:
                raise ValueError(f"{path} has its particles in jets, so leave out group_by=")
        yield table


def _datasets_in(file: Any) -> tuple[dict[str, Any], list[str]]:
    """By their paths, also in the files that this one links to, and the links that lead nowhere."""
    h5py = import_extra("h5py", "hdf5")
    items: dict[str, Any] = {}
    lost = []

    def visit(group: Any, above: str) -> None:
        group.visititems(lambda name, item: items.update({above + name: item}))

    visit(file, "")
    for group in [file, *(one for one in items.values() if isinstance(one, h5py.Group))]:
        for key in group:
            if isinstance(link := group.get(key, getlink=True), h5py.ExternalLink):
                name = f"{group.name}/{key}".lstrip("/")
                items[name] = group.get(key)
                if items[name] is None:
                    lost.append(f"{name} (a link into {link.filename}, which is missing)")
                elif isinstance(items[name], h5py.Group):
                    visit(items[name], f"{name}/")
    return {name: one for name, one in items.items() if isinstance(one, h5py.Dataset)}, lost


@dataclass(frozen=True)
class _Source:
    """A dataset that holds columns."""

    name: str
    dataset: Any
    #: The names of the columns of pandas's blocks, by field, or under "" for the whole dataset.
    blocks: dict[str, list[str]]

    def add_rows(self, batch: Batch, first: int, end: int) -> None:
        rows = self.dataset[first:end]
        for field in rows.dtype.names or [""]:
            values = rows[field] if field else rows
            if names := self.blocks.get(field):
                for name, column in zip(names, values.reshape(len(rows), -1).T):
                    _add(batch, self._joined(name), column)
            else:
                _add(batch, self._joined(field), values)

    def _joined(self, column: str) -> str:
        return "/".join(filter(None, (self.name, column)))


def _add(batch: Batch, name: str, values: NDArray[Any]) -> None:
    if values.dtype.kind in "biuf":
        if values.shape[1:] in ((), (1,)):
            batch.numbers[name] = values.ravel()
        elif values.ndim == 2:
            batch.lists[name] = Lists.of_one_width(values)
        else:
            batch.too_deep.append(name)
    elif values.ndim == 1 and isinstance(values[0], np.ndarray) and values[0].dtype.kind in "biuf":
        batch.lists[name] = Lists(np.array(list(map(len, values))), np.concatenate(list(values)))
    else:
        batch.unread.append(name)


def _read_arrays(
    path: Path,
    datasets: dict[str, Any],
    lost: list[str],
    particles: str | None,
    group_by: str | None,
) -> Table:
    by_length: dict[int, list[_Source]] = {}
    for source in _sources(datasets):
        _require_filters(path, source.dataset)
        _require_parts(path, source.dataset)
        by_length.setdefault(len(source.dataset), []).append(source)
    deep = [
        "/".join(filter(None, (name, field)))
        for name, one in datasets.items()
        for field in one.dtype.names or [""]
        if one.ndim > 2
    ]
    firsts = {
        length: _read(sources, 0, 1).with_numbered_columns_joined()
        for length, sources in by_length.items()
    }
    lengths = {prefix: length for length, first in firsts.items() for prefix in first.particles()}
    deeper = [name for first in firsts.values() for name in first.too_deep]
    refuse_too_deep([*deep, *deeper], lengths, particles, str(path))
    found = {prefix: firsts[length].particles()[prefix] for prefix, length in lengths.items()}
    # Positions in one table must not compete with the momenta in another.
    found = {prefix: own for prefix, own in found.items() if not may_be_positions(own)} or found
    if particles is None:
        # Nor must those of a linked file with the file's own.
        linked = tuple(
            name for name, one in datasets.items() if not path.samefile(one.file.filename)
        )
        found = {
            key: own
            for key, own in found.items()
            if not any(name.startswith(linked) for name in own.values())
        } or found
    if not found:
        shapes = [f"{name} {one.shape}" for name, one in datasets.items()]
        raise no_momenta(str(path), [*lost, *shapes])
    account = Account()
    if lost:
        account.say("warning", f"these are left out: {listed(lost)}")
    prefix = choose_particles(found, particles, str(path), account)
    length = lengths[prefix]
    others = [one.dataset.name[1:] for n, own in by_length.items() if n != length for one in own]
    account.leave_out("datasets of another shape", [*others, *deep])
    if weights := listed(filter(is_weight, others)):
        account.say(
            "warning",
            f"{weights} is left out, since it is not one number a row: to apply a weight, "
            "save it with one",
        )
    if any("MATLAB_class" in one.dataset.attrs for one in by_length[length]):
        account.say(
            "warning",
            f"MATLAB stores matrices transposed, so each of the {length:,} rows here is a column "
            "there: if a jet is a row in MATLAB, save the transposed matrices",
        )
    batches = _batches(path, by_length[length], length)
    return read_columns(batches, str(path), length, account, particles=prefix, group_by=group_by)


def _sources(datasets: dict[str, Any]) -> Iterator[_Source]:
    frames = {one.parent.name for one in datasets.values() if "pandas_type" in one.parent.attrs}
    for name, dataset in datasets.items():
        # PyTables keeps its indices in groups that start with _i_.
        if dataset.ndim not in (1, 2) or dataset.size == 0 or "/_i_" in f"/{name}":
            continue
        if dataset.parent.name not in frames:
            yield _Source(name, dataset, {})
            continue
        frame = dataset.parent.name.lstrip("/") if len(frames) > 1 else ""
        if fields := dataset.dtype.names:
            blocks = [field for field in fields if field.startswith("values_block_")]
            names = {block: _names_in(dataset.attrs.get(f"{block}_kind", b".")) for block in blocks}
            yield _Source(frame, dataset, names)
        elif name.endswith("_values") and (labels := f"{name[:-6]}items") in datasets:
            yield _Source(frame, dataset, {"": datasets[labels][:].astype(str).tolist()})


def _names_in(pickled: bytes) -> list[str]:
    """The texts in a pickled list. Unpickling it would run whatever code the file holds."""
    steps = pickletools.genops(bytes(pickled))
    return [text for _, text, _ in steps if isinstance(text, str)]


def _require_filters(path: Path, dataset: Any) -> None:
    settings = dataset.id.get_create_plist()
    for code, _, _, label in map(settings.get_filter, range(settings.get_nfilters())):
        if not import_extra("h5py", "hdf5").h5z.filter_avail(code):
            raise ModuleNotFoundError(
                f"{path} is compressed with {label.decode(errors='replace') or code}, which needs "
                "the package hdf5plugin: reinstall rdfenc with its [hdf5] extra",
                name="hdf5plugin",
            )


def _require_parts(path: Path, dataset: Any) -> None:
    """HDF5 gives zeros, which pass for padding, for a missing part of a virtual dataset."""
    for part in dataset.virtual_sources() if dataset.is_virtual else []:
        folders = [path.parent, path.resolve().parent, Path()]
        is_elsewhere = "HDF5_VDS_PREFIX" in os.environ or "%" in part.file_name
        if not (is_elsewhere or any((folder / part.file_name).exists() for folder in folders)):
            raise ValueError(
                f"{path} keeps {dataset.name} in {part.file_name}, which is missing: put that "
                "file beside it"
            )


def _read(sources: Sequence[_Source], first: int, end: int) -> Batch:
    batch = Batch()
    for source in sources:
        source.add_rows(batch, first, end)
    return batch


def _batches(path: Path, sources: Sequence[_Source], n_rows: int) -> Iterator[Batch]:
    one = _read(sources, 0, 1)
    width = len(one.numbers) + sum(max(100, len(own.values)) for own in one.lists.values())
    step = math.ceil(VALUES_PER_BATCH / width)
    for first in range(0, n_rows, step):
        with reporting_damage(path):
            batch = _read(sources, first, first + step)
        yield batch
