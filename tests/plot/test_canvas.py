"""The pictures for macros, against those of matplotlib."""

import numpy as np
import pytest
from pictures import array_jets, mirrored_jets, new_axes, value_at

import rdfenc
from rdfenc import plot
from rdfenc._bridge.imports import import_root
from rdfenc._bridge.library import cpp, python_errors

EDGES = np.geomspace(0.05, 0.8, 9)


@pytest.fixture(scope="module")
def results():
    re3c = rdfenc.RE3C([0.1, 0.2, 0.3], np.linspace(0, 1, 5), np.linspace(-np.pi, np.pi, 9))
    observables = [rdfenc.PENC(2, EDGES), rdfenc.PENC(3, EDGES), rdfenc.TraditionalPENC(3, EDGES)]
    return rdfenc.book(mirrored_jets(), [*observables, re3c], array_jets())


@pytest.fixture
def canvas():
    root = import_root()
    was_batch = root.gROOT.IsBatch()
    root.gROOT.SetBatch(True)
    canvas = root.TCanvas("test_canvas", "", 700, 500)
    yield canvas
    canvas.Close()
    root.gROOT.SetBatch(was_batch)


def library():
    return cpp("root/draw.hpp", "root/quantile_map.hpp")


def in_cpp(result):
    return library().detail.ResultAccess.make(result._ready())


def several(results):
    vector = import_root().std.vector[library().Result]()
    for result in results:
        vector.push_back(in_cpp(result))
    return vector


def test_pencs_are_graphs_with_bands(results, canvas):
    library().draw_penc(several(results[:2]))
    assert canvas.GetLogx()
    for index, result in enumerate(results[:2]):
        graph = canvas.GetPrimitive(f"penc{index}")
        points = [(graph.GetPointX(k), graph.GetPointY(k), graph.GetErrorY(k)) for k in range(8)]
        expected = [np.sqrt(EDGES[:-1] * EDGES[1:]), result.values("density")]
        np.testing.assert_allclose(np.transpose(points), [*expected, result.errors("density")])
    entries = canvas.GetPrimitive("TPave").GetListOfPrimitives()
    assert [entry.GetLabel() for entry in entries] == ["n = 2", "n = 3"]


def test_the_bullseye_is_round_and_equals_matplotlibs(results, canvas):
    sliced = results[3].slice(r1=(0.1, 0.2))
    library().draw_penc(several(results[:1]))
    library().draw_bullseye(in_cpp(sliced))
    cells, mesh = canvas.GetPrimitive("bullseye"), plot.bullseye(sliced, ax=new_axes()).mesh
    for radius in (0.1, 0.4, 0.6, 0.9):
        for angle in (-2.5, -0.3, 0.3, 1.2, 3):
            found = cells.FindBin(radius * np.cos(angle), radius * np.sin(angle))
            assert cells.GetBinContent(found) == pytest.approx(value_at(mesh, radius, angle))
    width = canvas.XtoPixel(1) - canvas.XtoPixel(-1)
    assert canvas.YtoPixel(-1) - canvas.YtoPixel(1) == pytest.approx(width, abs=2)
    assert (canvas.GetLogx(), canvas.GetLogz()) == (0, 1)
    texts = " ".join(item.GetTitle() for item in canvas.GetListOfPrimitives())
    assert "R_{1} #in [0.1, 0.2]" in texts
    assert "merged" in texts
    assert not canvas.GetPrimitive("penc0")


def test_negative_cells_are_left_blank_and_counted(canvas):
    re3c = rdfenc.RE3C([0.1, 0.3], np.linspace(0, 1, 5), np.linspace(-np.pi, np.pi, 6))
    two = [rdfenc.book(mirrored_jets(seed=seed), re3c, array_jets()) for seed in (1, 2)]
    difference = rdfenc.combine(two, [1, -1], independent=True)
    n_negative = np.count_nonzero(difference.values() < 0)
    assert 0 < n_negative < 20
    library().draw_bullseye(in_cpp(difference), False)
    assert canvas.GetPrimitive("bullseye").GetNumberOfBins() == 20 - n_negative
    assert canvas.GetListOfPrimitives().Last().GetTitle().endswith(f"blank: {n_negative}")


def test_a_traditional_e3c_is_drawn_as_a_quarter_of_the_disc(canvas):
    e3c = rdfenc.TraditionalE3C([0.1, 0.3], [0, 0.3, 1], np.linspace(0, np.pi, 5))
    result = rdfenc.book(mirrored_jets(), e3c, array_jets())
    library().draw_bullseye(in_cpp(result))
    cells, mesh = canvas.GetPrimitive("bullseye"), plot.bullseye(result, ax=new_axes()).mesh
    assert cells.GetNumberOfBins() == 4
    assert cells.GetYaxis().GetXmin() > -0.1
    assert cells.GetBinContent(cells.FindBin(0.2, 0.5)) == pytest.approx(value_at(mesh, 0.5, 1.2))


def test_macros_get_the_same_quantile_map(results):
    found = library().quantile_map(in_cpp(results[1]), in_cpp(results[2]), 0.1, 0.3)
    expected = rdfenc.quantile_map(results[1], results[2], fit_range=(0.1, 0.3))
    assert (list(found.rl), found.alpha) == (list(expected.rl), expected.alpha)


def test_the_wrong_result_is_refused_before_the_pad_is_cleared(results, canvas):
    library().draw_penc(several(results[:1]))
    with pytest.raises(ValueError, match="needs one axis"), python_errors():
        library().draw_penc(several(results[3:]))
    with pytest.raises(ValueError, match="not a PENC"), python_errors():
        library().draw_bullseye(in_cpp(results[0]))
    assert canvas.GetPrimitive("penc0")


def test_a_first_bin_of_many_decades_is_shown_only_in_a_ratio(demo_file, canvas):
    """Its density would look like a steep fall at the distance where it is drawn."""
    df = import_root().RDataFrame("Events", demo_file).Range(20)
    orders = [rdfenc.PENC(n, [1e-9, 0.01, 0.04, 1]) for n in (2, 3)]
    two, three = rdfenc.book(df, orders, rdfenc.Jets.nanoaod("FatJet"), covariance=True)
    for result, centres in ((two, [0.02, 0.2]), (three / two, [0.005, 0.02, 0.2])):
        drawn = plot.penc(result, ax=new_axes())
        x, y = drawn.lines[0].get_data()
        assert drawn.ax.get_xlim() == pytest.approx((0.0025, 1))
        assert x[np.isfinite(y)] == pytest.approx(centres)
        library().draw_penc(several([result]))
        assert list(canvas.GetPrimitive("penc0").GetX()) == pytest.approx(centres)
    assert plot.penc(two, ax=new_axes()).note.get_text() == "first bin, from 1e-09, not shown"
    assert np.isfinite(plot.penc(two, ax=new_axes(), view="cumulative").lines[0].get_ydata()).all()
