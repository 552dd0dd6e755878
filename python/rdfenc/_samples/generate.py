"""The Pythia samples of arXiv:2410.16368, table 1, as PFNano-style trees.

The sample that ships as `data/demo.root` comes from Pythia 8.317 and this call:

    generate("qcd", "demo.root", n_jets=3400, seed=2410, pt_range=(400, 700),
             min_jets_per_event=2, compact=True)
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._bridge.files import PathLike, check_output
from .._bridge.progress import Progress
from . import pfnano, pythia
from .detector import ToyDetector
from .tree_writer import FAST_COMPRESSION, STRONG_COMPRESSION, write_tree

PROCESSES = (*pythia.PROCESSES, "demo")

_DEMO = Path(__file__).parent.parent / "data" / "demo.root"
_DEMO_JETS = 3400
_USUAL_PT_RANGE = (500, 550)
_MAX_SEED = 900_000_000
_PT_LIMITS = (100.0, 3000.0)
# 14 bits keep an angle below 4 to 6e-5.
_COMPACT_MANTISSA_BITS = {"pt": 10, "eta": 14, "phi": 14}


@dataclass(frozen=True)
class Sample:
    """What `generate` wrote. The counts are those of the generator level."""

    path: Path
    process: str
    n_events: int
    n_jets: int
    n_particles: int

    def __str__(self) -> str:
        return (
            f"{self.path}: {self.n_jets:,} {self.process} jets with {self.n_particles:,} "
            f"particles in {self.n_events:,} events"
        )


def generate(
    process: str,
    path: PathLike,
    *,
    n_jets: int,
    seed: int = 1,
    overwrite: bool = False,
    progress: bool = False,
    pt_range: tuple[float, float] = _USUAL_PT_RANGE,
    min_jets_per_event: int = 1,
    compact: bool = False,
    detector: bool | Mapping[str, float] = False,
) -> Sample:
    """Generate jets with Pythia, and write them to the tree "Events" in the style of CMS NanoAOD.

    They are anti-kt jets of radius 0.8 with `abs(eta) < 1.9`, made of all stable particles but
    neutrinos. The collisions have 14 TeV and the Monash tune, and the events are unweighted.
    `Jets.nanoaod("FatJet")` reads the file.

    Parameters
    ----------
    process
        "qcd", "w" or "top", which need the `pythia` extra. "demo" needs no Pythia: it copies up to
        3,400 QCD jets of 400 to 700 GeV that ship with rdfenc.
    path
        The ROOT file to write.
    n_jets
        The exact number of jets to write.
    seed
        The random seed, from 1 to 900,000,000. It is also stored as the luminosity block, so that
        the events of samples with different seeds can be told apart.
    overwrite
        Whether to replace an existing file.
    progress
        Whether to show the progress.
    pt_range
        The range of the jets' pT in GeV. It must start between 100 and 3000.
    min_jets_per_event
        Events with fewer such jets are left out. It is 1 or 2.
    compact
        Whether to make the file smaller. That rounds the particles' pT to 5e-4 of its value and
        their angles to 6e-5, and compresses harder.
    detector
        Whether to add a toy detector, which describes no experiment. The generated jets then become
        `GenJetAK8` and `GenCands`. `FatJet` and `PFCands` are what the detector sees of them,
        linked by `FatJet_genJetAK8Idx` and `PFCands_genCandsIdx`.

        A dict changes the detector's `efficiency` (0.9), the `close_loss` of a track within 0.01 of
        a harder one (0.3), the relative `pt_resolution` (0.03), the `angle_resolution` (0.002) or
        the `fake_rate` for each particle (0.02).

    Returns
    -------
    Sample
        A record of the `path` and the `process`, with `n_events`, `n_jets` and `n_particles` at the
        generator level.

    Raises
    ------
    ValueError
        If the process is unknown, a number is out of range, or `pt_range` or `min_jets_per_event`
        is changed for "demo".
    FileExistsError
        If the file exists and `overwrite` is false.
    ModuleNotFoundError
        If Pythia is needed and is not installed.

    Examples
    --------
    >>> rdfenc.generate("demo", "few.root", n_jets=20).n_jets
    20
    """
    _check_arguments(process, n_jets, seed, pt_range, min_jets_per_event)
    toy = ToyDetector.from_argument(detector)
    path = check_output(path, overwrite=overwrite)
    entries: Iterable[dict[str, Any]]
    if process == "demo":
        entries, title = pfnano.read_entries(_DEMO), "rdfenc's demo sample"
    else:
        source = pythia.JetSource(pythia.PROCESSES[process], seed, pt_range)
        entries = source.entries(min_jets_per_event)
        low, high = pt_range
        title = f"{source.version}, {process}, seed {seed}, jets of {low:g}-{high:g} GeV"
    random = np.random.default_rng(seed)
    n_events = n_written = n_particles = 0
    with (
        write_tree(
            path,
            "Events",
            pfnano.SCALARS,
            pfnano.BOTH_LEVELS if toy else pfnano.ONE_LEVEL,
            title=f"{title}, through {toy}" if toy else title,
            overwrite=overwrite,
            compression=STRONG_COMPRESSION if compact else FAST_COMPRESSION,
        ) as writer,
        Progress("jets", n_jets, enabled=progress) as meter,
    ):
        for entry in entries:
            if n_written + len(entry["FatJet_pt"]) > n_jets:
                entry = pfnano.first_jets(entry, n_jets - n_written)
            n_events += 1
            n_written += len(entry["FatJet_pt"])
            n_particles += len(entry["PFCands_pt"])
            meter.advance(len(entry["FatJet_pt"]))
            if toy:
                entry = pfnano.with_detector(entry, toy, random)
            if compact:
                entry |= _rounded(entry)
            # The seed as luminosity block keeps events distinct when samples are merged.
            writer.fill(
                entry | {"run": 1, "luminosityBlock": seed, "event": n_events, "genWeight": 1.0}
            )
            if n_written == n_jets:
                break
    return Sample(path, process, n_events, n_written, n_particles)


def _check_arguments(
    process: str, n_jets: int, seed: int, pt_range: tuple[float, float], min_jets_per_event: int
) -> None:
    if process not in PROCESSES:
        raise ValueError(f"unknown process {process!r}: choose one of {', '.join(PROCESSES)}")
    if n_jets < 1:
        raise ValueError(f"the number of jets must be at least 1, not {n_jets}")
    # Pythia would take a seed of 0 from the clock.
    if not 1 <= seed <= _MAX_SEED:
        raise ValueError(f"the seed must be from 1 to {_MAX_SEED}, not {seed}")
    low, high = pt_range
    if not (_PT_LIMITS[0] <= low <= _PT_LIMITS[1] and low < high):
        raise ValueError(
            f"pt_range must rise from a value between {_PT_LIMITS[0]:g} and {_PT_LIMITS[1]:g} GeV, "
            f"but is {pt_range}"
        )
    if min_jets_per_event not in (1, 2):
        raise ValueError(f"min_jets_per_event must be 1 or 2, not {min_jets_per_event}")
    if process == "demo" and n_jets > _DEMO_JETS:
        raise ValueError(f'the demo has only {_DEMO_JETS:,} jets: for more, generate "qcd"')
    if process == "demo" and (tuple(pt_range) != _USUAL_PT_RANGE or min_jets_per_event != 1):
        raise ValueError('the demo\'s jets are fixed: to select others, generate "qcd"')


def _rounded(entry: Mapping[str, Any]) -> dict[str, NDArray[np.float64]]:
    return {
        name: _round_mantissa(entry[name], bits)
        for field, bits in _COMPACT_MANTISSA_BITS.items()
        for name in (f"PFCands_{field}", f"GenCands_{field}")
        if name in entry
    }


def _round_mantissa(values: ArrayLike, bits: int) -> NDArray[np.float64]:
    mantissa, exponent = np.frexp(np.asarray(values, dtype=np.float64))
    return np.asarray(np.ldexp(np.rint(np.ldexp(mantissa, bits + 1)), exponent - bits - 1))
