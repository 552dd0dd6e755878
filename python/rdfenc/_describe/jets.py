"""Where a tree's jet constituents are, and how to weight them."""

from __future__ import annotations

import numbers
from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np

from .._bridge.library import cpp, parse_settings, python_errors, settings_text
from .truth import refuse_truth_value, truth_of

_MOMENTA = ("pt", "eta", "phi", "px", "py", "pz")


# The command line takes the help of its flags from this docstring: see _cli/jets.py. So the
# parameters stand under headings, as "name: sentence". Each needs a further, indented line, which
# makes the list valid reStructuredText.
class Jets:
    """Says where a tree's jet constituents are, and how to select and weight them.

    For a common format, use `Jets.nanoaod`, `Jets.delphes` or `Jets.edm4hep`. For any other tree,
    give the particles' momenta and the layout, which says which jet holds which particle. With no
    argument of the layout, an entry is one jet, or holds nested vectors with a row for each jet.

    A particle's weight z is by default its share of the jet's pT. In general it is::

        z = efficiency_correction * (particle_weight * factor / denominator) ** kappa

    All parameters are keywords, and are listed here by topic. Each string is a column name or a C++
    expression, unless it is one of the words in quotes. A mask is true for what it keeps.

    Cuts
        select: A mask of the jets to use.
            An example is "FatJet_pt > 500".
        particles: A mask of the particles to use.
            An example is "PFCands_charge != 0".
        min_particle_pt: Keeps the particles of higher pT.
            The pT is taken before any `factor`.
        on_error: What to do about a jet with bad input, such as a NaN.
            The default, "raise", stops the event loop. With "skip", the jet is skipped and counted.

    Weights and distances
        jet_weight: The weight of each jet.
            The default is 1.
        particle_weight: The quantity by which particles are weighted.
            It is "pt", which is the default, "energy" or a column.
        factor: Multiplies that quantity.
            For PUPPI jets in PFNano it is "PFCands_puppiWeight".
        denominator: What their product is divided by.
            It is the jet's sum "after_cuts", which is the default, its sum "before_cuts", a per-jet
            column, or 1.
        kappa: The exponent of that ratio.
            The default is 1.
        efficiency_correction: A factor outside that exponent.
            An example is "1. / Track_efficiency".
        distance: How distances are measured.
            The default, "rapidity_phi", uses rapidity and phi. "eta_phi" takes the pseudorapidity
            even where there are masses, and "angle" is the opening angle.
        scale: Multiplies each jet's distances.
            The jet's pT gives axes in pT R.

    Members for a Correlator
        particle_values: Further members of the particles, by name.
            With {"q": "PFCands_charge"}, an expression can use a.q.
        jet_values: Members of the jet, by name.
            With {"pt": "FatJet_pt"}, an expression can use jet.pt.

    Subjets
        subjet_radius: Reclusters each jet into inclusive subjets of this radius.
            They then serve as its particles. This needs FastJet.
        subjet_algorithm: The algorithm that finds the subjets.
            It is "cambridge", which is the default, "kt" or "antikt".
        subjet_scheme: How two particles are merged.
            "E", which is the default, adds four-momenta. With "wta", the harder one keeps its
            direction.

    Cross-correlations
        special: A mask of the special particles.
            These are the particles from which distances are measured.
        disk: A mask of the particles in the disks.
            These are the particles that are counted around each special particle.
        background_eta, background_phi, background_radius: A cone that fills the disks instead.
            It has this direction and radius, and is moved onto the jet.

    Momenta
        pt, eta, phi: The particles' momenta.
            They are given as transverse momentum, pseudorapidity and azimuth.
        px, py, pz: The momenta as Cartesian components.
            They take the place of `pt`, `eta` and `phi`.
        mass, energy: The particles' mass or energy.
            With one of these, distances use the rapidity. None drops a format's own.

    Layout
        jet_index: The jet of each particle, or of each row of an association table.
            An index of -1 means no jet.
        particle_index: The particle of each row of that table.
            Alone, it is a list of indices or of ATLAS's element links for each jet.
        unique_id: The particles' unique IDs.
            A TRefArray in `particle_index` refers to these.
        rows: A mask with the shape of the index.
            It removes padding and links to particles that were not stored.
        collection_id: The collection that links must point into.
            For EDM4hep it is the constituents' ID, where the tree does not show it. For ATLAS it is
            the key of the links to follow.
        begin, end: Each jet's range of particles.
            With `particle_index`, it is a range of that column's rows.
        radius: Takes the particles in a cone of this radius.
            The cone lies around each jet's axis.
        jet_eta, jet_phi: The axis of each jet.
            NanoAOD and Delphes jets have theirs already.
        n_jets: The number of jets, or any per-jet column.
            It is used to check `jet_index`.

    Raises
    ------
    ValueError
        If a value is not allowed. Columns, expressions and missing arguments are checked later, by
        `book` or `define`.
    TypeError
        If an argument is an array or a list. For data in arrays, use `from_arrays`.

    Examples
    --------
    >>> from_a_table = rdfenc.Jets(
    ...     pt="PFCands_pt",
    ...     eta="PFCands_eta",
    ...     phi="PFCands_phi",
    ...     jet_index="FatJetPFCands_jetIdx",
    ...     particle_index="FatJetPFCands_pFCandsIdx",
    ...     select="FatJet_pt > 500",
    ... )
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
        """Describe a jet collection of CMS NanoAOD, in any flavour that stores the candidates.

        The table that links jets to candidates is found for you. With the option `radius`, a jet
        instead takes the event's candidates in a cone around its axis.

        Parameters
        ----------
        jets
            The name of the collection, such as "FatJet", "Jet", "GenJet" or "GenJetAK8".
        charged
            Whether jets hold only their charged particles, even before cuts.
        **options
            Any arguments of `Jets`. The particles' masses are used unless you give `mass=None`.

        Returns
        -------
        Jets
            The description to give to `book`, which looks for the columns.

        Raises
        ------
        ValueError
            If an option is unknown, or has a value that is not allowed.

        Examples
        --------
        >>> hard = rdfenc.Jets.nanoaod("FatJet", select="FatJet_pt > 500", min_particle_pt=1)
        """
        return cls._of_format({"nanoaod": jets}, charged, options)

    @classmethod
    def delphes(
        cls, jets: str, constituents: str | Sequence[str], *, charged: bool = False, **options: Any
    ) -> Jets:
        """Describe the jets of a Delphes file.

        Parameters
        ----------
        jets
            The name of the jets' branch, such as "Jet".
        constituents
            The branch or branches that the jets were clustered from. In masks,
            `Constituents.Charge`, `Constituents.PID` and so on span all of them.
        charged
            Whether jets hold only their charged particles, even before cuts.
        **options
            Any arguments of `Jets`. The particles' masses are used unless you give `mass=None`.

        Returns
        -------
        Jets
            The description to give to `book`, which looks for the columns.

        Raises
        ------
        ValueError
            If an option is unknown, or has a value that is not allowed.

        Examples
        --------
        >>> flow = rdfenc.Jets.delphes("Jet", ["EFlowTrack", "EFlowPhoton", "EFlowNeutralHadron"])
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
        """Describe the jets of an EDM4hep or EDM4eic file.

        Parameters
        ----------
        jets
            The name of the jets' collection.
        constituents
            The one collection that the jets' particles belong to.
        charged
            Whether jets hold only their charged particles, even before cuts.
        **options
            Any arguments of `Jets`. The particles' masses are used unless you give `mass=None`.

        Returns
        -------
        Jets
            The description to give to `book`, which looks for the columns.

        Raises
        ------
        ValueError
            If an option is unknown, or has a value that is not allowed.

        Examples
        --------
        Electron-positron experiments weight by energy, and measure opening angles:

        >>> ee = rdfenc.Jets.edm4hep("Jet", particle_weight="energy", distance="angle")
        """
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
