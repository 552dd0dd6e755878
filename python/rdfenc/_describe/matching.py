"""Which reconstructed jets and particles belong to which true ones."""

from __future__ import annotations

from .._bridge.library import cpp, parse_settings, python_errors, settings_text
from .jets import Jets, require_text_or_number
from .truth import refuse_truth_value


class Matching:
    """Pairs reconstructed with true jets, and the particles inside paired jets, one to one.

    The two `Jets` may have different layouts. Only what passes its own side's cuts takes part.
    Jets need an index or a radius. With neither for particles, only jets are matched.

    By index
        `jet_match`: a true jet's index for each reconstructed jet, or 0 for one jet an entry.
        `particle_match`: a true particle's index for each value of the reconstructed `pt`. If the
        true particles are nested, it counts within their jet. An index that is negative or past
        the end means none. Of two with one partner, the first keeps it.
    By distance
        Pairs within `jet_radius` or `particle_radius` are taken closest first. A jet's axis is its
        `jet_eta` and `jet_phi`, that of its NanoAOD or Delphes collection, or else the direction
        of its particles' total momentum. Particles never match if their pT differ by a factor over
        `max_pt_ratio`, by default 2, or if both sides know their charges and those differ.
        NanoAOD, Delphes and EDM4hep know them; otherwise name `charge` and `true_charge`.

    A response's `matched` says how much found a partner.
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
