"""Finds a FastJet, and hands it to the library, which does not link it."""

from __future__ import annotations

import functools
import importlib.util
import os
import shutil
from dataclasses import dataclass
from pathlib import Path

from .imports import import_root
from .library import cpp, python_errors

_VARIABLE = "RDFENC_FASTJET"


@dataclass(frozen=True)
class FastJet:
    include: Path
    library: Path


def find_fastjet() -> FastJet:
    """The one that RDFENC_FASTJET names, or else the user's own, or else the wheel."""
    if chosen := os.environ.get(_VARIABLE):
        if found := _installed_in(Path(chosen).absolute()):
            return found
        raise ImportError(
            f"{_VARIABLE} is {chosen}, which lacks include/fastjet/ClusterSequence.hh or a shared "
            "lib/libfastjet: name the folder in which FastJet is installed"
        )
    prefixes = []
    # An experiment's own comes first, since its other libraries may have loaded it.
    if script := shutil.which("fastjet-config"):
        prefixes.append(Path(script).resolve().parent.parent)
    # Not imported, which would take a second.
    if (wheel := importlib.util.find_spec("fastjet")) and wheel.origin:
        prefixes.append(Path(wheel.origin).parent)
    for found in filter(None, map(_installed_in, prefixes)):
        return found
    raise ModuleNotFoundError(
        "clustering needs FastJet: reinstall rdfenc with its [fastjet] extra, or set "
        f"{_VARIABLE} to the folder in which your own is installed",
        name="fastjet",
    )


def _installed_in(prefix: Path) -> FastJet | None:
    if not (prefix / "include" / "fastjet" / "ClusterSequence.hh").is_file():
        return None
    for pattern in ("lib*/libfastjet.so", "lib/*/libfastjet.so", "lib/libfastjet.dylib"):
        for library in sorted(prefix.glob(pattern)):
            return FastJet(prefix / "include", library)
    return None


@functools.cache
def load_fastjet() -> None:
    found = find_fastjet()
    root = import_root()
    if root.gSystem.Load(str(found.library)) < 0:
        raise ImportError(f"ROOT cannot load {found.library}: name another with {_VARIABLE}")
    root.gInterpreter.AddIncludePath(str(found.include))
    with python_errors():
        cpp("root/fastjet.hpp", optimise=True).detail.use_fastjet()
