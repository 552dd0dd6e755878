"""Runs the Python examples of the README and the manual, and follows their links."""

import re
import shutil
import warnings
from pathlib import Path

import matplotlib
import matplotlib.pyplot as plt
import pytest

from rdfenc._root import import_root

PROJECT = Path(__file__).parents[1]
PAGES = [PROJECT / "README.md", *sorted((PROJECT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


@pytest.fixture
def folder(demo_file, tmp_path, monkeypatch):
    shutil.copy(demo_file, tmp_path / "nano.root")
    monkeypatch.chdir(tmp_path)
    matplotlib.use("Agg")
    import_root().gROOT.SetBatch(True)
    yield tmp_path
    if import_root().IsImplicitMTEnabled():
        import_root().DisableImplicitMT()
    plt.close("all")


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.stem)
@pytest.mark.usefixtures("folder")
def test_python_examples(page):
    namespace = {"__name__": "example"}
    with warnings.catch_warnings():
        # Other packages leave files open; a warning from rdfenc still fails the page.
        warnings.simplefilter("ignore", ResourceWarning)
        for number, block in enumerate(blocks(page, "python"), 1):
            exec(compile(block, f"{page.name}, example {number}", "exec"), namespace)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text()
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []
