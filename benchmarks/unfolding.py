"""Whether unfolded errors are right, and how much bias is left when the truth changes."""

import argparse
import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import ROOT
from timing import print_head, print_row

import rdfenc

LOG_BINS = np.r_[1e-9, np.geomspace(0.01, 0.8, 9)]
EVEN_BINS = np.r_[1e-9, np.linspace(0.04, 0.4, 10)]
#: The toy detector's settings, and the bins. A distance is smeared by both its ends.
DETECTORS = {
    "default": ({}, LOG_BINS),
    "resolution of one bin": ({"angle_resolution": 0.04 / 2**0.5}, EVEN_BINS),
}
BY = ("FatJet_pt", [200, 400, 460, 800])
TRUE_BY = ("GenJetAK8_pt", [400, 450, 520, 700])
NARROWER_BY = 0.15
#: Five bins a decade, which hold every pair of particles above 1 GeV in a jet below 1 TeV.
WEIGHT_BINS = np.geomspace(1e-6, 1, 31)
ITERATIONS = (4, 10)
OVER_TRUTH, TWO_SAMPLES = "n = 2 over the response's truth", "n = 2 of one sample over another"


def matchings(min_pt: float) -> dict[str, rdfenc.Matching]:
    sides = [rdfenc.Jets.nanoaod(name, min_particle_pt=min_pt) for name in ("FatJet", "GenJetAK8")]
    jets = {"jet_match": "FatJet_genJetAK8Idx"}
    return {
        "particles": rdfenc.Matching(*sides, **jets, particle_match="PFCands_genCandsIdx"),
        "jets": rdfenc.Matching(*sides, **jets),
    }


def correlators(edges: np.ndarray) -> list[rdfenc.Observable]:
    return [rdfenc.PENC(2, edges), rdfenc.PENC(3, edges)]


def quantities(results: Any) -> dict[str, list[rdfenc.Result]]:
    two, three = results
    return {"n = 2": two, "n = 3 over n = 2": [top / bottom for top, bottom in zip(three, two)]}


def inner_values(results: list[rdfenc.Result], read: Any = rdfenc.Result.values) -> np.ndarray:
    """By bin of pT, without the bin below the first ordinary edge."""
    return np.array([read(result)[1:] for result in results])


def pulls(
    path: str, experiments: int, n_data: int, n_simulated: int, min_pt: float = 1
) -> dict[tuple[str, str, bool], np.ndarray]:
    """By kind of response, quantity, and whether the response's error is included.

    The file is repeated into a large sample, which is split at random into data and simulation for
    each experiment, with about so many events. No entry is used twice. The truth is the file's.
    Two ratios should be 1: that to the response's truth, and that of the two halves of the data,
    which share the response.
    """
    observables, bins = correlators(LOG_BINS), {"by": BY, "true_by": TRUE_BY}
    whole = ROOT.RDataFrame("Events", path)
    sides = [rdfenc.Jets.nanoaod(name, min_particle_pt=min_pt) for name in ("FatJet", "GenJetAK8")]
    truth = quantities(rdfenc.book(whole, observables, sides[1], by=TRUE_BY))
    copies = round(experiments * (n_data + n_simulated) / whole.Count().GetValue())

    ROOT.gRandom.SetSeed(1)
    others = f"piece - 1 - ROOT::RVecI(ROOT::VecOps::Range({experiments - 1}))"
    df = (
        ROOT.RDataFrame("Events", [path] * copies)
        .Define("entry", "rdfentry_")
        .Define("is_data", f"gRandom->Rndm() * {n_data + n_simulated} < {n_data}")
        .Define("is_first", "gRandom->Rndm() < 0.5")
        .Define("piece", f"int(gRandom->Integer({experiments}))")
        .Vary("piece", others, experiments - 1, "experiment")
        .Filter("piece == 0")
    )
    data, *halves = (
        rdfenc.variations(
            rdfenc.book(df.Filter(cut), observables, sides[0], covariance=True, by=BY)
        )
        for cut in ("is_data", "is_data && is_first", "is_data && !is_first")
    )
    simulation, responses = df.Filter("!is_data"), {}
    for kind, matching in matchings(min_pt).items():
        for with_error in (True, False):
            replicas = {"replicas": 50, "seed": "entry"} if with_error else {}
            response = rdfenc.book_response(simulation, observables, matching, **bins, **replicas)
            responses[kind, with_error] = rdfenc.variations(response)

    found: dict[tuple[str, str, bool], list[np.ndarray]] = {}
    for key, measured in data.items():
        for (kind, with_error), varied in responses.items():
            response = varied[key]
            unfolded = response.unfold(measured)
            first, second = (response.unfold(half[key])[0] for half in halves)
            ratios = {
                OVER_TRUTH: [a / b for a, b in zip(unfolded[0], response.truth[0])],
                TWO_SAMPLES: [a.divide(b, independent=True) for a, b in zip(first, second)],
            }
            for name, results in (quantities(unfolded) | ratios).items():
                if name == OVER_TRUTH and not with_error:  # Its truth would have no errors.
                    continue
                expected = 1 if name in ratios else inner_values(truth[name])
                errors = inner_values(results, rdfenc.Result.errors)
                pull = (inner_values(results) - expected) / errors
                found.setdefault((kind, name, with_error), []).append(pull)
    return {key: np.array(values) for key, values in found.items()}


def changed_truths(path: str) -> tuple[Any, dict[str, str]]:
    """The frame, and event weights that depend on the true jets alone."""
    axis = (
        "Take(GenJetAK8_{0}, GenFatJetCands_jetIdx), Take(GenCands_{0}, GenFatJetCands_pFCandsIdx)"
    )
    df = (
        ROOT.RDataFrame("Events", path)
        .Define("true_pt", "Take(GenCands_pt, GenFatJetCands_pFCandsIdx)")
        .Define("distance", f"DeltaR({axis.format('eta')}, {axis.format('phi')})")
        .Define("width", "Sum(true_pt * distance) / Sum(true_pt)")
    )
    widths = df.AsNumpy(["width"])["width"]
    slopes = np.linspace(0, 20, 2001)
    means = [np.average(widths, weights=np.exp(-slope * widths)) for slope in slopes]
    slope = slopes[np.searchsorted(-np.array(means), -(1 - NARROWER_BY) * widths.mean())]
    return df, {
        f"jets {NARROWER_BY:.0%} narrower": f"exp(-{slope} * width)",
        "spectrum times pT^3": "pow(Mean(GenJetAK8_pt) / 500, 3)",
    }


def shown_bias(ratios: np.ndarray) -> str:
    deviations = 100 * (ratios - 1)
    return f"{np.sqrt(np.mean(deviations**2)):.1f}% ({abs(deviations).max():.1f}%)"


def pair_counts(edges: np.ndarray) -> rdfenc.Correlator:
    axes = {"r": ("distance(a, b)", edges), "weight": ("a.z * b.z", WEIGHT_BINS)}
    return rdfenc.Correlator(2, axes, "1", symmetric=True)


def weighted(counts: list[rdfenc.Result]) -> np.ndarray:
    """The E2C that gives each pair the weight at the geometric centre of its bin."""
    centres = np.sqrt(WEIGHT_BINS[:-1] * WEIGHT_BINS[1:])
    return inner_values([result.transform("weight", centres) for result in counts])


def print_biases(detector: str, path: str, edges: np.ndarray) -> None:
    df, weights = changed_truths(path)
    # The uncorrected result is compared in the true bins of pT.
    uncorrected = {"by": ("FatJet_pt", TRUE_BY[1])}
    observable, reco = rdfenc.PENC(2, edges), rdfenc.Jets.nanoaod("FatJet", min_particle_pt=1)
    before = {
        name: rdfenc.book(df, observable, reco, w, **uncorrected) for name, w in weights.items()
    }
    responses = {
        (kind, name): rdfenc.book_response(df, observable, matching, w, by=BY, true_by=TRUE_BY)
        for kind, matching in matchings(1).items()
        for name, w in {"nominal": None, **weights}.items()
    }
    counted = {
        name: rdfenc.book_response(
            df, pair_counts(edges), matchings(1)["particles"], w, by=BY, true_by=TRUE_BY
        )
        for name, w in {"nominal": None, **weights}.items()
    }
    for name in weights:
        truth = inner_values(responses["jets", name].truth)
        after = [
            inner_values(responses[kind, "nominal"].closure(responses[kind, name], iterations))
            for kind in ("particles", "jets")
            for iterations in ITERATIONS
        ]
        unfolded = [weighted(counted["nominal"].unfold(counted[name].reco, n)) for n in ITERATIONS]
        binned_truth = weighted(counted[name].truth)
        after += [values / truth for values in (*unfolded, binned_truth)]
        after.append(unfolded[0] / binned_truth)
        print_row(detector, name, *map(shown_bias, [inner_values(before[name]) / truth, *after]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--experiments", type=int, default=100, help="0 gives only the biases")
    arguments = parser.parse_args()
    warnings.simplefilter("once")
    # A few bins of the pair's weight are all but empty. What they lose is part of the bias.
    warnings.filterwarnings("ignore", "nothing that is reconstructed reaches .* of Correlator")
    with tempfile.TemporaryDirectory() as folder:
        paths = {name: str(Path(folder, f"{index}.root")) for index, name in enumerate(DETECTORS)}
        methods = (*(f"Matched {kind}" for kind in matchings(1)), "Pair weight")
        kinds = (f"{method}, {n} iterations" for method in methods for n in ITERATIONS)
        centres = "Its bins' centres alone", f"Its {ITERATIONS[0]} iterations alone"
        print_head("Detector", "Truth", "Uncorrected: RMS (largest)", *kinds, *centres)
        for name, (settings, edges) in DETECTORS.items():
            rdfenc.generate("demo", paths[name], n_jets=3400, detector=settings or True)
            print_biases(name, paths[name], edges)
        if arguments.experiments == 0:
            return
        found = pulls(paths["default"], arguments.experiments, n_data=1000, n_simulated=500)
    print_head("Matched", "Quantity", "Mean pull", "Width", "Without the response's error")
    for kind, name in dict.fromkeys(key[:2] for key in found):
        own, without = found[kind, name, True], found.get((kind, name, False), np.array(np.nan))
        print_row(kind, name, *(f"{x:.2f}" for x in (own.mean(), own.std(), without.std())))


if __name__ == "__main__":
    main()
