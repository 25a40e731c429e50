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
# The place of each entry among the names.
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


def _box(entries: Entries) -> Shape:
    """The shape that the entries fill, or an empty one."""
    if len(set(map(len, entries))) > 1:
        return ()
    shape = tuple(len(set(axis)) for axis in zip(*entries))
    return shape if math.prod(shape) == len(entries) else ()


def _are_numbers(entries: Entries) -> bool:
    return all(isinstance(k, int) for index in entries for k in index)


def _squeezed(shape: Shape) -> Shape:
    return tuple(length for length in shape if length != 1)


def _clash(given: Shape, wanted: Shape) -> bool:
    """Whether they have as many axes but other lengths, as a matrix and its transpose have."""
    given, wanted = _squeezed(given), _squeezed(wanted)
    return len(given) == len(wanted) and given != wanted


def _described(shape: Shape) -> str:
    return " x ".join(map(str, shape or (1,)))


class Arrays:
    """Names, some of which are entries of arrays.

    SymPy's arrays have only the entries that occur, and `shapes` has those that they were declared
    with. `accepts` says whether the parser knows a name that is not listed.
    """

    def __init__(
        self,
        names: Sequence[str],
        noun: str = "parameter",
        shapes: Mapping[str, Shape] | None = None,
        accepts: Callable[[str], bool] = lambda name: False,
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
        return {
            array: dict(sorted(entries.items())) if _are_numbers(entries) else entries
            for array, entries in arrays.items()
        }

    @cached_property
    def _symmetric(self) -> dict[str, Entries]:
        """With both triangles. Names do not tell such an array from a triangular one, but the parser does."""
        arrays = {}
        for array, entries in self._arrays.items():
            mirrored = {index[::-1]: place for index, place in entries.items()}
            unlisted = next(iter(mirrored.keys() - entries.keys()), None)
            if unlisted and self._accepts(f"{array}{list(unlisted)}"):
                arrays[array] = dict(sorted({**entries, **mirrored}.items()))
        return arrays

    @staticmethod
    def _under(name: str, arrays: Mapping[str, Entries]) -> Entries:
        """The entries that a name covers, with the indices that it leaves open."""
        array, prefix = split(name.replace(" ", ""))
        return {
            index[len(prefix) :]: place
            for index, place in arrays.get(array, {}).items()
            if index[: len(prefix)] == prefix
        }

    def _select(self, key: object) -> tuple[str, Entries]:
        name = key if isinstance(key, str) else getattr(key, "name", str(key))
        if name in self._places:
            return name, {(): self._places[name]}
        entries = self._under(name, self._arrays) or self._under(name, self._symmetric)
        if not entries:
            known = ", ".join(self.names[:8]) + ", ..." * (len(self.names) > 8)
            raise of_kind(
                "Input",
                f"there is no {self._noun} `{name}`; there are: {known or 'none'}",
            )
        return name, entries

    def places(self, key: object) -> list[int]:
        """The place of a name, or those of the entries of an array, by their indices."""
        return list(self._select(key)[1].values())

    def _layouts(
        self, name: str, entries: Entries
    ) -> Iterator[tuple[Shape, Any, list[int]]]:
        """Each shape that a value may have, the offsets that are read from it, and their places."""
        places, (array, prefix) = list(entries.values()), split(name)
        declared = self._shapes.get(array, ())[len(prefix) :]
        if declared and all(
            len(index) == len(declared)
            and all(k in range(length) for k, length in zip(index, declared))
            for index in entries
        ):
            indices = tuple(np.array(list(entries)).T)
            yield declared, np.ravel_multi_index(indices, declared), places
        yield _box(entries) or (len(places),), slice(None), places
        if full := self._under(name, self._symmetric):
            yield _box(full), slice(None), list(full.values())

    def read(self, key: object, values: NDArray[Any]) -> tuple[list[int], NDArray[Any]]:
        """The places that a key names, and a column for each. `values` has an item for each point."""
        name, entries = self._select(key)
        given = values.shape[1:]
        rows = values.reshape(len(values), math.prod(given))
        needed = []
        for shape, offsets, places in self._layouts(name, entries):
            if math.prod(shape) == rows.shape[1] and not _clash(given, shape):
                return self._once_each(places, rows[:, offsets])
            needed.append(_described(shape))
        raise of_kind(
            "Input",
            f"`{name}` needs {' or '.join(dict.fromkeys(needed))} values, and was given {_described(given)}",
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
        """As `read`, for values with no name. Only a matrix for a whole array goes by indices."""
        given = values.shape[1:]
        if len(_squeezed(given)) > 1:
            chosen = set(places)
            for array, entries in self._arrays.items():
                if chosen == set(entries.values()):
                    return self.read(array, values)
                shape = _squeezed(_box(entries))
                last = _squeezed(given)[-len(shape) :]
                is_transposed = last != shape and sorted(last) == sorted(shape)
                if is_transposed and chosen >= set(entries.values()):
                    raise of_kind(
                        "Input",
                        f"`{array}` needs {_described(shape)} values, and was given {_described(given)}; give them by name",
                    )
        if math.prod(given) != len(places):
            raise of_kind(
                "Input",
                f"expected {counted(len(places), 'value')} for each point, and got {_described(given)}",
            )
        return places, values.reshape(len(values), len(places))
