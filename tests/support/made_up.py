"""Seeded jets, axes and observables for the tests of the kernels."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import reference

import rdfenc


class Particles(NamedTuple):
    pt: np.ndarray
    eta: np.ndarray
    phi: np.ndarray


def spray(size, seed=0, eta=0.4, phi=1.0):
    """Particles over two decades in pT and in their distance from the axis."""
    rng = np.random.default_rng([size, seed])
    offsets = 0.5 * 10 ** rng.uniform(-2, 0, size) * np.exp(2j * np.pi * rng.random(size))
    return Particles(
        10 ** rng.uniform(0, 2, size), eta + offsets.real, reference.wrapped(phi + offsets.imag)
    )


def lattice(size, seed=0):
    """Few positions and three values of pT, all exact: full of ties and of shared positions."""
    rng = np.random.default_rng([size, seed])
    return Particles(rng.integers(1, 4, size) * 1.0, *(rng.integers(-2, 3, (2, size)) / 16))


def split(jet, size):
    """The same jet with its pT spread over `size` particles, in a new order."""
    rng = np.random.default_rng(size)
    parents = rng.permutation(np.arange(size) % len(jet.pt))
    shares = rng.uniform(0.1, 1, size)
    shares /= np.bincount(parents, shares)[parents]
    return Particles(jet.pt[parents] * shares, jet.eta[parents], jet.phi[parents])


def _particles(*columns):
    return Particles(*np.array(columns, float))


SMALL_JETS = {
    "one": spray(1),
    "two": spray(2),
    "three": spray(3),
    "spray": spray(9),
    "on the seam": spray(8, phi=np.pi),
    "whole event": Particles(*np.random.default_rng(1).uniform([1, -2, -3], 3, (8, 3)).T),
    "lattice": lattice(9),
    "shared positions": split(spray(4), 9),
    "one position": split(spray(1), 4),
    "equal cross": _particles([1] * 5, [0, 0.125, 0, -0.125, 0], [0, 0, 0.125, 0, -0.125]),
    "ring": _particles(
        np.arange(1, 10), *(0.2 * f(np.arange(9) ** 1.01 * 0.7) for f in (np.cos, np.sin))
    ),
    "zero pt": _particles([3, 0, 2, 5], [0.11, 0.2, 0.33, 0], [0, 0.1, -0.07, 0.23]),
}


class Axes(NamedTuple):
    r: np.ndarray
    ratio: np.ndarray
    phi: np.ndarray
    z: np.ndarray


# A ratio, angle or z on an inner edge may fall on either side, so these avoid a lattice's values.
AXES = {
    "log": Axes(
        np.geomspace(0.01, 0.5, 8),
        np.geomspace(0.03, 1, 5),
        np.linspace(-np.pi, np.pi, 8),
        np.geomspace(0.011, 1, 7),
    ),
    # Multiples of the lattice's spacing, so that distances lie exactly on edges.
    "even": Axes(
        np.arange(6) / 16,
        np.linspace(0, 1, 8),
        np.linspace(-np.pi, np.pi, 6),
        np.linspace(0, 1, 38),
    ),
    "uneven": Axes(
        np.array([0.02, 0.0625, 0.07, np.sqrt(2) / 16, 0.25, 2.5]),
        np.array([0.11, 0.37, 0.93]),
        np.array([-2.9, -0.3, 0.4, 1.2]),
        np.array([0.13, 0.41, 0.97]),
    ),
    # The exact values 0 and 1 are inner edges here.
    "wide": Axes(
        np.array([-1, 0, 0.1, 10]),
        np.array([-1, 0, 0.61, 1, 2]),
        np.linspace(-2 * np.pi, 2 * np.pi, 8),
        np.array([-1, 0, 0.61, 1, 2]),
    ),
}


class Case(NamedTuple):
    """An observable, and its histogram for a `reference.Jet`."""

    make: Callable
    expect: Callable
    #: Its axes, by their names in `Axes`.
    roles: str

    def edges(self, axes):
        return [getattr(axes, role) for role in self.roles.split()]

    def observable(self, axes):
        return self.make(*self.edges(axes))

    def expected(self, jet, axes):
        return self.expect(jet, *self.edges(axes))


def penc(n, expect=reference.penc, **options):
    return Case(
        lambda *axes: rdfenc.PENC(n, *axes, **options),
        lambda jet, *axes: expect(jet, n, *axes, **options),
        "r",
    )


def re3c(n, expect=reference.resolved, **options):
    return Case(
        lambda *axes: rdfenc.RE3C(*axes, n=n, **options),
        lambda jet, *axes: expect(jet, n, *axes, **options),
        "r ratio phi",
    )


def re4c(n, expect=reference.resolved, **options):
    return Case(
        lambda *axes: rdfenc.RE4C(*axes, n=n, **options),
        lambda jet, *axes: expect(jet, n, *axes, **options),
        "r ratio phi ratio phi",
    )


def double_projected(a, b, expect=reference.double_projected):
    return Case(
        lambda *axes: rdfenc.DoubleProjected(a, b, *axes),
        lambda jet, *axes: expect(jet, a, b, *axes),
        "r r",
    )


def two_special(n1, n2, expect=reference.two_special):
    return Case(
        lambda *axes: rdfenc.TwoSpecial(n1, n2, *axes),
        lambda jet, *axes: expect(jet, n1, n2, *axes),
        "r r r",
    )


def disk_fraction():
    return Case(rdfenc.DiskFraction, reference.disk_fraction, "r z")


def traditional_penc(n, **options):
    return Case(
        lambda *axes: rdfenc.TraditionalPENC(n, *axes, **options),
        lambda jet, *axes: reference.literal_traditional_penc(jet, n, *axes, **options),
        "r",
    )


def traditional_sets(n, **subjets):
    """The reference does not recluster, so there must be subjets enough for every particle."""
    return Case(
        lambda *axes: rdfenc.TraditionalPENC(n, *axes, **subjets),
        lambda jet, *axes: reference.traditional_penc(jet, n, *axes),
        "r",
    )


def traditional_e3c(**options):
    return Case(
        lambda *axes: rdfenc.TraditionalE3C(*axes, **options),
        lambda jet, *axes: reference.traditional_e3c(jet, *axes, **options),
        "r ratio phi",
    )


def assert_same(found, expected, tolerance=1e-12):
    """Every bin agrees to rounding, on the scale of the whole histogram."""
    assert found.shape == expected.shape
    scale = max(abs(expected).sum(), 1e-3)
    np.testing.assert_allclose(found, expected, rtol=0, atol=tolerance * scale, equal_nan=False)
