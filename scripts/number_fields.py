"""The true solutions of a model with irrational constants, with no help from fam.

SymPy finds a primitive element of the constants' field. Over that field, with pi as a
transcendental, Singular finds the dimension and the algebra of the isolated solutions, and
counts them with and without multiplicity. The roots are read from that algebra in long numbers.
"""

import ast
import operator
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import Any

import sympy
from constant_models import Model
from mpmath import mp
from running import capped, run

SECONDS = 10
DIGITS = 300
NOISE = 1e-60
OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
}
FUNCTIONS = ["sqrt", "sin", "cos", "tan", "acos", "atan"]


class Reader:
    """Works out expressions of the language, exactly with `sympy` or in numbers with `mp`."""

    def __init__(self, library: Any) -> None:
        self.is_exact = library is sympy
        self.matrix = sympy.Matrix if self.is_exact else mp.matrix
        self.names = {name: getattr(library, name) for name in [*FUNCTIONS, "pi"]}
        self.names["dot"] = lambda u, v: sum(a * b for a, b in zip(u, v, strict=True))
        self.names["identity"] = lambda n: library.eye(int(n))

    def value(self, node: ast.expr, names: dict[str, Any]) -> Any:
        match node:
            case ast.Constant(number):
                above, below = Fraction(str(number)).as_integer_ratio()
                return (sympy.Integer if self.is_exact else mp.mpf)(above) / below
            case ast.Name(name):
                return names[name]
            case ast.UnaryOp(ast.USub(), operand):
                return -self.value(operand, names)
            case ast.BinOp(left, sign, right):
                operands = self.value(left, names), self.value(right, names)
                return OPERATORS[type(sign)](*operands)
            case ast.Call(ast.Name(name), arguments):
                return names[name](*(self.value(part, names) for part in arguments))
            case ast.Subscript(vector, ast.Constant(int(index))):
                return self.value(vector, names)[index - 1]
            case ast.List(parts):
                rows = [self.value(part, names) for part in parts]
                is_matrix = isinstance(parts[0], ast.List)
                return self.matrix([list(row) for row in rows] if is_matrix else rows)
        raise ValueError(f"cannot read {ast.unparse(node)}")

    def read(self, text: str, names: dict[str, Any]) -> Any:
        return self.value(parsed(text), self.names | names)

    def function(self, head: ast.Call, body: str, names: dict[str, Any]) -> Any:
        formal = [ast.unparse(argument) for argument in head.args]
        return lambda *given: self.read(body, names | dict(zip(formal, given)))

    def residuals(self, model: Model, point: Sequence[Any]) -> list[Any]:
        names = dict(zip(model.variables, point, strict=True))
        for name, text in (
            model.constants | model.controls | model.definitions
        ).items():
            if isinstance(head := parsed(name), ast.Call):
                names[ast.unparse(head.func)] = self.function(head, text, names)
            else:
                names[name] = self.read(text, names)
        residuals = []
        for left, right in model.equations:
            value = self.read(f"{left} - ({right})", names)
            residuals += list(value) if isinstance(value, self.matrix) else [value]
        return residuals


@cache
def parsed(text: str) -> ast.expr:
    return ast.parse(text.replace("^", "**"), mode="eval").body


def polynomials(model: Model) -> tuple[list[Any], list[Any]]:
    """The unknowns and the equations, with a cosine and a sine in place of each angle."""
    symbols = sympy.symbols(f"v:{len(model.variables)}")
    unknowns, circles = [], []
    renamed: dict[Any, Any] = {}
    for name, symbol in zip(model.variables, symbols):
        if name in model.angles:
            c, s = sympy.symbols(f"{symbol}c {symbol}s")
            renamed |= {sympy.cos(symbol): c, sympy.sin(symbol): s}
            unknowns += [c, s]
            circles.append(c**2 + s**2 - 1)
        else:
            unknowns.append(symbol)
    residuals = Reader(sympy).residuals(model, symbols)
    system = sympy.Tuple(*residuals).replace(is_trigonometric, opened)
    return unknowns, [*system.xreplace(renamed), *circles]


def is_trigonometric(term: Any) -> bool:
    return isinstance(term, sympy.cos | sympy.sin | sympy.tan)


def opened(term: Any) -> Any:
    """A function of an angle, in those of single unknowns and in algebraic numbers."""
    (angle,) = term.args
    if isinstance(term, sympy.tan):
        return (sympy.sin(angle) / sympy.cos(angle)).replace(is_trigonometric, opened)
    if angle.free_symbols:
        return sympy.expand_trig(term)
    if (angle / sympy.pi).is_Rational:
        return term
    # A sum of whole or half arcs, such as half of acos(-1/3).
    if not (whole := sympy.expand_trig(term)).has(sympy.acos, sympy.atan):
        return whole
    double = sympy.expand_trig(sympy.cos(sympy.expand(2 * angle)))
    square = (1 + double if isinstance(term, sympy.cos) else 1 - double) / 2
    return sympy.sign(term.evalf()) * sympy.sqrt(square)


def irrationals(term: Any) -> set[Any]:
    if is_trigonometric(term) or (term.is_Pow and not term.exp.is_Integer):
        return {term}
    return set().union(*map(irrationals, term.args))


@cache
def field_of(numbers: tuple[Any, ...]) -> tuple[Any, Any, list[Any]]:
    """A primitive element, its minimal polynomial in `a`, and the numbers in terms of `a`."""
    a = sympy.Symbol("a")
    minimal, weights, rows = sympy.primitive_element(numbers, a, ex=True)
    element = sum(weight * number for weight, number in zip(weights, numbers))
    return element, minimal, [sympy.Poly(row, a).as_expr() for row in rows]


def singular_text(term: Any) -> str:
    """Singular's own integers overflow, and its `/` rounds them."""
    if term.is_Rational:
        return f"(number({term.p})/{term.q})"
    if term.is_Add or term.is_Mul:
        return f"({('+' if term.is_Add else '*').join(map(singular_text, term.args))})"
    if term.is_Pow and term.exp > 0:
        return f"({singular_text(term.base)}^{term.exp})"
    if term.is_Pow:
        return f"(reciprocal({singular_text(term.base)})^{-term.exp})"
    return "p" if term is sympy.pi else str(term.name)


# Saturating by the top dimension takes embedded points away too, and leaves isolated ones.
# A minor of the Jacobian vanishes on every curve, and with it that part is found far sooner.
PROGRAM = """
LIB "primdec.lib";
{ring};
short = 0;
option(redSB);
poly relation = {relation};
proc reciprocal(poly divisor) {{
    ideal both = divisor, relation;
    matrix factors = lift(both, ideal(1));
    return(factors[1, 1]);
}}
{numbers}
ideal given = {equations}, relation;
ideal I = std(given);
dim(I);
while (dim(I) > 0) {{
    matrix square = submat(jacob(given), 1..{unknowns}, 1..{unknowns});
    list saturated = sat(I, equidimMax(std(I + det(square))));
    I = std(saturated[1]);
    kill square, saturated;
}}
vdim(I) div {copies};
if (vdim(I) > 0) {{
    vdim(std(radical(I))) div {copies};
    ideal basis = simplify(subst(kbase(I), {spare}), 2);
    for (int k = 1; k <= {unknowns}; k++) {{
        string(coeffs(reduce(var(k) * basis, I), basis, {product}));
    }}
}}
quit;
"""


def program(model: Model) -> tuple[str, Any]:
    """Singular's input, and the value of its `a`."""
    unknowns, equations = polynomials(model)
    system = sympy.Tuple(*equations)
    numbers = tuple(sorted(irrationals(system), key=sympy.default_sort_key))
    element, minimal, values = field_of(numbers) if numbers else (sympy.S.Zero, 0, [])
    names = sympy.symbols(f"n:{len(numbers)}")
    system = system.xreplace(dict(zip(numbers, names)))
    listed = ",".join(map(str, unknowns))
    relation, copies, spare = "0", 1, "var(1), var(1)"
    if not numbers:
        ring = f"ring r = (0,p), ({listed}), dp"
    elif not system.has(sympy.pi):
        ring = f"ring r = (0,a), ({listed}), dp; minpoly = {singular_text(minimal)}"
    else:
        # Singular has no field with both, so `a` is an unknown. Its polynomial stays
        # irreducible beside pi, and each of its roots has as many solutions as the others.
        ring = f"ring r = (0,p), ({listed},a), (dp({len(unknowns)}), dp(1))"
        relation, copies, spare = singular_text(minimal), sympy.degree(minimal), "a, 0"
    text = PROGRAM.format(
        ring=ring,
        relation=relation,
        numbers="".join(
            f"poly {n} = {singular_text(v)};" for n, v in zip(names, values)
        ),
        equations=",\n".join(map(singular_text, system)),
        copies=copies,
        spare=spare,
        unknowns=len(unknowns),
        product="*".join(map(str, unknowns)),
    )
    return text, element


@dataclass
class Root:
    """Each angle has two coordinates, its cosine and its sine."""

    x: list[tuple[float, float]]
    multiplicity: int
    is_real: bool


@dataclass
class Truth:
    has_curves: bool
    roots: list[Root]


def trace_of_product(first: Any, second: Any) -> Any:
    return mp.fdot(first, second.T)


def roots_of(matrices: list[Any], distinct: int) -> list[tuple[list[Any], Any]]:
    """The points and multiplicities of an algebra, from its multiplication matrices.

    The trace of a polynomial is the sum of its values at the roots, with multiplicity. So the
    traces of a linear form's powers give its values by Prony's method, and then all the rest.
    """
    zero = mp.zeros(matrices[0].rows)
    form = sum((mp.cos(k) * matrix for k, matrix in enumerate(matrices, 1)), zero)
    powers = [mp.eye(form.rows)]
    for _ in range(distinct):
        powers.append(powers[-1] * form)
    sums = [
        trace_of_product(powers[k // 2], powers[k - k // 2])
        for k in range(2 * distinct)
    ]
    hankel = mp.matrix([sums[k : k + distinct] for k in range(distinct)])
    lower = mp.lu_solve(hankel, [-total for total in sums[distinct:]])
    values = mp.polyroots([1, *list(lower)[::-1]], maxsteps=2000, extraprec=mp.prec)
    weigh = mp.matrix([[value**k for value in values] for k in range(distinct)]) ** -1
    counts, *totals = (
        weigh * mp.matrix([trace_of_product(matrix, p) for p in powers[:-1]])
        for matrix in [powers[0], *matrices]
    )
    return [
        ([total[k] / count for total in totals], count)
        for k, count in enumerate(counts)
    ]


def confirmed(model: Model, point: list[Any], count: Any) -> Root:
    """The root, which is held against the model as written, apart from SymPy and Singular."""
    rest = iter(point)
    original = [
        -1j * mp.log(next(rest) + 1j * next(rest))
        if name in model.angles
        else next(rest)
        for name in model.variables
    ]
    multiplicity = int(mp.nint(count.real))
    misses = [count - multiplicity, *Reader(mp).residuals(model, original)]
    if multiplicity < 1 or max(map(abs, misses)) > NOISE:
        raise RuntimeError(f"a false root of\n{model.fam_text('const')}")
    return Root(
        [(float(entry.real), float(entry.imag)) for entry in point],
        multiplicity,
        all(abs(entry.imag) < NOISE for entry in point),
    )


def truth_of(model: Model) -> Truth | None:
    """None if Singular runs out of time or memory."""
    text, element = program(model)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.sing")
        path.write_text(text)
        singular = run(capped(["Singular", "-q", path], SECONDS), limit=10 * SECONDS)
    if "?" in singular.output:
        raise RuntimeError(f"Singular failed:\n{text}\n{singular.output}")
    if singular.status != 0:
        return None
    lines = [line for line in singular.output.splitlines() if not line.startswith("//")]
    dimension, total = map(int, lines[:2])
    if total == 0:
        return Truth(dimension > 0, [])
    with mp.workdps(DIGITS):
        reader, names = Reader(mp), {"a": mp.mpf(element.evalf(DIGITS)), "p": mp.pi}
        matrices = []
        for line in lines[3:]:
            entries = [reader.read(entry, names) for entry in line.split(",")]
            matrices.append(mp.matrix([entries[k::total] for k in range(total)]))
        roots = [confirmed(model, *root) for root in roots_of(matrices, int(lines[2]))]
    if sum(root.multiplicity for root in roots) != total:
        raise RuntimeError(f"the multiplicities miss Singular's count:\n{text}")
    return Truth(dimension > 0, roots)
