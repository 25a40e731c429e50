"""The curves, surfaces and points that make up a solution set."""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from . import _native
from ._display import MOST_ROWS, Shown, Table, counted, left_out
from ._errors import of_kind, warn
from ._options import Call, RunOptions
from ._reports import Doubt
from ._values import ComplexArray, Values, rows_of

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._family import Family


@dataclass(frozen=True, eq=False)
class Component:
    """An irreducible component. Its `slice` of random linear equations cuts it in its `points`."""

    dimension: int
    degree: int
    reduced: bool
    multiplicity: int
    trace_test: bool
    points: ComplexArray = field(repr=False)
    slice: ComplexArray = field(repr=False)


class Membership(NamedTuple):
    """The indices of the components that hold a point, and of those that could not be tested."""

    components: list[int]
    undecided: list[int]


class Decomposition(Shown):
    """The `components` of a solution set, from the highest dimension."""

    def __init__(self, family: Family, native: _native.Decomposition) -> None:
        self._family, self._native, data = family, native, native.describe()
        own = dict(zip(family._native.names()[0], family.variables))
        self.variables = tuple(own.get(name, name) for name in data["variables"])
        self.parameter_values: ComplexArray = np.array(
            data["parameter_values"], dtype=np.complex128
        )
        self.status: str = data["status"]
        self.doubts = [Doubt(*each) for each in data["doubts"]]
        self.unconfirmed_dimensions: list[int] = data["unconfirmed_dimensions"]
        self.notices: list[str] = data["notices"]
        for each in data["components"]:
            each.update(
                points=self._array(each["points"]), slice=self._array(each["slice"], 1)
            )
        self.components = [Component(**each) for each in data["components"]]
        if self.unconfirmed_dimensions:
            warn(
                f"components may be missing or wrong in the dimensions {self.unconfirmed_dimensions}"
            )

    def _array(self, rows: Any, more: int = 0) -> ComplexArray:
        return np.array(rows, dtype=np.complex128).reshape(
            -1, len(self.variables) + more
        )

    def sample(
        self, count: int, *, seed: int = 1, **options: Unpack[RunOptions]
    ) -> list[ComplexArray]:
        """For each component, `count` random points on it; none for an isolated solution."""
        if count < 0:
            raise of_kind("Options", "the number of samples is not negative")
        with Call(options, RunOptions) as keywords:
            samples = self._native.samples(count, {**keywords, "seed": seed})
        if any(
            len(rows) < count and each.dimension for rows, each in zip(samples, self)
        ):
            warn("some samples are missing")
        return [self._array(rows) for rows in samples]

    def member(self, points: Any, **options: Unpack[RunOptions]) -> list[Membership]:
        """For each row of `points`, the components that pass within a relative 1e-9 of it."""
        with Call(options, RunOptions) as keywords:
            answers = self._native.members(
                rows_of(points, len(self.variables)), keywords
            )
        if any(undecided for _, undecided in answers):
            warn("membership is undecided for some points")
        return [Membership(*each) for each in answers]

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the file that `Decomposition.load` and `fam decompose --start` read."""
        Path(path).write_text(self._native.to_json(), encoding="utf-8")

    @classmethod
    def load(
        cls, family: Family, path: str | os.PathLike[str], at: Values | None = None
    ) -> Decomposition:
        """Read what was saved for this family at these values."""
        text = Path(path).read_text(encoding="utf-8")
        return family.at(at)._open(lambda each: cls._restored(each, text))

    @classmethod
    def _restored(cls, family: Family, text: str) -> Decomposition:
        return cls(family, family._native.decompose(None, text, {}))

    def __reduce__(self) -> tuple[Any, ...]:
        return Decomposition._restored, (self._family, self._native.to_json())

    def __len__(self) -> int:
        return len(self.components)

    def __getitem__(self, index: int) -> Component:
        return self.components[index]

    def __iter__(self) -> Iterator[Component]:
        return iter(self.components)

    def _table(self) -> Table:
        rows = [
            [
                *map(str, (k, each.dimension, each.degree, each.multiplicity)),
                "" if each.trace_test else "not confirmed",
            ]
            for k, each in enumerate(self.components[:MOST_ROWS])
        ]
        notes = [*left_out(len(self), MOST_ROWS, "component"), f"status: {self.status}"]
        notes += [doubt.detail for doubt in self.doubts] + self.notices
        return Table(
            counted(len(self), "component"),
            ["", "dimension", "degree", "multiplicity", ""],
            rows,
            notes,
        )
