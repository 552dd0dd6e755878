"""Closes the exported histograms through the real RooUnfold and TUnfold, and fails if they do not.

A program whose library is not given is left out.
"""

import argparse
import sys
import tempfile
import warnings
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import ROOT
from timing import print_head, print_row

import rdfenc
from unfolding import LOG_BINS, matchings

BINS_OF_PT = {
    "by": ("FatJet_pt", [200, 400, 460, 800]),
    "true_by": ("GenJetAK8_pt", [400, 470, 700]),
}
E2C = rdfenc.PENC(2, LOG_BINS)
RE3C = rdfenc.RE3C([1e-9, 0.05, 0.2, 0.8], [0, 1e-9, 0.5, 1], np.linspace(-np.pi, np.pi, 4))
DISKS = rdfenc.DiskFraction([0.01, 0.05, 0.2], [0, 0.3, 0.7, 1])
#: The observable, what is matched, the bins of pT, and how the data keeps its covariance.
CASES = {
    "E2C": (E2C, "particles", {}, {"covariance": True}),
    "E2C, 3 bins of pT to 2": (E2C, "particles", BINS_OF_PT, {"covariance": True}),
    "the same, jets alone": (E2C, "jets", BINS_OF_PT, {"covariance": True}),
    "the same, 300 replicas": (E2C, "jets", BINS_OF_PT, {"replicas": 300, "seed": "entry"}),
    "RE3C, with empty bins": (RE3C, "particles", {}, {"covariance": True}),
    "DiskFraction, a sum rule a column": (DISKS, "jets", BINS_OF_PT, {"covariance": True}),
}
N_JETS, JETS_EACH, ITERATIONS, TOLERANCE = 3000, 1000, 4, 1e-6

Flat = dict[str, Any]
#: The true components, and their covariance.
Unfolded = tuple[np.ndarray, np.ndarray]


class Case(NamedTuple):
    response: rdfenc.Response
    #: Booked on the response's own sample, and on each experiment's.
    own: Any
    experiments: list[Any]


def contents(histogram: Any) -> np.ndarray:
    xs, ys = range(1, histogram.GetNbinsX() + 1), range(1, histogram.GetNbinsY() + 1)
    if histogram.GetDimension() == 1:
        return np.array([histogram.GetBinContent(x) for x in xs])
    return np.array([[histogram.GetBinContent(x, y) for y in ys] for x in xs])


def over(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return np.divide(a, b, out=np.zeros(np.broadcast(a, b).shape), where=b != 0)


def deviation(found: np.ndarray, expected: np.ndarray) -> float:
    """The largest, relative to each number. Where that is 0, it is absolute."""
    return np.max(abs(found - expected) / np.where(expected != 0, abs(expected), 1))


def through_tunfold(flat: Flat, scale: float = 1) -> Unfolded:
    """Without regularisation. `scale` is the data's luminosity over the simulation's."""
    kind = getattr(ROOT, "TUnfoldSysV17", None) or ROOT.TUnfoldSys
    unfold = kind(
        flat["response"], kind.kHistMapOutputVert, kind.kRegModeSize, kind.kEConstraintNone
    )
    if unfold.SetInput(flat["data"], 0, 0, flat["covariance"]) >= 10000:
        raise RuntimeError("TUnfold refused the data")
    unfold.SubtractBackground(flat["fakes"], "fakes", scale)
    unfold.DoUnfold(0)
    size = flat["truth"].GetNbinsX()
    output = ROOT.TH1D("", "", size, 0, size)
    covariance = ROOT.TH2D("", "", size, 0, size, size, 0, size)
    unfold.GetOutput(output)
    unfold.GetEmatrixInput(covariance)
    return contents(output), contents(covariance)


def through_roounfold(flat: Flat, handle_fakes: bool) -> Unfolded:
    """Its Bayes. Unless it handles the fakes itself, it is given the data times the purity."""
    data, size = flat["data"].Clone(), flat["data"].GetNbinsX()
    purity = 1 - over(contents(flat["fakes"]), contents(flat["reco"]))
    factors = np.ones(size) if handle_fakes else purity
    for index, value in enumerate(contents(data) * factors):
        data.SetBinContent(index + 1, value)
    covariance = contents(flat["covariance"]) * np.outer(factors, factors)
    response = ROOT.RooUnfoldResponse(flat["reco"], flat["truth"], flat["response"])
    unfold = ROOT.RooUnfoldBayes(response, data, ITERATIONS, False, handle_fakes)
    unfold.SetVerbose(-1)
    unfold.SetMeasuredCov(ROOT.TMatrixD(size, size, covariance.ravel()))
    values, matrix = unfold.Vunfold(), unfold.Eunfold(ROOT.RooUnfolding.kCovariance)
    true = range(values.GetNrows())
    return np.array([values[i] for i in true]), np.array(
        [[matrix(i, j) for j in true] for i in true]
    )


def book_cases(path: str, experiments: int) -> dict[str, Case]:
    """Each experiment draws about JETS_EACH of the file's events, and so has the file's truth."""
    whole = ROOT.RDataFrame("Events", path).Define("entry", "rdfentry_")
    ROOT.gRandom.SetSeed(1)
    others = f"piece - 1 - ROOT::RVecI(ROOT::VecOps::Range({experiments - 1}))"
    drawn = (
        ROOT.RDataFrame("Events", [path] * (experiments * JETS_EACH // N_JETS))
        .Define("entry", "rdfentry_")
        .Define("piece", f"int(gRandom->Integer({experiments}))")
        .Vary("piece", others, experiments - 1, "experiment")
        .Filter("piece == 0")
    )
    reco, booked = rdfenc.Jets.nanoaod("FatJet", min_particle_pt=1), {}
    for name, (observable, matched, bins, options) in CASES.items():
        booked[name] = (
            rdfenc.book_response(whole, observable, matchings(1)[matched], **bins),
            rdfenc.book(whole, observable, reco, by=bins.get("by"), **options),
            rdfenc.variations(rdfenc.book(drawn, observable, reco, by=bins.get("by"), **options)),
        )
    return {name: Case(a, b, list(varied.values())) for name, (a, b, varied) in booked.items()}


def parts_of(results: Any) -> list[rdfenc.Result]:
    return [results] if isinstance(results, rdfenc.Result) else list(results)


def means(case: Case, unfolded: Unfolded) -> tuple[np.ndarray, np.ndarray]:
    """The bins over their number of jets, and the errors of that."""
    values, covariance = unfolded
    index = np.arange(len(values)).reshape(len(parts_of(case.response.truth)), -1)
    bins, counts = index[:, :-1], index[:, -1:]
    mean = values[bins] / values[counts]
    variance = covariance[bins, bins] - 2 * mean * covariance[bins, counts]
    variance += mean**2 * covariance[counts, counts]
    return mean.ravel(), (np.sqrt(abs(variance)) / values[counts]).ravel()


def own_means(results: Any) -> tuple[np.ndarray, np.ndarray]:
    parts = parts_of(results)
    values = [part.values(flow=True) for part in parts]
    return np.ravel(values), np.ravel([part.errors(flow=True) for part in parts])


def check_roounfold(cases: dict[str, Case]) -> list[float]:
    rows = {}
    for name, case in cases.items():
        own, flat = (case.response.to_roounfold(one) for one in (case.own, case.experiments[0]))
        truth = contents(own["truth"])
        closure = max(deviation(through_roounfold(own, how)[0], truth) for how in (False, True))
        values, errors = own_means(case.response.unfold(case.experiments[0], iterations=ITERATIONS))
        found, handled = (means(case, through_roounfold(flat, how)) for how in (False, True))
        # A bin that is the same in every jet has only rounding for an error.
        varies = errors > TOLERANCE * abs(values)
        against = [deviation(found[0], values), deviation(found[1][varies], errors[varies])]
        rows[name] = [closure, *against, np.max(abs(handled[0] - values)[varies] / errors[varies])]
    print_head("RooUnfold", "Own sample", "Against unfold: values", "Errors", "With handleFakes")
    for name, (*deviations, shift) in rows.items():
        print_row(name, *(f"{one:.0e}" for one in deviations), f"{shift:.2f} errors")
    return [one for row in rows.values() for one in row[:-1]]


def check_tunfold(cases: dict[str, Case]) -> list[float]:
    print_head("TUnfold", "Own sample", "Mean pull", "Width")
    closures = []
    for name, case in cases.items():
        own = case.response.to_tunfold(case.own)
        closures.append(deviation(through_tunfold(own)[0], contents(own["truth"])))
        truth, errors = own_means(case.response.truth)
        # A bin that a few jets fill has no Gaussian pull.
        filled = errors < 0.1 * truth
        pulls = []
        for data in case.experiments:
            unfolded = through_tunfold(case.response.to_tunfold(data), JETS_EACH / N_JETS)
            values, errors = means(case, unfolded)
            pulls.append((values - truth)[filled] / errors[filled])
        print_row(name, f"{closures[-1]:.0e}", f"{np.mean(pulls):.2f}", f"{np.std(pulls):.2f}")
    return closures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--roounfold", type=Path, help="the path of RooUnfold 3's libRooUnfold.so")
    parser.add_argument("--tunfold", type=Path, help="the path of a library with TUnfold 17")
    parser.add_argument("--experiments", type=int, default=60, help="a multiple of 3")
    args = parser.parse_args()
    programs = {check_tunfold: args.tunfold, check_roounfold: args.roounfold}
    programs = {check: path for check, path in programs.items() if path}
    if not programs:
        parser.error("give --roounfold, --tunfold or both")
    if args.experiments < 3 or args.experiments * JETS_EACH % N_JETS:
        parser.error("--experiments must be a positive multiple of 3")
    for path in programs.values():
        if ROOT.gSystem.Load(str(path.resolve())) < 0:
            parser.error(f"cannot load {path}")
    ROOT.TH1.AddDirectory(False)
    # TUnfold remarks on each ignored bin, and on each problem with no more data than unknowns.
    ROOT.gErrorIgnoreLevel = ROOT.kError
    warnings.simplefilter("once")
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder, "toy.root"))
        rdfenc.generate("demo", path, n_jets=N_JETS, detector=True)
        cases = book_cases(path, args.experiments)
        worst = np.max([one for check in programs for one in check(cases)])
    if not worst < TOLERANCE:
        sys.exit(f"a deviation of {worst:.0e} is above {TOLERANCE:.0e}")


if __name__ == "__main__":
    main()
