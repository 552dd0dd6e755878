"""Installs the package in new environments. That needs a package index and several minutes, so it
runs only where RDFENC_TEST_INSTALLS is set."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

PROJECT = Path(__file__).parents[2]

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(
        not os.environ.get("RDFENC_TEST_INSTALLS"), reason="RDFENC_TEST_INSTALLS is not set"
    ),
]


def run(*command, cwd=None, check=True):
    process = subprocess.run(
        list(map(str, command)), cwd=cwd, capture_output=True, text=True, check=False
    )
    assert process.returncode == 0 or not check, process.stdout + process.stderr
    return process


def rdfenc_in_new_environment(folder, *requirements):
    run(sys.executable, "-m", "venv", folder / "env")
    run(folder / "env/bin/pip", "install", "--no-compile", *requirements)
    return folder / "env/bin/rdfenc"


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    # This makes the wheel from the sdist, and so tests both.
    run(sys.executable, "-m", "build", "--outdir", folder, PROJECT)
    return {
        "wheel": next(folder.glob("*.whl")).as_uri(),
        "git": f"git+file://localhost{PROJECT}",
    }


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_demo_runs(sources, source, tmp_path):
    rdfenc = rdfenc_in_new_environment(tmp_path, f"rdfenc[root,plot] @ {sources[source]}")
    run(rdfenc, "demo", cwd=tmp_path)
    assert (tmp_path / "rdfenc_demo.root").read_bytes().startswith(b"root")
    assert (tmp_path / "rdfenc_demo.png").read_bytes().startswith(b"\x89PNG")


def test_without_root_it_says_how_to_get_it(sources, tmp_path):
    process = run(
        rdfenc_in_new_environment(tmp_path, sources["wheel"]), "demo", cwd=tmp_path, check=False
    )
    assert process.returncode == 1
    assert "pip install root" in process.stderr
    assert len(process.stderr.splitlines()) == 1
