"""Parquet files, with lists of numbers or of records, or with one particle a row."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from ..._bridge.imports import import_extra
from .account import Account
from .batches import VALUES_PER_BATCH, Batch, Lists
from .columns import read_columns
from .names import momenta_among, no_momenta
from .table import Table

# Without a buffer, a whole row group is read at once.
_BUFFER_BYTES = 1 << 18


def read_parquet(
    file: BinaryIO, name: str, *, particles: str | None, group_by: str | None
) -> Table:
    parquet = import_extra("pyarrow.parquet", "parquet")
    with _reporting_damage(name):
        reader = parquet.ParquetFile(
            file, buffer_size=_BUFFER_BYTES, pre_buffer=False, page_checksum_verification=True
        )
    n_rows = reader.metadata.num_rows
    return read_columns(
        _batches(reader, name),
        name,
        n_rows,
        Account(),
        particles=particles,
        group_by=group_by,
        are_vectors=_has_vectors(reader),
    )


def _has_vectors(reader: Any) -> bool:
    """Whether awkward has stored the name that `vector` or coffea gives to records of momenta."""
    stored = b"".join((reader.metadata.metadata or {}).values())
    stored += reader.schema_arrow.serialize().to_pybytes()
    return re.search(rb'"(Momentum[34]D|LorentzVector)\\*"', stored) is not None


@contextmanager
def _reporting_damage(name: str) -> Iterator[None]:
    arrow = import_extra("pyarrow", "parquet")
    try:
        yield
    except MemoryError:
        raise
    except (OSError, arrow.ArrowException) as error:
        is_sound = isinstance(error, (arrow.ArrowNotImplementedError, arrow.ArrowCapacityError))
        if is_sound or re.search("(?i)not (yet )?(implemented|supported)|crypt", str(error)):
            raise ValueError(
                f"pyarrow {arrow.__version__} cannot read {name} ({error}): try a later pyarrow, "
                "or save the file again with the default options"
            ) from None
        raise ValueError(
            f"{name} is a truncated or damaged Parquet file ({error}): copy it again"
        ) from None


def _batches(reader: Any, name: str) -> Iterator[Batch]:
    for index in range(reader.num_row_groups):
        group = reader.metadata.row_group(index)
        if group.num_rows == 0:
            continue
        n_values = sum(group.column(column).num_values for column in range(group.num_columns))
        n_rows = max(1, VALUES_PER_BATCH * group.num_rows // max(1, n_values))
        with _reporting_damage(name):
            for records in reader.iter_batches(n_rows, [index], use_threads=False):
                batch = Batch()
                for column, array in zip(records.schema.names, records.columns):
                    _add(batch, column, array)
                found = batch.with_numbered_columns_joined().particles()
                if not (found or momenta_among(batch.too_deep)):
                    raise no_momenta(name, (f"{one.name} ({one.type})" for one in records.schema))
                yield batch


def _add(batch: Batch, name: str, array: Any, counts: tuple[NDArray[np.int64], ...] = ()) -> None:
    """Adds the numbers and the lists of numbers within a column. `counts` are of lists above."""
    arrow = import_extra("pyarrow", "parquet")
    kind, types = array.type, arrow.types
    if isinstance(array, arrow.ExtensionArray):
        _add(batch, name, array.storage, counts)
    elif types.is_dictionary(kind):
        _add(batch, name, array.dictionary_decode(), counts)
    elif types.is_decimal(kind):
        _add(batch, name, array.cast(arrow.float64()), counts)
    elif types.is_struct(kind):
        for member, values in zip(kind, array.flatten()):
            _add(batch, f"{name}.{member.name}".lstrip("."), values, counts)
    # Older pyarrow has no tests for the kinds that it lacks.
    elif re.match(r"(large_|fixed_size_)?list(_view)?<", str(kind)):
        lengths = array.value_lengths().fill_null(0).to_numpy().astype(np.int64)
        _add(batch, name, array.flatten(), (*counts, lengths))
    elif not (types.is_integer(kind) or types.is_floating(kind) or types.is_boolean(kind)):
        batch.unread.append(name)
    elif len(counts) > 2:
        batch.too_deep.append(name)
    else:
        missing = array.is_null().to_numpy(zero_copy_only=False) if array.null_count else None
        # What is missing becomes NaN.
        if array.null_count and not types.is_floating(kind):
            array = array.cast(arrow.float64(), safe=False)
        values = array.to_numpy(zero_copy_only=False)
        if not counts:
            batch.numbers[name] = values
        elif len(counts) == 1:
            batch.lists[name] = Lists(counts[0], values, missing)
        else:
            batch.nested[name] = counts[0], Lists(counts[1], values, missing)
