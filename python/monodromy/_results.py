"""Lists of solutions, as views of the buffers that the solver filled."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, Any, NamedTuple, overload

import numpy as np
from numpy.typing import NDArray

from ._arrays import Arrays
from ._display import MOST_COLUMNS, MOST_ROWS, Shown, Table, counted, left_out, number
from ._errors import FamWarning, warn
from ._reports import Certificate, Completeness
from ._values import ComplexArray

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FACTS = (
    "residual",
    "condition",
    "real",
    "singular",
    "multiplicity",
    "component",
    "orbit",
)


CURVES = "there are also curves or surfaces of solutions, whose points are not listed"


class Names(NamedTuple):
    variables: tuple[str, ...]
    parameters: tuple[str, ...]
    outputs: tuple[str, ...]


class PathEnd(NamedTuple):
    """What became of one path."""

    fate: str
    """`solution`, `infinity`, `curve`, `pole`, `stray`, `spare` or `open`."""
    solution: int | None
    """The row of the solution that it was followed to, if that is listed."""
    witness: str
    """The evidence in words, which may change."""


class _Rows(Shown):
    """Some rows of a table of solutions."""

    def __init__(self, names: Names, data: dict[str, Any], rows: range) -> None:
        self._names, self._data, self._rows = names, data, rows

    def _columns(self, buffer: str, width: int, dtype: Any) -> NDArray[Any]:
        whole = np.frombuffer(self._data[buffer], dtype=dtype).reshape(-1, width)
        return whole[self._rows.start : self._rows.stop]

    def _fact(self, name: str, dtype: Any) -> NDArray[Any]:
        return self._columns("facts", len(FACTS), np.float64)[
            :, FACTS.index(name)
        ].astype(dtype)

    def _extra(self, name: str, default: object = None) -> list[Any]:
        extras = self._data["extras"]
        found = (extras[row][name] if row in extras else None for row in self._rows)
        return [default if each is None else each for each in found]

    @property
    def variables(self) -> tuple[str, ...]:
        """The names of the columns of `x`."""
        return self._names.variables

    @property
    def x(self) -> ComplexArray:
        """A row for each solution, and a column for each variable."""
        return self._columns("x", len(self.variables), np.complex128).copy()

    @property
    def real(self) -> NDArray[np.bool_]:
        """Whether each solution is real. `x[real].real` are those that are."""
        return self._fact("real", bool)

    @property
    def singular(self) -> NDArray[np.bool_]:
        """Whether the Jacobian drops rank at each."""
        return self._fact("singular", bool)

    @property
    def multiplicity(self) -> NDArray[np.int64]:
        """1 for a regular solution."""
        return self._fact("multiplicity", np.int64)

    @property
    def residual(self) -> NDArray[np.float64]:
        """The largest value of an equation at each, relative to its terms."""
        return self._fact("residual", np.float64)

    @property
    def condition(self) -> NDArray[np.float64]:
        """The condition number of each; infinite if it is singular."""
        return self._fact("condition", np.float64)

    @property
    def component(self) -> NDArray[np.int64]:
        """The family's component that each lies on, from 1; 0 where that is not known."""
        return self._fact("component", np.int64)

    @property
    def orbit(self) -> NDArray[np.int64]:
        """The orbit of each under the family's symmetries, from 1; 0 if there are none."""
        return self._fact("orbit", np.int64)

    @property
    def outputs(self) -> dict[str, ComplexArray]:
        """The values of each `output`."""
        names = self._names.outputs
        return {
            name: self._columns("outputs", len(names), np.complex128)[:, k].copy()
            for k, name in enumerate(names)
        }

    @property
    def stability(self) -> NDArray[np.str_]:
        """For a real steady state `stable`, `unstable` or `marginal`, and else empty."""
        return np.array(self._extra("stability", ""), dtype=np.str_)

    @property
    def eigenvalues(self) -> list[ComplexArray]:
        """Those that decide the stability of each, with the largest real part first."""
        return [
            np.array(each, dtype=np.complex128)
            for each in self._extra("eigenvalues", [])
        ]

    @property
    def value(self) -> ComplexArray:
        """The objective at each; not a number if there is none."""
        return np.array(self._extra("value", np.nan), dtype=np.complex128)

    @property
    def kind(self) -> NDArray[np.str_]:
        """For a real critical point `minimum`, `maximum`, `saddle` or `degenerate`, and else empty."""
        return np.array(self._extra("kind", ""), dtype=np.str_)

    @property
    def x_digits(self) -> list[list[Any]]:
        """The coordinates as mpmath numbers, with all that the keyword `digits` asked for."""
        import mpmath

        def long(parts: Sequence[str]) -> Any:
            with mpmath.workdps(max(map(len, parts)) + 5):
                # Python refuses to read a text of over 4,300 digits as an integer.
                ratios = (Decimal(part).as_integer_ratio() for part in parts)
                return mpmath.mpc(*(mpmath.mpf(top) / bottom for top, bottom in ratios))

        return [
            [long(parts) for parts in digits]
            if digits
            else [mpmath.mpc(each) for each in x]
            for digits, x in zip(self._extra("digits"), self.x.tolist())
        ]

    def _with_digits(self) -> list[list[Any]]:
        """The rows, as texts where there are more digits than `x` has."""
        return [
            [f"{real} + ({imag})*1i" for real, imag in digits] if digits else x
            for digits, x in zip(self._extra("digits"), self.x.tolist())
        ]

    def column(self, name: Any) -> ComplexArray:
        """The values of a variable or an output, or the columns of `x` that make up an array."""
        names = self.variables + self._names.outputs
        places = sorted(Arrays(names, "variable or output").places(name))
        columns = np.column_stack([self.x, *self.outputs.values()])
        return columns[:, places[0]] if len(places) == 1 else columns[:, places]


class Result(_Rows):
    """The isolated solutions of one system.

    `result[k]` is solution `k`, and `result["x"]` has the variable `x` of each.
    """

    def __init__(self, names: Names, data: dict[str, Any], index: int = 0) -> None:
        lists = data["lists"]
        super().__init__(
            names, data, range(lists[index - 1][0] if index else 0, lists[index][0])
        )
        self._index = index

    def _summary(self, name: str) -> Any:
        return self._data["summaries"][self._data["lists"][self._index][1]][name]

    def _warned(self) -> None:
        if self.status == "incomplete":
            warn(f"the list is incomplete: {self.completeness.detail}")
        if self.positive_dimensional:
            warn(
                CURVES,
                FamWarning,
            )

    @property
    def status(self) -> str:
        """`proved`, `count`, `trace`, `heuristic` or `incomplete`."""
        return str(self._summary("completeness")["status"])

    @property
    def completeness(self) -> Completeness:
        """The evidence behind the status."""
        return Completeness._of(self._summary("completeness"))

    @property
    def notices(self) -> list[str]:
        """What else there is to know."""
        return list(self._summary("notices"))

    @property
    def rounded(self) -> bool:
        """Whether the system has an irrational constant."""
        return bool(self._summary("rounded"))

    @property
    def positive_dimensional(self) -> bool:
        """Whether there are also curves or surfaces of solutions."""
        return bool(self._summary("positive_dimensional"))

    @property
    def unlisted(self) -> int:
        """How many solutions filters and requirements left out."""
        return int(self._summary("unlisted"))

    @property
    def near_residual(self) -> float | None:
        """How nearly the best point that is not listed solves an overdetermined system."""
        residual: float | None = self._data["lists"][self._index][2]
        return residual

    @property
    def paths(self) -> int:
        """The paths that were tracked; 0 for a point of a sweep."""
        return int(self._data["lists"][self._index][3])

    @property
    def path_ends(self) -> list[PathEnd]:
        """The end of each path that the status rests on; empty for a point of a sweep."""
        witnesses = self._data["witnesses"]
        return [
            PathEnd(fate, solution, witnesses[place])
            for fate, solution, place in self._data["path_ends"]
        ]

    @property
    def parameter_values(self) -> ComplexArray:
        """The values that were solved at."""
        whole = np.frombuffer(self._data["parameter_values"], dtype=np.complex128)
        width = len(whole) // len(self._data["lists"])
        return whole[self._index * width :][:width].copy()

    def __len__(self) -> int:
        return len(self._rows)

    def __iter__(self) -> Iterator[ComplexArray]:
        return iter(self.x)

    def __getitem__(self, key: Any) -> ComplexArray:
        is_name = isinstance(key, str) or getattr(key, "free_symbols", None)
        return self.column(key) if is_name else np.asarray(self.x[key])

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.asarray(self.x, dtype=dtype)

    def plot(self, name: Any = None, ax: Axes | None = None) -> Axes:
        """Draw a variable or an output in the complex plane. It needs Matplotlib."""
        from ._plot import plane

        return plane(self, self.variables[0] if name is None else name, ax)

    def _table(self) -> Table:
        names = [*self.variables, *self._names.outputs]
        values = np.column_stack([self.x, *self.outputs.values()])[
            :MOST_ROWS, :MOST_COLUMNS
        ]
        marks = zip(self.real, self.multiplicity, self.stability, self.kind)
        remarks = (
            ["real" * bool(real), f"multiplicity {times}" * bool(times > 1), *others]
            for real, times, *others in marks
        )
        rows = [
            [str(k), *map(number, row), ", ".join(filter(None, remark))]
            for k, (row, remark) in enumerate(zip(values.tolist(), remarks))
        ]
        notes = left_out(len(self), MOST_ROWS, "solution") + left_out(
            len(names), MOST_COLUMNS, "column"
        )
        notes += [f"{self.status}: {self.completeness.detail}", *self.notices]
        title = f"{counted(len(self), 'solution')}, {self.real.sum()} real"
        return Table(title, ["", *names[:MOST_COLUMNS], ""], rows, notes)


class ProvedResult(Result):
    """A result with its `certificate`, which has a verdict for each row."""

    def __init__(
        self, names: Names, data: dict[str, Any], certificate: Certificate
    ) -> None:
        super().__init__(names, data)
        self.certificate = certificate

    def _table(self) -> Table:
        table = super()._table()
        notes = [note for note in table.notes if not note.startswith("proved: ")]
        return table._replace(notes=[*notes, *self.certificate.statements])


class Sweep(_Rows):
    """The solutions at many parameter values. `sweep[k]` is the `Result` at point `k`.

    `x`, `real` and the other arrays run over the solutions of all points, and `point` says
    which point each belongs to.
    """

    def __init__(
        self, names: Names, data: dict[str, Any], swept: Sequence[int]
    ) -> None:
        super().__init__(
            names, data, range(data["lists"][-1][0] if data["lists"] else 0)
        )
        self._swept = swept

    def _warned(self, wanted: int) -> None:
        if len(self) < wanted:
            warn(f"the time ran out after {len(self)} of {counted(wanted, 'point')}")
        if len(flagged := np.flatnonzero(self.status == "incomplete")):
            detail = self[int(flagged[0])].completeness.detail
            warn(
                f"incomplete at {len(flagged)} of {counted(len(self), 'point')}, first at index {flagged[0]}: {detail}"
            )

        if len(curved := np.flatnonzero(self.positive_dimensional)):
            warn(
                f"at {counted(len(curved), 'point')}, first at index {curved[0]}, {CURVES}",
                FamWarning,
            )

    @property
    def positive_dimensional(self) -> NDArray[np.bool_]:
        """Whether each point also has curves or surfaces of solutions."""
        summaries = self._data["summaries"]
        return np.array(
            [
                summaries[each[1]]["positive_dimensional"]
                for each in self._data["lists"]
            ],
            dtype=bool,
        )

    @property
    def counts(self) -> NDArray[np.int64]:
        """The number of solutions at each point."""
        ends = [0, *(each[0] for each in self._data["lists"])]
        return np.asarray(np.diff(ends), dtype=np.int64)

    @property
    def point(self) -> NDArray[np.int64]:
        """For each row of `x`, the index of its point."""
        return np.repeat(np.arange(len(self), dtype=np.int64), self.counts)

    @property
    def status(self) -> NDArray[np.str_]:
        """The status at each point."""
        words = [each["completeness"]["status"] for each in self._data["summaries"]]
        return np.array([words[each[1]] for each in self._data["lists"]], dtype=np.str_)

    @property
    def parameter_values(self) -> ComplexArray:
        """A row for each point, and a column for each of the family's parameters."""
        whole = np.frombuffer(self._data["parameter_values"], dtype=np.complex128)
        return whole.reshape(len(self), len(self._names.parameters)).copy()

    def __len__(self) -> int:
        return len(self._data["lists"])

    @overload
    def __getitem__(self, index: int) -> Result: ...
    @overload
    def __getitem__(self, index: slice) -> list[Result]: ...
    @overload
    def __getitem__(self, index: str) -> ComplexArray: ...
    def __getitem__(
        self, index: int | slice | str
    ) -> Result | list[Result] | ComplexArray:
        if isinstance(index, str) or getattr(index, "free_symbols", None):
            return self.column(index)
        chosen = range(len(self))[index]
        if isinstance(chosen, range):
            return [self[each] for each in chosen]
        return Result(self._names, self._data, chosen)

    def __iter__(self) -> Iterator[Result]:
        return (self[index] for index in range(len(self)))

    def plot(
        self, name: Any = None, against: Any = None, ax: Axes | None = None
    ) -> Axes:
        """Draw a variable or an output of the real solutions against a parameter.

        Stable and unstable states differ in colour. It needs Matplotlib.
        """
        from ._plot import diagram

        parameters = self._names.parameters
        place = (
            self._swept[0] if against is None else Arrays(parameters).places(against)[0]
        )
        return diagram(
            self,
            self.variables[0] if name is None else name,
            (place, parameters[place]),
            ax,
        )

    def _table(self) -> Table:
        reals = np.bincount(self.point[self.real], minlength=len(self))
        tally = sorted(
            Counter(
                zip(self.counts.tolist(), reals.tolist(), self.status.tolist())
            ).items()
        )
        rows = [
            [str(points), *map(str, outcome)] for outcome, points in tally[:MOST_ROWS]
        ]
        title = (
            f"{counted(len(self._rows), 'solution')} at {counted(len(self), 'point')}"
        )
        return Table(
            title,
            ["points", "solutions", "real", "status"],
            rows,
            left_out(len(tally), MOST_ROWS, "row"),
        )
