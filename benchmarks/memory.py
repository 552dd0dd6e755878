"""Peak memory against the number of jets, of particles and of threads, each in a new process."""

import argparse
import multiprocessing
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import ROOT
import samples
from timing import JETS, booking, log_bins, plane, print_head, print_row, shown

import rdfenc
from rdfenc._bridge.library import cpp
from rdfenc._frames.plans import columns_of, request_for

# ROOT starts no more threads than there are cores, so this drives the slots by hand.
_DRIVER = """
#include <thread>
void drive(const rdfenc::detail::Filling &filling, const std::vector<rdfenc::EventJets> &events,
           unsigned n_slots) {
  rdfenc::detail::Accumulator accumulator(filling, n_slots);
  accumulator.start();
  std::vector<std::thread> threads;
  for (unsigned slot = 0; slot < n_slots; ++slot)
    threads.emplace_back([&, slot] {
      for (std::size_t event = slot; event < events.size(); event += n_slots)
        accumulator.add(slot, events[event]);
    });
  for (std::thread &thread : threads)
    thread.join();
  accumulator.finish();
}
"""


def added_memory(run: Callable[[], object]) -> tuple[float, float]:
    """The seconds that `run` takes, and how many MB its peak lies above what was in use."""
    # Linux forgets the earlier peak on request.
    Path("/proc/self/clear_refs").write_text("5")
    before, start = peak_megabytes(), time.perf_counter()
    run()
    return time.perf_counter() - start, peak_megabytes() - before


def peak_megabytes() -> float:
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith("VmHWM")) / 1024


def pencs(paths: list[str]) -> tuple[float, float]:
    df = ROOT.RDataFrame("Jets", paths)
    run = booking(rdfenc.PENC(3, log_bins(200)))(df)
    ROOT.RDF.SaveGraph(ROOT.RDF.AsRNode(df))
    return added_memory(run)


def slots(path: str, observable: rdfenc.Observable, n_slots: int) -> tuple[float, float]:
    df = ROOT.RDataFrame("Jets", path).Range(1280)
    events = rdfenc.define_jets(df, "jets", JETS).Take[cpp().EventJets]("jets").GetValue()
    request = request_for(JETS)
    request.add_observable(observable.functor)
    filling = cpp().detail.Plan.for_actions(request, columns_of(df)).filling(0)
    ROOT.gInterpreter.Declare(_DRIVER)
    ROOT.drive(filling, type(events)(), 1)
    return added_memory(lambda: ROOT.drive(filling, events, n_slots))


def apart(function: Callable[..., tuple[float, float]], *arguments: object) -> tuple[float, float]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def print_slots(name: str, observable: rdfenc.Observable, path: Path) -> None:
    copy = 24 * np.prod([len(observable.edges(axis)) + 1 for axis in observable.axes]) / 2**20
    one, many = (apart(slots, str(path), observable, count)[1] for count in (1, 64))
    print_row(name, *(f"{size:.0f} MB" for size in (copy, one, many)), f"{many / copy:.1f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sample", type=Path, help="a tree Jets with Part_pt, Part_eta, Part_phi")
    sample = parser.parse_args().sample
    jets = samples.read(sample)

    print_head("PENC on", "Time", "Memory added")
    for count in (100_000, 300_000, 1_000_000):
        seconds, megabytes = apart(pencs, [str(sample)] * (count // len(jets)))
        print_row(f"{count:,} jets", shown(seconds), f"{megabytes:.0f} MB")
    with tempfile.TemporaryDirectory() as folder:
        path = samples.write(Path(folder, "jets.root"), samples.resized(jets[:1], 20_000))
        seconds, megabytes = apart(pencs, [str(path)])
    print_row("one jet of 20,000 particles", shown(seconds), f"{megabytes:.0f} MB")

    re3c = rdfenc.RE3C(log_bins(150), *plane(150, 150))
    re4c = rdfenc.RE4C(log_bins(20), *plane(16, 16) * 2)
    print_head("Histogram", "One copy", "1 slot", "64 slots", "64 slots, in copies")
    print_slots("RE3C, 150^3", re3c, sample)
    print_slots("RE4C, 20 x 16^4", re4c, sample)
    for size in (400, 1000):
        with tempfile.TemporaryDirectory() as folder:
            path = samples.write(Path(folder, "jets.root"), samples.resized(jets[:64], size))
            print_slots(f"RE3C, 150^3, {size} particles", re3c, path)


if __name__ == "__main__":
    main()
