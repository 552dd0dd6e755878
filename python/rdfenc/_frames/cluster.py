"""Jet clustering in the graph."""

from __future__ import annotations

from typing import Any, Literal

from .._bridge.library import cpp, python_errors, settings_text
from .._describe.jets import require_text_or_number
from .._describe.truth import refuse_truth_value, truth_of
from .plans import columns_of, with_steps

Algorithm = Literal["antikt", "kt", "cambridge", "ee_kt", "ee_genkt"]


def cluster(
    df: Any,
    name: str,
    *,
    pt: str | None = None,
    eta: str | None = None,
    phi: str | None = None,
    px: str | None = None,
    py: str | None = None,
    pz: str | None = None,
    mass: str | float | None = None,
    energy: str | None = None,
    particles: str | None = None,
    factor: str | None = None,
    algorithm: Algorithm = "antikt",
    radius: float | None = None,
    power: float | None = None,
    n_jets: int | None = None,
    y_cut: float | None = None,
    min_pt: float = 0,
    wta: bool = False,
) -> Any:
    """Cluster each event's particles into jets with FastJet, and add the jets as columns.

    Strings are column names or C++ expressions, as in `Jets`. Of a generator's record, only the
    final state is taken.

    Parameters
    ----------
    df
        An RDataFrame or any node of one, ordinary or distributed.
    name
        The start of the new columns' names.
    pt, eta, phi
        The particles' momenta.
    px, py, pz
        The momenta as Cartesian components, in place of `pt`, `eta` and `phi`.
    mass, energy
        The particles' mass or energy. With neither, they are massless.
    particles
        A mask of the particles to cluster.
    factor
        Multiplies each four-momentum, as a PUPPI weight does. It acts only on the clustering, so
        give `Jets` the same `factor` for the correlator.
    algorithm
        "antikt", "kt" or "cambridge", or for electron-positron collisions "ee_kt" (Durham) or
        "ee_genkt".
    radius
        The jets' radius. Every algorithm but "ee_kt" needs it.
    power
        The exponent that "ee_genkt" needs. With -1 it is like anti-kt.
    n_jets
        Finds this many exclusive jets, which anti-kt cannot do. "ee_kt" needs this or `y_cut`.
    y_cut
        The resolution at which "ee_kt" stops merging.
    min_pt
        Keeps the jets of at least this pT.
    wta
        Whether to add the winner-take-all axis, as `<name>_wta_eta` and `<name>_wta_phi`.

    Returns
    -------
    RDataFrame node
        The frame with `<name>_pt`, `<name>_eta`, `<name>_phi` and `<name>_mass`, hardest jet first.
        "ee_kt" and "ee_genkt" also add `<name>_energy`, and order the jets by that. `<name>_jetIdx`
        holds each particle's jet or -1, and serves as the `jet_index` of a `Jets`.

    Raises
    ------
    ValueError
        If a column is missing, or the arguments do not suit the algorithm.
    ImportError
        If FastJet cannot be found. The `fastjet` extra installs it.

    Examples
    --------
    >>> momenta = {"pt": "PFCands_pt", "eta": "PFCands_eta", "phi": "PFCands_phi"}
    >>> clustered = rdfenc.cluster(df, "AK4", **momenta, radius=0.4, min_pt=30)
    >>> ak4 = rdfenc.Jets(**momenta, jet_index="AK4_jetIdx", n_jets="AK4_pt")
    """
    settings = {key: value for key, value in locals().items() if key not in ("df", "name", "wta")}
    for key, value in settings.items():
        require_text_or_number(key, value)
        refuse_truth_value(key, value)
    columns = columns_of(df)
    if not isinstance(name, str) or "\0" in name:
        raise TypeError(f"name must be text, from which the columns take theirs, not {name!r}")
    text = settings_text(settings | {"wta": truth_of("wta", wta)})
    with python_errors():
        plan = cpp("detail/clusterer.hpp").detail.plan_clusters(text, columns, name)
        return with_steps(df, plan)
