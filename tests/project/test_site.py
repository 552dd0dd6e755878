"""Builds the site by the documented command, which also runs the notebooks in a real kernel."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import rdfenc

pytestmark = pytest.mark.slow

PROJECT = Path(__file__).parents[2]
NOTEBOOKS = sorted((PROJECT / "docs").glob("*.ipynb"))


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    if not os.environ.get("RDFENC_TEST_ALL"):
        pytest.importorskip("myst_nb", reason="it needs the docs extra")
    folder = tmp_path_factory.mktemp("site") / "html"
    line = re.search(r"^sphinx-build .*", (PROJECT / "CONTRIBUTING.md").read_text(), re.MULTILINE)
    command = [sys.executable, "-m", "sphinx", *shlex.split(line[0])[1:-1], folder]
    built = subprocess.run(command, cwd=PROJECT, capture_output=True, text=True, check=False)
    assert built.returncode == 0, built.stdout + built.stderr
    return folder


def page(site, name):
    return (site / "docs" / f"{name}.html").read_text()


@pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_runs_and_draws(site, notebook):
    assert '"output_type"' not in notebook.read_text()
    assert re.search(r'cell_output.*?<img[^>]*\.png"', page(site, notebook.stem), re.DOTALL)


def test_every_public_name_is_in_the_reference_and_can_be_searched(site):
    names = [*rdfenc.__all__, *(f"plot.{name}" for name in rdfenc.plot.__all__)]
    reference, index = page(site, "reference"), (site / "searchindex.js").read_text()
    assert [name for name in names if f'id="rdfenc.{name}"' not in reference] == []
    assert '"book_response"' in index


def test_formulas_are_drawn_and_nothing_is_loaded_from_the_network(site):
    assert "<math" in page(site, "introduction")
    assert (site / "index.html").is_file()
    loads = r"""(<(script|link|img|iframe)\b[^>]*(src|href)=|url\(|@import )["']?(https?:)?//"""
    files = [*site.rglob("*.html"), *site.rglob("*.css")]
    assert [path.name for path in files if re.search(loads, path.read_text())] == []
