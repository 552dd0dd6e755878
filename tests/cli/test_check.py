"""`rdfenc check` passes here, and fails where it should."""

from dataclasses import replace

import pytest
from command_line import cli_fixture  # noqa: F401

import rdfenc
from rdfenc._cli.check import sample

pytestmark = pytest.mark.slow


def verdicts(printed):
    return {line[:38].strip(): line[38:] for line in printed.splitlines()[1:-1]}


def test_it_passes_and_leaves_no_file(cli):
    outcome = cli.outcome("check")
    assert outcome.code == 0
    assert "warning" not in outcome.err
    found = verdicts(outcome.out)
    assert set(found.values()) == {"passed"}
    assert {"book: RE4C", "two threads", "a variation"} < found.keys()
    assert cli.files() == {}


def test_it_covers_every_observable():
    public = [getattr(rdfenc, name) for name in rdfenc.__all__]
    kinds = {one for one in public if isinstance(one, type) and issubclass(one, rdfenc.Observable)}
    assert {case.kind for case in sample.CASES} == kinds - {rdfenc.Observable}


def test_a_small_difference_fails_every_step_that_it_reaches(cli, monkeypatch):
    good, other = sample.CASES[:2]
    bad = replace(other, literal=lambda *arguments: other.literal(*arguments) * (1 + 1e-8))
    monkeypatch.setattr(sample, "CASES", [good, bad])
    outcome = cli.outcome("check")
    assert outcome.code == 1
    assert "Do not rely on this installation" in outcome.out
    found = verdicts(outcome.out)
    assert found.pop("book: PENC") == found.pop("refusing a file of other types") == "passed"
    assert len(found) == 5
    assert all(text.startswith("FAILED: RE3C's sums differ") for text in found.values())
