"""Transforms and asymmetries, against NumPy sums over each event's histogram."""

import pickle

import gaussian_toy
import numpy as np
import pytest
from matplotlib.figure import Figure
from weighted_events import (
    R1,
    RATIO,
    assert_close,
    assert_equal_results,
    assert_matches,
    frame,
    jets,
    make_events,
    per_jet,
    quotient,
    sums_and_mean,
    write_events,
)

import rdfenc
from rdfenc import plot
from rdfenc._bridge.imports import import_root
from rdfenc._bridge.library import cpp

PHI = np.array([-np.pi, -1, 0, 1, np.pi])
RE3C = rdfenc.RE3C(R1, RATIO, PHI)
EVENTS = make_events(60, seed=21)
MATRIX = np.array([[1, -2, 0, 0.5], [0, 3, 1, -1]])
EDGES = [1, 2, 5]
CENTRES = np.array([0.2, 0.55, 0.85])
MIRROR = np.array([[1, 0, 0, -1], [0, 1, -1, 0]])
NO_ERRORS = "no errors, because it combines bins"


def applied(matrix, axis):
    """The definition, as a function of bins with flow."""

    def function(bins):
        inside = np.moveaxis(bins, axis, -1)[..., 1:-1] @ np.transpose(matrix)
        if np.ndim(matrix) == 1:
            return inside
        return np.moveaxis(np.pad(inside, [(0, 0)] * (bins.ndim - 1) + [(1, 1)]), -1, axis)

    return function


# Each step, and the same in NumPy.
STEPS = {
    "first axis": (lambda one: one.transform("r1", MATRIX, EDGES), applied(MATRIX, 0)),
    "square": (lambda one: one.transform("ratio", np.tri(3)), applied(np.tri(3), 1)),
    "renamed": (lambda one: one.transform("phi", MATRIX, EDGES, "x"), applied(MATRIX, 2)),
    "vector": (lambda one: one.transform("ratio", CENTRES), applied(CENTRES, 1)),
    "asymmetry": (lambda one: one.asymmetry("phi"), applied(MIRROR, 2)),
    "flipped": (lambda one: one.asymmetry("phi", flip=True), applied(-MIRROR, 2)),
}
every_step = pytest.mark.parametrize(("step", "function"), STEPS.values(), ids=STEPS)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return write_events(EVENTS, tmp_path_factory.mktemp("linear") / "events.root")


@pytest.fixture(scope="module")
def histograms():
    return per_jet(EVENTS, lambda _: RE3C)


@pytest.fixture(scope="module")
def mean(histograms):
    return sums_and_mean(EVENTS, histograms)[1]


@pytest.fixture(scope="module")
def booked(path):
    """By what they keep of the correlations, all from one event loop."""
    df = frame(path)
    options = {"matrix": {"covariance": True}, "replicas": {"replicas": 9, "seed": "event"}}
    results = {key: rdfenc.book(df, RE3C, jets(), "w", **one) for key, one in options.items()}
    results["nothing"] = rdfenc.book(df, RE3C, jets(), "w")
    shifted = df.Vary("w", "ROOT::RVecD{w + event % 2, w * w}", ["down", "up"], "jes")
    to_vary = rdfenc.book(shifted, RE3C, jets(), "w", covariance=True)
    results["varied"] = rdfenc.variations(to_vary)
    results["varied steps"] = rdfenc.variations(
        to_vary.transform("ratio", CENTRES).asymmetry("phi")
    )
    return results


@pytest.fixture(scope="module")
def result(booked):
    return booked["matrix"]


@pytest.fixture(scope="module")
def varied_means(histograms):
    weights = EVENTS.weight + np.arange(len(EVENTS.weight)) % 2, EVENTS.weight**2
    return [sums_and_mean(EVENTS._replace(weight=one), histograms)[1] for one in weights]


@every_step
def test_values_and_covariance(result, histograms, step, function):
    for view, expected in zip(("sums", "mean"), sums_and_mean(EVENTS, histograms)):
        assert_matches(step(result), expected.through(function), view)
        assert_close(step(result).covariance(view=view), expected.through(function).covariance())
    assert_close(step(result).covariance(result), expected.through(function).covariance(expected))


@every_step
def test_replicas(booked, step, function):
    plain = booked["replicas"]
    units = np.eye(plain.values(flow=True).size).reshape(-1, *plain.values(flow=True).shape)
    jacobian = np.array([function(unit).ravel() for unit in units])
    expected = jacobian.T @ plain.covariance() @ jacobian
    assert_close(step(plain).covariance(), expected)
    assert_close(step(plain).errors(flow=True).ravel() ** 2, np.diag(expected))


@every_step
def test_mixed_bins_have_no_errors_without_their_correlation(booked, mean, step, function):
    found = step(booked["nothing"])
    assert_close(found.values(flow=True), function(mean.values))
    with pytest.warns(UserWarning, match=NO_ERRORS):
        assert np.isnan(found.errors("density", measure="linear")).all()
    with pytest.raises(ValueError, match="no covariance: book it with covariance=True"):
        found.covariance()


def test_bins_that_stay_apart_keep_their_errors(booked, mean):
    picks = [[0, 0, -3, 0], [0, 0, 2, 0], [1, 0, 0, 0], [0, 0, 0, 0]]
    found = booked["nothing"].transform("r1", picks)
    assert_matches(found, mean.through(applied(picks, 0)))
    # Two of the new bins are copies of one, so they are not independent either.
    with pytest.warns(UserWarning, match=NO_ERRORS):
        assert np.isnan(found.transform("r1", [1, 1, 0, 0]).errors()).all()


@pytest.mark.parametrize(
    ("name", "edges", "widths"),
    [
        (None, [1, 2, 5], np.log10([2, 2.5])),
        ("r1", [1, 2, 5], np.log10([2, 2.5])),
        ("mass", [1, 3, 5], [2, 2]),
        ("mass", [0, 2, 5], [2, 3]),
        ("mass", [1, 100, 1e4], [2, 2]),
        ("cos", [-1, 0, 0.5], [1, 0.5]),
    ],
)
def test_a_density_divides_by_the_new_widths(result, mean, name, edges, widths):
    found = result.project("r1").transform("r1", MATRIX, edges, name)
    assert (found.axes, list(found.edges())) == ((name or "r1",), edges)
    per_width = applied(MATRIX / np.c_[widths], 0)
    assert_matches(found, mean.through(lambda bins: per_width(bins.sum(axis=(1, 2)))), "density")


def test_with_slices_ratios_and_combinations(result, mean):
    moment = result.transform("ratio", CENTRES)
    found = (moment / result.project("r1", "phi")).slice(r1=0.1)
    expected = mean.through(lambda x: quotient(applied(CENTRES, 1)(x), x.sum(axis=1))[3])
    assert_matches(found, expected)

    both = rdfenc.combine([moment, result.slice(ratio=0.5)], [2, -1]).asymmetry("phi")
    expected = mean.through(lambda x: applied(MIRROR, 1)(2 * applied(CENTRES, 1)(x) - x[:, 2]))
    assert_matches(both, expected)
    after = rdfenc.combine([both, both.transform("phi", [[0, 1], [1, 0]])], [1, 3])
    assert_matches(after, expected.through(applied([[1, 3], [3, 1]], 1)))


def test_a_ratio_may_be_scaled_but_its_bins_do_not_add(result, mean):
    ratio = result.slice(ratio=0.5) / result.project("r1", "phi")
    expected = mean.through(lambda x: 2 * quotient(x[:, 2], x.sum(axis=1))[:, 3])
    assert_matches(ratio.transform("phi", [0, 0, 2, 0]), expected)
    for step in (lambda: ratio.asymmetry("phi"), lambda: ratio.transform("r1", MATRIX, EDGES)):
        with pytest.raises(ValueError, match=r"bins of a ratio.*do that first, then divide"):
            step()


def test_a_transformed_shape_no_longer_claims_unit_area(result, mean):
    found = result.project("phi").normalized().asymmetry()
    shape = mean.through(lambda x: x.sum(axis=(0, 1)) / x[..., 1:-1].sum())
    assert_matches(found, shape.through(applied(MIRROR, 0)))
    assert "unit area" not in plot.auto(found, ax=Figure().add_subplot()).ax.get_ylabel()


def test_variations_of_a_transform(booked, varied_means):
    for tag, expected in zip(("down", "up"), varied_means):
        found = booked["varied steps"][f"jes:{tag}"]
        expected = expected.through(applied(CENTRES, 1)).through(applied(MIRROR, 1))
        assert_matches(found, expected)
        assert_matches(pickle.loads(pickle.dumps(found)), expected)


@every_step
def test_systematics_apply_their_rules_after_the_step(booked, mean, varied_means, step, function):
    found = step(rdfenc.systematics(booked["varied"], {"jes": "envelope"}))
    shifts = np.array([function(one.values - mean.values) for one in varied_means])
    assert_close(found.total(flow=True), [shifts.min(0, initial=0), shifts.max(0, initial=0)])
    assert_matches(found.nominal, mean.through(function))


def test_unfolded_and_folded_results():
    response = rdfenc.book_response(
        gaussian_toy.toy(150), gaussian_toy.E2C, gaussian_toy.matching()
    )
    df, side = gaussian_toy.toy(150, first=150), gaussian_toy.side("R")
    unfolded = response.unfold(rdfenc.book(df, gaussian_toy.E2C, side, covariance=True))
    for plain in (unfolded, response.fold(unfolded)):
        found = pickle.loads(pickle.dumps(plain.transform("r1", MATRIX, EDGES)))
        assert_close(found.values("sums"), MATRIX @ plain.values("sums"))
        assert_close(found.covariance(flow=False), MATRIX @ plain.covariance(flow=False) @ MATRIX.T)
    with pytest.raises(ValueError, match="derive afterwards"):
        response.fold(unfolded.transform("r1", np.eye(4)))


@every_step
def test_pickles_replay_the_step(result, mean, step, function):
    found = pickle.loads(pickle.dumps(step(result)))
    assert_matches(found, mean.through(function))
    assert (found.description, found.settings) == (step(result).description, step(result).settings)


def test_the_matrix_is_copied(result, mean):
    matrix = MATRIX.copy()
    found = result.transform("r1", matrix, EDGES)
    matrix[:] = 0
    assert_matches(pickle.loads(pickle.dumps(found)), mean.through(applied(MATRIX, 0)))


def test_adding_and_saving_come_first(result, tmp_path):
    asymmetry, file = result.asymmetry("phi"), tmp_path / "saved.root"
    with pytest.raises(ValueError, match="add the result that was booked"):
        asymmetry + asymmetry
    with pytest.raises(ValueError, match="save the result that was booked"):
        asymmetry.save(file)
    result.save(file)
    assert_equal_results(rdfenc.load(file).asymmetry("phi"), asymmetry, covariance=True)


@pytest.mark.parametrize("name", ["log_pair_weight", "phi", "_", "dlog"])
def test_a_new_name_stays_text_in_every_export(result, name):
    plane = result.project("r1", "ratio").transform("r1", MATRIX, [-1, 0, 2], name)
    found = plane.project(name)
    histogram = found.density()
    assert histogram.GetXaxis().GetTitle() == name
    assert histogram.GetYaxis().GetTitle() == f"d#Sigma / d({name})"
    assert histogram.GetBinError(2) == found.errors("density")[1]
    assert (found.to_hist().axes[0].name, found.to_hist().axes[0].label) == (name, name)

    text = r"\mathrm{" + name.replace("_", r"\_") + "}"
    table, covariance = rdfenc.hepdata_tables("t", found, "density")
    assert [one.name for one in table.variables] == [name, rf"$d\Sigma / d({text})$, transformed"]
    assert_close(covariance.variables[2].values, found.covariance(view="density")[1:3, 1:3].ravel())

    figure = Figure()
    curve, heat, sliced = (
        plot.auto(one, ax=ax)
        for one, ax in zip((found, plane, plane.slice(**{name: 1})), figure.subplots(3))
    )
    figure.draw_without_rendering()
    assert curve.ax.get_xlabel() == heat.ax.get_xlabel() == name
    assert_close(curve.lines[0].get_data().values, found.values("density"))
    assert sliced.ax.get_legend().get_texts()[0].get_text().endswith(rf"${text} \in [0, 2]$")


def test_hepdata_says_what_was_done(result):
    angles = result.project("phi")
    derived = {
        "": angles,
        ", asymmetry": angles.asymmetry(),
        ", normalised": angles.normalized(),
        ", combination": rdfenc.combine([angles], [2]),
    }
    for remark, one in derived.items():
        (table,) = rdfenc.hepdata_tables("t", one, "density", covariance=False)
        assert table.variables[-1].name == r"$d\Sigma / d\phi_{2}$" + remark


def test_plots_say_what_was_done(result):
    drawn = plot.auto(result.transform("phi", [1, -1, -1, 1]), ax=Figure().add_subplot())
    assert drawn.ax.get_title("right") == r"RE3C, $n=3$, weighted sum over $\phi_2$"
    drawn = plot.auto(result.project("phi").asymmetry(), ax=Figure().add_subplot())
    assert drawn.ax.get_legend().get_texts()[0].get_text().endswith(r"asymmetry in $\phi_2$")
    assert "contact terms lie at" in drawn.note.get_text()


def test_moments_of_a_disk_fraction_need_no_warning_but_sums_of_its_columns_do(path):
    disk = rdfenc.book(frame(path), rdfenc.DiskFraction(R1, RATIO), jets(), "w")
    assert_close(disk.transform("z", CENTRES).values(), disk.values() @ CENTRES)
    with pytest.warns(UserWarning, match="whole distribution"):
        disk.transform("r1", MATRIX, EDGES)


def test_a_quantile_map_refuses_a_transform(path):
    pair = [rdfenc.PENC(2, R1), rdfenc.TraditionalPENC(2, R1)]
    penc, traditional = rdfenc.book(frame(path), pair, jets())
    with pytest.raises(ValueError, match="flow bins, which a transform leaves out"):
        rdfenc.quantile_map(penc.transform("r1", np.eye(4)), traditional)


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        (("r2", MATRIX), ValueError, "no axis 'r2': this result has r1, ratio, phi"),
        ((0, MATRIX), TypeError, "axis must be the name of an axis"),
        (("r1", MATRIX.T), ValueError, "row 0 of the matrix needs .* 4 bins of r1, but has 2$"),
        (("r1", np.eye(6)), ValueError, "Leave out the two flow bins"),
        (("r1", np.ones(6)), ValueError, "the vector .* Leave out the two flow bins"),
        (("r1", []), ValueError, "but has 0"),
        (("r1", np.ones((0, 4))), ValueError, "no rows"),
        (("r1", [[1, 2, 3, 4], [1]]), ValueError, "same length"),
        (("r1", [1, np.nan, 1, 1]), ValueError, "finite, but its element 1 is nan"),
        (("r1", [[1, 1, 1, np.inf]], [0, 1]), ValueError, "row 0 .* element 3 is inf"),
        (("r1", 2), TypeError, "a matrix or a vector of real numbers"),
        (("r1", 1j * MATRIX), TypeError, "a matrix or a vector of real numbers"),
        (("r1", MATRIX), ValueError, "it has 2, so give 3 edges for the new axis"),
        (("r1", MATRIX, [0, 1]), ValueError, "give 3 edges, not 2"),
        (("r1", MATRIX, [0, 2, 1]), ValueError, "must increase"),
        (("r1", MATRIX, [0, 2, np.inf]), ValueError, "must be finite"),
        (("r1", MATRIX, EDGES, "phi"), ValueError, "already has an axis phi"),
        (("r1", MATRIX, EDGES, "a b"), ValueError, "only letters, digits and underscores"),
        (("r1", MATRIX[0], [0, 1]), ValueError, "takes no edges and no name"),
        (("r1", MATRIX[0], None, "x"), ValueError, "takes no edges and no name"),
    ],
)
def test_bad_transforms(result, arguments, error, message):
    with pytest.raises(error, match=message):
        result.transform(*arguments)


def test_the_name_of_a_sliced_axis_is_taken(result):
    with pytest.raises(ValueError, match="slice of an axis ratio: choose another name"):
        result.slice(ratio=0.5).transform("r1", MATRIX, EDGES, "ratio")


def test_the_only_axis_stays_as_one_bin(result, mean):
    curve = result.project("ratio")
    with pytest.raises(ValueError, match=r"only one.*matrix of one row, with two edges"):
        curve.transform("ratio", CENTRES)
    expected = mean.through(lambda bins: applied([CENTRES], 0)(bins.sum(axis=(0, 2))))
    assert_matches(curve.transform("ratio", [CENTRES], [0, 1]), expected)


def test_edges_must_mirror_to_the_scale_of_their_bins(result):
    with pytest.raises(ValueError, match="ratio has an odd number of bins, 3"):
        result.asymmetry("ratio")
    with pytest.raises(
        ValueError, match=r"middle one, 0\.08, but the edge 0\.32 of r1 .* by 0\.18"
    ):
        result.asymmetry()

    def asymmetry_on(edges):
        return result.transform("r1", np.eye(4), edges).asymmetry().values()

    expected = np.tensordot(MIRROR, result.values(), 1)
    assert_close(asymmetry_on(np.linspace(0, np.pi, 5, dtype=np.float32)), expected)
    assert_close(asymmetry_on([0, 1e-13, np.pi / 2, np.pi - 1e-13, np.pi]), expected)
    with pytest.raises(ValueError, match="edges that mirror"):
        asymmetry_on([0, 1e-7, np.pi / 2, np.pi - 2e-7, np.pi])


def test_the_asymmetry_of_slds_routine(data):
    rivet = np.load(data("rivet_ee.npz"))
    chi = np.linspace(0, np.pi, 51)
    columns = {name: f"Part_{name}" for name in ("pt", "eta", "phi", "mass")}
    events = rdfenc.Jets(**columns, particle_weight="energy", distance="angle")
    pair = [rdfenc.TraditionalPENC(2, chi), rdfenc.PENC(2, chi)]
    for eec in rdfenc.book(frame(data("pythia_ee_z.root")), pair, events, "weight"):
        found = eec.asymmetry(flip=True)
        assert_close(np.degrees(found.edges()[2:]), rivet["sld_aeec_edges"])
        assert_close(found.values("density", measure="linear")[2:], rivet["sld_aeec"])


CPP = """
std::vector<std::vector<double>> linear_steps_in_cpp(
    const rdfenc::Result& nominal, const rdfenc::Result& down, const rdfenc::Result& up) {
  const auto numbers = [](const TMatrixD& m) {
    return std::vector<double>(m.GetMatrixArray(), m.GetMatrixArray() + m.GetNoElements());
  };
  const double elements[] = {1, -2, 0, 0.5, 0, 3, 1, -1};
  const TMatrixD matrix(1, 2, 1, 4, elements);
  const auto measured = rdfenc::systematics(
      {{"nominal", nominal}, {"jes:down", down}, {"jes:up", up}}, {{"jes", "envelope"}});
  return {
      numbers(nominal.transform("r1", {{1, -2, 0, 0.5}, {0, 3, 1, -1}}, {1, 2, 5}).covariance()),
      numbers(nominal.transform("phi", matrix, {1, 2, 5}, "x").project({"x"}).covariance()),
      numbers(nominal.transform("ratio", {0.2, 0.55, 0.85}).asymmetry("phi").covariance()),
      measured.transform("ratio", {0.2, 0.55, 0.85}).asymmetry("phi", true).total().up,
      measured.transform("r1", matrix, {1, 2, 5}, "x").transform("x", {{0, 1}, {1, 0}}).total().up};
}
"""


def test_in_cpp(booked, mean, varied_means):
    root, access = import_root(), cpp("root/systematics.hpp").detail.ResultAccess
    assert root.gInterpreter.Declare(CPP)
    inputs = [
        access.make(booked["varied"][key]._ready()) for key in ("nominal", "jes:down", "jes:up")
    ]
    found = [list(one) for one in root.linear_steps_in_cpp(*inputs)]

    def asymmetry(bins):
        return applied(MIRROR, 1)(applied(CENTRES, 1)(bins))

    def highest(function):
        shifts = [function(one.values - mean.values).ravel() for one in varied_means]
        return np.max(shifts, axis=0, initial=0)

    functions = applied(MATRIX, 0), lambda x: applied(MATRIX, 2)(x).sum(axis=(0, 1)), asymmetry
    for covariance, function in zip(found, functions):
        assert_close(covariance, mean.through(function).covariance().ravel())
    assert_close(found[3], highest(lambda bins: -asymmetry(bins)))
    assert_close(found[4], highest(applied(MATRIX[::-1], 0)))
    with pytest.raises(root.std.invalid_argument, match="odd number of bins"):
        inputs[0].asymmetry("ratio")
