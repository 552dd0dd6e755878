"""The conda recipe repeats what it cannot read from other files, and must agree with them."""

import re
from pathlib import Path

PROJECT = Path(__file__).parents[2]


def find(pattern, path):
    return re.search(pattern, (PROJECT / path).read_text(), re.MULTILINE)[1]


def test_the_version_is_the_headers():
    version = find(r'version = "(.+)"', "include/rdfenc/version.hpp")
    assert find(r'^  version: "(.+)"', "conda/recipe.yaml") == version


def test_it_needs_the_same_python_and_numpy_as_pip_does():
    python = find(r'^requires-python = "(.+)"', "pyproject.toml")
    numpy = find(r'^dependencies = \["numpy(.+)"\]', "pyproject.toml")
    assert find(r"- python (>=.+)", "conda/recipe.yaml") == python
    assert find(r"- numpy (>=.+)", "conda/recipe.yaml") == numpy
