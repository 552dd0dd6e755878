"""Takes the recipes from the manual, so that the benchmarks run what its readers do."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import ROOT

import rdfenc

PAGE = Path(__file__).parents[1] / "docs" / "recipes.md"


def definitions(title: str, version: int = 0) -> dict[str, Any]:
    """The names that a recipe has defined when it comes to book, `correlator` among them."""
    section = PAGE.read_text().split(f"\n## {title}\n")[1]
    code = re.findall(r"^```py\n(.*?)^```", section, re.DOTALL | re.MULTILINE)[version]
    names = {"np": np, "ROOT": ROOT, "rdfenc": rdfenc}
    exec(re.split(r"^.*rdfenc\.book\(", code, flags=re.MULTILINE)[0], names)
    return names
