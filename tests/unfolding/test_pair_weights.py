"""Unfolding counts of pairs in distance and weight, and then summing the weight away."""

import numpy as np
import pytest
from simulation import frame

import rdfenc

R = np.r_[1e-9, np.linspace(0.04, 0.28, 7)]
WEIGHTS = np.geomspace(1e-6, 1, 31)


# A few bins are all but empty, and the detector lost their true pairs.
@pytest.mark.filterwarnings("ignore:nothing that is reconstructed reaches")
def test_closure_under_a_changed_truth(tmp_path):
    path = str(tmp_path / "toy.root")
    rdfenc.generate("demo", path, n_jets=1000, seed=1, detector={"angle_resolution": 0.03})
    df, changed = frame(path), "pow(nGenCands, -2)"
    reco, truth = (rdfenc.Jets.nanoaod(name, min_particle_pt=1) for name in ("FatJet", "GenJetAK8"))
    matching = rdfenc.Matching(
        reco, truth, jet_match="FatJet_genJetAK8Idx", particle_match="PFCands_genCandsIdx"
    )
    axes = {"r": ("distance(a, b)", R), "weight": ("a.z * b.z", WEIGHTS)}
    pairs, e2c = rdfenc.Correlator(2, axes, "1", symmetric=True), rdfenc.TraditionalPENC(2, R)
    response = rdfenc.book_response(df, pairs, matching)
    measured, true_pairs = (rdfenc.book(df, pairs, side, changed) for side in (reco, truth))
    exact, prior = (rdfenc.book(df, e2c, truth, weight) for weight in (changed, None))

    def bias(result):
        if "weight" in result.axes:
            result = result.transform("weight", np.sqrt(WEIGHTS[:-1] * WEIGHTS[1:]))
        return abs(result.values() / exact.values() - 1).max()

    assert bias(measured) > 0.3
    # The iteration starts from the simulated truth, so returning that would fail too.
    assert bias(prior) > 0.15
    assert bias(response.unfold(measured, iterations=4)) < 0.05
    assert bias(true_pairs) < 0.02
