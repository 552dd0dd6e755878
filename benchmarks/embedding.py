"""Embeds jets in a heavy-ion background, subtracts it, and compares with the jets alone."""

import argparse
import tempfile
from pathlib import Path
from typing import NamedTuple

import awkward as ak
import matplotlib.pyplot as plt
import numpy as np
import ROOT
import samples
import uproot
from timing import print_head, print_row

import rdfenc

RADIUS = 0.4
JETS_EACH = 100
R1 = np.geomspace(0.01, 0.8, 13)
#: With the number of particles in a term.
OBSERVABLES = {
    "E2C": (2, rdfenc.PENC(2, R1)),
    "PENC, n = 3": (3, rdfenc.PENC(3, R1)),
    "RE3C": (
        3,
        rdfenc.RE3C([0.05, 0.1, 0.2, 0.4], np.linspace(0, 1, 4), np.linspace(-np.pi, np.pi, 6)),
    ),
}
#: The observable, the particles in a cone, the jets' pT, and the number of experiments. A tenth of
#: the particles around a tenth of the pT leaves the background's share, and is 60 times as fast.
STUDIES = [
    ("E2C", 300, 120, 300),
    ("PENC, n = 3", 300, 120, 100),
    ("RE3C", 300, 120, 20),
    ("RE3C", 30, 12, 400),
]
#: The experiments that are also run without subtraction, and without its terms between cones.
COMPARED = 4


def mean_and_error(numbers: np.ndarray) -> tuple[float, float]:
    """By experiment and bin. Only the experiments are independent, so their spread is the error."""
    means = numbers.mean(1)
    return means.mean(), means.std(ddof=1) / np.sqrt(len(means))


def shown(value: float, error: float) -> str:
    return f"{value:.2f} ± {error:.2f}"


class Closure(NamedTuple):
    """Means over jets, by flat bin. All but the truth are by experiment first."""

    truth: np.ndarray
    raw: np.ndarray
    subtracted: np.ndarray
    errors: np.ndarray
    #: Without the terms that hold particles of two cones, and an upper bound on its errors.
    incomplete: np.ndarray
    incomplete_errors: np.ndarray

    def pulls(self) -> np.ndarray:
        return (self.subtracted - self.truth) / self.errors

    def mean(self) -> tuple[float, float]:
        return mean_and_error(self.pulls())

    def width(self) -> tuple[float, float]:
        pulls = self.pulls()
        variance, error = mean_and_error((pulls - pulls.mean()) ** 2)
        return np.sqrt(variance), error / (2 * np.sqrt(variance))

    def bias(self) -> tuple[float, float]:
        """The mean pull with one error for all experiments, each bin's root mean square.

        An experiment that misses the rare large terms has a low value and a small error, so its
        own error moves the mean pull below 0 even where there is no bias.
        """
        return mean_and_error((self.subtracted - self.truth) / np.sqrt(np.mean(self.errors**2, 0)))

    def worst_incomplete(self) -> float:
        """Its largest deviation over its experiments together, in standard deviations."""
        errors = np.linalg.norm(self.incomplete_errors, axis=0)
        return np.max(abs((self.incomplete - self.truth).sum(0)) / errors)


def background(random: np.random.Generator, size: float) -> np.ndarray:
    """About `size` particles in a cone at the origin, as rows of pT, eta and phi.

    Their number fluctuates by 10% beyond Poisson, they flow with v2 = 0.1 around a random plane,
    and half of them come in clusters of about four, which are 0.04 wide.
    """
    reach = RADIUS + 0.2
    mean = size * (2 * reach) ** 2 / (np.pi * RADIUS**2) * random.gamma(100, 0.01)

    def sources(count: float) -> np.ndarray:
        points = random.uniform(-reach, reach, (random.poisson(1.2 * count), 2))
        flow = 1 + 0.2 * np.cos(2 * (points[:, 1] - plane))
        return points[1.2 * random.random(len(points)) < flow]

    plane = random.uniform(0, np.pi)
    centres = sources(mean / 8)
    members = np.repeat(centres, random.poisson(4, len(centres)), axis=0)
    points = np.concatenate([sources(mean / 2), random.normal(members, 0.04)])
    points = points[np.hypot(*points.T) < RADIUS]
    return np.column_stack([random.gamma(2, 0.35, len(points)), points])


def centred(jet: np.ndarray, jet_pt: float) -> np.ndarray:
    """The jet's particles within the radius of its hardest, scaled to a total of `jet_pt`."""
    offsets = jet[:, 1:].astype(float) - jet[jet[:, 0].argmax(), 1:]
    offsets[:, 1] = (offsets[:, 1] + np.pi) % (2 * np.pi) - np.pi
    particles = np.column_stack([jet[:, 0], offsets])[np.hypot(*offsets.T) < RADIUS]
    return particles * [jet_pt / particles[:, 0].sum(), 1, 1]


def write_sets(path: Path, sets: dict[str, samples.Jets]) -> Path:
    """A tree with <name>_pt, _eta and _phi for each set."""
    branches = {}
    for name, rows in sets.items():
        counts = [len(row) for row in rows]
        members = zip(samples.COLUMNS, np.concatenate(rows).T.copy())
        branches[name] = ak.zip({key: ak.unflatten(values, counts) for key, values in members})
    with uproot.recreate(path, compression=None) as file:
        file.mktree("Jets", {name: branch.type.content for name, branch in branches.items()})
        file["Jets"].extend(branches)
    return path


def experiment(
    random: np.random.Generator, signals: samples.Jets, size: float, n_cones: int
) -> dict[str, samples.Jets]:
    drawn = random.integers(len(signals), size=JETS_EACH)
    sets = {f"Cone{k}": [background(random, size) for _ in drawn] for k in range(n_cones)}
    sets["Jet"] = [np.vstack([signals[k], background(random, size)]) for k in drawn]
    sets["Two"] = [np.vstack(both) for both in zip(sets["Jet"], sets["Cone0"])]
    return sets


def closure(
    name: str, jets: samples.Jets, size: int, jet_pt: float, seeds: range, compared: int
) -> Closure:
    """One experiment for each seed. The first `compared` also go without the whole subtraction.

    Each draws from `jets` with replacement, so their mean is the truth and has no error.
    """
    n_cones, observable = OBSERVABLES[name]
    signals = [centred(jet, jet_pt) for jet in jets]
    experiments = [
        experiment(np.random.default_rng([seed, len(name), size]), signals, size, n_cones)
        for seed in seeds
    ]
    sets = {key: [jet for one in experiments for jet in one[key]] for key in experiments[0]}

    def columns(name: str, **axis: str) -> rdfenc.Jets:
        momenta = {key: f"{name}_{key}" for key in samples.COLUMNS}
        return rdfenc.Jets(**momenta, **axis, denominator=jet_pt)

    with tempfile.TemporaryDirectory() as folder:
        path = write_sets(Path(folder, "signal.root"), {"Signal": signals})
        truth = rdfenc.book(ROOT.RDataFrame("Jets", str(path)), observable, columns("Signal"))
        df = ROOT.RDataFrame("Jets", str(write_sets(Path(folder, "a.root"), sets)))
        by = ("rdfentry_", np.arange(len(seeds) + 1) * JETS_EACH)
        few = df.Filter(f"rdfentry_ < {compared * JETS_EACH}")
        axis = {"jet_eta": "0", "jet_phi": "0"}
        cones = [columns(f"Cone{k}", **axis) for k in range(n_cones)]
        booked = [
            rdfenc.book(few, observable, columns("Jet"), by=(by[0], by[1][: compared + 1])),
            rdfenc.book(few, observable, columns("Two"), by=(by[0], by[1][: compared + 1])),
            rdfenc.book(df, observable, columns("Jet", **axis), by=by, subtract=cones),
        ]
        raw, two, subtracted = (np.array([r.values("mean").ravel() for r in b]) for b in booked)
        errors = [np.array([r.errors("mean").ravel() for r in b]) for b in booked]
        return Closure(
            truth.values("mean").ravel(),
            raw,
            subtracted,
            errors[2],
            2 * raw - two,
            2 * errors[0] + errors[1],
        )


def study(name: str, jets: samples.Jets, size: int, jet_pt: float, experiments: int) -> Closure:
    """A hundred experiments at a time, as all their particles are in memory together."""
    seeds = range(experiments)
    batches = [
        closure(
            name, jets, size, jet_pt, seeds[i : i + 100], 1 if i else min(COMPARED, experiments)
        )
        for i in seeds[::100]
    ]
    return batches[0]._replace(
        subtracted=np.vstack([one.subtracted for one in batches]),
        errors=np.vstack([one.errors for one in batches]),
    )


def draw(name: str, size: int, found: Closure, top: plt.Axes, bottom: plt.Axes) -> None:
    projected = name != "RE3C"
    x = np.sqrt(R1[1:] * R1[:-1]) if projected else np.arange(len(found.truth)) + 0.5
    top.stairs(
        found.truth, R1 if projected else None, baseline=None, color="black", label="Jets alone"
    )
    top.plot(x, found.raw.mean(0), "s", ms=3, color="grey", label="Embedded")
    top.plot(x, -found.incomplete.mean(0), "x", ms=4, color="C3", label="No cone-cone terms, x -1")
    errors = np.linalg.norm(found.errors, axis=0) / len(found.errors)
    top.errorbar(x, found.subtracted.mean(0), errors, fmt="o", ms=3, label="Subtracted")
    top.set(
        title=f"{name}, {size} a cone",
        yscale="log",
        xscale="log" if projected else "linear",
    )
    top.set_xlabel("$R_1$" if projected else r"Bin of $R_1$, $R_2/R_1$ and $\phi_2$")

    pulls = found.pulls().ravel()
    bottom.hist(pulls, np.linspace(-4, 4, 21), density=True, alpha=0.6)
    grid = np.linspace(-4, 4, 101)
    bottom.plot(grid, np.exp(-(grid**2) / 2) / np.sqrt(2 * np.pi), color="black", lw=1)
    text = f"mean {shown(*found.mean())}\nwidth {shown(*found.width())}"
    bottom.text(0.03, 0.95, text, va="top", transform=bottom.transAxes)
    bottom.set(xlabel=f"Pull, in {len(found.errors)} experiments", yticks=[], ylim=(0, 0.65))


def report(studies: list[tuple[str, int, Closure]], plot: Path) -> None:
    figure, axes = plt.subplots(
        2, len(studies), figsize=(13, 6), height_ratios=[2, 1], layout="constrained"
    )
    print_head(
        "Observable", "Particles", "Experiments", "Mean pull", "Width", "Bias", "No cone-cone terms"
    )
    for (name, size, found), (top, bottom) in zip(studies, axes.T):
        figures = (shown(*one) for one in (found.mean(), found.width(), found.bias()))
        worst = f"off by over {found.worst_incomplete():.0f} errors"
        print_row(name, size, len(found.errors), *figures, worst)
        draw(name, size, found, top, bottom)
    axes[0, 0].set_ylabel("Mean weight in the bin")
    entries = axes[0, 0].get_legend_handles_labels()
    figure.legend(*entries, loc="outside upper center", ncols=4, frameon=False)
    figure.savefig(plot, dpi=90)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sample", type=Path, help="a tree Jets with Part_pt, Part_eta, Part_phi")
    parser.add_argument("--plot", type=Path, default=Path("subtraction.png"))
    parser.add_argument(
        "--share", type=float, default=1, help="of the experiments, which take 20 minutes in all"
    )
    args = parser.parse_args()
    jets, studies = samples.read(args.sample), []
    for name, size, jet_pt, experiments in STUDIES:
        count = max(2, round(args.share * experiments))
        studies.append((name, size, study(name, jets, size, jet_pt, count)))
    report(studies, args.plot)


if __name__ == "__main__":
    main()
