"""Saves results in ROOT files, and loads them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from .._bridge.files import PathLike
from .._bridge.library import python_errors
from .nesting import shaped
from .places import Named, read, require_name, write
from .response import Response
from .result import Result, Results, require_result


def save(
    path: PathLike | Any,
    results: Results | Response | Mapping[str, Results | Response],
    name: str | None = None,
) -> None:
    """Save results in a ROOT file, as raw sums that `hadd` can merge.

    An existing file keeps its other objects, and only results of the same name are replaced. A file
    that is given by its path changes completely or not at all, and concurrent saves take turns.
    Saving runs the event loop if need be.

    Parameters
    ----------
    path
        The path of a ROOT file, or an open `TFile` or `TDirectory`.
    results
        What `book`, `book_response` or `Response.unfold` returned. Lists keep the covariance
        between their results. A mapping of such items, as from `variations`, is saved under its
        keys.
    name
        The name under which `load` finds the results, by default "rdfenc". For a mapping, a name
        puts each item under "name/key".

    Raises
    ------
    ValueError
        If a result is derived, as a slice or a ratio is, or nested lists differ in length.
    TypeError
        If an item is not a `Result` or a `Response`, or a name is not text.
    FileNotFoundError
        If the file's folder does not exist.

    Examples
    --------
    >>> rdfenc.save("results.root", result, "penc3")
    >>> rdfenc.load("results.root", "penc3").n_jets == result.n_jets
    True
    """
    if isinstance(results, Mapping):
        prefix = "" if name is None else f"{require_name(name)}/"
        named = {prefix + require_name(key): value for key, value in results.items()}
    else:
        named = {"rdfenc" if name is None else require_name(name): results}
    write(path, lambda: (_flattened(key, value) for key, value in named.items()))


def load(path: PathLike | Any, name: str | None = None) -> Any:
    """Load the results that `save` stored under one name.

    Parameters
    ----------
    path
        The path or URL of a ROOT file, or an open `TFile` or `TDirectory`. The file may be the
        output of `hadd`.
    name
        The name that they were saved under. It is not needed if the file holds only one.

    Returns
    -------
    Result, list or Response
        What was saved, with the same nesting of lists.

    Raises
    ------
    ValueError
        If the file has no such name, or has several and none is given.
    FileNotFoundError
        If there is no such file.
    RuntimeError
        If the file is damaged, or `hadd` has merged results of different settings.

    Examples
    --------
    >>> result.save("penc.root")
    >>> rdfenc.load("penc.root").n_jets == result.n_jets
    True
    """
    (results,) = _load(path, "" if name is None else require_name(name), everything=False).values()
    return results


def load_all(path: PathLike | Any) -> dict[str, Any]:
    """Load everything that `save` stored in a file.

    Parameters
    ----------
    path
        The path or URL of a ROOT file, or an open `TFile` or `TDirectory`. The file may be the
        output of `hadd`.

    Returns
    -------
    dict
        From each name to what `load` gives for it.

    Raises
    ------
    FileNotFoundError
        If there is no such file.
    RuntimeError
        If the file is damaged, or `hadd` has merged results of different settings.
    """
    return _load(path, "", everything=True)


def _load(path: PathLike | Any, name: str, *, everything: bool) -> dict[str, Any]:
    loaded = read(path, name, everything=everything)
    with python_errors():
        return {str(stored.name): _results(stored) for stored in loaded.all_stored}


def _flattened(name: str, results: Results | Response) -> Named | Any:
    if isinstance(results, Response):
        return results._stored(name)
    shape: list[int] = []
    flat: list[Any] = [results]
    while flat and all(isinstance(item, (list, tuple)) for item in flat):
        if len({len(item) for item in flat}) > 1:
            raise ValueError(f"the lists to save as {name!r} differ in length")
        shape.append(len(flat[0]))
        flat = [result for item in flat for result in item]
    return name, [require_result(result)._ready() for result in flat], shape


def _results(stored: Any) -> Any:
    if stored.is_response():
        return Response._of(stored.responses())
    return shaped(Result._all_of(stored.estimates), list(stored.shape))
