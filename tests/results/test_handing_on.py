"""Results as hist objects, and as HEPData tables."""

from pathlib import Path

import numpy as np
import pytest
import yaml
from hepdata_lib import Submission
from weighted_events import (
    PHI,
    R1,
    RATIO,
    assert_close,
    frame,
    jets,
    make_events,
    per_jet,
    sums_and_mean,
    write_events,
)

import rdfenc

pytestmark = pytest.mark.slow

EVENTS = make_events(60, seed=5)


@pytest.fixture(scope="module")
def cases(tmp_path_factory):
    """By the number of axes: a result, and its mean from NumPy. Only RE4C has no covariance."""
    df = frame(write_events(EVENTS, tmp_path_factory.mktemp("handing_on") / "events.root"))
    observables = {
        1: rdfenc.PENC(3, R1),
        3: rdfenc.RE3C(R1, RATIO, PHI),
        5: rdfenc.RE4C(R1[::2], RATIO, PHI, RATIO[1:], PHI),
    }
    return {
        n_axes: (
            rdfenc.book(df, one, jets(), "w", covariance=n_axes < 5),
            sums_and_mean(EVENTS, per_jet(EVENTS, lambda _, one=one: one))[1],
        )
        for n_axes, one in observables.items()
    }


@pytest.mark.parametrize("n_axes", [1, 3, 5])
def test_hist_has_named_axes_values_and_variances(cases, n_axes):
    result, expected = cases[n_axes]
    histogram = result.to_hist()
    assert histogram.axes.name == result.axes
    assert histogram.axes[0].label == "$R_{1}$"
    for axis in histogram.axes:
        assert axis.edges.tolist() == result.edges(axis.name).tolist()
    assert_close(histogram.values(flow=True), expected.values)
    assert_close(histogram.variances(flow=True), expected.variances)


def test_hist_of_another_view(cases):
    result, expected = cases[1]
    density = result.to_hist("density", measure="ln")
    assert_close(density.values(), expected.values[1:-1] / np.log(2))


def test_unknown_variances_are_nan_in_hist(cases):
    with pytest.warns(UserWarning, match="no errors"):
        assert np.isnan(cases[5][0].project("phi3").to_hist().variances()).all()


def written(tables, folder, monkeypatch):
    """The tables as they are read back from a submission that passed HEPData's validator."""
    monkeypatch.chdir(folder)
    submission = Submission()
    for table in tables:
        submission.add_table(table)
    submission.create_files("out", validate=True)
    names = (table.name.lower().replace(" ", "_") + ".yaml" for table in tables)
    return [yaml.safe_load(Path("out", name).read_text()) for name in names]


@pytest.mark.parametrize("n_axes", [1, 3])
# hepdata_lib leaves files open.
@pytest.mark.filterwarnings("ignore::ResourceWarning")
def test_hepdata_tables(cases, n_axes, tmp_path, monkeypatch):
    result, expected = cases[n_axes]
    values, covariance = written(rdfenc.hepdata_tables("t", result), tmp_path, monkeypatch)
    # Each row is looked up by the limits that the table gives it.
    bins = tuple(
        np.digitize(
            [(row["low"] + row["high"]) / 2 for row in column["values"]],
            result.edges(axis),
        )
        for axis, column in zip(result.axes, values["independent_variables"])
    )
    flat = np.ravel_multi_index(bins, expected.values.shape)
    assert len(set(flat)) == result.values().size
    rows = values["dependent_variables"][0]["values"]
    i, j, entries = (
        np.array([row["value"] for row in column["values"]])
        for column in covariance["independent_variables"] + covariance["dependent_variables"]
    )
    for found, wanted in (
        ([row["value"] for row in rows], expected.values[bins]),
        ([row["errors"][0]["symerror"] ** 2 for row in rows], expected.variances[bins]),
        (entries, expected.covariance()[flat[i.astype(int) - 1], flat[j.astype(int) - 1]]),
    ):
        np.testing.assert_allclose(found, wanted, rtol=1e-8)


@pytest.mark.filterwarnings("ignore::ResourceWarning")
def test_hepdata_has_each_source_and_leaves_out_empty_ratios(tmp_path, monkeypatch):
    df = frame(write_events(EVENTS, tmp_path / "events.root"))
    df = df.Vary("w", "ROOT::RVecD{1., w * w}", ["down", "up"])
    df = df.Vary("Part_eta", "ROOT::RVec<ROOT::RVecD>{Part_eta * 1.2}", ["wide"], "angle")
    pencs = [rdfenc.PENC(n, [*R1, 5, 6]) for n in (2, 3)]
    e2c, e3c = rdfenc.book(df, pencs, jets(), "w", covariance=True)
    varied = rdfenc.variations(e3c / e2c)
    tables = rdfenc.hepdata_tables("t", rdfenc.systematics(varied, {"angle": "envelope"}))
    *rows, empty = written(tables, tmp_path, monkeypatch)[0]["dependent_variables"][0]["values"]
    assert empty == {"value": "-"}
    shifts = {key: one.values() - varied["nominal"].values() for key, one in varied.items()}
    for index, row in enumerate(rows):
        stat, angle, weight = row["errors"]
        assert [one["label"] for one in row["errors"]] == ["stat", "sys,angle", "sys,w"]
        found = [stat["symerror"], *angle["asymerror"].values(), *weight["asymerror"].values()]
        wanted = [varied["nominal"].errors()[index], *sorted([0, shifts["angle:wide"][index]])]
        wanted += [shifts["w:down"][index], shifts["w:up"][index]]
        np.testing.assert_allclose(found, wanted, rtol=1e-8)


def test_hepdata_refuses_what_would_mislead(cases, tmp_path):
    small, large = cases[1][0], cases[5][0]
    with pytest.raises(ValueError, match="avoid '/'"):
        rdfenc.hepdata_tables("E3C/E2C", small)
    with pytest.raises(ValueError, match=r"no errors.*covariance=True"):
        rdfenc.hepdata_tables("t", large.project("r1"), covariance=False)
    with pytest.raises(ValueError, match=r"no covariance.*covariance=False"):
        rdfenc.hepdata_tables("t", large)
    assert len(rdfenc.hepdata_tables("t", large, "density", covariance=False)) == 1
    df = frame(write_events(EVENTS, tmp_path / "events.root"))
    with pytest.warns(UserWarning, match="4 bins from 3 replicas cannot be inverted"):
        rdfenc.hepdata_tables("t", rdfenc.book(df, rdfenc.PENC(2, R1), jets(), replicas=3))
    with pytest.raises(ValueError, match="401 bins is too large"):
        rdfenc.hepdata_tables("t", rdfenc.book(df, rdfenc.PENC(2, np.arange(402)), jets()))


@pytest.mark.filterwarnings("ignore::ResourceWarning")
def test_hepdata_takes_every_name_that_hepdata_allows(cases, tmp_path, monkeypatch):
    names = ["a" * 53, "b" * 54, "c" * 60, "d" * 61, "e" * 63 + "1", "e" * 63 + "2"]
    tables = [table for name in names for table in rdfenc.hepdata_tables(name, cases[1][0])]
    assert [table.name for table in tables[::2]] == names
    shortened = [table.name for table in tables[1::2]]
    assert shortened[:3] == [names[0] + " covariance", names[1] + " cov", names[2] + " cov"]
    assert len(set(shortened)) == len(names)
    assert tables[-1].description.endswith(names[-1])
    assert len(written(tables, tmp_path, monkeypatch)) == 12
    with pytest.raises(ValueError, match="64 characters, and this has 65"):
        rdfenc.hepdata_tables("f" * 65, cases[1][0])
    with pytest.raises(ValueError, match=r"overwrite HEPData's submission\.yaml"):
        rdfenc.hepdata_tables("Submission", cases[1][0])


def test_hepdata_says_that_a_covariance_has_no_inverse(tmp_path):
    df = frame(write_events(EVENTS, tmp_path / "events.root"))
    # Bins that leave something in the flow, an empty one more, and bins that add up to 1.
    pencs = [rdfenc.PENC(2, edges) for edges in (R1, [*R1, 50, 60], [0, *R1[:-1], 50])]
    results = rdfenc.book(df, pencs, jets(), covariance=True)
    regular, empty, summed = (rdfenc.hepdata_tables("t", one)[1].description for one in results)
    assert regular == "Statistical covariance between the rows of t"
    assert "rank is 5 for 6 rows" in empty
    assert "rank is 4 for 5 rows" in summed


def test_hepdata_warns_of_a_table_above_its_size_limit(tmp_path):
    df = frame(write_events(EVENTS, tmp_path / "events.root"))
    re3c = rdfenc.RE3C(np.geomspace(0.01, 1, 46), np.linspace(0, 1, 46), np.linspace(-3, 3, 46))
    with pytest.warns(UserWarning, match=r"91125 rows of 't' take about \d+ MB"):
        rdfenc.hepdata_tables("t", rdfenc.book(df, re3c, jets()), covariance=False)
