import io
import subprocess
import sys

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib import pyplot
from older_python import zip
from pictures import array_jets, band_limits, mirrored_jets, new_axes

import rdfenc
from rdfenc import plot

EDGES = np.geomspace(0.05, 0.8, 9)
CENTRES = 0.05 * 2 ** (np.arange(8) / 2 + 0.25)
WIDTH = np.log10(2) / 2


@pytest.fixture(scope="module")
def results():
    df = mirrored_jets()
    together = {
        "n2": rdfenc.PENC(2, EDGES),
        "n3": rdfenc.PENC(3, EDGES),
        "old3": rdfenc.TraditionalPENC(3, EDGES),
        "from_zero": rdfenc.PENC(2, np.linspace(0, 0.8, 5)),
        "re3c": rdfenc.RE3C([0, 2], [0, 1], np.linspace(-np.pi, np.pi, 7)),
    }
    booked = rdfenc.book(df, together.values(), array_jets(), covariance=True)
    apart = rdfenc.book(mirrored_jets(seed=7), rdfenc.PENC(3, EDGES), array_jets())
    return dict(zip(together, booked, strict=True), apart=apart)


def test_lines_and_bands_are_per_log10_r_at_geometric_centres(results):
    drawn = plot.penc([results["n2"], results["n3"]], ax=new_axes(), lw=5)
    for line, band, name in zip(drawn.lines, drawn.bands, ("n2", "n3"), strict=True):
        mean, error = results[name].values() / WIDTH, results[name].errors() / WIDTH
        np.testing.assert_allclose(line.get_xydata().T, [CENTRES, mean])
        np.testing.assert_allclose(band_limits(band, CENTRES), [mean - error, mean + error])
        assert line.get_linewidth() == 5
    assert drawn.ax.get_xscale() == "log"
    assert drawn.ax.get_ylim()[0] == 0
    assert r"\log_{10}" in drawn.ax.get_ylabel()
    assert [text.get_text() for text in drawn.ax.get_legend().texts] == ["$n=2$", "$n=3$"]


def test_an_axis_from_zero_is_linear_and_loses_no_bin(results):
    drawn = plot.penc(results["from_zero"], ax=new_axes())
    np.testing.assert_allclose(drawn.lines[0].get_ydata(), results["from_zero"].values() / 0.2)
    assert drawn.ax.get_xscale() == "linear"
    assert "log" not in drawn.ax.get_ylabel()


def test_a_cumulative_is_drawn_at_upper_edges(results):
    line = plot.penc(results["n2"], ax=new_axes(), view="cumulative").lines[0]
    running = np.cumsum(results["n2"].values(flow=True))[1:-1]
    np.testing.assert_allclose(line.get_xydata().T, [EDGES[1:], running])


def test_the_ratio_panel_keeps_the_correlation(results):
    top, bottom = results["n3"], results["n2"]
    drawn = plot.penc({"two": bottom, "three": top}, ax=new_axes(), ratio=True)
    ratio = top.values() / bottom.values()
    mixed = np.diag(top.covariance(bottom))[1:-1]
    variance = top.errors() ** 2 - 2 * ratio * mixed + (ratio * bottom.errors()) ** 2
    error = np.sqrt(variance) / bottom.values()
    np.testing.assert_allclose(drawn.ratio.lines[0].get_ydata(), ratio)
    limits = band_limits(drawn.ratio.bands[0], CENTRES)
    np.testing.assert_allclose(limits, [ratio - error, ratio + error])
    assert "two" in drawn.ratio.ax.get_ylabel()
    assert drawn.ratio.lines[0].get_color() == drawn.lines[1].get_color()


def test_labels_name_ratios_and_shapes(results):
    ratio = plot.penc(results["n3"] / results["n2"], ax=new_axes())
    assert ratio.lines[0].get_label() == "PENC($n=3$) / PENC($n=2$)"
    assert (
        plot.penc(results["n3"].normalized(), ax=new_axes()).ax.get_ylabel().endswith("unit area")
    )


def test_a_ratio_of_separate_samples_has_a_band_only_if_they_are_independent(results):
    pair = [results["n3"], results["apart"]]
    with pytest.warns(UserWarning, match="no errors") as caught:
        assert plot.penc(pair, ax=new_axes(), ratio=True).ratio.bands == [None]
    assert caught[0].filename == __file__
    main, panel = mpl.figure.Figure().subplots(2)
    drawn = plot.penc(pair, ax=main, ratio=panel, independent=True)
    ratio = pair[1].values() / pair[0].values()
    error = np.hypot(*(one.errors() / one.values() for one in pair))
    assert drawn.ratio.ax is panel
    np.testing.assert_allclose(
        band_limits(drawn.ratio.bands[0], CENTRES), ratio * [1 - error, 1 + error]
    )


def test_new_is_solid_and_traditional_dashed(results):
    new, old = results["n3"], results["old3"]
    drawn = plot.compare(new, old, ax=new_axes(), ratio=True)
    solid, dashed = drawn.lines
    assert (solid.get_linestyle(), dashed.get_linestyle()) == ("-", "--")
    assert solid.get_color() == dashed.get_color()
    np.testing.assert_allclose(dashed.get_ydata(), old.values() / WIDTH)
    np.testing.assert_allclose(drawn.ratio.lines[0].get_ydata(), new.values() / old.values())


def test_a_curve_in_phi_is_symmetric_about_its_contact_terms(results):
    in_phi = results["re3c"].project("phi")
    assert in_phi.values()[3] > 2 * in_phi.values()[2]
    drawn = plot.auto(in_phi, ax=new_axes())
    values, edges, _ = drawn.lines[0].get_data()
    np.testing.assert_allclose(values, values[::-1])
    assert values @ np.diff(edges) == pytest.approx(1)
    assert "merged" in drawn.note.get_text()


def test_a_quantile_map_is_drawn_with_its_fit(results):
    found = rdfenc.quantile_map(results["n3"], results["old3"], fit_range=(0.1, 0.3))
    drawn = plot.quantile_map(found, ax=new_axes())
    shift, error = np.log(found.rl / found.r1), found.rl_errors / found.rl
    np.testing.assert_allclose(drawn.lines[0].get_xydata().T, [found.r1, shift])
    np.testing.assert_allclose(
        band_limits(drawn.bands[0], found.r1), [shift - error, shift + error]
    )
    fit = found.alpha / np.pi * np.log(1 + 2 * found.rl[2:6])
    np.testing.assert_allclose(drawn.fits[0].get_xydata().T, [EDGES[2:6], fit])


@pytest.mark.parametrize(
    ("draw", "error", "message"),
    [
        (lambda r: plot.penc([]), ValueError, "nothing to draw"),
        (lambda r: plot.penc("penc.root"), TypeError, "expected a Result"),
        (lambda r: plot.penc(r["n2"], labels=["a", "b"]), ValueError, "2 labels for 1"),
        (lambda r: plot.penc(r["re3c"]), ValueError, "r1, ratio, phi"),
        (lambda r: plot.penc(r["n2"].density()), TypeError, "a Result, not .*TH1D"),
        (lambda r: plot.penc(r["n2"], ratio=True), ValueError, "two results"),
        (lambda r: plot.penc([r["n2"], r["n3"] / r["n2"]]), ValueError, "draw them apart"),
        (lambda r: plot.penc(r["n2"], ax=[new_axes()]), TypeError, "one matplotlib Axes"),
        (lambda r: plot.compare(r["old3"], r["n3"]), ValueError, "a PENC and then"),
        (lambda r: plot.compare(r["n2"], r["old3"]), ValueError, "the same n"),
    ],
)
def test_misuse_is_named(results, draw, error, message):
    with pytest.raises(error, match=message):
        draw(results)


def test_drawing_changes_no_global_setting(results):
    # Reading the backend makes matplotlib choose one.
    mpl.get_backend()
    before = dict(mpl.rcParams)
    drawn = plot.penc(results["n2"], ax=new_axes(), steps=True)
    title, details = plot.stamp(drawn.ax, "Pythia", "500 GeV")
    drawn.figure.savefig(io.BytesIO(), format="png")
    assert title.get_window_extent().y0 > details.get_window_extent().y1
    assert dict(mpl.rcParams) == before
    assert not pyplot.get_fignums()


def test_a_notebook_shows_a_picture_but_starts_no_loop(monkeypatch):
    df = mirrored_jets(5)
    result = rdfenc.book(df, rdfenc.PENC(2, EDGES), array_jets())
    assert result._repr_png_() is None
    assert df.GetNRuns() == 0
    assert result.n_jets == 10
    assert result._repr_png_().startswith(b"\x89PNG")
    for name in [name for name in sys.modules if name.startswith("rdfenc.plot")]:
        monkeypatch.delitem(sys.modules, name)
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert result._repr_png_() is None


def test_matplotlib_is_imported_only_for_plots():
    script = (
        "import sys, rdfenc; from rdfenc._cli.study import add_arguments, run\n"
        "assert not {'matplotlib', 'ROOT'} & set(sys.modules)\n"
        "assert callable(rdfenc.plot.penc) and not hasattr(rdfenc, 'plots')\n"
        "assert not {'matplotlib.pyplot', 'ROOT'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_a_ratio_of_two_points_of_a_scan_names_them_and_says_that_it_lacks_errors():
    penc, scan = rdfenc.PENC(2, [0.05, 0.2, 0.5]), {"min_particle_pt": [0.1, 0.5]}
    low, high = rdfenc.book(mirrored_jets(), penc, array_jets(), scan=scan)
    assert plot.penc([low, high], ax=new_axes()).note is None
    with pytest.warns(UserWarning, match="no errors"):
        drawn = plot.penc(high / low, ax=new_axes())
    assert drawn.lines[0].get_label() == "(min_particle_pt = 0.5) / (min_particle_pt = 0.1)"
    assert "no known statistical error" in drawn.note.get_text()
    with pytest.raises(TypeError, match="not its histogram"):
        plot.penc(low.density())


@pytest.mark.parametrize("edges", [[1e-9, 0.1, 0.2, 0.3], [1e-9, 0.01, 0.5]])
def test_a_bin_of_many_decades_is_left_out_of_a_logarithmic_density(edges):
    result = rdfenc.book(mirrored_jets(), rdfenc.PENC(2, edges), array_jets())
    (line,) = plot.penc(result, ax=new_axes()).lines
    assert list(np.isnan(line.get_ydata())) == [True] + [False] * (len(edges) - 2)
    assert (line.get_marker() == "o") == (len(edges) == 3)


def test_a_ratios_label_names_no_bin_that_only_its_numerator_has():
    df = mirrored_jets().Define("side", "Part_eta[0]")
    penc, by = rdfenc.PENC(2, [0.05, 0.2, 0.5]), ("side", [-1, 0, 1])
    (a, b), (c, d) = rdfenc.book(df, penc, array_jets(), scan={"kappa": [1, 2]}, by=by)
    ratios = [a / c, a / b, a / d, (a / b) / (c / d)]
    assert [plot.penc(one, errors=False, ax=new_axes()).lines[0].get_label() for one in ratios] == [
        "(kappa = 1) / (kappa = 2), side in [-1, 0)",
        "(side in [-1, 0)) / (side in [0, 1))",
        "(kappa = 1, side in [-1, 0)) / (kappa = 2, side in [0, 1))",
        "ratio",
    ]
