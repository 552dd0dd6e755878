"""Finds results in nested lists by what they measure."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from .._bridge.library import cpp, parse_settings, python_errors, settings_text
from .._describe.jets import jets_settings
from .nesting import leaves
from .response import Response
from .result import to_cpp_vector
from .systematics import nominal_of

_NOTHING = object()


@python_errors()
def pick(results: Any, settings: Mapping[str, object] | None = None, /, **more: object) -> Any:
    """Find the results in nested lists that have the given settings. It runs no event loop.

    Parameters
    ----------
    results
        What `book`, `load`, `Response.unfold` or `systematics` gave, or a `Response` with a scan.
    settings
        The same as `more`, as a mapping. It is for names that Python does not take as keywords.
    **more
        Arguments of `Jets`, orders such as `n`, and columns of `by` with a value in the wanted bin
        or the tuple of its edges. A `Response` is picked by arguments of `Jets` alone.

    Returns
    -------
    Result, list or Response
        The same nesting, without the lists that have one item left. So it is one result if the
        settings leave only one.

    Raises
    ------
    ValueError
        If no result has the settings. The message lists the values that there are.

    Examples
    --------
    >>> by = ("FatJet_pt", [400, 525, 700])
    >>> results = rdfenc.book(df, rdfenc.PENC(2, r), jets, by=by, scan={"kappa": [1, 2]})
    >>> rdfenc.pick(results, kappa=2, FatJet_pt=450) is results[1][0]
    True
    """
    if not isinstance(settings, (Mapping, type(None))):
        raise TypeError(f"give settings by name, as in pick(results, kappa=2), not {settings!r}")
    given = {**(settings or {}), **more}
    for name, value in given.items():
        if isinstance(value, (list, range, np.ndarray)):
            raise TypeError(f"pick takes one value for {name}: call it once for each of {value!r}")
    plain: dict[str, object] = {
        name: value for name, value in given.items() if isinstance(value, bool)
    }
    plain |= {
        name: " ".join(map(str, own)) for name, own in given.items() if isinstance(own, tuple)
    }
    wanted = jets_settings({name: given[name] for name in given if name not in plain}) | plain
    text = settings_text({name: "" if value is None else value for name, value in wanted.items()})
    if isinstance(results, Response):
        return results._with(text)
    found = set(_library().positions_with(_estimates_in(results), text))
    positions = itertools.count()

    def kept(item: Any) -> Any:
        if not isinstance(item, (list, tuple)):
            return item if next(positions) in found else _NOTHING
        items = [own for own in map(kept, item) if own is not _NOTHING]
        return items if len(items) > 1 else items[0] if items else _NOTHING

    return kept(results)


@python_errors()
def each(results: Any) -> Iterator[tuple[dict[str, Any], Any]]:
    """Loop over the results in nested lists, with the settings that tell each from the others.

    Parameters
    ----------
    results
        What `book`, `load`, `Response.unfold` or `systematics` gave.

    Returns
    -------
    iterator
        Pairs of a dict and a result, in the order of the lists. In the dict, a number is a float, a
        bin of `by` is the pair of its edges, and an argument that was left out is None. An argument
        that is the same for all the results is not listed.

    Raises
    ------
    TypeError
        If `results` is a mapping, or holds something that is not a result.

    Examples
    --------
    >>> results = rdfenc.book(df, rdfenc.PENC(2, r), jets, by=("FatJet_pt", [400, 525, 700]))
    >>> for settings, one in rdfenc.each(results):
    ...     print(settings["FatJet_pt"], one.axes)
    (400.0, 525.0) ('r1',)
    (525.0, 700.0) ('r1',)
    """
    listed = list(leaves(results))
    if any(isinstance(one, Response) for one in listed):
        raise TypeError("each takes results, such as response.reco. For a response, use pick.")
    settings: list[dict[str, Any]] = [{} for _ in listed]
    lines = parse_settings(str(_library().settings_that_differ(_estimates_in(listed))))
    for key, text in lines.items():
        position, _, name = key.partition(".")
        is_bin = name.startswith("by.")
        value = tuple(map(float, text.split())) if is_bin else _value_of(text)
        settings[int(position)][name.removeprefix("by.")] = value
    return zip(settings, listed)


def _library() -> Any:
    return cpp("detail/scan.hpp").detail


def _estimates_in(results: object) -> Any:
    if isinstance(results, Mapping):
        raise TypeError('expected lists of results, not a mapping: take one, such as ["nominal"]')
    _library()
    estimates = (nominal_of(one)._estimate for one in leaves(results))
    return to_cpp_vector("rdfenc::detail::Estimate", estimates)


def _value_of(text: str) -> object:
    words = {"": None, "true": True, "false": False}
    try:
        return words[text] if text in words else float(text)
    except ValueError:
        return text
