"""cluster beside Python's fastjet, when it takes another installation."""

import importlib.util
import shutil
from pathlib import Path

import pytest
from own_process import run_script

pytestmark = pytest.mark.slow

STEPS = """
def ours():
    df = rdfenc.cluster(frame(), "J", pt="x", eta="x", phi="x", radius=0.4)
    assert df.Define("n", "J_pt.size()").Sum("n").GetValue() == 6
    return "9.8.7" in ROOT.fastjet.fastjet_version_string()

def theirs():
    import fastjet
    assert "9.8.7" not in fastjet.fastjet_version_string()
    particles = [fastjet.PseudoJet(5, 0, 0, 5), fastjet.PseudoJet(0, 3, 0, 3)]
    definition = fastjet.JetDefinition(fastjet.antikt_algorithm, 0.4)
    assert len(fastjet.ClusterSequence(particles, definition).inclusive_jets()) == 2
"""


@pytest.fixture(scope="module")
def other(tmp_path_factory):
    """An installation that differs from the package's in its version, 9.8.7."""
    package = Path(importlib.util.find_spec("fastjet").origin).parent
    library = next(package.glob("lib*/libfastjet.so"), None)
    if library is None:
        pytest.skip("this fastjet package has no library of its own")
    prefix = tmp_path_factory.mktemp("fastjet")
    shutil.copytree(package / "include", prefix / "include")
    config = prefix / "include" / "fastjet" / "config_auto.h"
    version = config.read_bytes().split(b'FASTJET_PACKAGE_VERSION "')[1].split(b'"')[0]
    renamed = b"9.8.7".ljust(len(version), b"0")
    config.write_bytes(config.read_bytes().replace(version, renamed))
    for folder in ("lib", "bin"):
        (prefix / folder).mkdir()
    content = library.read_bytes().replace(version + b"\0", renamed + b"\0")
    (prefix / "lib" / library.name).write_bytes(content)
    (prefix / "bin" / "fastjet-config").touch(0o755)
    return prefix


@pytest.mark.parametrize("order", ["assert ours(); theirs(); ours()", "theirs(); ours(); theirs()"])
def test_either_order(other, order):
    on_path = "os.environ['PATH'] = sys.argv[1] + os.pathsep + os.environ['PATH']\n"
    run_script(STEPS + on_path + order, other / "bin", RDFENC_FASTJET="")


@pytest.mark.parametrize(
    ("call", "path"),
    [("gSystem.Load", "lib/libfastjet.so"), ("gInterpreter.AddIncludePath", "include")],
)
def test_the_one_that_root_already_has_is_taken(other, call, path):
    run_script(STEPS + f"ROOT.{call}(sys.argv[1]); assert ours()", other / path, RDFENC_FASTJET="")


def test_a_choice_that_comes_too_late_gets_a_warning(other):
    script = """
theirs()
with pytest.warns(Warning, match="in place of the FastJet in RDFENC_FASTJET"):
    assert not ours()
"""
    run_script(STEPS + script, RDFENC_FASTJET=str(other))
