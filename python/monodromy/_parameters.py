"""The values that a call gives to a family's parameters."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import Arrays
from ._assumptions import Facts, check
from ._errors import of_kind
from ._values import Values, as_array, named, packed


class Parameters:
    """Puts values in their places, and warns of those that contradict an assumption."""

    def __init__(self, arrays: Arrays, facts: Mapping[int, Facts]) -> None:
        self._arrays, self._facts = arrays, facts

    def _checked(
        self, places: list[int], rows: NDArray[Any]
    ) -> tuple[list[int], NDArray[Any]]:
        for place, column in zip(places, rows.T):
            if place in self._facts:
                check(self._arrays.names[place], self._facts[place], column)
        return places, rows

    def by_position(self, values: Values) -> dict[int, Any]:
        """The value of each parameter that is given one."""
        arrays = self._arrays
        if (by_name := named(values)) is None:
            every = list(range(len(arrays.names)))
            parts = [arrays.read_in_order(every, as_array(values)[np.newaxis])]
        else:
            parts = [self._of_name(*each) for each in by_name.items()]
        given: dict[int, Any] = {}
        for part in parts:
            places, rows = self._checked(*part)
            given.update(zip(places, rows[0]))
        return given

    def _of_name(self, key: object, value: Any) -> tuple[list[int], NDArray[Any]]:
        if (array := as_array(value)).size != 1:
            return self._arrays.read(key, array[np.newaxis])
        places = self._arrays.places(key)
        return places, array.reshape(1, 1).repeat(len(places), axis=1)

    def point(self, values: Values) -> tuple[list[int], bytes | list[str]]:
        """The places that are given a value, in order, and those values."""
        if named(values) is None:
            values = as_array(values)
            # A loop over points spends its time here.
            if values.shape == (len(self._arrays.names),) and not self._facts:
                return list(range(len(values))), packed(values)
        given = self.by_position(values)
        places = sorted(given)
        return places, packed(as_array([given[place] for place in places]))

    def swept(
        self, points: Values, parameters: Sequence[Any] | None
    ) -> tuple[list[int], bytes | list[str], int]:
        """The places of the swept parameters, their values point by point, and the number of points."""
        arrays, by_name = self._arrays, named(points)
        if by_name is not None and parameters is not None:
            raise TypeError("points that are given by name take no `parameters`")
        keys: Any = parameters if by_name is None else by_name
        if keys is None:
            swept = list(range(len(arrays.names)))
        else:
            keys = [keys] if isinstance(keys, str) or not np.iterable(keys) else keys
            swept = [place for key in keys for place in arrays.places(key)]
        if not swept or len(set(swept)) < len(swept):
            raise of_kind("Input", "a sweep needs parameters, each named once")
        columns = list(map(as_array, [points] if by_name is None else by_name.values()))
        if len({column.shape[:1] for column in columns}) != 1 or not columns[0].ndim:
            raise of_kind(
                "Input", "each swept parameter needs one value for each point"
            )
        if not len(columns[0]):
            return swept, b"", 0
        if by_name is None:
            parts = [arrays.read_in_order(swept, columns[0])]
        else:
            parts = [arrays.read(*each) for each in zip(by_name, columns)]
        swept, rows = self._checked(
            [place for places, _ in parts for place in places],
            np.column_stack([rows for _, rows in parts]),
        )
        return swept, packed(rows), len(rows)
