"""What a Correlator's expressions may hold, and what becomes of bad ones."""

import pickle
import re

import made_up
import numpy as np
import pytest
from inputs import EVENTS, FLAT
from tuples import R, assert_close

import rdfenc
from rdfenc._bridge.imports import import_root

JET = made_up.spray(8)
PAIR = {"r": ("distance(a, b)", R)}


def declare(code):
    assert import_root().gInterpreter.Declare(code)


def total(weight, n=2, **options):
    return rdfenc.compute(rdfenc.Correlator(n, {"x": ("0", [0, 1])}, weight, **options), *JET).sum()


def test_bodies_comments_and_the_users_own_names():
    declare("double pi = 3, Particle = 2; double disk(double x) { return 2 * x; }")
    assert total("const double w = a.z * b.z; // return 1;\n return w /* c.q */;") == pytest.approx(
        1
    )
    assert total("[&] { return ::disk(a.z) * b.z * pi / Particle; }()") == pytest.approx(3)
    assert total("abs(-0.5) * (a.index == b.index)") == 4


def test_a_particle_that_goes_whole_to_a_template_has_every_member(df):
    declare("""template <class P, class J>
    double whole(const P& one, const P& two, const J& its) {
      return one.q * its.pt * mass(one, two) * distance(two, one)
        * one.y * two.px * disk(one, 0.2); }""")
    jets = rdfenc.Jets(
        **FLAT, particle_values={"q": "charge", "p": "puppi"}, jet_values={"pt": "jet_pt"}
    )
    spelled = "a.q * jet.pt * mass(a, b) * distance(b, a) * a.y * b.px * disk(a, 0.2)"
    chosen = "(a.pt > b.pt ? a : b).q", "a.pt > b.pt ? a.q : b.q"
    for weights in (("whole(a, b, jet)", spelled), chosen):
        found, expected = (rdfenc.book(df, rdfenc.Correlator(2, PAIR, w), jets) for w in weights)
        assert_close(found.values("sums"), expected.values("sums"))


def test_a_function_that_is_declared_anew_is_compiled_anew(df):
    values = []
    for factor in (1, 2):
        # As in a notebook's cell of C++.
        import_root().gInterpreter.ProcessLine(f"double again(double z) {{ return {factor} * z; }}")
        correlator = rdfenc.Correlator(1, {"x": ("0", [0, 1])}, "again(a.z)")
        defined = rdfenc.define(df, "c", correlator, rdfenc.Jets(**FLAT))
        values += [rdfenc.compute(correlator, *JET).sum(), defined.Sum("c_weight").GetValue() / 12]
    assert values == pytest.approx([1, 1, 2, 2])


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        ("distance(a, c)", "undeclared identifier 'c'. An expression knows the particles a, b,"),
        ("jet_pt", "undeclared identifier 'jet_pt'.*jet_values"),
        ("distance(a)", "not valid C++"),
        ("a.z, b.z", "not valid C++"),
        ("a.z = 1", "not valid C++"),
        ("a.z ^ 2", "not valid C++"),
        ("std::vector<int>{1}.at(a)", "not valid C++"),
        ("lacks_a_body(a.z)", "declared, but not defined"),
        ("a.q", r"particle's q, but a particle has only z, pt.*particle_values=\{\"q\""),
        ("jet.pt", "jet's pt, but a jet has no members.*jet_values"),
        ("a.z * (b.z", "brackets do not match"),
        ("0 < a.z < 1", "chains comparisons"),
        (" /* */ ", "is empty"),
    ],
)
def test_a_bad_expression_gets_one_error_and_leaves_no_damage(df, capfd, expression, message):
    declare("double lacks_a_body(double);")
    message = message.replace("++", r"\+\+")
    for place, arguments in (
        ("axis x", (PAIR | {"x": (expression, R)},)),
        ("weight", (PAIR, expression)),
    ):
        start = re.escape(f'{place}="{expression.strip()}"')
        with pytest.raises(ValueError, match=f"{start}.*{message}") as caught:
            rdfenc.book(df, rdfenc.Correlator(2, *arguments), rdfenc.Jets(**FLAT))
        assert "\n" not in str(caught.value)
    assert capfd.readouterr().err == ""
    assert total(f"a.z * b.z + 0 * {len(expression)}") == pytest.approx(1)


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ((5, PAIR), ValueError, "n = 1, 2, 3 or 4 particles, not 5"),
        ((2.5, PAIR), ValueError, "not 2.5"),
        ((2, {}), ValueError, "1 to 5 axes, not 0"),
        ((2, dict.fromkeys("uvwxyz", ("a.z", R))), ValueError, "1 to 5 axes, not 6"),
        ((2, {"r;x": ("a.z", R)}), ValueError, "'r;x' cannot name an axis"),
        ((2, {"r": (R, "a.z")}), TypeError, "an expression and its edges"),
        ((2, {"r": R}), TypeError, "an expression and its edges"),
        ((2, ("a.z", R)), TypeError, "axes must be a dict"),
        ((2, {"r": ("a.z", R[::-1])}), ValueError, "edges of r must increase"),
        ((2, PAIR | {"z": "a.z"}), ValueError, "lacks edges for z"),
        ((2, PAIR, True), TypeError, "weight must be a C"),
    ],
)
def test_bad_arguments(arguments, error, message):
    with pytest.raises(error, match=message):
        rdfenc.Correlator(*arguments)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"particle_values": {"pt": "pt"}}, ValueError, "every particle has a member pt"),
        ({"particle_values": {"a b": "pt"}}, ValueError, "cannot name one of particle_values"),
        ({"particle_values": "charge"}, TypeError, "must be a dict"),
        ({"particle_values": {"q": "charg"}}, ValueError, 'particle_values.q="charg".*charge'),
        ({"special": "charge > 0"}, ValueError, "no special particle.*particle_values"),
    ],
)
def test_bad_jets(df, options, error, message):
    with pytest.raises(error, match=message):
        rdfenc.book(df, rdfenc.Correlator(2, PAIR), rdfenc.Jets(**FLAT, **options))


def test_a_value_of_the_wrong_length_stops_the_loop(df):
    jets = rdfenc.Jets(**FLAT, particle_values={"q": "jet_pt"})
    with pytest.raises(RuntimeError, match=r"particle_values.q.*one for each particle"):
        rdfenc.book(df, rdfenc.Correlator(2, PAIR, "a.q"), jets).values()


def test_faulty_terms():
    inverse = {"x": ("1 / distance(a, b)", R), "y": ("distance(a, b) / distance(a, b)", R)}
    with pytest.raises(RuntimeError, match=r"axis y=.* is NaN .*twice. Give contact_terms=False"):
        rdfenc.compute(rdfenc.Correlator(2, inverse), *JET)
    with pytest.raises(RuntimeError, match=r"weight=.* is infinite"):
        total("1 / distance(a, b)")
    with pytest.raises(RuntimeError, match=r"weight=.* is NaN"):
        total("if (a.z > 2) return 1;")
    # An infinite coordinate is only far away, and a term of weight 0 has none.
    assert rdfenc.compute(rdfenc.Correlator(2, {"x": inverse["x"]}), *JET).sum() == pytest.approx(1)
    assert rdfenc.compute(rdfenc.Correlator(2, inverse, "a.index != b.index"), *JET).sum() == 56


def test_jets_with_faulty_terms_can_be_skipped_by_every_observable_of_the_booking(df):
    faulty = rdfenc.Correlator(2, PAIR, "a.z * b.z * sqrt(jet.pt - 50) / sqrt(jet.pt - 50)")
    jets = rdfenc.Jets(**FLAT, jet_values={"pt": "jet_pt"}, on_error="skip")
    results = rdfenc.book(df, [faulty, rdfenc.PENC(2, R)], jets, "2")
    good = rdfenc.book(df, rdfenc.PENC(2, R), rdfenc.Jets(**FLAT, select="jet_pt > 50"), "2")
    n_bad = sum(len(rows) > 0 and pt < 50 for e in EVENTS for rows, pt in zip(e.rows, e.jet_pt))
    assert n_bad > 0
    for result in results:
        assert (result.n_jets, result.n_bad) == (good.n_jets, n_bad)
        with pytest.warns(UserWarning, match="skipped as bad"):
            assert_close(result.values(), good.values())


@pytest.mark.parametrize(
    ("n", "axis", "weight"),
    [
        (2, "delta_phi(a, b)", None),
        (2, "distance(a, b)", "a.z * a.z * b.z"),
        (3, "distance(a, b)", None),
        (3, "sides(a, b, c).rl", "a.z * b.z * c.z * (1 + 1e-3 * c.z)"),
        (4, "distance(a, b) + distance(c, d)", None),
        # Both are the same for three particles in the order in which a jet has them.
        (3, "(a.index >= b.index) + (b.index >= c.index) + (c.index > a.index) > 1", None),
    ],
)
def test_a_false_promise_of_symmetry(n, axis, weight):
    correlator = rdfenc.Correlator(n, {"x": (axis, R)}, weight, symmetric=True)
    with pytest.raises(
        RuntimeError, match=r"changes when the particles are permuted.*symmetric=True"
    ):
        rdfenc.compute(correlator, *JET)


def test_a_promise_that_fails_only_late_in_the_sample_is_still_found():
    rng = np.random.default_rng(1)
    pt = rng.uniform(1, 2, (4000, 30)) * np.where(np.arange(4000) < 2000, 1, 10)[:, None]
    df = rdfenc.from_arrays(pt, *rng.normal(0, 0.1, (2, *pt.shape)))
    correlator = rdfenc.Correlator(2, PAIR, "a.pt > 5 ? a.z : 1", symmetric=True)
    jets = rdfenc.Jets(pt="Part_pt", eta="Part_eta", phi="Part_phi")
    with pytest.raises(RuntimeError, match="changes when the particles are permuted"):
        rdfenc.book(df, correlator, jets).values()


def test_rounding_breaks_no_promise():
    angle = "acos(min(1.0, (a.px * b.px + a.py * b.py) / a.pt / b.pt))"
    correlator = rdfenc.Correlator(2, {"x": (angle, R)}, "a.z / 3 * b.z", symmetric=True)
    assert rdfenc.compute(correlator, *made_up.spray(300)).sum() == pytest.approx(1 / 3)


def test_large_jets_are_refused_with_their_cost():
    with pytest.raises(
        RuntimeError, match=r"301 particles.*limited to 300.*8.2e.09 terms.*max_particles"
    ):
        rdfenc.compute(rdfenc.Correlator(4, PAIR), *made_up.spray(301))
    with pytest.raises(RuntimeError, match="limited to 7"):
        total("1", max_particles=7)


def test_a_pickle_keeps_every_setting():
    correlator = rdfenc.Correlator(2, PAIR, "a.z * b.z * 2", symmetric=True, contact_terms=False)
    copy = pickle.loads(pickle.dumps(correlator))
    assert (type(copy), copy.__getstate__()) == (rdfenc.Correlator, correlator.__getstate__())
    assert "symmetric: true" in copy.__getstate__()
    assert_close(rdfenc.compute(copy, *JET), rdfenc.compute(correlator, *JET))


def values_of(expression, x):
    """The expression at each x, which reaches it as a value of a particle."""
    root = import_root()
    listed = ", ".join(own.hex() for own in map(float, x))
    df = root.RDataFrame(1).Define("x", f"ROOT::RVecD{{{listed}}}").Define("one", "0 * x + 1")
    jets = rdfenc.Jets(pt="one", eta="one", phi="one", particle_values={"x": "x"})
    terms = rdfenc.define(df, "c", rdfenc.Correlator(1, {"f": expression}), jets)
    return np.array(terms.AsNumpy(["c_f"])["c_f"][0])


@pytest.mark.parametrize(
    ("expression", "expected", "largest"),
    [
        ("sin(a.x)", np.sin, 1e6),
        ("cos(a.x)", np.cos, 1e6),
        ("asin(a.x)", np.arcsin, 1),
        ("acos(a.x)", np.arccos, 1),
        ("hypot(a.x, 0.3)", lambda x: np.hypot(x, 0.3), 1e6),
    ],
)
def test_our_own_functions_differ_only_in_the_last_digit(expression, expected, largest):
    spread = np.r_[
        np.geomspace(1e-12, largest, 200), np.linspace(0, 1, 201), 1 - 2.0 ** -np.arange(9, 54)
    ]
    x = np.r_[spread, np.arange(9) * np.pi / 4]
    x = np.r_[x[x <= largest], -x[x <= largest]]
    np.testing.assert_array_max_ulp(values_of(expression, x), expected(x), 2)


@pytest.mark.parametrize(
    "expression", ["acos(1 + a.z)", "asin(-1 - a.z)", "sin(1e300)", "cos(NAN)"]
)
def test_our_own_functions_give_nan_out_of_range(expression):
    with pytest.raises((ValueError, RuntimeError), match=r"(?i)nan"):
        total(expression, n=1)


def test_a_macro_or_a_lambda_hides_no_member():
    declare("#define RDFENC_TEST_PRODUCT (a.px * b.e * distance(a, b))")
    expected = total("a.px * b.e * distance(a, b)")
    assert expected != 0
    assert total("RDFENC_TEST_PRODUCT") == pytest.approx(expected)
    own = "auto mass = [](auto p) { return p.px; }; return mass(a) * b.e * distance(a, b);"
    assert total(own) == pytest.approx(expected)


def test_a_booking_has_the_latest_definition_of_a_function(df):
    results, correlator = [], rdfenc.Correlator(1, {"x": ("0", [0, 1])}, "latest(a.z)")
    for factor in (1, 2):
        import_root().gInterpreter.ProcessLine(
            f"double latest(double z) {{ return {factor} * z; }}"
        )
        results.append(rdfenc.book(df, correlator, rdfenc.Jets(**FLAT)).values()[0])
    assert results == pytest.approx([1, 2])


def test_a_cut_that_leaves_few_terms():
    jet = made_up.spray(70)
    cut = rdfenc.Correlator(2, PAIR, "a.z * b.z * (a.index == 3 || b.index == a.index + 5)")
    z, i = jet.pt / jet.pt.sum(), np.arange(70)
    distances = np.hypot(jet.eta[:, None] - jet.eta, jet.phi[:, None] - jet.phi)
    weights = np.outer(z, z) * ((i[:, None] == 3) | (i == i[:, None] + 5))
    expected, _ = np.histogram(distances, [-1, *R, 99], weights=weights)
    assert_close(rdfenc.compute(cut, *jet), expected)
