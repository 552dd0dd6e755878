"""Where a tree's jet constituents are, and how to weight them."""

from __future__ import annotations

import numbers
from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np

from .._bridge.library import cpp, parse_settings, python_errors, settings_text
from .truth import refuse_truth_value, truth_of

_MOMENTA = ("pt", "eta", "phi", "px", "py", "pz")


class Jets:
    """Says where the constituents are. Each string is a column name or a C++ expression.

    A particle's weight is z = efficiency_correction * (particle_weight * factor / denominator) **
    kappa. With no argument of the layout, an entry is one jet, or holds nested vectors of several.

    Cuts
        select: A mask of jets, as in "FatJet_pt > 500".
        particles: A mask of particles.
        min_particle_pt: Keeps the particles of higher pT.
        on_error: Whether a jet with bad input raises an error, which is the default, or is skipped
            and counted.
    Weights and distances
        jet_weight: The weight of each jet.
        particle_weight: "pt", which is the default, "energy" or a column.
        factor: Multiplies that weight, as "PFCands_puppiWeight" does.
        denominator: The sum "after_cuts", which is the default, the sum "before_cuts", a per-jet
            column, or 1.
        kappa: The exponent of the ratio of the two, by default 1.
        efficiency_correction: A factor outside that exponent.
        distance: By default it is measured in rapidity and phi. "eta_phi" takes the pseudorapidity
            even where there are masses, and "angle" is the opening angle.
        scale: Multiplies each jet's distances, so the jet's pT gives axes in pT R.
    Members for a Correlator
        particle_values: Further members of the particles, by name. {"q": "PFCands_charge"} gives
            an expression a.q.
        jet_values: The same for the jet. {"pt": "FatJet_pt"} gives jet.pt.
    Subjets
        subjet_radius: FastJet reclusters each jet into inclusive subjets of this radius, which then
            serve as its particles.
        subjet_algorithm: By default it is Cambridge/Aachen.
        subjet_scheme: "E", which is the default, adds four-momenta. With "wta", the harder of two
            keeps its direction.
    Cross-correlations
        special: A mask of the particles at the centre.
        disk: A mask of the particles in the disks.
        background_eta, background_phi, background_radius: These fill the disks from a cone in that
            direction, which is moved onto the jet.
    Momenta
        pt, eta, phi: The particles' momenta.
        px, py, pz: The same as components.
        mass, energy: With one of these, distances use the rapidity. None drops a format's own.
    Layout
        jet_index: The jet of each particle, or of each row of an association table; -1 for none.
        particle_index: The particle of each row. Alone, it is a list of indices or of ATLAS's
            links for each jet.
        unique_id: What a TRefArray in `particle_index` refers to.
        rows: A mask with the shape of the index, for padding and thinned links.
        collection_id: For EDM4hep, the constituents' ID, where the tree does not show it. For
            ATLAS's links, the key of those to follow.
        begin, end: Each jet's range of particles, or of rows of `particle_index`.
        radius: Takes the particles in a cone of this size around each jet's axis.
        jet_eta, jet_phi: That axis.
        n_jets: The number of jets, or any per-jet column, to check `jet_index` against.
    """

    def __init__(
        self,
        *,
        pt: str | None = None,
        eta: str | None = None,
        phi: str | None = None,
        px: str | None = None,
        py: str | None = None,
        pz: str | None = None,
        mass: str | float | None = None,
        energy: str | None = None,
        jet_index: str | None = None,
        particle_index: str | None = None,
        unique_id: str | None = None,
        begin: str | None = None,
        end: str | None = None,
        radius: float | None = None,
        jet_eta: str | None = None,
        jet_phi: str | None = None,
        n_jets: str | None = None,
        select: str | None = None,
        particles: str | None = None,
        min_particle_pt: float | None = None,
        particle_weight: str = "pt",
        factor: str | None = None,
        denominator: str | float = "after_cuts",
        kappa: float = 1,
        efficiency_correction: str | None = None,
        jet_weight: str | None = None,
        distance: Literal["rapidity_phi", "angle", "eta_phi"] = "rapidity_phi",
        scale: str | float | None = None,
        special: str | None = None,
        disk: str | None = None,
        background_eta: str | None = None,
        background_phi: str | None = None,
        background_radius: float | None = None,
        on_error: Literal["raise", "skip"] = "raise",
        rows: str | None = None,
        collection_id: int | None = None,
        particle_values: Mapping[str, str] | None = None,
        jet_values: Mapping[str, str] | None = None,
        subjet_radius: float | None = None,
        subjet_algorithm: Literal["cambridge", "kt", "antikt"] = "cambridge",
        subjet_scheme: Literal["E", "wta"] = "E",
    ) -> None:
        given = dict(locals())
        del given["self"]
        defaults = Jets.__init__.__kwdefaults__ or {}
        self._set({key: value for key, value in given.items() if value is not defaults[key]})

    @classmethod
    def nanoaod(cls, jets: str = "FatJet", *, charged: bool = False, **options: Any) -> Jets:
        """A collection of CMS NanoAOD of any flavour, such as "FatJet", "Jet" or "GenJetAK8".

        It finds the tables, and uses the mass unless `mass=None`. With `radius` it takes the
        event's candidates in a cone instead. With `charged`, jets hold only their charged
        particles, even before cuts. `options` are arguments of `Jets`.
        """
        return cls._of_format({"nanoaod": jets}, charged, options)

    @classmethod
    def delphes(
        cls, jets: str, constituents: str | Sequence[str], *, charged: bool = False, **options: Any
    ) -> Jets:
        """Delphes jets, with the branch or branches that their constituents refer to.

        In masks, `Constituents.Charge`, `Constituents.PID` and so on span all those branches.
        """
        branches = constituents if isinstance(constituents, str) else ",".join(constituents)
        return cls._of_format({"delphes": jets, "constituents": branches}, charged, options)

    @classmethod
    def edm4hep(
        cls,
        jets: str = "Jet",
        constituents: str = "ReconstructedParticles",
        *,
        charged: bool = False,
        **options: Any,
    ) -> Jets:
        """EDM4hep or EDM4eic jets. For e+e-, add `particle_weight="energy", distance="angle"`."""
        return cls._of_format({"edm4hep": jets, "constituents": constituents}, charged, options)

    @classmethod
    def _of_format(cls, names: dict[str, Any], charged: bool, options: dict[str, Any]) -> Jets:
        charged = charged is not None and truth_of("charged", charged)
        jets = cls.__new__(cls)
        jets._set(names | {"charged": True if charged else None} | options | dropped(options))
        return jets

    def _set(self, settings: Mapping[str, object]) -> None:
        self.__setstate__(settings_text(jets_settings(settings)))

    def __getstate__(self) -> str:
        return self._settings

    def __setstate__(self, settings: str) -> None:
        self._settings = settings
        with python_errors():
            self._cpp = cpp().detail.SettingsText.jets(settings)

    def __repr__(self) -> str:
        settings = parse_settings(self._settings)
        return f"<Jets: {', '.join(f'{key}={value!r}' for key, value in settings.items())}>"


def dropped(arguments: Mapping[str, object]) -> dict[str, object]:
    """An empty value in place of None, which overrides the column that a format would bring."""
    return {key: "" for key in ("mass", "energy") if arguments.get(key, "") is None}


def jets_settings(arguments: Mapping[str, object]) -> dict[str, object]:
    """Arguments of Jets as the library takes them, with "argument.name" for each named value."""
    settings: dict[str, object] = {}
    for key, value in arguments.items():
        if key not in ("particle_values", "jet_values") or value is None:
            settings[key] = value
        elif isinstance(value, Mapping):
            settings |= {f"{key}.{_member_name(key, name)}": own for name, own in value.items()}
        else:
            raise TypeError(f'{key} must be a dict, as in {{"q": "Track_charge"}}, not {value!r}')
    for key, value in settings.items():
        if isinstance(value, (list, tuple, range, np.ndarray)) and key not in _MOMENTA:
            raise TypeError(
                f"{key} takes one value, not {type(value).__name__}. For several, give book "
                f'scan={{"{key}": [...]}}. For data in arrays, use rdfenc.from_arrays.'
            )
        require_text_or_number(key, value)
        if key not in ("charged", "select"):
            refuse_truth_value(key, value)
    return settings


def _member_name(argument: str, name: object) -> str:
    if not (isinstance(name, str) and name.isidentifier()):
        raise ValueError(
            f"{name!r} cannot name one of {argument}: use letters, digits and underscores"
        )
    return name


def require_text_or_number(name: str, value: object) -> None:
    if not (value is None or isinstance(value, (str, numbers.Real))):
        raise TypeError(
            f"{name} must be a column name, a C++ expression or a number, not "
            f"{type(value).__name__}. For data in arrays, use rdfenc.from_arrays."
        )
