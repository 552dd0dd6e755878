"""The traditional n = 3 on heavy-ion jets, as a multiple of n = 2, which visits each pair once."""

import argparse
import tempfile
from pathlib import Path

import numpy as np
import samples
from growth import exponent
from timing import booking, log_bins, print_head, print_row, seconds_per_jet, shown

import rdfenc

SIZES = (250, 500, 1000, 2000, 4000)
#: Narrow bins are the unfavourable case. With 2000 of them, the order in space is of no use.
BINS = (32, 200, 2000)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sample", type=Path, help="a tree Jets with Part_pt, Part_eta, Part_phi")
    parser.add_argument("--sizes", type=int, nargs="+", default=SIZES)
    parser.add_argument("--bins", type=int, nargs="+", default=BINS)
    parser.add_argument("--rounds", type=int, default=3)
    args = parser.parse_args()
    jets = samples.read(args.sample)

    print_head("Bins", *(f"M = {size}" for size in args.sizes), "Exponent")
    for bins in args.bins:
        works = {f"n = {n}": booking(rdfenc.TraditionalPENC(n, log_bins(bins))) for n in (2, 3)}
        times, cells = {}, []
        for size in args.sizes:
            sample = samples.resized(jets[: int(np.ceil((3000 / size) ** 2))], size)
            with tempfile.TemporaryDirectory() as folder:
                path = samples.write(Path(folder, "jets.root"), sample)
                pairs, times[size] = seconds_per_jet(path, works, args.rounds).values()
            cells.append(f"{shown(times[size])} ({times[size] / pairs:.0f} x)")
        print_row(bins, *cells, f"{exponent(times, 3):.1f}")


if __name__ == "__main__":
    main()
