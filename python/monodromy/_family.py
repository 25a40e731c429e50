"""A family of systems, and all that can be asked of one."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import compress
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeVar

from . import _native
from ._arrays import Arrays
from ._assumptions import NOTHING, Assumed, Facts, sift
from ._components import Decomposition
from ._display import counted
from ._errors import FamWarning, InputError, of_kind, warn
from ._options import Call, DecomposeOptions, Options, RunOptions, SearchOptions
from ._parameters import Parameters
from ._reports import Certificate, Counts, Group, whole_number
from ._results import Names, ProvedResult, Result, Sweep
from ._solved import SolvedFamily
from ._values import Values, digits_of, rows_of, text_of

if TYPE_CHECKING:
    from typing_extensions import Unpack

Method = Literal["krawczyk", "alpha"]
# The bytes of a text, what errors call it, and new values for its constants.
Source = tuple[bytes, str, list[tuple[str, str]]]
# The text and the target that the first release made of the same input, where they are others.
Former = tuple[bytes, dict[int, str]] | None
Opened = TypeVar("Opened")


def _accepts(native: _native.Family, name: str) -> bool:
    """Whether a target can give this name a value."""
    try:
        native.with_target(f"{name} = 0")
    except InputError:
        return False
    return True


def _final_parameters(native: _native.Family, input_path: Path) -> dict[int, str]:
    """The value of each parameter, if Bertini input asks for the file beside it."""
    if not native.wants_final_parameters():
        return {}
    path = input_path.with_name("final_parameters")
    if not path.is_file():
        warn(f"there is no file {path}; give its values as `at`", FamWarning)
        return {}
    try:
        return dict(enumerate(native.final_parameters(path.read_bytes())))
    except InputError as refusal:
        warn(f"{path} is not used: {refusal}", FamWarning)
        return {}


class Family:
    """Equations in variables and parameters. Make one with `parse`, `load` or `from_sympy`.

    `at` gives parameter values, by name or in order. Integers, fractions, decimals, strings
    and SymPy numbers are exact, and a float is the decimal that it prints as. The other
    keywords are named as the flags of `fam` are. `progress` is `True`, `False` or a function
    of the stage, the count and the goal; by default long work shows a bar.
    """

    def __init__(
        self,
        source: Source,
        names: Names | None = None,
        target: Mapping[int, str] | None = None,
        assumed: Assumed = NOTHING,
        former: Former = None,
    ) -> None:
        self._source, self._target, self._assumed = source, dict(target or {}), assumed
        self._former = former
        self._native = _native.Family(*source)
        self._names = names or Names(*map(tuple, self._native.names()[:3]))
        accepts = partial(_accepts, self._native)
        arrays = Arrays(self.parameters, shapes=assumed.shapes, accepts=accepts)
        self._parameters = Parameters(arrays, assumed.parameters)
        self._assuming: _native.Family | None = None
        if assumed.statements:
            text = source[0] + assumed.statements.encode()
            self._assuming = _native.Family(text, *source[1:])
        self._aim(self._target)

    def _aim(self, values: Mapping[int, str]) -> None:
        if values:
            own = self._native.names()[1]
            target = ", ".join(
                f"{own[place]} = {text}" for place, text in values.items()
            )
            self._native = self._native.with_target(target)
            self._assuming = self._assuming and self._assuming.with_target(target)

    def _listing(self, is_random: object) -> tuple[_native.Family, Sequence[Facts]]:
        """What to solve, and what to sift its lists by. A random member is complex, so nothing is assumed of it."""
        if self._assuming is None or is_random:
            return self._native, ()
        return self._assuming, self._assumed.sieve

    def _open(self, read: Callable[[Family], Opened]) -> Opened:
        """Read what was saved for this family, or else for its former reading."""
        try:
            return read(self)
        except InputError as refusal:
            if self._former is None:
                raise
            text, target = self._former
            source = (text, *self._source[1:])
            try:
                opened = read(Family(source, self._names, target, self._assumed))
            except InputError:
                raise refusal from None
        how = (
            "without `final_parameters`"
            if text == self._source[0]
            else "with every digit of SymPy's floats, and `Abs` as a complex modulus"
        )
        warn(f"this was saved for the family read {how}, and is used so", FamWarning)
        return opened

    @classmethod
    def _read(
        cls,
        source: bytes,
        name: str,
        define: Mapping[str, Any] | None,
        names: Names | None = None,
        assumed: Assumed = NOTHING,
    ) -> Family:
        family = cls(
            (
                source,
                name,
                [(str(key), text_of(value)) for key, value in (define or {}).items()],
            ),
            names,
            assumed=assumed,
        )
        for warning in family._native.names()[3]:
            warn(warning, FamWarning)
        return family

    @classmethod
    def parse(cls, text: str, *, define: Mapping[str, Any] | None = None) -> Family:
        """Read `.fam`, PHCpack or Bertini text. `define` replaces the values of constants."""
        if not isinstance(text, str):
            raise TypeError(
                f"expected a text, and got {type(text).__name__}; a path is for Family.load"
            )
        return cls._read(text.encode(errors="replace"), "<text>", define)

    @classmethod
    def load(
        cls, path: str | os.PathLike[str], *, define: Mapping[str, Any] | None = None
    ) -> Family:
        """Read a file, as `parse` reads a text, and Bertini's `final_parameters` if it asks for them."""
        source = Path(path).read_bytes()
        family = cls._read(source, os.fspath(path), define)
        family._target = _final_parameters(family._native, Path(path))
        family._former = (source, {}) if family._target else None
        family._aim(family._target)
        return family

    @classmethod
    def from_sympy(
        cls,
        equations: Any,
        variables: Any,
        parameters: Any = None,
        *,
        nonzero: Any = (),
        require: Any = (),
        rates: Mapping[Any, Any] | None = None,
        outputs: Mapping[str, Any] | None = None,
        minimize: Any = None,
        maximize: Any = None,
    ) -> Family:
        """Take `equations` that are `Eq`s, or expressions that are to be zero. Nothing is expanded.

        Without `parameters`, they are the other symbols, sorted by name. The keywords are the
        statements of the same names: `require` takes inequalities, and `rates` maps each
        variable to its rate of change. Solutions must meet the symbols' assumptions.
        """
        from ._sympy import family_text

        questions = {
            "nonzero": nonzero,
            "require": require,
            "rates": rates or {},
            "outputs": outputs or {},
            "minimize": minimize,
            "maximize": maximize,
        }
        if not all(
            isinstance(questions[name], Mapping) for name in ("rates", "outputs")
        ):
            raise TypeError("`rates` and `outputs` are dictionaries")
        text, former, names, assumed = family_text(
            equations, variables, parameters, questions
        )
        family = cls._read(
            text.encode(), "<sympy>", None, Names(*map(tuple, names)), assumed
        )
        family._former = (former.encode(), {}) if former != text else None
        return family

    @property
    def variables(self) -> tuple[str, ...]:
        """Their names, in the order of a solution's coordinates."""
        return self._names.variables

    @property
    def parameters(self) -> tuple[str, ...]:
        """Their names, in the order in which values are given."""
        return self._names.parameters

    def at(self, values: Values | None) -> Family:
        """The same family with these values in its target."""
        if values is None:
            return self
        texts = {
            place: text_of(value)
            for place, value in self._parameters.by_position(values).items()
        }
        family = object.__new__(Family)
        vars(family).update(vars(self), _target={**self._target, **texts})
        if self._former:
            family._former = self._former[0], {**self._former[1], **texts}
        family._aim(texts)
        return family

    def _member(
        self, at: Values | None, options: Mapping[str, object]
    ) -> tuple[_native.Family, Sequence[Facts]]:
        if at is not None and options.get("generic"):
            raise of_kind(
                "Options", "`generic` draws every coefficient, so it takes no `at`"
            )
        family = self.at(at)
        has_no_values = self.parameters and not family._target
        return family._listing(options.get("generic") or has_no_values)

    def solve(self, at: Values | None = None, **options: Unpack[Options]) -> Result:
        """The isolated solutions at these values, at the target, or else of a random member."""
        with Call(options, Options) as keywords:
            native, sieve = self._member(at, options)
            table = native.solve(keywords)
        sift(table, sieve)
        result = Result(self._names, table)
        result._warned()
        return result

    def certify(
        self,
        at: Values | None = None,
        *,
        method: Method = "krawczyk",
        **options: Unpack[Options],
    ) -> ProvedResult:
        """Solve, and prove the solutions. The status is `proved` if the list is proved whole."""
        with Call(options, Options) as keywords:
            native, sieve = self._member(at, options)
            table, proof = native.certify(method, keywords)
        if (stays := sift(table, sieve)) is not None:
            proof["verdicts"] = list(compress(proof["verdicts"], stays))
        result = ProvedResult(self._names, table, Certificate._of(proof))
        result._warned()
        if result.certificate.failed or not result.certificate.all_equations:
            warn(f"not every solution is proved:\n{result.certificate}")
        return result

    def certify_points(
        self,
        points: Any,
        at: Values | None = None,
        *,
        method: Method = "krawczyk",
        torus: bool = False,
        **options: Unpack[RunOptions],
    ) -> Certificate:
        """Prove what can be proved of the rows of `points`, with all their digits, without solving."""
        with Call(options, RunOptions) as keywords:
            rows = rows_of(points, len(self.variables))
            if isinstance(points, Result):
                points = points._with_digits()
            digits = digits_of(points, len(self.variables))
            return Certificate._of(
                self.at(at)._native.certify_points(
                    rows, digits, method, {**keywords, "torus": torus}
                )
            )

    def check_certificate(
        self, certificate: Certificate | str, at: Values | None = None
    ) -> Certificate:
        """Prove again all that a certificate, or its JSON, claims."""
        json = certificate if isinstance(certificate, str) else certificate.json
        proof = self.at(at)._open(lambda each: each._native.check_certificate(json))
        return Certificate._of(proof)

    def sweep(
        self,
        points: Values,
        parameters: Sequence[Any] | None = None,
        *,
        at: Values | None = None,
        **options: Unpack[Options],
    ) -> Sweep:
        """Solve once, and then at many points.

        `points` has a row for each point and a column for each of `parameters`, which by default
        are all. Or it maps names to their values at each point. Other parameters keep the
        values of `at` or of the target.
        """
        swept, values, count = self._parameters.swept(points, parameters)
        with Call(options, Options) as keywords:
            native, sieve = self.at(at)._listing(options.get("generic"))
            table = native.sweep(swept, values, keywords)
        sift(table, sieve)
        sweep = Sweep(self._names, table, swept)
        sweep._warned(count)
        return sweep

    def solved(self, **options: Unpack[Options]) -> SolvedFamily:
        """Solve a generic member, to keep, save and use at any values later."""
        return SolvedFamily(self, **options)

    def galois(self, **options: Unpack[SearchOptions]) -> Group:
        """The monodromy group, by default on the dominant component."""
        with Call({"components": "dominant", **options}, SearchOptions) as keywords:
            group = Group._of(self._native.galois(keywords))
        if not group.settled or group.completeness.status == "incomplete":
            warn(
                "the group may be too small: the search ended early, or lacks solutions"
            )
        return group

    def count(
        self,
        at: Values | None = None,
        *,
        generic: bool = False,
        **options: Unpack[RunOptions],
    ) -> Counts:
        """Bounds on the number of solutions, without solving."""
        with Call(options, RunOptions) as keywords:
            bezout, volume, affine, notice = self.at(at)._native.count(
                {**keywords, "generic": generic}
            )
        if notice:
            warn(notice)
        return Counts(whole_number(bezout), volume, affine)

    def decompose(
        self,
        at: Values | None = None,
        *,
        dimension: int | None = None,
        **options: Unpack[DecomposeOptions],
    ) -> Decomposition:
        """The curves, surfaces and points of the solution set, or those of one dimension."""
        if dimension is not None and dimension < 0:
            raise of_kind("Options", "a dimension is not negative")
        family = self.at(at)
        with Call(options, DecomposeOptions) as keywords:
            return Decomposition(
                family, family._native.decompose(dimension, None, keywords)
            )

    def slp(
        self,
        part: Literal[
            "system", "jacobian", "homotopy", "newton", "correction"
        ] = "system",
        emit: Literal["text", "stats", "dot", "clif", "asm", "c"] = "text",
        *,
        generic: bool = False,
    ) -> str:
        """A straight-line program, as `fam slp` shows it."""
        return self._native.slp(part, emit, generic)

    def __reduce__(self) -> tuple[Any, ...]:
        return Family, (
            self._source,
            self._names,
            self._target,
            self._assumed,
            self._former,
        )

    def __repr__(self) -> str:
        return f"<Family in {counted(len(self.variables), 'variable')} and {counted(len(self.parameters), 'parameter')}>"


def solve(
    equations: Any,
    variables: Any = None,
    *,
    at: Values | None = None,
    **options: Unpack[Options],
) -> Result:
    """The isolated solutions of SymPy `equations` in `variables`, or of a text in any format."""
    if isinstance(equations, str) and variables is None:
        return Family.parse(equations).solve(at, **options)
    if variables is None:
        raise TypeError("SymPy equations need their variables")
    family = Family.from_sympy(equations, variables)
    if family.parameters and not (at is not None and len(at)):
        raise of_kind(
            "Input",
            f"`{family.parameters[0]}` is no variable, and `at` gives it no value",
        )
    return family.solve(at, **options)
