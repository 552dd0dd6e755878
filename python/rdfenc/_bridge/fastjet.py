"""Finds a FastJet, and hands it to the library, which does not link it."""

from __future__ import annotations

import ctypes
import functools
import importlib.util
import os
import re
import shutil
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from .imports import import_root
from .library import cpp, python_errors
from .messages import warn

_VARIABLE = "RDFENC_FASTJET"
#: fastjet::ClusterSequence::print_banner(), which every version has.
_SYMBOL = "_ZN7fastjet15ClusterSequence12print_bannerEv"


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
    # An experiment's own comes first, since its other libraries may load it.
    if script := shutil.which("fastjet-config"):
        prefixes.append(Path(script).resolve().parent.parent)
    if package := _package_folder():
        prefixes.append(package)
    for found in filter(None, map(_installed_in, prefixes)):
        return found
    raise ModuleNotFoundError(
        "clustering and subjets need FastJet: reinstall rdfenc with its [fastjet] extra, or set "
        f"{_VARIABLE} to the folder in which your own is installed",
        name="fastjet",
    )


def _package_folder() -> Path | None:
    # Not imported, which would take a second.
    spec = importlib.util.find_spec("fastjet")
    return Path(spec.origin).parent if spec and spec.origin and spec.parent else None


def _global_library() -> Path | None:
    """The file of the FastJet that every library of this process sees, if there is one."""
    with suppress(AttributeError, OSError):
        address = ctypes.cast(ctypes.CDLL(None)[_SYMBOL], ctypes.c_void_p).value or 0
        for line in os.fsdecode(Path("/proc/self/maps").read_bytes()).splitlines():
            start, end = (int(bound, 16) for bound in line.split()[0].split("-"))
            if start <= address < end:
                return Path(line.split(maxsplit=5)[-1])
    return None


def _installed_around(library: Path) -> FastJet | None:
    return next(filter(None, map(_installed_in, list(library.parents)[1:3])), None)


def _installed_in(prefix: Path) -> FastJet | None:
    if not (prefix / "include" / "fastjet" / "ClusterSequence.hh").is_file():
        return None
    for pattern in ("lib*/libfastjet.so", "lib/*/libfastjet.so", "lib/libfastjet.dylib"):
        for library in sorted(prefix.glob(pattern)):
            return FastJet(prefix / "include", library)
    return None


def _bind_package(chosen: FastJet) -> None:
    """Tie Python's fastjet to its own library, before cling needs another to be seen by all.

    Imported later, it would call that other version, and crash.
    """
    package = _package_folder()
    if package is None or package.resolve() in chosen.library.resolve().parents:
        return
    # Each after those that it needs, which LD_LIBRARY_PATH would otherwise find elsewhere.
    for name in ("libfastjet", "libsiscone*", "libfastjettools", "libfastjet?*", "_*"):
        for library in sorted(package.rglob(f"{name}.so")):
            # Importing the package reports what is wrong with it.
            with suppress(OSError):
                ctypes.CDLL(str(library), os.RTLD_NOW | os.RTLD_LOCAL)


def _forced_on_cling() -> FastJet | None:
    """The one that it would call, or whose headers it would read, whichever were chosen."""
    if loaded := _global_library():
        return _installed_around(loaded)
    # A folder can only be added at the end. With conda, ROOT's own also has FastJet's headers.
    folders = re.findall(r'-I *"([^"]+)"', str(import_root().gInterpreter.GetIncludePath()))
    prefixes = (Path(folder).parent for folder in folders if Path(folder).name == "include")
    return next(filter(None, map(_installed_in, prefixes)), None)


@functools.cache
def load_fastjet() -> None:
    # First, since ROOT then makes every library that is already loaded visible to all.
    cpp()
    forced = _forced_on_cling()
    found = forced or find_fastjet()
    if os.environ.get(_VARIABLE) and not find_fastjet().library.samefile(found.library):
        warn(
            f"this process has already loaded {found.library}, or ROOT finds its headers first, so "
            f"cluster takes that in place of the FastJet in {_VARIABLE}: unset the variable, or "
            "cluster before anything else loads FastJet or adds its headers"
        )
    if _global_library() is None:
        _bind_package(found)
        try:
            # ROOT's Load would do nothing if the package has loaded a file of the same name.
            ctypes.CDLL(str(found.library), os.RTLD_GLOBAL)
        except OSError as error:
            raise ImportError(
                f"cannot load FastJet ({error}): name another with {_VARIABLE}"
            ) from None
    import_root().gInterpreter.AddIncludePath(str(found.include))
    with python_errors():
        cpp("root/fastjet.hpp", optimise=True).detail.use_fastjet()
