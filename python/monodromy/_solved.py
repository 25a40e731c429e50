"""A family that is solved once."""

from __future__ import annotations

import os
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ._arrays import Arrays
from ._assumptions import sift
from ._errors import of_kind, warn
from ._options import Call, Options, RunOptions
from ._parameters import Parameters
from ._results import Result, Sweep
from ._values import Values

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._family import Family


class SolvedFamily:
    """A family with the solutions of a generic member. Any other then costs one path for each.

    Its filters and `digits` apply to every call, and its `threads` are the default for each.
    Many threads may use it at once.
    """

    def __init__(
        self, family: Family, saved: bytes | None = None, **options: Unpack[Options]
    ) -> None:
        started = time.monotonic()
        native, self._sieve = family._listing(options.get("generic"))
        with Call(options, Options) as keywords:
            self._native = native.solved(saved, keywords)
        if (
            limit := options.get("timeout")
        ) is not None and time.monotonic() - started >= limit:
            warn("the time ran out, so the solved family may lack solutions")
        self.family, self._names = family, family._names
        self._parameters = family._parameters
        if options.get("generic"):
            self._names = self._names._replace(
                parameters=tuple(self._native.parameters())
            )
            self._parameters = Parameters(Arrays(self.parameters), {})
        self._options: dict[str, Any] = {**options, "timeout": None, "progress": None}

    @classmethod
    def load(
        cls, family: Family, path: str | os.PathLike[str], **options: Unpack[Options]
    ) -> SolvedFamily:
        """Read what `save` or `fam solve --save` wrote for this family."""
        saved = Path(path).read_bytes()
        return family._open(lambda each: cls(each, saved, **options))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the file that `load` and `fam solve --start` read."""
        Path(path).write_bytes(self._native.to_bytes())

    @property
    def degree(self) -> int:
        """The number of solutions of a generic member."""
        return self._native.degree()

    @property
    def parameters(self) -> tuple[str, ...]:
        """Their names, in order. With `generic` there is one for each monomial."""
        return self._names.parameters

    def _call(self, options: Mapping[str, object]) -> Call:
        return Call({"threads": self._options.get("threads"), **options}, RunOptions)

    def solve(self, at: Values, **options: Unpack[RunOptions]) -> Result:
        """The solutions at these values. A parameter that is not named keeps that of the target."""
        places, values = self._parameters.point(at)
        with self._call(options) as keywords:
            if len(places) == len(self.parameters):
                table = self._native.solve(values, keywords)
            else:
                table = self._native.sweep(places, values, keywords)
        sift(table, self._sieve)
        if not table["lists"]:
            raise of_kind("Interrupted", "the time ran out")
        result = Result(self._names, table)
        result._warned()
        return result

    def sweep(
        self,
        points: Values,
        parameters: Sequence[Any] | None = None,
        **options: Unpack[RunOptions],
    ) -> Sweep:
        """As `Family.sweep`."""
        swept, values, count = self._parameters.swept(points, parameters)
        with self._call(options) as keywords:
            table = self._native.sweep(swept, values, keywords)
        sift(table, self._sieve)
        sweep = Sweep(self._names, table, swept)
        sweep._warned(count)
        return sweep

    @classmethod
    def _restored(cls, family: Family, saved: bytes, options: Any) -> SolvedFamily:
        return cls(family, saved, **options)

    def __reduce__(self) -> tuple[Any, ...]:
        return SolvedFamily._restored, (
            self.family,
            self._native.to_bytes(),
            self._options,
        )

    def __repr__(self) -> str:
        return f"<SolvedFamily of degree {self.degree}>"
