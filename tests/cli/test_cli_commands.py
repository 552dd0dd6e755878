"""The commands other than `run`."""

import importlib.util
import sys
from pathlib import Path

import numpy as np
import pytest
import uproot
from command_line import cli_fixture  # noqa: F401
from matplotlib.figure import Figure
from matplotlib.image import imread
from older_python import zip

import rdfenc
from rdfenc._bridge.imports import import_root

pytestmark = pytest.mark.slow


@pytest.fixture
def figures(monkeypatch):
    """The figures that get saved."""
    saved, savefig = [], Figure.savefig

    def keep(figure, *arguments, **options):
        saved.append(figure)
        savefig(figure, *arguments, **options)

    monkeypatch.setattr(Figure, "savefig", keep)
    return saved


def test_demo(cli, demo_file, figures):
    out = cli("demo --threads 2")
    assert "3,400 Pythia QCD jets of 400-700 GeV, on 2 threads" in out
    assert out.count("1.000000") == 6
    assert cli.files().keys() == {"rdfenc_demo.root", "rdfenc_demo.png"}

    *pencs, re3c = rdfenc.load("rdfenc_demo.root")
    expected = rdfenc.book(
        import_root().RDataFrame("Events", demo_file),
        [rdfenc.PENC(3, pencs[1].edges()), rdfenc.RE3C(*map(re3c.edges, re3c.axes))],
        rdfenc.Jets.nanoaod("FatJet"),
        weight="genWeight",
    )
    with uproot.open("rdfenc_demo.root") as file:
        for name, result in zip(("penc_n3", "re3c"), expected, strict=True):
            np.testing.assert_allclose(file[name].values(), result.values("density"), 1e-9, 1e-12)
            np.testing.assert_allclose(file[name].errors(), result.errors("density"), 1e-7, 1e-12)

    curves, disc = figures[0].axes[:2]
    np.testing.assert_allclose(curves.lines[1].get_ydata(), expected[0].values("density"), 1e-9)
    assert "[0.27, 0.3]" in disc.get_title()
    assert (imread("rdfenc_demo.png")[..., :3] < 0.9).any(axis=2).mean() > 0.1
    assert "rdfenc_demo.root exists: pass --overwrite" in cli.error("demo")


def test_demo_without_matplotlib(cli, monkeypatch):
    Path("rdfenc_demo.root").write_text("earlier results")
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    outcome = cli.outcome("demo --overwrite")
    assert outcome.code == 0
    assert "pip install matplotlib" in outcome.err
    assert cli.files().keys() == {"rdfenc_demo.root"}
    assert rdfenc.load("rdfenc_demo.root")[0].n_jets == 3400
    assert "[plot] extra" in cli.error("plot rdfenc_demo.root")


def test_demo_spares_a_picture(cli):
    Path("rdfenc_demo.png").write_text("my own")
    assert "rdfenc_demo.png exists" in cli.error("demo")


def test_a_long_legend_goes_below_the_curves(cli, demo_file, figures):
    cli(
        "run --penc 2 3 4 --scan min-particle-pt 1 2 --by FatJet_pt 400,500,700 -o a.root",
        demo_file,
    )
    cli("plot a.root")
    ax, other = figures[0].axes
    assert all("min_particle_pt = 2" in label for label in other.get_legend_handles_labels()[1])
    figures[0].draw_without_rendering()
    legend = ax.get_legend().get_window_extent()
    assert 0 <= legend.y0 < legend.y1 < ax.xaxis.label.get_window_extent().y0


def test_plot(cli, demo_file, figures):
    flags = "--penc 2 3 --r1 0.01,0.1,0.2,0.4,1 --particles 'PFCands_pt > 5'"
    cli(f"run {flags} --re3c --disk-fraction -o a.root", demo_file)
    rdfenc.save("b.root", {"second": rdfenc.load("a.root")[1], "third": rdfenc.load("a.root")[0]})

    assert cli("plot a.root b.root --r1 0.1 0.2") == "a.png: 6 results\n"
    curves, disc, *_ = figures[0].axes
    assert curves.get_legend_handles_labels()[1] == [
        "a, $n=2$",
        "a, $n=3$",
        "b, second, $n=3$",
        "b, third, $n=2$",
    ]
    np.testing.assert_allclose(
        curves.lines[1].get_ydata(), rdfenc.load("a.root")[1].values("density")
    )
    assert "[0.1, 0.2]" in disc.get_title()
    assert imread("a.png").shape[:2] == (720, 2880)

    assert cli("plot b.root --name third -o third.pdf") == "third.pdf: 1 result\n"
    assert Path("third.pdf").read_bytes().startswith(b"%PDF")
    assert "pass --overwrite" in cli.error("plot a.root")
    assert "second" in cli.error("plot b.root --name first")
    assert "no format of picture" in cli.error("plot a.root -o picture")
    assert "--rl to slice" in cli.error("plot b.root --rl 0.1 0.2")
    assert "holds no rdfenc result" in cli.error("plot", demo_file)


def test_convert(cli):
    Path("jets.txt").write_text("7 300 0.1 1.0\n7 200 0.2 1.1\n9 50 -1 2\n", encoding="cp037")
    assert cli("convert jets.txt jets.root --encoding cp037").startswith("jets.root: 2 jets")
    with uproot.open("jets.root") as file:
        assert file["Jets/Part_pt"].array().tolist() == [[300, 200], [50]]
    Path("jets.txt").write_text("0 300 0.1 1.0\n0 nan 0.2 1.1\n")
    assert "pass --overwrite" in cli.error("convert jets.txt jets.root")
    assert "line 2" in cli.error("convert jets.txt jets.root --overwrite")
    assert "absent.txt: No such file" in cli.error("convert absent.txt new.root")


@pytest.mark.skipif(not importlib.util.find_spec("pythia8mc"), reason="needs the [pythia] extra")
def test_generate(cli):
    out = cli("generate w --n-jets 2 --seed 5 --pt-range 300 400")
    sample = rdfenc.generate("w", "python.root", n_jets=2, seed=5, pt_range=(300, 400))
    assert out == str(sample).replace("python.root", "w.root") + "\n"
    assert Path("w.root").read_bytes() == Path("python.root").read_bytes()
    assert "pass --overwrite" in cli.error("generate w")
    assert "must rise" in cli.error("generate top --pt-range 500 400")
    assert "invalid choice" in cli.error("generate higgs", code=2)


def test_config(cli):
    listed = dict(line.split(maxsplit=1) for line in cli("config").splitlines())
    assert listed.pop("version") == rdfenc.__version__
    assert cli("--version") == f"rdfenc {rdfenc.__version__}\n"
    assert list(listed) == ["prefix", "include", "lib", "cmake", "loader", "cflags", "libs"]
    for name, value in listed.items():
        assert cli(f"config --{name}") == f"{value}\n"
    assert Path(listed["include"], "rdfenc", "rdfenc.hpp").is_file()
    assert list(Path(listed["lib"]).glob("librdfenc.*"))
    assert Path(listed["cmake"]) == Path(listed["prefix"], "lib", "cmake", "rdfenc")


@pytest.mark.parametrize("name", ["demo", "run", "plot", "convert", "generate", "study", "config"])
def test_help(cli, name):
    assert f"\n    {name} " in cli("--help")
    assert cli(f"{name} --help").startswith(f"usage: rdfenc {name} ")


def test_study_reports_errors_like_the_others(cli):
    assert "absent.root" in cli.error("study absent.root")
