"""ROOT as the commands use it: quiet, on several threads, and with an event loop one can stop."""

from __future__ import annotations

import functools
import shutil
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from .._bridge.files import PathLike, atomic_output
from .._bridge.imports import import_root
from .._bridge.library import cpp, python_errors
from .._bridge.progress import Progress
from .._results.result import Result

_POLL_SECONDS = 0.1


@functools.cache
def _helpers() -> Any:
    root = import_root()
    cpp()  # for the path of its headers
    if not root.gInterpreter.Declare(Path(__file__).with_name("event_loop.hpp").read_text()):
        raise ImportError("ROOT cannot compile rdfenc's helpers: rdfenc needs ROOT 6.30 or later")
    return root.rdfenc.detail.cli


@contextmanager
def quiet_root(threads: int | None = 1) -> Iterator[Any]:
    """Yield ROOT, with its errors kept for `root_error`. None threads means one for each core."""
    root = import_root()
    _helpers().hold_messages()
    starts_threads = threads != 1 and not root.IsImplicitMTEnabled()
    if starts_threads:
        root.EnableImplicitMT(threads or 0)
    interrupted = False
    try:
        with python_errors():
            yield root
    except KeyboardInterrupt:
        interrupted = True
        raise
    finally:
        # After Ctrl-C the event loop still has the threads, and the process is about to end.
        if not interrupted:
            _helpers().release_messages()
            if starts_threads:
                root.DisableImplicitMT()


@contextmanager
def workspace(output: PathLike, *, overwrite: bool) -> Iterator[tuple[Path, Path]]:
    """Yield a scratch folder, and a ROOT file to write in it, which becomes `output` on success.

    That shows before the work whether `output` can be written, and keeps its path from ROOT,
    which misreads some characters.
    """
    with (
        atomic_output(output, overwrite=overwrite) as partial,
        tempfile.TemporaryDirectory(prefix="rdfenc-") as scratch,
    ):
        written = Path(scratch) / "output.root"
        yield Path(scratch), written
        shutil.move(written, partial)


def root_error() -> str:
    """The first error that ROOT has reported under `quiet_root`, or nothing."""
    return str(_helpers().first_error)


def counted(df: Any) -> Any:
    """The frame, made to count its entries for `fill`."""
    _helpers()
    return df.Filter("rdfenc::detail::cli::count_entry()")


def fill(result: Result, n_entries: int | None, *, progress: bool) -> None:
    """Run the event loop of a result that was booked on a `counted` frame.

    Python hears of Ctrl-C only in its main thread and outside C++, so the loop gets another thread.
    """
    entries = np.frombuffer(_helpers().entries, dtype=np.uint64, count=1)
    entries[0] = 0
    failures: list[Exception] = []
    finished = threading.Event()

    def loop() -> None:
        try:
            _ = result.n_jets
        except Exception as error:
            failures.append(error)
        finally:
            finished.set()

    with Progress("entries", n_entries, enabled=progress) as meter:
        threading.Thread(target=loop, daemon=True).start()
        shown, done = 0, False
        while not done:
            done = finished.wait(_POLL_SECONDS)
            seen = int(entries[0])
            meter.advance(seen - shown)
            shown = seen
        if failures:
            raise failures[0]
        # After an error ROOT may go on, with stale or missing values.
        if root_error():
            raise OSError(f"a file is damaged, or unlike the first. ROOT says: {root_error()}")
        if n_entries not in (None, shown):
            raise OSError(f"ROOT read {shown:,} of the {n_entries:,} entries of the input")
