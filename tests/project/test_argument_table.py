"""Python's signatures, C++'s methods and the flags, against the library's table of arguments."""

import argparse
import inspect
import re
from typing import NamedTuple

import pytest

import rdfenc
from rdfenc._bridge.library import cpp, parse_settings, prefix, text_of
from rdfenc._cli import _parser


class Row(NamedTuple):
    form: str
    default: str
    keywords: str


def rows(owner):
    table = parse_settings(str(cpp().detail.SettingsText.table()))
    pairs = ((*key.split("."), Row(*text.split(";"))) for key, text in table.items())
    return {name: row for its, name, row in pairs if its == owner}


def defaults(function, *others):
    """Its parameters but the others, with their defaults as the table spells them."""
    parameters = inspect.signature(function).parameters.values()
    return {
        one.name: "" if one.default is None else text_of(one.name, one.default)
        for one in parameters
        if one.name not in others
    }


def table_defaults(owner):
    return {name: row.default for name, row in rows(owner).items()}


def test_pythons_signatures():
    assert defaults(rdfenc.Jets) == table_defaults("jets")
    # Python leaves the default to the library, which refuses the argument where it has no use.
    matching = table_defaults("matching") | {"max_pt_ratio": ""}
    assert defaults(rdfenc.Matching, "reco", "truth") == matching
    assert defaults(rdfenc.book, "df", "observable", "jets", "scan") == table_defaults("booking")
    not_shared = ("df", "observable", "matching", "scan", "true_by", "true_subtract")
    assert defaults(rdfenc.book_response, *not_shared) == table_defaults("booking")

    options = {}
    for kind in rdfenc.Observable.__subclasses__():
        parameters = inspect.signature(kind).parameters.values()
        options |= defaults(kind, *(one.name for one in parameters if one.kind != one.KEYWORD_ONLY))
    assert options == table_defaults("observable")
    formats = {name for name, item in vars(rdfenc.Jets).items() if isinstance(item, classmethod)}
    assert formats - {"_of_format"} | {"charged", "constituents"} == set(rows("format"))


def methods(header, name):
    """Those of a class that return it, each with the names of the arguments that it sets."""
    text = (prefix() / "include" / "rdfenc" / header).read_text()
    public = text.partition(f"\nclass {name} {{")[2].partition("private:")[0]
    found = re.findall(rf"^  (?:static )?{name}&? (\w+)\((.*?)[;}}]$", public, re.M | re.S)
    return [(method, re.findall(r'with\(+"(\w+)', body)) for method, body in found]


@pytest.mark.parametrize(
    ("header", "name", "owners", "elsewhere"),
    [
        ("jets.hpp", "Jets", ["jets", "format"], {"constituents"}),
        ("matching.hpp", "Matching", ["matching"], set()),
        ("root/book.hpp", "Booking", ["booking"], {"by", "seed"}),
        ("observable.hpp", "Options", ["observable"], set()),
    ],
)
def test_cpps_methods(header, name, owners, elsewhere):
    found = methods(header, name)
    assert {method for method, _ in found} | elsewhere == {n for o in owners for n in rows(o)}
    assert [method for method, keys in found if keys and keys[0] != method] == []


@pytest.mark.parametrize(("name", "kind"), [("distance", "Distance"), ("on_error", "OnError")])
def test_cpps_enumerations(name, kind):
    headers = "".join(path.read_text() for path in (prefix() / "include" / "rdfenc").glob("*.hpp"))
    values = re.search(rf"enum class {kind} {{(.*?)}}", headers, re.S)[1]
    assert re.findall(r"\w+", re.sub("//.*", "", values)) == rows("jets")[name].keywords.split()


def test_the_flags():
    commands = next(a for a in _parser()._actions if isinstance(a, argparse._SubParsersAction))
    run = commands.choices["run"]
    flags = {action.dest: action for action in run._actions}
    assert {*rows("booking"), *rows("observable"), "charged", "constituents"} <= set(flags)
    for name, row in rows("jets").items():
        assert flags[name].option_strings == ["--" + name.replace("_", "-")]
        assert (flags[name].type is float) == (row.form == "number"), name
        assert flags[name].choices == (row.keywords.split() if row.form == "word" else None), name
    # They come from the docstring of Jets, and only what that lacks goes under this heading.
    assert "other arguments" not in run.format_help()


@pytest.mark.parametrize(
    ("typed", "meant"), [("kapa", "kappa"), ("radios", "radius"), ("charge", "charged")]
)
def test_a_mistyped_argument_gets_the_nearest_name(typed, meant):
    with pytest.raises(ValueError, match=f"no argument '{typed}'. The nearest names are {meant},"):
        rdfenc.Jets.nanoaod("Jet", **{typed: 2})
