"""Checks that the public docstrings are complete, and runs their examples."""

from __future__ import annotations

import doctest
import inspect
import re
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import matplotlib
import matplotlib.pyplot as plt
import pytest

import rdfenc
import rdfenc.plot
from rdfenc._cli.jets import _documented_arguments


def public_items() -> Iterator[tuple[str, Any]]:
    for module in (rdfenc, rdfenc.plot):
        yield module.__name__, module
        for name in module.__all__:
            item, path = getattr(module, name), f"{module.__name__}.{name}"
            yield path, item
            if not inspect.isclass(item):
                continue
            # What a private base class provides is documented nowhere else.
            owners = [item, *(base for base in item.__mro__ if base.__name__.startswith("_"))]
            for member in [key for one in owners for key in vars(one) if not key.startswith("_")]:
                value = getattr(item, member, None)
                if inspect.isroutine(value) or isinstance(value, property):
                    yield f"{path}.{member}", value


ITEMS = dict(public_items())


def entries(docstring: str, section: str) -> list[str]:
    """The first lines of those entries of a NumPy-style section that have a description."""
    pieces = re.split(r"^(\w[\w ]*)\n-{3,}\n", docstring, flags=re.MULTILINE)
    body = dict(zip(pieces[1::2], pieces[2::2])).get(section, "")
    return re.findall(r"^(\S.*)\n +\S", body, re.MULTILINE)


def faults(item: Any) -> list[str]:
    docstring = inspect.cleandoc(item.__doc__ or "")
    if not docstring.partition("\n")[0].endswith("."):
        return ["does not start with a sentence on one line"]
    if not callable(item):
        return []
    signature = inspect.signature(item)
    parameters = set(signature.parameters) - {"self"}
    if item is rdfenc.Jets:
        # Its parameters stand under headings, in the form that the command line reads.
        groups = _documented_arguments()
        groups.pop("other arguments of Jets", None)
        described = {name for group in groups.values() for name in group}
    else:
        lines = entries(docstring, "Parameters")
        described = {name.lstrip("*") for line in lines for name in line.split(", ")}
    found = [f"does not describe {name}" for name in sorted(parameters - described)]
    found += [f"has no parameter {name}" for name in sorted(described - parameters)]
    returns = not inspect.isclass(item) and signature.return_annotation not in (None, "None")
    if returns and not entries(docstring, "Returns"):
        found.append("does not say what it returns")
    return found


def test_every_public_docstring_is_complete() -> None:
    assert [f"{name} {fault}" for name, item in ITEMS.items() for fault in faults(item)] == []


def test_an_incomplete_docstring_is_found() -> None:
    def bare() -> None: ...

    def partial(a: int, b: int, *rest: int) -> int:
        """Add numbers.

        Parameters
        ----------
        a, c
            Numbers.
        b
        *rest
            More numbers.
        """
        return a + b + sum(rest)

    assert faults(bare) == ["does not start with a sentence on one line"]
    assert faults(partial) == [
        "does not describe b",
        "has no parameter c",
        "does not say what it returns",
    ]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::ResourceWarning")  # Other packages leave files open.
def test_the_examples(demo_file: str, tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    shutil.copy(demo_file, tmp_path / "nano.root")
    monkeypatch.chdir(tmp_path)
    matplotlib.use("Agg")
    parser, runner = doctest.DocTestParser(), doctest.DocTestRunner(verbose=False)
    shared: dict[str, Any] = {}
    report: list[str] = []
    for name, item in ITEMS.items():
        # Each gets a copy of the names that the package's own example defines, and no others.
        examples = parser.get_doctest(item.__doc__ or "", shared, name, None, None)
        runner.run(examples, out=report.append, clear_globs=False)
        if item is rdfenc:
            shared = examples.globs
        plt.close("all")
    assert not report, "".join(report)
    assert {"df", "jets", "r", "result"} <= set(shared)
