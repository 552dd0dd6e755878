"""Includes run one way: between the folders of src/, and into ROOT's internals."""

import re
from pathlib import Path

PROJECT = Path(__file__).parents[2]
INTERNALS = "rdfenc/root/internals/"


def layers():
    """The folders of src/ from the lowest up, as the architecture page lists them."""
    page = (PROJECT / "docs" / "architecture.md").read_text()
    table = page.partition("| `src/` |")[2].partition("\n\n")[0]
    return re.findall(r"^\| `(\w+)/` \|", table, re.MULTILINE)


def includes(path):
    return re.findall(r'^#include "(.+)"', path.read_text(), re.MULTILINE)


def upward_includes(source, order):
    found = []
    for path in source.rglob("*.*pp"):
        own = path.relative_to(source).parts[0]
        for name in includes(path):
            beside = (path.parent / name).resolve()
            folder = Path(beside.relative_to(source) if beside.exists() else name).parts[0]
            if folder != "rdfenc" and folder not in order[: order.index(own) + 1]:
                found.append(f"{path.relative_to(source)} includes {name}")
    return sorted(found)


def test_the_page_lists_every_folder():
    assert sorted(layers()) == sorted(path.name for path in (PROJECT / "src").iterdir())


def test_a_folder_includes_only_those_below_it():
    assert upward_includes((PROJECT / "src").resolve(), layers()) == []


def test_an_upward_include_is_found_however_it_is_spelled(tmp_path):
    for name, text in {
        "low/a.hpp": '#include "high/b.hpp"\n#include "../high/b.hpp"\n#include "rdfenc/jets.hpp"',
        "high/b.hpp": '#include "low/a.hpp"\n#include "b.hpp"',
    }.items():
        (tmp_path / name).parent.mkdir()
        (tmp_path / name).write_text(text)
    assert upward_includes(tmp_path.resolve(), ["low", "high"]) == [
        "low/a.hpp includes ../high/b.hpp",
        "low/a.hpp includes high/b.hpp",
    ]


def test_only_one_folder_reaches_into_root():
    signs = r"ROOT::Internal|RLoopManager|SetErrorHandler|GetOffset|\.\*&"
    headers = (PROJECT / "include").rglob("*.hpp")
    inside = {True: [], False: []}
    for path in headers:
        if re.search(signs, path.read_text()) or any(INTERNALS in name for name in includes(path)):
            inside[INTERNALS in path.as_posix()].append(path.name)
    assert inside[False] == []
    assert "graph.hpp" in inside[True]
