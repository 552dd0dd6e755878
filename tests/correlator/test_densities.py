"""What the density of a Correlator's axis is per unit of."""

import numpy as np
import pytest
from inputs import FLAT
from tuples import R, assert_close

import rdfenc


def on_edges(df, edges):
    return rdfenc.book(
        df, rdfenc.Correlator(2, {"r": ("distance(a, b)", edges)}), rdfenc.Jets(**FLAT)
    )


@pytest.mark.parametrize(
    "edges",
    [
        [1e-9, *R],
        np.round(R, 3),
        np.float32([1e-9, *R]),
        [1e-9, *np.geomspace(0.25, 0.3, 5)],
        [0.01, 0.022, 0.046, 0.1, 0.22, 0.46, 1],
        [0.1, 0.2],
        [0.1, 0.13, 0.16, 0.2, 0.25, 0.32, 0.4, 0.5],
        np.round(np.logspace(-2.5, 0, 21), 4),
    ],
)
def test_logarithmic_edges_have_the_density_of_a_built_in_observable(df, edges):
    found = on_edges(df, edges)
    expected = rdfenc.book(df, rdfenc.TraditionalPENC(2, edges), rdfenc.Jets(**FLAT))
    for measure in ("log10", "ln", "linear"):
        assert_close(*(one.values("density", measure=measure) for one in (found, expected)))


@pytest.mark.parametrize(
    "edges",
    [
        [0, 1, 2],
        [0, 0.1, 0.2, 0.7, 0.8],
        [1e-9, 0.4, 0.8],
        [1e-9, 0.2, 0.4, 0.6],
        [0.8, 0.87, 0.95],
        [0.1, 0.2, 0.3, 0.4],
    ],
)
def test_any_other_axis_has_a_density_per_unit(df, edges):
    found = on_edges(df, edges)
    assert_close(found.values("density"), found.values() / np.diff(edges))
    with pytest.raises(ValueError, match="not booked with logarithmic edges"):
        found.values("density", measure="ln")
    with pytest.warns(UserWarning, match="not booked with logarithmic edges"):
        found.density("log10")
    with pytest.raises(ValueError, match="only a linear density"):
        rdfenc.plot.penc([found, on_edges(df, R)], measure="log10")


@pytest.mark.parametrize(
    "edges",
    [
        [0.01, 0.02, 0.05, 0.1, 0.5],
        [0.2, 0.4, 0.8, 1.4],
        [1e-5, *R],
        [0, *R],
        [0, 1e-9, *R],
        [0.6, 0.62, 0.65, 0.67, 0.7],
    ],
)
def test_edges_that_may_pass_for_logarithmic_get_a_warning(df, edges):
    found = on_edges(df, edges)
    with pytest.warns(UserWarning, match="its density is per unit of r"):
        assert_close(found.values("density"), found.values("density", measure="linear"))
    with pytest.warns(UserWarning, match="its density is per unit of r"):
        rdfenc.systematics({"nominal": found, "a:down": found, "a:up": found}).total("density")
    beside_a_logarithm = rdfenc.Correlator(2, {"s": ("a.z", R), "r": ("distance(a, b)", edges)})
    with pytest.warns(UserWarning, match="its density is per unit of r"):
        rdfenc.book(df, beside_a_logarithm, rdfenc.Jets(**FLAT)).density()


def test_a_rebinned_result_combines_with_one_that_was_booked_with_its_edges(df):
    edges = R[[0, 5, 6, 8]]
    rebinned, booked = on_edges(df, R).rebin(r=edges), on_edges(df, edges)
    assert_close(rdfenc.combine([rebinned, booked], [2, -1]).values(), booked.values())
    same = rebinned.transform("r", np.eye(3), edges)
    assert_close(same.values("density"), booked.values() / np.diff(np.log10(edges)))
    with pytest.warns(UserWarning, match="infinitely wide"):
        from_zero = rebinned.transform("r", np.eye(3), [0, *edges[1:]]).values("density")
    assert_close(from_zero[1:], same.values("density")[1:])


@pytest.mark.parametrize(
    ("edges", "kept"), [(np.arange(1, 9) / 10, [0, 1, 3, 7]), (R[4:], [0, 1, 4]), (R[4:], [0, 1])]
)
@pytest.mark.filterwarnings("ignore:the axis r was not booked with logarithmic edges")
def test_rebinning_keeps_the_unit_of_the_density(df, edges, kept):
    found = on_edges(df, edges)
    assert found.values("density")[0] > 0
    assert_close(found.rebin(r=edges[kept]).values("density")[0], found.values("density")[0])
