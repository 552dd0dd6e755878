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
    """Save what one `book` or `book_response` call returned, as raw sums that hadd can merge.

    Lists keep the covariance between their results. The default name is "rdfenc". A mapping, such
    as `variations(results)`, is saved under its keys, or with a name under "name/key".

    An existing file keeps its other objects; only results of the same name are replaced. The file
    changes at once or not at all, and concurrent saves take turns. `path` may
    also be an open TFile or TDirectory.
    """
    if isinstance(results, Mapping):
        prefix = "" if name is None else f"{require_name(name)}/"
        named = {prefix + require_name(key): value for key, value in results.items()}
    else:
        named = {"rdfenc" if name is None else require_name(name): results}
    write(path, lambda: (_flattened(key, value) for key, value in named.items()))


def load(path: PathLike | Any, name: str | None = None) -> Any:
    """The Result, list of them or Response that was saved under this name, or else the only one.

    The file may be the output of hadd. If that mixed different settings, this is an error.
    """
    (results,) = _load(path, "" if name is None else require_name(name), everything=False).values()
    return results


def load_all(path: PathLike | Any) -> dict[str, Any]:
    """Everything that was saved in a file or an open TDirectory, by name."""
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
