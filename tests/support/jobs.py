"""Results as batch jobs save and merge them."""

import subprocess
from pathlib import Path

import rdfenc
from rdfenc._bridge.imports import import_root


def hadd(target, *inputs, options=("-f",)):
    root = import_root()
    folders = (Path(root.__file__).parent / "bin", Path(str(root.gROOT.GetBinDir())))
    program = next((folder / "hadd" for folder in folders if (folder / "hadd").is_file()), "hadd")
    subprocess.run([program, *options, target, *inputs], check=True, capture_output=True)
    return target


def merged(folder, *results):
    """The path of a file that holds their sum."""
    paths = [folder / f"job{index}.root" for index in range(len(results))]
    for path, result in zip(paths, results):
        rdfenc.save(path, result)
    return hadd(folder / "merged.root", *paths) if len(paths) > 1 else paths[0]
