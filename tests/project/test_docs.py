"""Runs the examples of the README and the manual, and follows their links."""

import re
import shlex
import shutil
import subprocess
import sys
import warnings
from pathlib import Path

import matplotlib
import matplotlib.pyplot as plt
import pytest

import rdfenc
from rdfenc._bridge.imports import import_root
from rdfenc._bridge.library import cpp
from rdfenc._cli import main

pytestmark = pytest.mark.slow

PROJECT = Path(__file__).parents[2]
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


CPP_SETTING = """
void run_cpp_examples() {
  const ROOT::RDataFrame df("Events", "nano.root");
  const auto r = rdfenc::Axis::log(20, 0.005, 1);
  const auto cut = rdfenc::Jets::nanoaod().min_particle_pt(5);
  const auto results = rdfenc::book(
      df, {rdfenc::PENC(2, r), rdfenc::PENC(3, r), rdfenc::TraditionalPENC(3, r)}, cut);
  const auto re3c = rdfenc::book(df,
      rdfenc::RE3C({0.27, 0.3}, {0, 0.5, 1}, rdfenc::Axis::even(3, -M_PI, M_PI)), cut);
  const auto result = results[0];
  const std::vector<rdfenc::Result> pair{results[0], results[1]};
  EXAMPLES
}
"""


@pytest.mark.filterwarnings("ignore::RuntimeWarning")  # How ROOT reports the files that it writes.
def test_cpp_examples(folder):
    examples = "".join(f"{{{block}}}" for page in PAGES for block in blocks(page, "cpp"))
    cpp("rdfenc.hpp")
    assert import_root().gInterpreter.Declare(CPP_SETTING.replace("EXAMPLES", examples))
    import_root().run_cpp_examples()
    assert len(rdfenc.load("results.root", "pair")) == 2
    assert (folder / "re3c.pdf").stat().st_size > 1000


def test_the_first_example_of_the_command_line(folder):
    page = PROJECT / "docs" / "command-line.md"
    for line in blocks(page, "sh")[0].splitlines():
        assert main(shlex.split(line)[1:]) == 0
    namespace = {"rdfenc": rdfenc}
    exec(blocks(page, "py")[0], namespace)
    assert namespace["penc45"].settings["n"] == "4.5"
    assert list(folder.glob("rdfenc_results*.p*"))


def test_the_dask_script(folder):
    (folder / "script.py").write_text(blocks(PROJECT / "docs" / "scale-out.md", "py")[0])
    printed = subprocess.run([sys.executable, "script.py"], capture_output=True, check=True).stdout
    nominal, varied = map(int, printed.split()[-2:])
    assert 0 < nominal < varied


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text()
    pages = [*PAGES[1:], *(PROJECT / "docs").glob("*.ipynb")]
    assert [page.name for page in pages if f"docs/{page.name}" not in readme] == []
