"""Loads the compiled library into ROOT on first use, and converts what passes between them."""

from __future__ import annotations

import functools
import re
import signal
import sys
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .imports import import_root

Array = NDArray[np.float64]

_lock = threading.RLock()


@functools.cache
def prefix() -> Path:
    """The folder that holds lib/, include/ and macros/."""
    # In an editable install the compiled part lies apart from the sources.
    folders = sys.modules["rdfenc"].__path__
    for folder in map(Path, folders):
        if any(folder.glob("lib/librdfenc.*")):
            return folder
    raise ImportError(
        f"rdfenc's compiled library is missing from {folders[0]}. Install the package with pip, "
        "which builds it, and do not import it from its source folder."
    )


@functools.cache
def _load() -> None:
    root = import_root()
    library = next(prefix().glob("lib/librdfenc.*"))
    if root.gSystem.Load(str(library)) < 0:
        raise ImportError(f"ROOT cannot load {library}: reinstall rdfenc on this machine")
    root.gInterpreter.AddIncludePath(str(prefix() / "include"))
    _declare("version.hpp")
    loaded, wanted = root.rdfenc.library_version(), str(root.rdfenc.version)
    if loaded != wanted:
        raise ImportError(
            f"this process has already loaded rdfenc {loaded}, and cannot use {wanted}"
        )
    _declare("root/expressions.hpp")
    _declare("detail/interrupts.hpp")
    root.rdfenc.detail.Interrupts.enable(id(_rehearse_interrupt))


def _rehearse_interrupt() -> None:
    """Show cppyy the exception that is about to stop a loop.

    It runs Python code when it first converts one, and would swallow the handler's exception there.
    """
    with suppress(Exception):
        import_root().rdfenc.detail.Interrupts.poll()


@functools.cache
def _optimised_headers() -> list[str]:
    """Those that rdfenc.hpp includes before it turns optimisation off."""
    text = (prefix() / "include" / "rdfenc" / "rdfenc.hpp").read_text()
    return re.findall(r'#include "rdfenc/(.*)"', text.partition("optimize off")[0])


@functools.cache
def _declare(header: str, optimise: bool = False) -> None:
    code = f'#include "rdfenc/{header}"'
    if not (optimise or header in _optimised_headers()):
        # As in rdfenc.hpp, which says why.
        code = f"#pragma clang optimize off\n{code}\n#pragma clang optimize on"
    if not import_root().gInterpreter.Declare(code):
        raise ImportError(
            f"ROOT {import_root().gROOT.GetVersion()} cannot compile rdfenc/{header}. rdfenc is "
            "tested with ROOT 6.30 to 6.40, built for C++17 or later"
        )


def cpp(*headers: str, optimise: bool = False) -> Any:
    """The C++ namespace `rdfenc`. Headers are declared only when asked for, to start quickly."""
    with _lock:
        _load()
        for header in headers:
            _declare(header, optimise)
    return import_root().rdfenc


def offer_interpreter_for(settings: str) -> None:
    """Let the library compile the expressions of a Correlator, if these settings have one."""
    if "observable: Correlator\n" in settings:
        cpp().detail.offer_interpreter()


@contextmanager
def python_errors() -> Iterator[None]:
    """Turn C++ exceptions into ValueError, MemoryError and RuntimeError, with just their text."""
    try:
        yield
    except Exception as error:
        if not hasattr(error, "what"):
            raise
        # If a worker stopped the loop, cppyy may have swallowed Python's own KeyboardInterrupt.
        if str(error.what()) == "the event loop was interrupted" and _expects_ctrl_c():
            raise KeyboardInterrupt from None
        kinds = {"invalid_argument": ValueError, "bad_alloc": MemoryError}
        raise kinds.get(type(error).__name__, RuntimeError)(str(error.what())) from None


def _expects_ctrl_c() -> bool:
    in_main_thread = threading.current_thread() is threading.main_thread()
    return in_main_thread and signal.getsignal(signal.SIGINT) is signal.default_int_handler


def text_of(name: str, value: object) -> str:
    """An argument's value as the library takes it."""
    if isinstance(value, (bool, np.bool_)):
        return "true" if value else "false"
    text = " ".join(map(repr, value.tolist())) if isinstance(value, np.ndarray) else str(value)
    if "\0" in text:
        raise ValueError(f"{name} holds a null character: {text!r}")
    return text


def settings_text(settings: Mapping[str, object]) -> str:
    """Lines of "key: value", the form in which the library takes settings. None is left out."""
    texts = {key: text_of(key, value) for key, value in settings.items() if value is not None}
    escapes = {ord("\\"): "\\\\", ord("\n"): "\\n"}
    return "".join(f"{key}: {text.translate(escapes)}\n" for key, text in texts.items())


def parse_settings(text: str) -> dict[str, str]:
    """The inverse of `settings_text`, with every value as text."""
    pairs = (line.split(": ", 1) for line in text.split("\n") if line)
    return {
        key: "\\".join(piece.replace("\\n", "\n") for piece in value.split("\\\\"))
        for key, value in pairs
    }


def view_of(pointer: Any, size: int) -> Array:
    """The doubles that C++ holds there, without a copy."""
    pointer.reshape((size,))
    return np.frombuffer(pointer, dtype=np.float64, count=size)


def to_array(vector: Any) -> Array:
    """A copy of a std::vector<double>."""
    return view_of(vector.data(), vector.size()).copy() if vector.size() else np.zeros(0)


def to_vector(values: Array) -> Any:
    """A copy as a std::vector<double>."""
    return import_root().std.vector["double"](values.tolist())


def instruction_set() -> str:
    """Name the set of processor instructions that the computations use.

    rdfenc takes the best that the processor has, unless the environment variable `RDFENC_ISA`
    chooses another.

    Returns
    -------
    str
        "avx512", "avx2" or "baseline".

    Raises
    ------
    ValueError
        If `RDFENC_ISA` names a set that is unknown, or that the processor lacks.
    """
    with python_errors():
        return str(cpp().instruction_set())
