"""Time other programs that compute energy correlators.

Each function takes the path of a program and jets as (M, 3) arrays of pt, eta and phi. It runs the
program on one thread and returns its processor seconds per jet, less start-up, reading and writing.
Time spent waiting for a core is thus not held against a peer.

Build the peers with ``-O3 -march=native`` added to their own flags:

- ``eec_angles`` and ``eec_fast_nu_point`` of FastEEC 0.3 (github.com/abudhraj/FastEEC).
- ``new_enc_3particle.cc`` and ``new_enc_4particle.cc`` of the paper's authors
  (github.com/samcaf/ResolvedEnergyCorrelators). In ``opendata_utils.h``, set ``cms_jets_file`` to
  ``"jets.txt"``. Their reader leaves an empty particle in every jet, which costs them time but
  changes no result: make ``append_to_jet`` start a jet from its first particle instead.
- ``ewocs.cc`` of the same repository, with the same two changes. Its test for a jet radius of 0.5
  takes the radius as an integer: make that a double. It has no clock of its own, so add up
  ``std::clock`` around its loop over ``good_jets``, and print ``jet seconds`` and the sum after the
  last event. Its reader nests each jet one level deeper with every particle, which makes
  ``constituents`` slow: join the jet anew from its constituents before the clock starts.
- EnergyEnergyCorrelators 1.1.1 (PyPI), in any Python environment. It needs Boost's headers.

Link Debian's FastJet 3.4.0. With that of the ``fastjet`` wheel, the authors' RE3C is 25% slower.
"""

import json
import os
import re
import resource
import subprocess
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple, Union

import numpy as np
from numpy.typing import NDArray

Jets = Sequence[NDArray[np.floating]]
Program = Union[str, os.PathLike[str]]

_INPUT = "jets.txt"

# Calling the correlator object would also time a Python loop that wraps each jet's array.
_EEC_SCRIPT = """
import json, sys, time
import eec, numpy as np

kind, arguments = sys.argv[1], json.loads(sys.argv[2])
jets = np.split(np.load("particles.npy"), np.load("ends.npy")[:-1])
correlator = getattr(eec, kind)(*arguments, num_threads=1, print_every=0, track_covariance=False)
events = eec.EECEvents(len(jets), correlator.nfeatures())
for jet in jets:
    events.append(jet, 1.0)
start = time.process_time()
correlator._batch_compute(events)
print(time.process_time() - start, correlator.get_hist_vars()[0].sum())
"""


def fasteec_penc(
    program: Program, jets: Jets, n: float, bins: int = 200, r_min: float = 1e-4
) -> float:
    """Seconds per jet of FastEEC's ``eec_angles``, with log bins from r_min to 1."""
    return _time_fasteec(program, jets, [n, np.log10(r_min), bins])


def fasteec_splittings(
    program: Program, jets: Jets, order: tuple[float, int], bins: int = 200, r_min: float = 1e-4
) -> float:
    """The same for ``eec_fast_nu_point``. ``order`` is n and the subjets per splitting."""
    return _time_fasteec(program, jets, [*order, np.log10(r_min), bins])


def authors_re3c(program: Program, jets: Jets, shape: Sequence[int], r_min: float = 1e-4) -> float:
    """Seconds per jet of the authors' RE3C at n = 3, with contact terms.

    ``shape`` counts the bins in R1, R2/R1 and phi. The program has one option for the first two, in
    which it counts R1's under- and overflow, and gets the smaller number. So its histogram is never
    larger than asked for: (50, 25, 32) runs as 23 log bins from r_min to 1 and two flow bins, by
    25, by 32. The time comes from its own clock around each jet.
    """
    r1, ratio, phi = shape
    options = ["--weights", 1, 1, "--contact_terms", "true"]
    return _time_authors(program, jets, options, min(r1, ratio), phi, r_min)


def authors_re4c(program: Program, jets: Jets, shape: Sequence[int], r_min: float = 1e-4) -> float:
    """Seconds per jet of the authors' RE4C at n = 4, which has no contact terms.

    ``shape`` counts the bins in R1, R2/R1, phi2, R3/R2 and phi3. As in `authors_re3c`, axes that
    share an option get the smallest number: (10, 10, 12, 10, 12) runs as given, except that two of
    the ten R1 bins are flow bins. The time comes from its own clock around each jet.
    """
    r1, ratio2, phi2, ratio3, phi3 = shape
    options = ["--weights", 1, 1, 1, "--contact_terms", "false"]
    return _time_authors(program, jets, options, min(r1, ratio2, ratio3), min(phi2, phi3), r_min)


def eec_traditional(
    python: Program, jets: Jets, n: int, bins: int = 200, r_min: float = 1e-4
) -> float:
    """Seconds per jet of EnergyEnergyCorrelators' longest side, with log bins from r_min to 1.

    ``python`` is an interpreter that has the package. It tracks variances and their bound, as by
    default, but no covariance. Only its C++ loop over jets already in memory is timed.
    """
    return _time_eec(python, jets, "EECLongestSideLog", [n, bins, r_min, 1.0])


def eec_triangle(python: Program, jets: Jets, edges: Sequence[NDArray[np.floating]]) -> float:
    """The same for its triangle, with log edges in R_L, and even ones in R_S/R_M and the angle."""
    axes = [number for axis in edges for number in (len(axis) - 1, axis[0], axis[-1])]
    return _time_eec(python, jets, "EECTriangleOPELogIdId", axes)


def authors_ewoc(program: Program, jets: Jets, radius: float, edges: NDArray[np.floating]) -> float:
    """Seconds per jet of the authors' EWOC, with log edges in the mass of a pair of subjets.

    The subjets are those of kt with winner-take-all recombination, and the time includes finding
    them. It comes from the clock that was added to the program.
    """
    arguments = [
        *("--use_opendata", "true", "--use_pt", "true", "--pair_obs", "mass", "--weight", 1),
        *("--jet_alg", "akt", "--jet_rad", 0.5),
        *("--sub_alg", "kt", "--sub_rad", radius, "--sub_recomb", "WTA_pt"),
        # It counts the two flow bins.
        *("--nbins", len(edges) + 1, "--minbin", np.log10(edges[0])),
        *("--maxbin", np.log10(edges[-1])),
        *("--n_events", len(jets), "--file_prefix", "result", "--verbose", -1),
    ]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "output" / "ewocs").mkdir(parents=True)
        _write_text(folder / _INPUT, jets)
        run = _run(program, arguments, folder)
    match = re.search(r"^jet seconds (\S+)$", run.output, re.MULTILINE)
    if match is None:
        raise RuntimeError(f"{program} reported no time: add the clock that peers.py describes")
    return float(match[1]) / len(jets)


def _time_eec(python: Program, jets: Jets, kind: str, arguments: Sequence[float]) -> float:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        np.save(folder / "particles.npy", np.ascontiguousarray(np.concatenate(jets), np.float64))
        np.save(folder / "ends.npy", np.cumsum([len(jet) for jet in jets]))
        run = _run(python, ["-I", "-c", _EEC_SCRIPT, kind, json.dumps(arguments)], folder)
    seconds, total = map(float, run.output.split()[-2:])
    if not np.isclose(total, len(jets)):
        raise RuntimeError(f"the histograms of {len(jets)} jets add up to {total}")
    return seconds / len(jets)


class _Run(NamedTuple):
    output: str
    processor: float
    elapsed: float


def _run(program: Program, arguments: Sequence[object], folder: Path) -> _Run:
    def children_seconds() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    # Not resolve(): a virtual environment's interpreter is a link that must not be followed.
    command = [Path(program).absolute(), *map(str, arguments)]
    environment = {**os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    used, start = children_seconds(), time.perf_counter()
    process = subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, text=True, check=False
    )
    elapsed = time.perf_counter() - start
    if process.returncode != 0:
        raise RuntimeError(f"{program} ended with status {process.returncode}:\n{process.stderr}")
    return _Run(process.stdout, children_seconds() - used, elapsed)


def _write_text(path: Path, jets: Jets) -> None:
    # No "#END" line: FastEEC would then skip the count of jets that ends its reading run.
    with path.open("w") as file:
        for number, jet in enumerate(jets):
            file.writelines(f"{number} {pt!r} {eta!r} {phi!r}\n" for pt, eta, phi in jet.tolist())


def _time_fasteec(program: Program, jets: Jets, settings: Sequence[object]) -> float:
    """The difference between a full run and one that only reads, each the best of three.

    Asked for one jet more than the file has, the program reads all of it and then stops. Writing
    one line of results and freeing the jets stay in the difference.
    """
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        _write_text(folder / _INPUT, jets)
        options = [*settings, "result.txt"]
        reading, full = [], []
        for _ in range(3):
            reading.append(_run(program, [_INPUT, len(jets) + 1, *options], folder))
            full.append(_run(program, [_INPUT, len(jets), *options], folder))
        # Its exit status is 0 after an error too.
        if "enough events" not in reading[0].output or not (folder / "result.txt").exists():
            raise RuntimeError(f"{program} did not run as expected:\n{full[0].output}")
    return (min(run.processor for run in full) - min(run.processor for run in reading)) / len(jets)


def _time_authors(
    program: Program, jets: Jets, options: Sequence[object], bins: int, phi_bins: int, r_min: float
) -> float:
    """Average the times that the program writes after its histogram.

    They are mean microseconds by number of particles, and cover the correlator alone. Since they
    are elapsed times, they are scaled by the share of the run in which the program had a core.
    """
    sizes = np.array([np.count_nonzero(jet[:, 0]) for jet in jets])
    if sizes.min() < 1 or sizes.max() > 198:
        raise ValueError("the authors' programs report times only for jets of 1 to 198 particles")
    arguments = [
        *options,
        *("--use_opendata", "true", "--use_deltaR", "true", "--use_pt", "true"),
        *("--nbins", bins, "--nphibins", phi_bins, "--minbin", np.log10(r_min), "--maxbin", 0),
        *("--n_events", len(jets), "--file_prefix", "result", "--verbose", -1),
    ]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        results = folder / "output" / "new_encs"
        results.mkdir(parents=True)
        _write_text(folder / _INPUT, jets)
        run = _run(program, arguments, folder)
        text = "".join(path.read_text() for path in results.iterdir())
    match = re.search(r"runtime_means = \[(.*?)\]", text, re.DOTALL)
    if match is None:
        raise RuntimeError(f"{program} reported no times:\n{run.output}")
    means = np.array(match[1].replace("np.nan", "nan").replace(",", " ").split(), dtype=float)
    timed = np.flatnonzero(~np.isnan(means))
    # The unchanged reader adds one empty particle to every jet.
    extra = timed[0] - sizes.min()
    if not np.array_equal(timed, np.unique(sizes) + extra):
        raise RuntimeError(f"{program} did not read its jets from {_INPUT}")
    return float(1e-6 * means[sizes + extra].mean() * min(1, run.processor / run.elapsed))
