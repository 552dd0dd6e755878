import io
import itertools

import numpy as np
import pytest
from matplotlib.colors import LogNorm, SymLogNorm
from older_python import zip
from pictures import (
    array_jets,
    disc_integral,
    mirrored_jets,
    new_axes,
    polar_cells,
    tick_labels,
    value_at,
)

import rdfenc
from rdfenc import plot

pytestmark = pytest.mark.slow

R = np.array([0.05, 0.1, 0.2, 0.3, 0.6])
LOG_R = np.geomspace(0.05, 0.8, 5)
RATIO = np.array([0, 0.2, 0.5, 0.8, 1])
PHI = np.linspace(-np.pi, np.pi, 9)
Z = np.array([0, 0.1, 0.5, 1])


def radial_volume(low, high):
    """The integral of R^2 dlog10 R, numerically."""
    steps = np.geomspace(low, high, 20001)
    return np.sum(steps[:-1] * steps[1:] * np.diff(np.log10(steps)))


@pytest.fixture(scope="module")
def results():
    observables = {
        "re3c": rdfenc.RE3C(R, RATIO, PHI),
        "re3c_n4": rdfenc.RE3C(R, RATIO, PHI, 4),
        "no_contact": rdfenc.RE3C(R, RATIO, PHI, contact_terms=False),
        "re4c": rdfenc.RE4C(R, RATIO, PHI, RATIO, PHI),
        "e3c": rdfenc.TraditionalE3C(R, RATIO, PHI[4:7]),
        "double": rdfenc.DoubleProjected(1, -1, LOG_R, LOG_R[:-1]),
        "two": rdfenc.TwoSpecial(2, 3, R, LOG_R, LOG_R),
        "disk": rdfenc.DiskFraction(R, Z),
    }
    booked = rdfenc.book(mirrored_jets(), observables.values(), array_jets())
    return dict(zip(observables, booked, strict=True))


def test_a_planted_triangle_lands_where_the_geometry_says():
    # From the hard particle, the inner one lies 100 degrees anticlockwise of the outer one.
    turn = np.radians(100)
    eta, phi = [0, 0.25, 0.15 * np.cos(turn)], [0, 0, 0.15 * np.sin(turn)]
    df = rdfenc.from_arrays([[0.7, 0.2, 0.1]], [eta], [phi])
    result = rdfenc.book(df, rdfenc.RE3C(R, RATIO, PHI, contact_terms=False), array_jets())
    drawn = plot.bullseye(result, ax=new_axes(), r1=(0.2, 0.3))
    volume = radial_volume(0.2, 0.3) * (0.8**2 - 0.5**2) / 2 * np.pi / 4
    assert value_at(drawn.mesh, 0.6, turn) == pytest.approx(2 * 0.7 * 0.2 * 0.1 / volume)
    assert value_at(drawn.mesh, 0.6, -turn) == 0
    assert drawn.note is None


@pytest.mark.parametrize(("name", "axis"), [("re3c", "r1"), ("e3c", "rl")])
def test_a_bullseye_integrates_to_its_slice_in_the_papers_measure(results, name, axis):
    drawn = plot.bullseye(results[name], ax=new_axes(), cmap="PuRd", **{axis: (0.1, 0.3)})
    total = results[name].values()[1:3].sum()
    assert disc_integral(drawn.mesh) * radial_volume(0.1, 0.3) == pytest.approx(total)
    assert "[0.1, 0.3]" in drawn.ax.get_title()
    assert drawn.mesh.get_cmap().name == "PuRd"
    assert isinstance(drawn.mesh.norm, LogNorm)


def test_an_re4c_has_its_own_measure_and_inset(results):
    slices = {"r1": (0.2, 0.3), "ratio2": (0.5, 1), "phi2": (np.pi / 4, np.pi / 2)}
    drawn = plot.bullseye(results["re4c"], ax=new_axes(), jet_radius=0.8, **slices)
    volume = radial_volume(0.2, 0.3) * (1 - 0.5**3) / 3 * np.pi / 4
    total = results["re4c"].values()[2, 2:, 5].sum()
    assert disc_integral(drawn.mesh) * volume == pytest.approx(total)
    assert [circle.radius for circle in drawn.inset.patches] == pytest.approx([0.25 * 0.75, 0.8])
    particles = [complex(*line.get_xydata()[0]) for line in drawn.inset.lines]
    assert particles == pytest.approx([0, 0.25 * np.exp(-3j * np.pi / 8), 0.25 * 0.75])


def test_contact_terms_fake_no_parity_asymmetry(results):
    raw = plot.bullseye(results["re3c"], ax=new_axes(), merge_contact_terms=False)
    for ring in (0.1, 0.9):
        assert value_at(raw.mesh, ring, 0.1) > 2 * value_at(raw.mesh, ring, -0.1)
    assert "lie at" in raw.note.get_text()

    drawn = plot.bullseye(results["re3c"], ax=new_axes())
    values, before = polar_cells(drawn.mesh)[2], polar_cells(raw.mesh)[2]
    np.testing.assert_allclose(values, values[:, ::-1])
    np.testing.assert_array_equal(values[1:-1], before[1:-1])
    assert value_at(drawn.mesh, 0.9, 1) == value_at(raw.mesh, 0.9, 1)
    assert disc_integral(drawn.mesh) == pytest.approx(disc_integral(raw.mesh))
    assert "merged" in drawn.note.get_text()


def test_without_contact_terms_nothing_is_merged(results):
    drawn = plot.bullseye(results["no_contact"], ax=new_axes(projection="polar"))
    assert value_at(drawn.mesh, 0.1, 0.1) != value_at(drawn.mesh, 0.1, 3)
    assert "[0.2, 0.3]" in drawn.ax.get_title()


def test_a_bullseye_of_a_ratio_has_no_measure(results):
    drawn = plot.bullseye(results["re3c_n4"] / results["re3c"], ax=new_axes(), r1=0.25)
    expected = results["re3c_n4"].values()[2, 2, 5] / results["re3c"].values()[2, 2, 5]
    assert value_at(drawn.mesh, 0.6, 1) == pytest.approx(expected)


def test_the_density_is_integrated_over_phi_and_has_the_papers_lines(results):
    drawn = plot.density(results["re3c"], ax=new_axes(), nonperturbative=True, vmax=1)
    widths = np.outer(np.diff(np.log10(R)), np.diff(RATIO))
    np.testing.assert_allclose(drawn.mesh.get_array().T, results["re3c"].values().sum(2) / widths)
    (r, lower), (_, upper) = (line.get_xydata().T for line in drawn.lines)
    np.testing.assert_allclose([lower, upper], [0.01 / r, 1 - 0.005 / r], atol=1e-15)
    assert (drawn.mesh.norm.vmin, drawn.mesh.norm.vmax) == (0, 1)
    assert drawn.ax.get_ylim() == (0, 1)
    assert len(plot.density(results["e3c"], ax=new_axes(), nonperturbative=0.02).lines) == 1


def test_negative_values_are_not_lost_on_a_logarithmic_scale(results):
    drawn = plot.heatmap(results["double"], ax=new_axes())
    expected = results["double"].values() / np.log10(2) ** 2
    assert expected.max() < 0
    np.testing.assert_allclose(drawn.mesh.get_array().T, expected)
    assert isinstance(drawn.mesh.norm, SymLogNorm)
    assert drawn.mesh.norm.vmin < expected.max()


def test_a_heat_map_takes_slices(results):
    drawn = plot.heatmap(results["two"], ax=new_axes(), r=(0.1, 0.3))
    expected = results["two"].values()[1:3].sum(0) / np.log10(2) ** 2
    np.testing.assert_allclose(drawn.mesh.get_array().T, expected)
    assert r"R \in [0.1, 0.3]" in drawn.ax.get_title("right")


def test_each_column_of_the_disk_fraction_has_unit_area(results):
    drawn = plot.heatmap(results["disk"], ax=new_axes())
    np.testing.assert_allclose(np.diff(Z) @ np.asarray(drawn.mesh.get_array()), 1)
    column = plot.auto(results["disk"], ax=new_axes(), r1=0.15).lines[0].get_data().values
    np.testing.assert_allclose(column, drawn.mesh.get_array()[:, 1])


def test_auto_draws_every_projection(results):
    for name in ("re3c", "e3c", "double", "two"):
        axes = results[name].axes
        for count in range(1, len(axes) + 1):
            for kept in itertools.permutations(axes, count):
                options = {"errors": False} if count == 1 else {"colorbar": False}
                drawn = plot.auto(results[name].project(*kept), ax=new_axes(), **options)
                assert isinstance(drawn, plot.Curves if count == 1 else plot.Map)
                is_bullseye = count == 3 and name != "two"
                assert (getattr(drawn, "inset", None) is not None) == is_bullseye


@pytest.mark.parametrize("name", ["re4c", "e3c", "double", "two", "disk"])
def test_every_label_can_be_typeset(results, name):
    file = io.BytesIO()
    plot.auto(results[name], ax=new_axes()).figure.savefig(file, format="png", dpi=20)
    assert file.getvalue().startswith(b"\x89PNG")


def test_an_empty_selection_is_drawn_blank_with_a_warning():
    result = rdfenc.book(
        mirrored_jets(2), rdfenc.RE3C(R, RATIO, PHI), array_jets(min_particle_pt=1e3)
    )
    for draw in (plot.bullseye, plot.density):
        with pytest.warns(UserWarning, match="no jet"):
            drawn = draw(result, ax=new_axes())
        assert not np.asarray(drawn.mesh.get_array()).any()


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda r: plot.bullseye(r["disk"]), "not a DiskFraction"),
        (lambda r: plot.bullseye(r["re3c"], R1=0.3), "no axis 'R1'"),
        (lambda r: plot.bullseye(r["re3c"], r1=(2, 3)), "outside the axis"),
        (lambda r: plot.bullseye(r["re3c"].project("ratio", "phi")), "finite range of r1"),
        (lambda r: plot.bullseye(r["re3c"], jet_radius=0), "above 0"),
        (lambda r: plot.heatmap(r["two"]), "slice the others"),
        (lambda r: plot.density(r["disk"]), "try heatmap"),
        (lambda r: plot.density(r["re3c"], nonperturbative=-1), "above 0"),
    ],
)
def test_misuse_is_named(results, draw, message):
    with pytest.raises(ValueError, match=message):
        draw(results)


@pytest.mark.parametrize("limits", [(0.01, 0.8), (0.003, 0.2), (0.21, 0.8), (0.27, 0.3), (1e-3, 1)])
def test_a_logarithmic_axis_has_labels_that_do_not_overlap(results, limits):
    ax = plot.heatmap(results["double"], ax=new_axes()).ax
    ax.figure.set_size_inches(4.8, 3.9)
    ax.set_xlim(limits)
    assert len(tick_labels(ax)) >= 3


def test_a_ratio_is_blank_where_it_has_no_denominator():
    e3c = [rdfenc.TraditionalE3C([0.1, 0.3], RATIO, np.linspace(0, np.pi / 2, 7))] * 2
    top, bottom = rdfenc.book(mirrored_jets(), e3c, array_jets(), covariance=True)
    ratio = (top / bottom).slice(rl=0.2)
    assert set(ratio.values().ravel()) == {0, 1}
    for draw in (plot.heatmap, plot.bullseye):
        assert set(draw(ratio, ax=new_axes()).mesh.get_array().compressed()) == {1}


def test_a_traditional_e3c_gets_the_quarter_of_the_disc_that_it_can_reach(results):
    drawn = plot.bullseye(results["e3c"], ax=new_axes())
    assert min(drawn.ax.get_xlim() + drawn.ax.get_ylim()) > -0.5
    assert min(plot.bullseye(results["re3c"], ax=new_axes()).ax.get_xlim()) < -1


@pytest.mark.parametrize("distance", ["eta_phi", "angle"])
def test_cells_are_cut_to_the_flat_triangles_only_if_none_is_lost(distance):
    """Three directions at nearly 80 degrees to each other, which on a sphere meet at 81."""
    df = rdfenc.from_arrays([[1.0, 1.0, 1.0]], [[0.0, 0.0, 2.0]], [[-0.7, 0.7, 0.01]])
    jets = rdfenc.Jets(pt="Part_pt", eta="Part_eta", phi="Part_phi", distance=distance)
    e3c = rdfenc.TraditionalE3C([1, 3], np.linspace(0, 1, 11), np.linspace(0, np.pi / 2, 10))
    drawn = plot.bullseye(rdfenc.book(df, e3c, jets), ax=new_axes())
    drawn.figure.draw_without_rendering()
    clip = drawn.mesh.get_clip_path().get_fully_transformed_path()
    is_flat = distance == "eta_phi"
    assert ("no such\ntriangles" in [one.get_text() for one in drawn.ax.texts]) == is_flat
    assert clip.contains_point(drawn.ax.transData.transform((0.4, 0.4)))
    assert clip.contains_point(drawn.ax.transData.transform((0.14, 0.93))) != is_flat


def test_the_centre_of_a_quarter_does_not_depend_on_the_bins_of_the_angle():
    """With 51 edges, the middle one is just above 0."""
    axes = [np.linspace(0, np.pi / 2, 4), np.linspace(0, np.pi, 4)]
    axes += [np.linspace(-np.pi, np.pi, n_edges) for n_edges in (14, 49, 51)]
    kinds = [rdfenc.TraditionalE3C([0.1, 0.3], RATIO, phi) for phi in axes]
    results = rdfenc.book(mirrored_jets(), kinds, array_jets())
    centres = [value_at(plot.bullseye(one, ax=new_axes()).mesh, 0.01, 1) for one in results]
    assert centres == pytest.approx([centres[0]] * len(axes))


@pytest.mark.parametrize("ratios", [RATIO, [0.5, 1], [0, 1]])
def test_an_obtuse_triangle_on_the_sphere_keeps_the_whole_disc(ratios):
    df = rdfenc.from_arrays([[1.0, 1.0, 1.0]], [[0.1, 0.1, 0.1]], [[0.0, 1.8, -2.1]])
    jets = rdfenc.Jets(pt="Part_pt", eta="Part_eta", phi="Part_phi", distance="angle")
    result = rdfenc.book(df, rdfenc.TraditionalE3C([2, 3], ratios, PHI[4:]), jets)
    assert result.values()[0, :, 2:].any()
    assert min(plot.bullseye(result, ax=new_axes()).ax.get_xlim()) < -1
