"""The kernels are chosen once a process, so each other instruction set needs its own."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import rdfenc

pytestmark = pytest.mark.slow

INSTRUCTION_SETS = ["baseline", "avx2", "avx512"]
KERNEL_TESTS = [
    "describe/test_literal_sums.py",
    "describe/test_properties.py",
    "describe/test_peers.py",
    "describe/test_geometries.py",
    "describe/test_fast_paths.py",
    "describe/test_splittings.py",
    "subtraction/test_subtracted_sums.py",
    "response/test_transfers.py",
]


def run_python(isa, *arguments):
    return subprocess.run(
        [sys.executable, *arguments],
        env={**os.environ, "RDFENC_ISA": isa},
        cwd=Path(__file__).parents[1],
        capture_output=True,
        text=True,
        check=False,
    )


def test_the_environment_chooses_the_instruction_set():
    assert rdfenc.instruction_set() in INSTRUCTION_SETS
    if wanted := os.environ.get("RDFENC_ISA"):
        assert rdfenc.instruction_set() == wanted


@pytest.mark.parametrize("isa", INSTRUCTION_SETS[:-1])
def test_kernels_of_narrower_instruction_sets(isa):
    if INSTRUCTION_SETS.index(isa) >= INSTRUCTION_SETS.index(rdfenc.instruction_set()):
        pytest.skip(f"this process already uses {rdfenc.instruction_set()}")
    chosen = f"{__file__}::{test_the_environment_chooses_the_instruction_set.__name__}"
    # Lists of unbinned terms use no vectors.
    options = ["-qx", "-p", "no:cacheprovider", "-k", "not unbinned"]
    run = run_python(isa, "-m", "pytest", *options, chosen, *KERNEL_TESTS)
    assert run.returncode == 0, run.stdout + run.stderr


def test_an_unknown_instruction_set_is_refused_with_the_known_ones():
    run = run_python("sse9", "-c", "import rdfenc; rdfenc.PENC(2, [0, 1])")
    assert "RDFENC_ISA is 'sse9', but this processor runs only baseline" in run.stderr
