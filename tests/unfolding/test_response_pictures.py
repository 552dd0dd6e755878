"""The pictures of a response, against its transfer."""

import numpy as np
import pytest
from pictures import new_axes, tick_labels
from simulation import components, frame
from toy_analysis import EDGES, matching

import rdfenc
from rdfenc import plot
from rdfenc._bridge.imports import import_root
from rdfenc._bridge.library import cpp

pytestmark = pytest.mark.slow

SIZE = len(EDGES) + 2


@pytest.fixture(scope="module")
def expected(toy):
    """Of the second observable, by bin of `by` and then bin."""
    transfer = toy.response.transfer()[3 * SIZE :, 2 * SIZE :].reshape(3, SIZE, 2, SIZE)
    transfer = transfer[:, :-1, :, :-1]
    sides = toy.response.reco, toy.response.truth
    reco, truth = (components(side[1]).reshape(-1, SIZE)[:, :-1] for side in sides)
    return {
        "response": (transfer / truth).reshape(reco.size, truth.size),
        "purity": (transfer.sum((2, 3)) / reco)[:, 1:-1],
        "efficiency": (transfer.sum((0, 1)) / truth)[:, 1:-1],
    }


def test_matplotlib(toy, expected):
    drawn = plot.response(toy.response, observable=1, ax=new_axes())
    np.testing.assert_allclose(drawn.mesh.get_array().T, expected["response"], atol=1e-14)
    drawn.figure.draw_without_rendering()
    for name in ("purity", "efficiency"):
        curves = getattr(plot, name)(toy.response, observable=1, ax=new_axes())
        np.testing.assert_allclose([one.get_data().values for one in curves.lines], expected[name])
        # The first bin, which starts at 1e-9, is as wide as the second.
        assert curves.ax.get_xlim() == pytest.approx((0.008, EDGES[-1]))
        assert tick_labels(curves.ax) == ["0.01", "0.02", "0.05", "0.1", "0.2"]
    found = toy.response.refolding(toy.data)
    assert np.array_equal(plot.refolding(found, ax=new_axes()).lines[0].get_ydata(), found.chi2)
    unfolded = toy.response.unfold(toy.data)[0][0]
    assert "unfolded" in plot.penc(unfolded, ax=new_axes()).lines[0].get_label()
    with pytest.raises(TypeError, match="expected a Response"):
        plot.purity(unfolded)


def test_other_axes_are_summed(toy_file):
    df, re3c = frame(toy_file), rdfenc.RE3C(EDGES, [0, 0.5, 1], [-np.pi, 0, np.pi])
    responses = [rdfenc.book_response(df, one, matching()) for one in (re3c, rdfenc.PENC(3, EDGES))]
    found, wanted = (plot.response(one, ax=new_axes()).mesh.get_array() for one in responses)
    np.testing.assert_allclose(found, wanted, atol=1e-12)


def test_canvases(toy, expected):
    root, library = import_root(), cpp("root/draw_response.hpp")
    root.gROOT.SetBatch(True)
    canvas = root.TCanvas("response_canvas", "", 700, 500)
    response = library.detail.ResponseAccess.make["rdfenc::Result"](toy.response._ready())
    library.draw_response(response, 1)
    cells = canvas.GetPrimitive("response")
    found = [[cells.GetBinContent(x + 1, y + 1) for y in range(12)] for x in range(18)]
    np.testing.assert_allclose(found, expected["response"], atol=1e-14)
    for name in ("purity", "efficiency"):
        getattr(library, f"draw_{name}")(response, 1)
        np.testing.assert_allclose(list(canvas.GetPrimitive(f"{name}1").GetY()), expected[name][1])
    canvas.Close()
