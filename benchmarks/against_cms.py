"""Pythia beside CMS's two-point correlator in pp at 5.02 TeV, for docs/gallery.md.

The measurement is the CMS Collaboration's: arXiv:2503.19993, HEPData 10.17182/hepdata.156187.v2.
"""

import argparse
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import ROOT
from timing import print_head, print_row

import rdfenc
from rdfenc._samples.tree_writer import write_tree

JET_PT = (120, 140, 160, 180, 200)
# The least pT of a track, and the exponent of its weight.
SELECTIONS = ((1, 1), (2, 1), (1, 2), (2, 2))
EVENTS_PER_FILE = 5000


def simulate(path: Path, n_events: int, seed: int) -> None:
    """Whole events, since the cones lie outside the jets. Weights flatten the jets' spectrum."""
    import pythia8mc

    pythia = pythia8mc.Pythia("", False)
    for setting in (
        "Print:quiet = on",
        "Beams:eCM = 5020",
        "Tune:pp = 14",
        "HardQCD:all = on",
        "PhaseSpace:pTHatMin = 80",
        "PhaseSpace:pTHatMax = 400",
        "PhaseSpace:bias2Selection = on",
        "PhaseSpace:bias2SelectionPow = 4",
        "PhaseSpace:bias2SelectionRef = 100",
        # Long-lived strange hadrons count as stable, as they do for the experiments.
        "ParticleDecays:limitTau0 = on",
        "ParticleDecays:tau0Max = 10",
        "Random:setSeed = on",
        f"Random:seed = {seed}",
    ):
        pythia.readString(setting)
    pythia.init()
    fields = dict.fromkeys(("pt", "eta", "phi", "mass", "charge"), np.float32)
    scalars = {"event": np.int64, "weight": np.float64}
    with write_tree(path, "Events", scalars, {"Part": fields}, title="", overwrite=False) as writer:
        for number in range(n_events):
            while not pythia.next():
                pass
            rows = [
                (one.pT(), one.eta(), one.phi(), one.m(), one.charge())
                for one in pythia.event.particles()
                if one.isFinal() and one.isVisible() and abs(one.eta()) < 3
            ]
            columns = zip((f"Part_{name}" for name in fields), np.reshape(rows, (-1, 5)).T)
            writer.fill({"event": number, "weight": pythia.infoPython().weight(), **dict(columns)})


def book_all(files: list[str], edges: Any) -> dict[tuple[int, int, bool], list[rdfenc.Result]]:
    """For each selection, with and without subtraction, a result for each bin of the jets' pT."""
    momenta = {"pt": "Part_pt", "eta": "Part_eta", "phi": "Part_phi"}
    df = ROOT.RDataFrame("Events", files)
    df = rdfenc.cluster(df, "AK4", **momenta, mass="Part_mass", radius=0.4, min_pt=120, wta=True)
    results = {}
    for track_pt, kappa in SELECTIONS:
        tracks = momenta | {
            "particles": "Part_charge != 0",
            "min_particle_pt": track_pt,
            "kappa": kappa,
            "denominator": 1,
            "radius": 0.4,
            "jet_eta": "AK4_wta_eta",
        }
        jets = rdfenc.Jets(**tracks, jet_phi="AK4_wta_phi", select="abs(AK4_eta) < 1.6")
        cones = [rdfenc.Jets(**tracks, jet_phi=f"AK4_wta_phi {sign} M_PI / 2") for sign in "+-"]
        for subtracted in (True, False):
            results[track_pt, kappa, subtracted] = rdfenc.book(
                df,
                rdfenc.PENC(2, edges),
                jets,
                weight="weight",
                covariance=True,
                by=("AK4_pt", JET_PT),
                subtract=cones if subtracted else None,
            )
    return results


def shape(result: rdfenc.Result) -> tuple[Any, Any]:
    """Per unit of distance and with unit area over the measured range, as CMS gives it."""
    values, covariance = result.values(), result.covariance(flow=False)
    shares = values / values.sum()
    slopes = (np.eye(len(values)) - shares[:, None]) / values.sum()
    widths = np.diff(result.edges())
    return shares / widths, np.sqrt(np.diag(slopes @ covariance @ slopes.T)) / widths


def measured(table: Any, track_pt: int, kappa: int, jet_pt: int) -> Any:
    chosen = (table["track_pt_min"] == track_pt) & (table["kappa"] == kappa)
    return table[chosen & (table["jet_pt_low"] == jet_pt)]


def draw(table: Any, results: dict, edges: Any, path: Path) -> None:
    figure, axes = plt.subplots(
        2,
        4,
        figsize=(12, 4.8),
        sharex=True,
        sharey="row",
        height_ratios=(2, 1),
        layout="constrained",
    )
    centres = np.sqrt(edges[1:] * edges[:-1])
    for index, (top, bottom) in enumerate(axes.T):
        cms = measured(table, 1, 1, JET_PT[index])
        for ax, unit in ((top, 1), (bottom, cms["value"])):
            points = cms["value"] / unit, cms["error"] / unit
            ax.errorbar(centres, *points, fmt="ko", markersize=3, label="CMS, pp at 5.02 TeV")
            values, errors = np.divide(shape(results[1, 1, True][index]), unit)
            ax.plot(centres, values, color="C0", label="Pythia 8, cones subtracted")
            ax.fill_between(centres, values - errors, values + errors, color="C0", alpha=0.3, lw=0)
            values = shape(results[1, 1, False][index])[0] / unit
            ax.plot(centres, values, "--", color="C1", label="not subtracted")
            ax.tick_params(which="both", direction="in", top=True, right=True)
        top.set(
            xscale="log", yscale="log", title=f"Jets of {JET_PT[index]}-{JET_PT[index + 1]} GeV"
        )
        bottom.set(xlabel=r"$\Delta r$", ylim=(0.7, 1.35))
    axes[0, 0].set_ylabel("E2C, unit area")
    axes[1, 0].set_ylabel("Ratio to CMS")
    axes[0, 0].legend(frameon=False, loc="lower left", fontsize="small", handlelength=1.5)
    note = "Data: CMS, arXiv:2503.19993\nanti-$k_t$, $R$ = 0.4, $|\\eta|$ < 1.6\ntracks above 1 GeV"
    axes[0, 1].text(0.05, 0.06, note, transform=axes[0, 1].transAxes)
    figure.savefig(path, dpi=90)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "measurement",
        type=Path,
        help="CSV with track_pt_min, kappa, jet_pt_low, r_low, r_high, value and error",
    )
    parser.add_argument("--samples", type=Path, default="cms_pythia", help="kept for the next run")
    parser.add_argument("--files", type=int, default=6, help=f"of {EVENTS_PER_FILE} events each")
    parser.add_argument("--plot", type=Path, default="against_cms.png")
    args = parser.parse_args()
    table = np.genfromtxt(args.measurement, delimiter=",", names=True)
    edges = np.unique([table["r_low"], table["r_high"]])

    args.samples.mkdir(exist_ok=True)
    files = [args.samples / f"pythia_{seed}.root" for seed in range(1, args.files + 1)]
    for seed, file in enumerate(files, start=1):
        if not file.exists():
            simulate(file, EVENTS_PER_FILE, seed)
    results = book_all(list(map(str, files)), edges)

    print("Jets:", *(f"{result.n_jets:,}" for result in results[1, 1, True]))
    print_head("Tracks", "kappa", "Mean distance from CMS", "Not subtracted", "Pythia's error")
    for track_pt, kappa in SELECTIONS:
        cms = np.array([measured(table, track_pt, kappa, low)["value"] for low in JET_PT[:-1]])
        (values, errors), (plain, _) = (
            np.swapaxes([shape(one) for one in results[track_pt, kappa, subtracted]], 0, 1) / cms
            for subtracted in (True, False)
        )
        means = (f"{np.abs(one).mean():.1%}" for one in (values - 1, plain - 1, errors))
        print_row(f"above {track_pt} GeV", str(kappa), *means)
    draw(table, results, edges, args.plot)


if __name__ == "__main__":
    main()
