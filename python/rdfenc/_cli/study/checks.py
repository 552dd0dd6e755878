"""Puts numbers to what the paper says of its figures."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._bridge.library import Array
from ..._bridge.messages import warn
from ..._results.quantile_map import QuantileMap, quantile_map
from ..._results.result import Result
from .measure import (
    COARSE,
    ORDERS,
    PHI,
    RATIO,
    RE4C_FAR,
    RE4C_NEAR,
    RE4C_PHI2,
    RE4C_R1,
    STEP,
    SUBJETS_PER_SPLITTING,
    pairs,
)
from .samples import Sample

MASSES = {"w": 80.4, "top": 173.0}
PERTURBATIVE = (0.03, 0.3)
SLICE = (0.27, 0.3)
_DIAGONAL_STEPS = 3
DIAGONAL = COARSE[0] / COARSE[_DIAGONAL_STEPS]

Range = tuple[float, float]


class Measured(NamedTuple):
    value: float
    error: float

    def __str__(self) -> str:
        if not np.isfinite(self.value):
            return "too few jets"
        digits = int(np.clip(1 - np.floor(np.log10(self.error)), 0, 4)) if self.error > 0 else 2
        return f"{self.value:.{digits}f} +- {self.error:.{digits}f}"


def checks(samples: list[Sample]) -> str:
    """The report. Errors are statistical."""
    main = samples[0]
    sections = {
        "Samples": (f"{s.label}: {s.results['penc'][0].n_jets:,} jets" for s in samples),
        "Resonances: the peaks of the PENCs with n = 2, 3 and 5, above R1 = 0.1": _peaks(samples),
        f"RE3C at R1 in {list(SLICE)}: density over that on the left rim, contact terms left out": (
            _re3c(samples)
        ),
        "RE3C: weight at R2/R1 > 0.4 and |phi2| > 28 degrees, over that of QCD jets": (
            _open_triangles(samples)
        ),
        f"RE4C at R1 in {list(RE4C_R1)}: the rim at phi3 = -phi2 over that at +phi2": _re4c(
            samples
        ),
        f"New over traditional PENC, {main.label}": _new_over_traditional(main),
        f"Traditional PENC with {SUBJETS_PER_SPLITTING} subjets per splitting, over exact": (
            _subjets_over_exact(main)
        ),
        f"Quantile map, {main.label}: ln(R_L/R_1), and its fit": _quantiles(main),
        f"Double-projected at R2/R1 = {DIAGONAL:.2f}, R1 in {list(PERTURBATIVE)}": (
            _flatness(samples)
        ),
    }
    blocks = [[title, *(f"  {line}" for line in lines)] for title, lines in sections.items()]
    return "\n\n".join("\n".join(block) for block in blocks if len(block) > 1) + "\n"


def centres(result: Result) -> Array:
    edges = result.edges()
    return np.sqrt(edges[:-1] * edges[1:])


def peak(result: Result, above: float = 0.1) -> float:
    """The vertex of the parabola in ln R through the highest bin and its neighbours."""
    x, y = np.log(centres(result)), result.values("density")
    top = int(np.clip(np.argmax(np.where(x > np.log(above), y, -np.inf)), 1, len(y) - 2))
    if not y[top] > max(y[top - 1], y[top + 1]):
        return np.nan
    a, b, _ = np.polyfit(x[top - 1 : top + 2], y[top - 1 : top + 2], 2)
    return float(np.exp(-b / (2 * a)))


def contrast(result: Result, above: tuple[Range, Range], below: tuple[Range, Range]) -> Measured:
    """The ratio of the densities in two cells, each a range of the ratio and one in degrees.

    The result's first axis has one bin, and its last two are the ratio and the angle.
    """
    ratio, phi = result.axes[-2:]
    top, bottom = (
        result.slice(**{ratio: radii, phi: tuple(np.radians(angles))})
        for radii, angles in (above, below)
    )
    areas = [np.diff(np.square(radii))[0] * np.diff(angles)[0] for radii, angles in (above, below)]
    return _quotient(top, bottom, areas[1] / areas[0])


def slope(result: Result, limits: Range) -> tuple[Measured, float]:
    """The exponent of a power law through the density, and its largest over its smallest size."""
    x, y = centres(result), result.values("density")
    used = (x > limits[0]) & (x < limits[1])
    if not y[used].all():
        return Measured(np.nan, np.nan), np.nan
    offsets = np.log(x[used]) - np.log(x[used]).mean()
    weights = offsets / np.sum(offsets**2)
    covariance = result.covariance(view="density")[1:-1, 1:-1][np.ix_(used, used)]
    gradient, sizes = weights / y[used], np.abs(y[used])
    error = np.sqrt(max(gradient @ covariance @ gradient, 0))
    return Measured(weights @ np.log(sizes), error), sizes.max() / sizes.min()


def quantile_maps(sample: Sample) -> list[QuantileMap]:
    """The maps for integer n, or none if the jets are too few to give them."""
    try:
        return [quantile_map(*pair) for n, pair in pairs(sample).items() if n % 1 == 0]
    except ValueError as error:
        warn(f"the study has no quantile map: {error}")
        return []


def _quotient(top: Result, bottom: Result, factor: float = 1) -> Measured:
    if not bottom.values()[0]:
        return Measured(np.nan, np.nan)
    quotient = top.divide(bottom, independent=True)
    return Measured(factor * quotient.values()[0], factor * quotient.errors()[0])


def _peaks(samples: list[Sample]) -> Iterator[str]:
    for sample in samples:
        if sample.name in MASSES and sample.pt_range:
            expected = 2 * MASSES[sample.name] / np.mean(sample.pt_range)
            found = (f"{peak(sample.results['penc'][ORDERS.index(n)]):.3f}" for n in (2, 3, 5))
            yield f"{sample.label}: R1 = {', '.join(found)}, where 2 m / pT = {expected:.3f}"


def _re3c(samples: list[Sample]) -> Iterator[str]:
    # The innermost and the outermost ring hold the contact terms.
    centre, rim = (RATIO[1], RATIO[3]), (RATIO[-4], RATIO[-2])
    left = (rim, (140, 180))
    for sample in samples:
        result = sample.results["re3c"][0].rebin(r1=SLICE)
        yield (
            f"{sample.label}: centre {contrast(result, (centre, (-180, 180)), left)}, "
            f"right rim {contrast(result, (rim, (-12, 12)), left)}; upper over lower half "
            f"{contrast(result, ((0, 1), (4, 180)), ((0, 1), (-180, -4)))}"
        )


def _open_triangles(samples: list[Sample]) -> Iterator[str]:
    """Three hard prongs put weight where neither pair of particles is collinear."""
    by_name = {sample.name: sample for sample in samples}
    if "qcd" not in by_name:
        return

    def weights(sample: Sample, r1: Range) -> Measured:
        ring = sample.results["re3c"][0].rebin(r1=r1).slice(ratio=(0.4, 1))
        wings = ring.rebin(phi=PHI[[0, 19, 26, 45]])
        pick = np.outer([0, 1, 0], [0, 1, 0, 1, 0]).ravel()
        variance = max(pick @ wings.covariance() @ pick, 0)
        return Measured(pick @ wings.values(flow=True).ravel(), np.sqrt(variance))

    for name in filter(by_name.__contains__, MASSES):
        parts = []
        for r1 in (SLICE, (0.27 * STEP**6, 0.3 * STEP**6)):
            own, qcd = weights(by_name[name], r1), weights(by_name["qcd"], r1)
            ratio = own.value / qcd.value if qcd.value else np.nan
            error = np.hypot(own.error, ratio * qcd.error) / qcd.value if qcd.value else np.nan
            parts.append(f"{Measured(ratio, error)} at R1 in [{r1[0]:.3g}, {r1[1]:.3g}]")
        yield f"{by_name[name].label}: {', '.join(parts)}"


def _re4c(samples: list[Sample]) -> Iterator[str]:
    rim, degrees = (RATIO[-4], 1), np.degrees(PHI)
    for sample in samples:
        for ratio2 in (RE4C_NEAR, RE4C_FAR):
            parts = []
            for phi2 in (45, 90):
                limits = tuple(np.radians(RE4C_PHI2[phi2]))
                result = sample.results["re4c"][0].slice(ratio2=ratio2, phi2=limits)
                low, high = (degrees[np.abs(degrees - end).argmin()] for end in RE4C_PHI2[phi2])
                found = contrast(result, (rim, (-high, -low)), (rim, (low, high)))
                parts.append(f"{found} at {phi2} degrees")
            yield f"{sample.label}, R2/R1 in {list(ratio2)}: {', '.join(parts)}"


def _new_over_traditional(sample: Sample) -> Iterator[str]:
    for n, (new, old) in pairs(sample).items():
        subjets = ", on subjets" if n % 1 else ""
        yield f"n = {n:g} ({new.n_jets:,} jets{subjets}): {_ratio_spans(new, old)}"


def _subjets_over_exact(sample: Sample) -> Iterator[str]:
    yield f"n = 4: {_ratio_spans(sample.results['subjets'][0], pairs(sample)[4][1])}"


def _ratio_spans(top: Result, bottom: Result) -> str:
    x, above, below = centres(top), top.values(), bottom.values()
    spans = []
    for low, high in (PERTURBATIVE, (0.003, PERTURBATIVE[0])):
        filled = (x > low) & (x < high) & (above != 0) & (below != 0)
        spans.append(f"{_span(above[filled] / below[filled])} for R in [{low}, {high}]")
    return ", ".join(spans)


def _quantiles(sample: Sample) -> Iterator[str]:
    for found in quantile_maps(sample):
        low, high = found.fit_range
        shifts = np.log(found.rl / found.r1)[(found.r1 >= low) & (found.r1 <= high)]
        yield (
            f"n = {found.n:g}, R1 in [{low}, {high}]: {_span(shifts)}, or "
            f"{_span(shifts / np.log(found.n - 1))} times ln(n - 1); "
            f"alpha = {Measured(found.alpha, found.alpha_error)}, residual {found.residual:.3f}"
        )


def _flatness(samples: list[Sample]) -> Iterator[str]:
    for sample in samples:
        for result in sample.results["double"]:
            exponent, spread = slope(result.diagonal(DIAGONAL), PERTURBATIVE)
            # With flow bins, entry k of a running sum is the value at edge k.
            running = result.values(flow=True).cumsum(axis=0).cumsum(axis=1)
            r1 = result.edges()[_DIAGONAL_STEPS:]
            cumulative = np.diagonal(running, -_DIAGONAL_STEPS)[: len(r1)]
            inside = cumulative[(r1 >= PERTURBATIVE[0]) & (r1 <= PERTURBATIVE[1])]
            yield (
                f"{sample.label}, a = 1, b = {result.settings['b']}: cumulative {_span(inside)}; "
                f"density varies by a factor {spread:.2f}, with the exponent {exponent}"
            )


def _span(values: Array) -> str:
    return f"{values.min():.3f} to {values.max():.3f}" if values.size else "too few jets"
