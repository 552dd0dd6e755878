"""Pickles that releases wrote, of every kind of object that users hold."""

import pickle
from pathlib import Path

import numpy as np
import pytest

import rdfenc

PICKLE = Path(__file__).parents[1] / "data" / "release_1.0.0.pickle"
pytestmark = pytest.mark.skipif(
    not hasattr(np, "_core"), reason="its arrays were pickled by NumPy 2"
)


def test_its_results_load_whole():
    """The two events of test_format_1_stays_readable, at n = 2 and 3."""
    loaded = pickle.loads(PICKLE.read_bytes())
    second, third = loaded["results"]
    assert second.n_jets == 2
    assert second.values("sums") == pytest.approx([2 * 0.5, -0.375])
    assert third.values("sums") == pytest.approx([2 * 0.75, -0.5625])
    assert second.covariance(third, view="sums", flow=False) == pytest.approx(
        np.diag([1.5, 0.375 * 0.5625])
    )
    assert loaded["ratio"].values() == pytest.approx([1.5, 1.5])
    assert loaded["rebinned"].values("sums") == pytest.approx([0.625])
    assert pickle.loads(pickle.dumps(loaded["ratio"])).values() == pytest.approx([1.5, 1.5])


def test_its_other_objects_load():
    loaded = pickle.loads(PICKLE.read_bytes())
    assert repr(loaded["jets"]) == repr(rdfenc.Jets(pt="pt", eta="eta", phi="phi"))
    kinds = {type(one) for one in loaded["observables"]}
    assert len(kinds) == 8
    assert kinds <= set(rdfenc.Observable.__subclasses__())
    assert isinstance(loaded["quantile_map"], rdfenc.QuantileMap)
    assert loaded["sample"].n_particles == 3


def test_what_release_1_1_added_loads():
    """The events of test_a_file_of_format_3_opens."""
    loaded = pickle.loads(PICKLE.with_name("release_1.1.0.pickle").read_bytes())
    assert "particle_radius='0.6'" in repr(loaded["matching"])
    assert loaded["response"].transfer()[2, 1] == 0.75
    assert loaded["unfolded"].values() == pytest.approx([13 / 32, 0])
    assert loaded["unfolded"].errors() == pytest.approx([np.hypot(3 / 32, 3 / 32) / 4, 0])
    assert np.array(loaded["systematics"].total())[:, 1] == pytest.approx([-13 / 64, 13 / 32])


def test_what_release_1_3_added_loads():
    """One jet of two particles with 1 and 3 GeV, 0.5 apart.

    The Correlator weights a pair by z_a^2 z_b, and bins it in the difference of the two pT.
    """
    loaded = pickle.loads(PICKLE.with_name("release_1.3.0.pickle").read_bytes())
    assert loaded["result"].values() == pytest.approx([9 / 64, 28 / 64, 3 / 64])
    assert loaded["transformed"].values() == pytest.approx([-6 / 64])
    assert loaded["asymmetry"].values() == pytest.approx([6 / 64])
    assert [one.values()[1] for one in loaded["scan"]] == pytest.approx([6 / 16, 18 / 256])
    assert loaded["response"][1].transfer()[2, 2] == pytest.approx(18 / 256)
    df = rdfenc.from_arrays([[1.0, 3.0]], [[0.0, 0.0]], [[0.0, 0.5]])
    again = rdfenc.book(df, loaded["correlator"], loaded["jets"], covariance=True)
    assert again.settings == loaded["result"].settings
    assert repr(loaded["subjets"]) == repr(rdfenc.Jets.nanoaod(subjet_radius=0.1))
    assert "8 subjets per splitting" in repr(loaded["by_splittings"])
