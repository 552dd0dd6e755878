import re

import numpy as np
import pytest
import uproot
from matplotlib.figure import Figure
from matplotlib.image import imread
from matplotlib.patches import StepPatch
from older_python import zip
from pictures import array_jets

import rdfenc
from rdfenc._cli.study import checks, figures, run_study
from rdfenc._cli.study.measure import COARSE, FINE, measure
from rdfenc._cli.study.samples import open_samples

pytestmark = pytest.mark.slow


def write_jets(path, n_jets):
    random = np.random.default_rng(4)
    with path.open("w") as file:
        for jet in range(n_jets):
            for _ in range(12):
                eta, phi = random.normal(0, 0.15, 2) * random.uniform(0, 1)
                print(jet, random.exponential(40), eta, phi, file=file)
        print("#END", file=file)
    return path


def shows_data(ax):
    """Whether curves, bars or cells of the panel have several values within its limits."""
    shown = [np.ma.masked_invalid(one.get_array()).compressed() for one in ax.images]
    points = [line.get_xydata() for line in ax.lines if line.get_transform() == ax.transData]
    points += [patch.get_path().vertices for patch in ax.patches if isinstance(patch, StepPatch)]
    for collection in ax.collections:
        if collection.get_array() is not None:
            shown.append(np.ma.masked_invalid(collection.get_array()).compressed())
    (left, right), (low, high) = sorted(ax.get_xlim()), sorted(ax.get_ylim())
    for x, y in (xy.T for xy in points):
        shown.append(y[(left <= x) & (x <= right) & (low <= y) & (y <= high)])
    return any(len(np.unique(values)) > 2 for values in shown)


def test_a_panel_without_numbers_shows_no_data():
    ax = Figure().add_subplot()
    ax.axhline(1)
    ax.plot([1, 2, 3], [0, 0, np.nan])
    ax.pcolormesh(np.zeros((3, 3)))
    assert not shows_data(ax)
    ax.plot([1, 2, 3], [4, 5, 6])
    assert shows_data(ax)
    ax.set_ylim(0, 1)
    assert not shows_data(ax)


def test_a_text_file_gives_every_figure_and_the_numbers_of_its_first_jets(tmp_path, monkeypatch):
    drawn, save = [], Figure.savefig

    def save_and_keep(figure, *arguments, **options):
        save(figure, *arguments, **options)
        drawn.append(figure)

    monkeypatch.setattr(Figure, "savefig", save_and_keep)
    source, folder = write_jets(tmp_path / "data $1$.txt", 60), tmp_path / "out"
    report = run_study(source, folder, threads=2, max_jets=50)
    assert "data $1$.txt: 50 jets" in report
    assert (folder / "checks.txt").read_text() == report
    for name, figure in zip(figures.FIGURES, drawn, strict=True):
        assert imread(folder / f"{name}.png").shape[1] == round(120 * figure.get_figwidth())
        panels = [ax for ax in figure.axes if ax.get_label() != "<colorbar>"]
        assert [shows_data(ax) for ax in panels] == [True] * max(len(panels), 1), name

    jets = np.loadtxt(source).reshape(60, 12, 4)[:50]
    mean = np.mean([rdfenc.compute(rdfenc.PENC(2, FINE), *jet.T[1:]) for jet in jets], axis=0)
    saved = rdfenc.load(folder / "results.root", "data_penc")[0]
    np.testing.assert_allclose(saved.values(flow=True), mean, atol=1e-14)
    assert float(re.search(r"centre ([\d.]+)", report)[1]) > 1

    # The comparison at n = 4.5 reaches the small distances.
    traditional = rdfenc.load(folder / "results.root", "data_low_orders")[-1]
    on_subjets = rdfenc.TraditionalPENC(4.5, FINE, subjets_per_splitting=20)
    mean = np.mean([rdfenc.compute(on_subjets, *jet.T[1:]) for jet in jets], axis=0)
    np.testing.assert_allclose(traditional.values(flow=True), mean, atol=1e-14)
    assert re.search(r"n = 4.5 \(50 jets, on subjets\).*\d for R in \[0.003, 0.03\]", report)
    approximate, exact = (
        sum(rdfenc.compute(rdfenc.TraditionalPENC(4, FINE, **how), *jet.T[1:]) for jet in jets)
        for how in ({"subjets_per_splitting": 20}, {})
    )
    centres = np.sqrt(FINE[1:] * FINE[:-1])
    inside = 1 + np.flatnonzero((centres > 0.03) & (centres < 0.3))
    ratio = approximate[inside] / exact[inside]
    assert f"n = 4: {ratio.min():.3f} to {ratio.max():.3f} for R in [0.03, 0.3]" in report

    # The cumulative of b = -a, from its definition.
    pt, eta, phi = np.moveaxis(jets[..., 1:], -1, 0)
    z = pt / pt.sum(axis=1, keepdims=True)
    distances = np.hypot(eta[:, None] - eta[..., None], phi[:, None] - phi[..., None])
    cumulative = []
    for r1 in COARSE[(COARSE >= 0.03) & (COARSE <= 0.3)]:
        outer, inner = (((distances < r) * z[:, None]).sum(-1) for r in (r1, r1 * 0.9**6))
        cumulative.append((z * outer / inner).sum(axis=1).mean())
    assert f"b = -1: cumulative {min(cumulative):.3f} to {max(cumulative):.3f}" in report
    with pytest.raises(FileExistsError, match=r"results\.root"):
        run_study(source, folder)


def test_a_generated_sample_is_cut_at_whole_events(demo_file, tmp_path):
    (sample,) = open_samples([demo_file], tmp_path, progress=False)
    assert (sample.name, sample.pt_range) == ("qcd", (400, 700))
    measure(sample, is_main=False, max_jets=9, progress=False)
    with uproot.open(demo_file) as file:
        running = np.cumsum(file["Events/nFatJet"].array(library="np"))
    assert {group[0].n_jets for group in sample.results.values()} == {running[running <= 9][-1]}

    sample.name, sample.label = "w", "W"
    figure = Figure()
    figures.penc(figure, [sample])
    marker = figure.axes[0].collections[-1].get_segments()[0]
    assert marker[0, 0] == pytest.approx(2 * 80.4 / 550)


def test_one_jet_gives_checks_that_say_what_is_missing(tmp_path):
    source = tmp_path / "one.txt"
    source.write_text("0 100 0 0\n0 50 0.1 0.2\n0 20 -0.1 0.1\n")
    (sample,) = open_samples([source], tmp_path, progress=False)
    measure(sample, is_main=True, max_jets=None, progress=False)
    with pytest.warns(UserWarning, match="no quantile map"):
        report = checks.checks([sample])
    assert "centre too few jets" in report
    assert "alpha" not in report


def test_the_checks_find_a_planted_peak_slope_and_contrast():
    quantiles = (np.arange(20000) + 0.5) / 20000
    peaked = 0.31 * (quantiles / (1 - quantiles)) ** 0.1
    # The density per log R rises as R^0.5.
    rising = quantiles**2
    zeros = np.zeros((len(quantiles), 2))
    results = [
        rdfenc.book(
            rdfenc.from_arrays(zeros + 1, np.outer(distances, [0, 1]), zeros),
            rdfenc.PENC(2, FINE),
            array_jets(),
            covariance=True,
        )
        for distances in (peaked, rising)
    ]
    assert checks.peak(results[0]) == pytest.approx(0.31, rel=0.01)
    assert checks.slope(results[1], (0.03, 0.3))[0].value == pytest.approx(0.5, abs=0.01)

    # Two triangles whose inner particle, seen from the hard one, lies in two different cells.
    pt = [[0.8, 0.1, 0.1], [0.6, 0.2, 0.2]]
    df = rdfenc.from_arrays(pt, [[0, 0.25, -0.05], [0, 0.25, -0.15]], [[0, 0, 0.05], [0, 0, -0.1]])
    re3c = rdfenc.RE3C([0.24, 0.26], [0, 0.5, 1], [-np.pi, -np.pi / 2, 0, np.pi])
    result = rdfenc.book(df, re3c, array_jets(), covariance=True)
    inner, outer = ((0, 0.5), (0, 180)), ((0.5, 1), (-180, -90))
    # The first cell also holds the contact terms with the hard particle, and the soft one's.
    inner_weight = 2 * 0.8 * 0.1 * (0.1 + 0.8) + 2 * 0.6 * 0.2 * 0.6
    inner_weight += 2 * 0.1 * 0.8 * 0.1 + 2 * 0.2 * 0.6 * 0.2
    expected = inner_weight / (0.25 * 180) / (2 * 0.6 * 0.2 * 0.2 / (0.75 * 90))
    assert checks.contrast(result, inner, outer).value == pytest.approx(expected)


def test_unsuitable_input_is_refused_before_any_output(demo_file, tmp_path):
    folder, other = tmp_path / "out", tmp_path / "other.root"
    with uproot.recreate(other) as file:
        file.mktree("Events", {"x": "float64"})
    for inputs, options, error, message in [
        ([], {}, ValueError, "needs a sample"),
        ([tmp_path / "missing.root"], {}, FileNotFoundError, "missing"),
        ([demo_file, demo_file], {}, ValueError, "both qcd samples"),
        ([other], {}, ValueError, "neither from"),
        ([demo_file], {"max_jets": 0}, ValueError, "at least 1"),
    ]:
        with pytest.raises(error, match=message):
            run_study(inputs, folder, threads=1, **options)
    assert not folder.exists()
