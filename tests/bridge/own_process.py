"""Runs a script in a process, and a process group, of its own."""

import os
import subprocess
import sys

PRELUDE = """
import ctypes, os, signal, sys, threading, time
from pathlib import Path
import pytest, ROOT, rdfenc
# A shell starts background jobs with Ctrl-C ignored.
signal.signal(signal.SIGINT, signal.default_int_handler)
penc = rdfenc.PENC(2, [0.01, 1])
def frame(entries=3):
    return ROOT.RDataFrame(entries).Define("x", "ROOT::RVecD{1, 2}")
def book(df, **more):
    return rdfenc.book(df, penc, rdfenc.Jets(pt="x", eta="x", phi="x", **more))
"""


def run_script(script, *arguments, cwd=None, **variables):
    """Its standard error. The limit only turns a hang into a failure."""
    done = subprocess.run(
        [sys.executable, "-c", PRELUDE + script, *map(str, arguments)],
        cwd=cwd,
        env=os.environ | variables,
        capture_output=True,
        text=True,
        timeout=280,
        start_new_session=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    return done.stderr
