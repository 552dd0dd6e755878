"""Small samples with known correlators, and ways to read numbers back from pictures."""

import numpy as np
from matplotlib.figure import Figure

import rdfenc


def array_jets(**options):
    return rdfenc.Jets(pt="Part_pt", eta="Part_eta", phi="Part_phi", **options)


def mirrored_jets(n_pairs=60, n_particles=8, seed=6):
    """Each random jet and its mirror image, so that the sample has no parity asymmetry at all."""
    random = np.random.default_rng(seed)
    pt = random.exponential(1, (n_pairs, n_particles))
    eta, phi = random.normal(0, 0.15, (2, n_pairs, n_particles))
    return rdfenc.from_arrays(np.vstack([pt, pt]), np.vstack([eta, eta]), np.vstack([phi, -phi]))


def new_axes(**options):
    return Figure(layout="constrained").add_subplot(**options)


def band_limits(band, x):
    """The lower and the upper side of a band at each x."""
    corners = np.vstack([path.vertices for path in band.get_paths()])
    sides = [corners[np.isclose(corners[:, 0], at, rtol=1e-12), 1] for at in x]
    return np.array([(side.min(), side.max()) for side in sides]).T


def polar_cells(mesh):
    """The radii and angles of a bullseye's corners, and the values between them."""
    corners = np.asarray(mesh.get_coordinates())
    radii = np.hypot(*corners[:, 0].T)
    angles = np.arctan2(corners[-1, :, 1], corners[-1, :, 0])
    return radii, angles, np.asarray(mesh.get_array())


def value_at(mesh, radius, angle):
    radii, angles, values = polar_cells(mesh)
    return values[np.searchsorted(radii, radius) - 1, np.searchsorted(angles, angle) - 1]


def disc_integral(mesh):
    radii, angles, values = polar_cells(mesh)
    return np.diff(radii**2) / 2 @ values @ np.diff(angles)


def tick_labels(ax):
    """The labels that the x axis shows, from left to right. They must not overlap."""
    ax.figure.draw_without_rendering()
    low, high = ax.get_xlim()
    labels = sorted(ax.get_xticklabels(which="both"), key=lambda label: label.get_position()[0])
    shown = [one for one in labels if one.get_text() and low <= one.get_position()[0] <= high]
    boxes = [label.get_window_extent() for label in shown]
    assert all(boxes[k - 1].x1 < boxes[k].x0 for k in range(1, len(boxes)))
    return [label.get_text() for label in shown]
