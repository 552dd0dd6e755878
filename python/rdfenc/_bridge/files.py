"""Output files that appear whole or not at all."""

from __future__ import annotations

import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Union

from .file_access import copy_access

PathLike = Union[str, os.PathLike[str]]


def check_output(path: PathLike, *, overwrite: bool) -> Path:
    """Refuse an output path before the work that would fill it."""
    text, path = os.fspath(path), Path(path)
    if "\0" in text:
        raise ValueError(f"the path {text!r} holds a null character")
    if path.is_dir() or text.endswith(("/", "/.")):
        raise IsADirectoryError(f"{text} is a folder: name a file to write")
    if path.exists() and not path.is_file():
        raise ValueError(f"{text} is a device or a pipe: name a file to write")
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
        if target.exists():
            # Shows before the work whether the group can be kept.
            probe = Path(folder) / "probe"
            probe.touch()
            copy_access(target, probe)
        yield scratch
        # A file that was moved here lacks the group that a shared folder hands down.
        with suppress(OSError):
            os.chown(scratch, -1, Path(folder).stat().st_gid)
        if not overwrite:
            # Unlike renaming, linking cannot replace a file that has appeared meanwhile.
            with suppress(OSError):
                os.link(scratch, target)
                return
            check_output(path, overwrite=False)
        if target.exists():
            copy_access(target, scratch)
        scratch.replace(target)


@contextmanager
def plain_folder(folder: Path) -> Iterator[Path]:
    """Yield a name for the folder that ROOT cannot misread, as it does ':', '|' or '.zip'."""
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        name = Path(f"/proc/self/fd/{descriptor}")
        if not name.exists():
            name = folder
            if re.search(r"[^\w/.-]|\.zip", str(folder)):
                raise ValueError(f"ROOT may misread the name of {folder.parent}: choose another")
        yield name
    finally:
        os.close(descriptor)
