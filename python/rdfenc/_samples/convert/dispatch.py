"""Tells the formats apart and converts them."""

from __future__ import annotations

import re
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from ..._bridge.files import PathLike, check_output
from ..._bridge.messages import warn
from ..._bridge.progress import Progress
from ..tree_writer import write_tree
from .decoding import decoded, split_lines, unpacked
from .flat_tree import open_flat_tree
from .foreign import refuse_foreign, unknown_binary
from .hdf5 import has_hdf5_signature, open_hdf5
from .hepmc import read_hepmc
from .parquet import read_parquet
from .table import Table
from .text import read_text

# ROOT's version number follows, and its first byte tells the file from a text about ROOT.
_ROOT_SIGNATURE = b"root\0"
# No letter follows, as one would in a title.
_PARQUET_SIGNATURE = re.compile(rb"PAR1[\0-\x08\x0e-\x1f]")


def is_convertible(path: PathLike) -> bool:
    """Whether `path` is input for `convert`: a local file whose content is not ROOT's.

    URLs, patterns and missing files are left to ROOT, and so is a damaged or empty `*.root`.
    """
    path = Path(path)
    if not path.is_file():
        return False
    with path.open("rb") as file:
        start = file.read(len(_ROOT_SIGNATURE))
    return not start.startswith(_ROOT_SIGNATURE) and path.suffix != ".root"


def convert(
    source: PathLike,
    destination: PathLike,
    *,
    overwrite: bool = False,
    progress: bool = False,
    encoding: str | None = None,
    particles: str | None = None,
    tree: str | None = None,
    group_by: str | None = None,
) -> int:
    """Convert a file of jets or events to a ROOT file that RDataFrame can read.

    Jets go to the tree "Jets", and events to the tree "Events". The last four parameters are needed
    only when an error or a warning asks for them.

    A guess or a loss that probably changes the result gives a warning. The tree's `GetUserInfo()`
    lists these, the source columns, the weight, and what else was left out.

    Parameters
    ----------
    source
        A file of HepMC, Parquet, HDF5, text with the columns `jet_number pT eta phi`, or a TTree or
        RNTuple with one particle in each entry. The format is recognised from the content.
    destination
        The ROOT file to write.
    overwrite
        Whether to replace an existing file.
    progress
        Whether to show the progress.
    encoding
        The encoding of text that is neither Unicode nor an extension of ASCII.
    particles
        Chooses among several sets of momenta, by the start of their names. For HepMC it chooses
        particles by their status codes, as in "1,3".
    tree
        Chooses among several trees.
    group_by
        The columns that number the jets or events, with commas between.

    Returns
    -------
    int
        The number of jets or events that were written.

    Raises
    ------
    ValueError
        If the input is faulty. The message says where and why, and no output is left behind.
    FileNotFoundError
        If the source, or the destination's folder, does not exist.
    FileExistsError
        If the destination exists and `overwrite` is false.

    Examples
    --------
    >>> rows = [[0, 300, 0.1, 1.5], [0, 200, 0.2, 1.4], [1, 450, -1, 0.3], [1, 60, -1.1, 0.2]]
    >>> np.savetxt("jets.txt", rows, fmt="%g")
    >>> rdfenc.convert("jets.txt", "jets.root")
    2
    """
    choices = {"encoding": encoding, "particles": particles, "tree": tree, "group_by": group_by}
    table, count = convert_file(
        source, destination, choices, overwrite=overwrite, progress=progress
    )
    for topic, text in table.account.lines():
        if topic == "warning":
            warn(f"{source}: {text}")
    return count


def convert_file(
    source: PathLike,
    destination: PathLike,
    choices: dict[str, str | None],
    *,
    overwrite: bool,
    progress: bool,
) -> tuple[Table, int]:
    """As `convert`, but returns the spent table too, and leaves its warnings to the caller."""
    for key, value in choices.items():
        if not isinstance(value, (str, type(None))):
            raise TypeError(f"{key} must be text, not {value!r}")
    source = Path(source)
    if Path(destination).exists() and source.samefile(destination):
        raise ValueError(f"{source} is both source and destination: choose another destination")
    check_output(destination, overwrite=overwrite)
    with ExitStack() as stack:
        table = _open_table(stack, source, choices)
        writer = stack.enter_context(
            write_tree(
                destination,
                table.tree,
                table.scalars,
                table.collections,
                title=table.title,
                overwrite=overwrite,
            )
        )
        meter = stack.enter_context(Progress(table.tree.lower(), table.n_entries, enabled=progress))
        n_entries = 0
        for entry in table.entries:
            writer.fill(entry)
            meter.advance()
            n_entries += 1
        writer.append_columns(table.totals())
        writer.annotate(table.account.lines())
    return table, n_entries


def _open_table(stack: ExitStack, source: Path, choices: dict[str, str | None]) -> Table:
    name = str(source)
    # Opened once and only peeked at, so that a pipe serves as well as a file.
    file = stack.enter_context(source.open("rb"))

    def taken_by(kind: str, *keys: str, streams: bool = False) -> dict[str, Any]:
        if keys and not (streams or file.seekable()):
            raise ValueError(f"{name} is {kind}, which cannot come through a pipe: save it first")
        for key in choices.keys() - {"encoding", *keys}:
            if choices[key] is not None:
                raise ValueError(f"{name} is {kind}, so it has no {choices[key]!r} to choose")
        return {key: choices[key] for key in keys}

    start = file.peek(len(_ROOT_SIGNATURE))
    if start.startswith(_ROOT_SIGNATURE):
        chosen = taken_by("a ROOT file", "tree", "particles", "group_by")
        return stack.enter_context(open_flat_tree(source, **chosen))
    if has_hdf5_signature(file):
        return stack.enter_context(open_hdf5(source, **taken_by("HDF5", "particles", "group_by")))
    if _PARQUET_SIGNATURE.match(start):
        return read_parquet(file, name, **taken_by("Parquet", "particles", "group_by"))

    stream = stack.enter_context(unpacked(file, name))
    refuse_foreign(stream.peek(1), name)
    opening, text = decoded(stream, choices["encoding"])
    stack.enter_context(text)
    if re.search(r"(?:^|[\r\n])\W*HepMC::", opening):
        return read_hepmc(text, name, **taken_by("HepMC", "particles", streams=True))
    taken_by("text, not HDF5 or Parquet")
    try:
        return read_text(split_lines(text, name), name)
    except ValueError:
        if len(re.findall(r"[\0-\x08\x0e-\x19]", opening)) > 3:
            raise unknown_binary(name) from None
        raise
