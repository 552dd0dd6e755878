"""Output files that appear whole or not at all."""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

PathLike = str | os.PathLike[str]


def check_output(path: PathLike, *, overwrite: bool) -> Path:
    """Refuse an output path before the work that would fill it."""
    path = Path(path)
    if path.is_dir():
        raise IsADirectoryError(f"{path} is a folder: name a file to write")
    if not path.parent.is_dir():
        raise FileNotFoundError(f"cannot write {path}: the folder {path.parent} does not exist")
    if path.exists() and not overwrite:
        raise FileExistsError(f"{path} exists: choose another name, or ask to overwrite it")
    return path


@contextmanager
def atomic_output(path: PathLike, *, overwrite: bool) -> Iterator[Path]:
    """Yield a scratch path, which takes the place of `path` if the block ends without error."""
    target = check_output(path, overwrite=overwrite).resolve()
    try:
        beside = tempfile.TemporaryDirectory(dir=target.parent, prefix=".rdfenc-")
    except OSError as error:
        raise type(error)(f"cannot write {path}: {error.strerror}") from None
    with beside as folder:
        scratch = Path(folder) / f"partial{target.suffix}"
        yield scratch
        if target.exists():
            shutil.copymode(target, scratch)
        scratch.replace(target)
