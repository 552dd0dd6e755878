"""Follows docs/first-macro.md as a reader would, with its own commands and the real `root`."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from rdfenc._bridge.imports import import_root

pytestmark = pytest.mark.slow

PAGE = Path(__file__).parents[2] / "docs" / "first-macro.md"


def blocks(language):
    pattern = rf"^```{re.escape(language)}\n(.*?)^```"
    return re.findall(pattern, PAGE.read_text(), re.DOTALL | re.MULTILINE)


def test_the_macro_prints_and_draws_what_the_page_says(tmp_path):
    (macro,), (promised,) = blocks("c++"), blocks("text")
    (tmp_path / "first.C").write_text(macro)
    folders = [Path(sys.executable).parent, import_root().gROOT.GetBinDir(), os.environ["PATH"]]
    process = subprocess.run(
        ["sh", "-ec", "".join(blocks("sh"))],
        cwd=tmp_path,
        env=os.environ | {"PATH": os.pathsep.join(map(str, folders))},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        check=False,
    )
    assert process.returncode == 0, process.stdout
    assert promised in process.stdout, process.stdout
    assert not re.search(r"\b(error|warning)( in|:)", process.stdout, re.IGNORECASE), process.stdout
    for picture in ("penc.pdf", "bullseye.pdf"):
        assert (tmp_path / picture).stat().st_size > 1000
