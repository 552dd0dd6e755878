"""Results under RDataFrame's systematic variations."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from ._library import python_errors
from ._result import Result, require_result


def variations(result: Result) -> Mapping[str, Result]:
    """The result under each `Vary` of its frame, by ROOT's keys: "nominal", "jes:up" and so on.

    Call it before reading any result, so that the variations join the same event loop.
    """
    with python_errors():
        require_result(result)._action().book_variations()
    return _Variations(result)


class _Variations(Mapping[str, Result]):
    def __init__(self, nominal: Result) -> None:
        self._nominal = nominal

    @python_errors()
    def _keys(self) -> list[str]:
        return self._nominal._action().variation_keys()

    def __iter__(self) -> Iterator[str]:
        return iter(self._keys())

    def __len__(self) -> int:
        return len(self._keys())

    def __contains__(self, key: object) -> bool:
        return key in self._keys()

    @python_errors()
    def __getitem__(self, key: str) -> Result:
        if key not in self:
            raise KeyError(f"there is no variation {key!r}: there are {', '.join(self)}")
        return self._nominal._on(self._nominal._action().varied_sums(key))

    def __repr__(self) -> str:
        return f"<variations of {self._nominal.description}>"
