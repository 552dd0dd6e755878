"""A small version of benchmarks/embedding.py: Pythia jets in a correlated background."""

import importlib
from pathlib import Path

import numpy as np
import pytest

from rdfenc._bridge.imports import import_root

pytestmark = pytest.mark.slow


@pytest.fixture
def embedding(monkeypatch):
    import_root()
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "benchmarks")
    return importlib.import_module("embedding")


@pytest.mark.parametrize("name", ["E2C", "PENC, n = 3", "RE3C"])
def test_the_signal_comes_back_within_its_errors(data, embedding, name):
    jets = embedding.samples.read(data("pythia_qcd_ak5.root"))[:500]
    # Soft jets of few particles keep it quick, and the background as important.
    found = embedding.closure(name, jets, size=15, jet_pt=10, seeds=range(48), compared=12)
    assert abs(found.mean()[0]) < 0.35
    assert 0.8 < found.width()[0] < 1.25
    assert found.worst_incomplete() > 4


def test_bins_that_move_together_count_once(embedding):
    # Four experiments of 50 equal bins, off by -1, 1, 1 and 3, with errors of 1, 1, 1 and 3.
    values, errors = (np.outer(one, np.ones(50)) for one in ([-1, 1, 1, 3], [1, 1, 1, 3]))
    found = embedding.Closure(np.zeros(50), values, values, errors, values, errors)
    assert found.mean() == pytest.approx((0.5, 0.5))
    assert found.width() == pytest.approx((0.75**0.5, 0.25 / 0.75**0.5))
    assert found.bias() == pytest.approx((3**-0.5, 2**0.5 / 3))
