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
    """Return the frame with each event's jets, which FastJet finds.

    It adds `<name>_pt`, `_eta`, `_phi` and `_mass` for the jets of at least `min_pt`, hardest
    first, and `<name>_jetIdx` with each particle's jet or -1, for `Jets(jet_index=...)`.

    Particles
        Their momenta are given as to `Jets`. `particles` is a mask, and `factor` multiplies each
        four-momentum. Of a generator's record, only the final state is taken.
    Algorithms
        "antikt", "kt" and "cambridge" need a `radius`. "ee_kt" (Durham) needs `n_jets` or `y_cut`,
        and "ee_genkt" a `radius` and a `power`. These two order jets by `<name>_energy`. `n_jets`
        makes jets exclusive.
    Axis
        `wta=True` adds the winner-take-all axis, as `<name>_wta_eta` and `<name>_wta_phi`.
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
