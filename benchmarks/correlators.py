"""What `Correlator` costs: against a built-in kernel, against plain loops, and at start-up.

The recipes' correlators come from docs/recipes.md, and their plain loops are in plain_recipes.cpp.
All run on the sample's jets, with the recipe's cuts on particles and without subtraction. Our time
includes the errors, and the plain loops keep none.
"""

import argparse
import ctypes
import functools
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import plain
import recipes
import ROOT
import samples
from timing import (
    booking,
    log_bins,
    loop_seconds,
    print_head,
    print_row,
    reading,
    seconds_per_jet,
    shown,
)

import rdfenc
from rdfenc._bridge.fastjet import find_fastjet


class Recipe(NamedTuple):
    title: str
    #: The function of plain_recipes.cpp.
    loop: str
    #: The arguments of `Jets` beside the momenta.
    options: dict[str, Any]
    #: We go over the jets this many times, so that the loop is long enough to time.
    repeats: int
    version: int = 0


HARD = {"min_particle_pt": 1}
CHARGED = {"particles": "Part_q != 0"}
ENERGY = {"particle_weight": "energy"}
CONE = {"particle_values": {"cone": "Part_cone"}, "jet_values": {"pt": "Jet_pt"}, "denominator": 1}
AXIS = {"jet_values": {"eta": "Jet_eta", "phi": "Jet_phi"}}
SUBJETS = {"subjet_radius": 0.3, "subjet_algorithm": "kt", "subjet_scheme": "wta"}
Z_POLE = "The EEC and its asymmetry at the Z pole"
RECIPES = [
    Recipe("CMS's heavy-ion E2C, with a pair efficiency", "heavy_ions", HARD | CONE, 5),
    Recipe("ALICE's E2C, with a pair veto", "alice", HARD | {"denominator": "Jet_pt"}, 5),
    Recipe(Z_POLE, "sld", ENERGY | {"distance": "angle"}, 3),
    Recipe(Z_POLE, "delphi", ENERGY | CHARGED, 5, version=1),
    Recipe("ATLAS's TEEC", "atlas", {}, 3),
    Recipe("A charge correlator", "charges", CHARGED | {"particle_values": {"q": "Part_q"}}, 5),
    Recipe("A one-point correlator about an axis", "one_point", AXIS, 15),
    Recipe("The top mass from triangles", "top", HARD | {"scale": "Jet_pt"}, 1),
    Recipe("The W mass from an EWOC", "ewoc", SUBJETS, 1),
    Recipe("Three special particles", "three_special", HARD, 1),
    Recipe("A four-point shape", "four_points", {"min_particle_pt": 5}, 1),
]

#: Prints the processor seconds of each booking, up to its histogram. The first pays for what all
#: bookings share. The two Correlators' expressions differ, so that each is compiled.
START_UP = f"""import sys, time, numpy as np, ROOT, rdfenc
df, r = ROOT.RDataFrame("Jets", sys.argv[1]).Range(10), np.geomspace(1e-4, 1, 201)
for expression in (None, None, "distance(a, b)", "2 * distance(a, b)"):
    start = time.process_time()
    own = expression and rdfenc.Correlator(2, dict(r=(expression, r)), symmetric=True)
    rdfenc.book(df, own or rdfenc.TraditionalPENC(2, r), rdfenc.Jets(**{samples.COLUMNS})).density()
    print(time.process_time() - start)
"""


def made_up_columns(jets: samples.Jets) -> dict[str, np.ndarray]:
    """In the order of plain_recipes.cpp's `Values`. Two thirds of the particles are charged."""
    n_particles = sum(map(len, jets))
    momenta = [
        (pt * [np.cos(phi), np.sin(phi), np.sinh(eta)]).sum(axis=1)
        for pt, eta, phi in map(np.transpose, jets)
    ]
    px, py, pz = np.transpose(momenta)
    return {
        "Part_q": np.random.default_rng(1).integers(-1, 2, n_particles, dtype=np.int32),
        "Part_cone": np.zeros(n_particles, np.int32),
        "Jet_pt": np.hypot(px, py),
        "Jet_eta": np.arcsinh(pz / np.hypot(px, py)),
        "Jet_phi": np.arctan2(py, px),
    }


class Values(ctypes.Structure):
    _fields_ = tuple((name, ctypes.c_void_p) for name in ("q", "cone", "pt", "eta", "phi"))


def plain_loops() -> ctypes.CDLL:
    """They cluster with the same FastJet as rdfenc."""
    fastjet = find_fastjet()
    flags = f"-I{fastjet.include}", str(fastjet.library), f"-Wl,-rpath,{fastjet.library.parent}"
    return plain.library("plain_recipes.cpp", *flags)


def against_the_kernel(folder: Path, jets: samples.Jets, rounds: int) -> None:
    own = rdfenc.Correlator(2, {"r": ("distance(a, b)", log_bins(200))}, symmetric=True)
    works = {"own": booking(own), "kernel": booking(rdfenc.TraditionalPENC(2, log_bins(200)))}
    times = seconds_per_jet(samples.write(folder / "jets.root", jets, 10), works, rounds)
    print_head("Work", "Correlator", "TraditionalPENC(2)", "Times as long")
    ratio = f"{times['own'] / times['kernel']:.2f} x"
    print_row("pairs in distance, 200 bins", *map(shown, times.values()), ratio)


def against_plain_loops(
    folder: Path, jets: samples.Jets, chosen: list[Recipe], rounds: int
) -> None:
    columns = made_up_columns(jets)
    doubles = [column.astype(np.float64) for column in columns.values()]
    values = Values(*(column.ctypes.data for column in doubles))
    print_head("Recipe", "Correlator", "Plain", "Times as long")
    for recipe in chosen:
        path = samples.write(folder / f"{recipe.loop}.root", jets, recipe.repeats, **columns)
        correlator = recipes.definitions(recipe.title, recipe.version)["correlator"]
        source = rdfenc.Jets(**samples.COLUMNS, **recipe.options)
        result = rdfenc.book(
            ROOT.RDataFrame("Jets", str(path)).Range(len(jets)), correlator, source
        )
        edges, sums = [result.edges(axis) for axis in result.axes], result.values("sums", flow=True)

        read = [name for name in columns if name in str(recipe.options)]
        more = [f"{name}.size()" if name.startswith("Part_") else name for name in read]
        baseline, work = functools.partial(reading, more=more), booking(correlator, jets=source)
        times = []
        for _ in range(rounds):
            expected, seconds = plain.run(plain_loops()[recipe.loop], jets, [values], edges)
            difference = abs(sums - expected).sum() / abs(expected).sum()
            assert difference < 1e-9, f"the histograms of {recipe.loop} differ by {difference:.2g}"
            whole = [
                loop_seconds(path, one) / (recipe.repeats * len(jets)) for one in (baseline, work)
            ]
            times.append([*whole, seconds])
        only_reading, with_reading, theirs = np.min(times, axis=0)
        ours = with_reading - only_reading
        print_row(recipe.loop, shown(ours), shown(theirs), f"{ours / theirs:.2f} x")
        path.unlink()


def start_up(sample: Path, rounds: int) -> None:
    command = [sys.executable, "-W", "ignore", "-c", START_UP, sample]
    times = [subprocess.check_output(command, text=True).split() for _ in range(rounds)]
    _, built_in, *own = np.array(times, dtype=float).min(axis=0)
    print_head("Start-up", "Added to that of a built-in observable")
    for name, seconds in zip(("the first Correlator", "a further one"), own):
        print_row(name, shown(seconds - built_in))


def main() -> None:
    parts = ["kernel", *(recipe.loop for recipe in RECIPES), "start"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sample", type=Path, help="a tree Jets with Part_pt, Part_eta, Part_phi")
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    parser.add_argument(
        "--rounds", type=int, default=3, help="the first is slowed by one-time work"
    )
    args = parser.parse_args()
    jets = samples.read(args.sample)
    with tempfile.TemporaryDirectory() as name:
        if "kernel" in args.only:
            against_the_kernel(Path(name), jets, args.rounds)
        if chosen := [recipe for recipe in RECIPES if recipe.loop in args.only]:
            against_plain_loops(Path(name), jets, chosen, args.rounds)
    if "start" in args.only:
        start_up(args.sample, args.rounds)


if __name__ == "__main__":
    main()
