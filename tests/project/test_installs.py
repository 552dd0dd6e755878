"""Installs the package in a new environment, from a wheel and from a git URL.

That needs a package index and two compilations, so it runs only where RDFENC_TEST_INSTALLS is set.
Both take seconds if ccache has already seen a build of the same sources in build/package, made with
CMAKE_CXX_COMPILER_LAUNCHER=ccache and with the project's folder as CCACHE_BASEDIR.
"""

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


def run(*command, cwd, check=True):
    # pip and build unpack the sources under TMPDIR, and ccache then sees the same relative paths.
    settings = {"TMPDIR": cwd, "CCACHE_BASEDIR": cwd, "SKBUILD_BUILD_DIR": "build/package"}
    process = subprocess.run(
        list(map(str, command)),
        cwd=cwd,
        env={**os.environ, **settings},
        capture_output=True,
        text=True,
        check=False,
    )
    assert process.returncode == 0 or not check, process.stdout + process.stderr
    return process


def new_environment(folder):
    run(sys.executable, "-m", "venv", "--without-pip", "env", cwd=folder)
    return folder / "env"


def pip(environment, *arguments, cwd):
    run(sys.executable, "-m", "pip", "--python", environment, *arguments, cwd=cwd)


@pytest.fixture(scope="module")
def wheel_url(tmp_path_factory):
    """`build` makes the wheel from the sdist, so this tests both."""
    folder = tmp_path_factory.mktemp("dist")
    run(sys.executable, "-m", "build", "--outdir", folder, PROJECT, cwd=folder)
    return next(folder.glob("*.whl")).as_uri()


@pytest.fixture
def git_url():
    return f"git+file://localhost{PROJECT}"


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    """Shared, so that ROOT is installed only once."""
    return new_environment(tmp_path_factory.mktemp("shared"))


@pytest.mark.parametrize("source", ["wheel_url", "git_url"])
def test_the_demo_runs(source, environment, request, tmp_path):
    requirement = f"rdfenc[root,plot] @ {request.getfixturevalue(source)}"
    pip(environment, "uninstall", "--yes", "rdfenc", cwd=tmp_path)
    pip(environment, "install", "--no-compile", requirement, cwd=tmp_path)
    run(environment / "bin/rdfenc", "demo", cwd=tmp_path)
    assert (tmp_path / "rdfenc_demo.root").read_bytes().startswith(b"root")
    assert (tmp_path / "rdfenc_demo.png").read_bytes().startswith(b"\x89PNG")


def test_without_root_it_says_how_to_get_it(wheel_url, tmp_path):
    environment = new_environment(tmp_path)
    pip(environment, "install", "--no-compile", wheel_url, cwd=tmp_path)
    process = run(environment / "bin/rdfenc", "demo", cwd=tmp_path, check=False)
    assert process.returncode == 1
    assert "pip install root" in process.stderr
    assert len(process.stderr.splitlines()) == 1
