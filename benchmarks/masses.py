"""Draws the W and top peaks of the manual's recipes, each beside QCD jets, for the gallery."""

import argparse
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import recipes
import ROOT
from PIL import Image

import rdfenc

JET_PT = ("FatJet_pt", [500, 550])
#: The recipe, the colour and the label of the axis.
PANELS = {
    "W": ("The W mass from an EWOC", "mediumvioletred", "Mass of a pair of subjets [GeV]"),
    "top": ("The top mass from triangles", "darkorange", r"$p_T\,(R_L + R_M)/2$ [GeV]"),
}


def measure(title: str, path: Path) -> rdfenc.Result:
    names, df = recipes.definitions(title), ROOT.RDataFrame("Events", str(path))
    return rdfenc.book(df, names["correlator"], names["jets"], "genWeight", by=JET_PT)[0]


def peak(result: rdfenc.Result) -> float:
    """The top of a parabola through the highest bin and two on each side."""
    edges, values = result.edges(), result.values()
    near = abs(np.arange(len(values)) - values.argmax()) <= 2
    curvature, slope, _ = np.polyfit((edges[1:] + edges[:-1])[near] / 2, values[near], 2)
    return -slope / (2 * curvature)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("qcd", "w", "top"):
        parser.add_argument(name, type=Path, help=f"a sample of `rdfenc generate {name}`")
    parser.add_argument("--plot", type=Path, default="masses.png")
    args = parser.parse_args()

    plt.rcParams.update({"font.family": "STIXGeneral", "mathtext.fontset": "stix", "font.size": 13})
    figure, axes = plt.subplots(1, 2, figsize=(10, 3.9), layout="constrained")
    for ax, path, (name, (title, colour, label)) in zip(axes, (args.w, args.top), PANELS.items()):
        signal, qcd = measure(title, path), measure(title, args.qcd)
        labels = [f"{signal.n_jets:,} {name} jets", f"{qcd.n_jets:,} QCD jets"]
        rdfenc.plot.penc(
            [signal, qcd], labels=labels, colors=[colour, "steelblue"], ax=ax, steps=True
        )
        ax.set(title=title, xlabel=label, ylabel="Weight per jet and GeV", yscale="linear")
        ax.set_ylim(bottom=0)
        at = signal.values().argmax()
        over_qcd = signal.values()[at] / qcd.values()[at]
        print(f"{name}: the peak is at {peak(signal):.1f} GeV, and {over_qcd:.1f} times QCD")
    figure.savefig(args.plot, dpi=100)
    Image.open(args.plot).convert("RGB").quantize(128).save(args.plot, optimize=True)


if __name__ == "__main__":
    main()
