"""The arrays among a list of names, and which entry of a value belongs to which name."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._display import counted
from ._errors import of_kind
from ._values import are_equal

Shape: TypeAlias = tuple[int, ...]
# SymPy allows an index that is no number.
Index: TypeAlias = tuple[int | str, ...]
# The place of each entry among the names. A symmetric array has most places twice.
Entries: TypeAlias = dict[Index, int]


def split(name: str) -> tuple[str, Index]:
    """The array and the indices in a name such as `M[1, 2]` or `M[1][2]`."""
    array, bracket, rest = name.partition("[")
    if not (bracket and rest.endswith("]")):
        return name, ()
    words = re.split(r",|\]\[", rest[:-1].replace(" ", ""))
    return array, tuple(
        int(word) if re.fullmatch(r"-?\d+", word) else word for word in words
    )


def by_indices(name: str) -> tuple[str, list[tuple[bool, int | str]]]:
    """A key that sorts by name, but `k[2]` before `k[10]`."""
    array, index = split(name)
    return array + "[" * bool(index), [(isinstance(k, str), k) for k in index]


def _numbers(entries: Entries) -> NDArray[np.int64] | None:
    """A row for each index, if they are all numbers and of one length."""
    if len(set(map(len, entries))) > 1 or any(
        isinstance(k, str) for index in entries for k in index
    ):
        return None
    return np.array(list(entries), dtype=np.int64)


def _squeezed(shape: Shape) -> Shape:
    return tuple(length for length in shape if length != 1)


def _described(shape: Shape) -> str:
    return " x ".join(map(str, shape or (1,)))


class Arrays:
    """Names, some of which are entries of arrays.

    SymPy's arrays have only the entries that occur. `shapes` has each of them, with the shape
    that it was declared with, or else with an empty one. `accepts` says whether the parser knows
    a name that is not listed.
    """

    def __init__(
        self,
        names: Sequence[str],
        noun: str = "parameter",
        shapes: Mapping[str, Shape] | None = None,
        accepts: Callable[[str], bool] | None = None,
    ) -> None:
        self.names, self._noun, self._shapes = names, noun, shapes or {}
        self._accepts = accepts

    @cached_property
    def _places(self) -> dict[str, int]:
        return {name: place for place, name in enumerate(self.names)}

    @cached_property
    def _arrays(self) -> dict[str, Entries]:
        arrays: dict[str, Entries] = {}
        for place, (array, index) in enumerate(map(split, self.names)):
            if index:
                arrays.setdefault(array, {})[index] = place
        for array, entries in arrays.items():
            if (numbers := _numbers(entries)) is None:
                continue
            if self._accepts and numbers.shape[1] == 2:
                # Its names do not tell a symmetric array from a triangular one, but the parser does.
                mirrored = {index[::-1]: place for index, place in entries.items()}
                unlisted = next(iter(mirrored.keys() - entries.keys()), None)
                if unlisted and self._accepts(f"{array}{list(unlisted)}"):
                    entries.update(mirrored)
            arrays[array] = dict(sorted(entries.items()))
        return arrays

    def _select(self, key: object) -> tuple[str, Entries]:
        """What a key names, with the indices that it leaves open."""
        name = key if isinstance(key, str) else getattr(key, "name", str(key))
        if name in self._places:
            return name, {(): self._places[name]}
        array, prefix = split(name.replace(" ", ""))
        entries = {
            index[len(prefix) :]: place
            for index, place in self._arrays.get(array, {}).items()
            if index[: len(prefix)] == prefix
        }
        if not entries:
            known = ", ".join(self.names[:8]) + ", ..." * (len(self.names) > 8)
            raise of_kind(
                "Input",
                f"there is no {self._noun} `{name}`; there are: {known or 'none'}",
            )
        return name, entries

    def places(self, key: object) -> list[int]:
        """The place of a name, or those of the entries of an array, by their indices."""
        return list(dict.fromkeys(self._select(key)[1].values()))

    def _layouts(
        self, name: str, entries: Entries
    ) -> Iterator[tuple[Shape, Any, list[int]]]:
        """Each shape that a value may have, the offsets that are read from it, and their places."""
        places, (array, prefix) = list(entries.values()), split(name)
        numbers = _numbers(entries)
        if numbers is not None and numbers.size:
            declared = self._shapes.get(array, ())[len(prefix) :]
            if (
                len(declared) == numbers.shape[1]
                and ((numbers >= 0) & (numbers < declared)).all()
            ):
                yield declared, np.ravel_multi_index(tuple(numbers.T), declared), places
            numbers -= numbers.min(axis=0)
            spanned = tuple((numbers.max(axis=0) + 1).tolist())
            if array in self._shapes or math.prod(spanned) == len(places):
                yield spanned, np.ravel_multi_index(tuple(numbers.T), spanned), places
        places = list(dict.fromkeys(places))
        yield (len(places),), slice(None), places

    def read(self, key: object, values: NDArray[Any]) -> tuple[list[int], NDArray[Any]]:
        """The places that a key names, and a column for each. `values` has an item for each point."""
        name, entries = self._select(key)
        given = values.shape[1:]
        rows = values.reshape(len(values), math.prod(given))
        if len(entries) == 1 == rows.shape[1]:
            return list(entries.values()), rows
        layouts = list(self._layouts(name, entries))
        for shape, offsets, places in layouts:
            if _squeezed(given) in (_squeezed(shape), (math.prod(shape),)):
                return self._once_each(places, rows[:, offsets])
        raise of_kind(
            "Input",
            f"`{name}` needs {_described(layouts[0][0])} values, and was given {_described(given)}",
        )

    def _once_each(
        self, places: list[int], rows: NDArray[Any]
    ) -> tuple[list[int], NDArray[Any]]:
        first: dict[int, int] = {}
        for column, place in enumerate(places):
            mirror = first.setdefault(place, column)
            if mirror != column and not are_equal(rows[:, mirror], rows[:, column]):
                raise of_kind(
                    "Input",
                    f"`{self.names[place]}` is given two values: the matrix is not symmetric",
                )
        return list(first), rows[:, list(first.values())]

    def read_in_order(
        self, places: list[int], values: NDArray[Any]
    ) -> tuple[list[int], NDArray[Any]]:
        """As `read`, for values with no name. Rows that are not those of the arrays are refused."""
        given = values.shape[1:]
        if len(_squeezed(given)) > 1:
            chosen = set(places)
            whole = [
                array
                for array, entries in self._arrays.items()
                if len(entries) > 1 and chosen >= set(entries.values())
            ]
            for array in whole:
                if len(self.places(array)) == len(places):
                    return self.read(array, values)
                layouts = self._layouts(array, self._arrays[array])
                shape = _squeezed(next(layouts)[0])
                if shape[-1] != _squeezed(given)[-1]:
                    raise of_kind(
                        "Input",
                        f"`{array}` needs {_described(shape)} values, which are no rows of {_described(given)}; give them by name",
                    )
        if math.prod(given) != len(places):
            raise of_kind(
                "Input",
                f"expected {counted(len(places), 'value')} for each point, and got {_described(given)}",
            )
        return places, values.reshape(len(values), len(places))
