"""Which reconstructed jets and particles belong to which true ones."""

from __future__ import annotations

from .._bridge.library import cpp, parse_settings, python_errors, settings_text
from .jets import Jets, require_text_or_number
from .truth import refuse_truth_value


class Matching:
    """Says how reconstructed jets and particles are paired with true ones, for `book_response`.

    Pairs are one to one, and only what passes its own side's cuts takes part. Jets need either an
    index or a radius. Particles are paired only inside paired jets, and if they have neither an
    index nor a radius, only jets are matched. `Response.matched` says how much found a partner.

    An index that is negative or past the end means no partner, and of two with the same partner,
    the first keeps it. With a radius, pairs are taken closest first.

    Parameters
    ----------
    reco, truth
        The reconstructed and the true `Jets`. They may have different layouts.
    jet_match
        A column with the index of a true jet for each reconstructed jet, or 0 if each entry is one
        jet.
    particle_match
        A column with the index of a true particle for each value of the reconstructed `pt`. If the
        true particles are nested, it counts within their jet.
    jet_radius
        Pairs jets whose axes lie within this distance. A jet's axis is its `jet_eta` and `jet_phi`,
        that of its NanoAOD or Delphes collection, or else the direction of its total momentum.
    particle_radius
        Pairs particles that lie within this distance.
    max_pt_ratio
        With `particle_radius`, particles never match if their pT differ by more than this factor.
        The default is 2.
    charge, true_charge
        Columns with the particles' charges. With `particle_radius`, unlike charges never match if
        both sides know theirs. NanoAOD, Delphes and EDM4hep know them already.

    Raises
    ------
    ValueError
        If nothing says how to match jets, or the arguments contradict each other or the `Jets`.
    TypeError
        If `reco` or `truth` is not a `Jets`.

    Examples
    --------
    >>> truth = rdfenc.Jets.nanoaod("GenJetAK8")
    >>> matching = rdfenc.Matching(jets, truth, jet_radius=0.4, particle_radius=0.01)
    """

    def __init__(
        self,
        reco: Jets,
        truth: Jets,
        *,
        jet_match: str | int | None = None,
        particle_match: str | None = None,
        jet_radius: float | None = None,
        particle_radius: float | None = None,
        max_pt_ratio: float | None = None,
        charge: str | None = None,
        true_charge: str | None = None,
    ) -> None:
        given = dict(locals())
        for name in ("self", "reco", "truth"):
            del given[name]
        for jets in (reco, truth):
            if not isinstance(jets, Jets):
                raise TypeError(f"Matching takes the reconstructed and the true Jets, not {jets!r}")
        for key, value in given.items():
            require_text_or_number(key, value)
            refuse_truth_value(key, value)
        self.__setstate__((reco, truth, settings_text(given)))

    def __getstate__(self) -> tuple[Jets, Jets, str]:
        return self._reco, self._truth, self._settings

    def __setstate__(self, state: tuple[Jets, Jets, str]) -> None:
        self._reco, self._truth, self._settings = state
        with python_errors():
            make = cpp().detail.SettingsText.matching
            self._cpp = make(self._reco._cpp, self._truth._cpp, self._settings)

    def __repr__(self) -> str:
        settings = parse_settings(self._settings)
        return f"<Matching: {', '.join(f'{key}={value!r}' for key, value in settings.items())}>"
