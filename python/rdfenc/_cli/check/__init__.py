"""`rdfenc check`."""

from __future__ import annotations

import argparse
import platform
import tempfile
from pathlib import Path

import numpy as np

from ..._bridge.library import instruction_set, python_errors
from ..._bridge.package import VERSION
from ..event_loop import quiet_root
from ..messages import one_line


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "It takes under a minute, leaves no file, and exits with 1 if anything fails."


def run(args: argparse.Namespace) -> int:
    from .steps import TOLERANCE, Checks

    failed = []
    with tempfile.TemporaryDirectory(prefix="rdfenc-") as folder, quiet_root() as root:
        print(
            f"rdfenc {VERSION} with {instruction_set()} kernels, ROOT {root.gROOT.GetVersion()}, "
            f"Python {platform.python_version()}, NumPy {np.__version__}"
        )
        for name, step in Checks(root, Path(folder)).steps():
            # Before the step, so that even a crash shows where it was.
            print(f"  {name:36}", end="", flush=True)
            try:
                with python_errors():
                    print(step() or "passed")
            except Exception as error:
                print(f"FAILED: {one_line(error)}")
                failed.append(name)
    if failed:
        print(f"Do not rely on this installation. These failed: {'; '.join(failed)}")
        return 1
    print(f"Nothing failed. Sums and variances agree with literal ones to {TOLERANCE:g}.")
    return 0
