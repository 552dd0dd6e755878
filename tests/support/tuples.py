"""Correlators as literal sums over every ordered tuple, from four-vectors in plain NumPy."""

from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np
from inputs import in_plane, on_sphere, wrapped

import rdfenc

R = np.geomspace(0.011, 0.9, 9)


class Member:
    """One place of all tuples, so that each attribute is an array."""

    def __init__(self, jet, places):
        self.jet, self.places = jet, places

    def __getattr__(self, name):
        return self.jet.members[name][self.places]


def jet_of(particles, z=None, *, index=None, metric="rapidity_phi", scale=1, **values):
    """`particles` are those of `inputs`, and `values` the jet's own."""
    pt, eta, phi = particles.pt, particles.eta, particles.phi
    members = particles.more | {
        "z": pt / pt.sum() if z is None else z,
        "pt": pt,
        "eta": eta,
        "y": particles.y,
        "phi": wrapped(phi),
        "m": particles.mass,
        "e": particles.energy,
        "px": pt * np.cos(phi),
        "py": pt * np.sin(phi),
        "pz": pt * np.sinh(eta),
        "index": np.arange(len(pt)) if index is None else index,
    }
    seen = particles if metric == "rapidity_phi" else particles.massless()
    distances = scale * abs((on_sphere if metric == "angle" else in_plane)(seen, seen))
    return SimpleNamespace(members=members, distances=(distances + distances.T) / 2, **values)


def distance(a, b):
    return a.jet.distances[a.places, b.places]


def delta_phi(a, b):
    return wrapped(b.phi - a.phi)


def cos_angle(a, b):
    p, q = (np.array([one.px, one.py, one.pz]) for one in (a, b))
    cosine = (p * q).sum(0) / np.linalg.norm(p, axis=0) / np.linalg.norm(q, axis=0)
    return np.where(a.places == b.places, 1, np.clip(cosine, -1, 1))


def mass(*members):
    total = 0
    for at, one in enumerate(members):
        is_new = np.all([one.places != other.places for other in members[:at]], axis=0)
        total = total + is_new * np.array([one.e, one.px, one.py, one.pz])
    return np.sqrt(np.maximum(total[0] ** 2 - (total[1:] ** 2).sum(0), 0))


def sides(a, b, c):
    rs, rm, rl = np.sort([distance(a, b), distance(a, c), distance(b, c)], axis=0)
    return SimpleNamespace(rs=rs, rm=rm, rl=rl)


def disk(a, radius):
    return (a.jet.distances[a.places] < np.reshape(radius, (-1, 1))) @ a.jet.members["z"]


NAMES = {
    function.__name__: function for function in (distance, delta_phi, cos_angle, mass, sides, disk)
} | {"sqrt": np.sqrt, "cos": np.cos, "log": np.log, "pow": np.power, "min": np.minimum}


class Sum(NamedTuple):
    """A Correlator whose expressions are both C++ and Python."""

    n: int
    axes: dict[str, Any]
    weight: Any = None
    symmetric: bool = False
    contact_terms: bool = True

    def correlator(self):
        return rdfenc.Correlator(
            self.n,
            self.axes,
            self.weight,
            symmetric=self.symmetric,
            contact_terms=self.contact_terms,
        )

    @property
    def shape(self):
        return [len(edges) + 1 for _, edges in self.axes.values()]

    def tuples(self, size):
        places = np.indices((size,) * self.n).reshape(self.n, -1)
        distinct = np.all(np.diff(np.sort(places, 0), axis=0) != 0, axis=0)
        return places if self.contact_terms else places[:, distinct]

    def terms(self, jet, places):
        """The flat bin and the weight of each tuple."""
        members = {name: Member(jet, own) for name, own in zip("abcd", places)}

        def value(text):
            return eval(text, NAMES | members | {"jet": jet}) + np.zeros(places.shape[1])

        bins = []
        for text, edges in self.axes.values():
            x = value(text)
            bins.append(np.searchsorted(edges, x, "right") - (x == edges[-1]))
        weight = self.weight or " * ".join(f"{name}.z" for name in members)
        return np.ravel_multi_index(bins, self.shape), value(weight)

    def histogram(self, jet):
        bins, weights = self.terms(jet, self.tuples(len(jet.distances)))
        return np.bincount(bins, weights, np.prod(self.shape)).reshape(self.shape)


def assert_close(found, expected):
    scale = abs(np.asarray(expected)).sum()
    assert scale > 0
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-12 * scale)
