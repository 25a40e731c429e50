"""SymPy expressions as text for the solver. Nothing is expanded, and shared parts stay shared."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from typing import Any

import sympy

from ._arrays import Shape, split
from ._assumptions import Assumed, are_requirements, facts_of, requirements
from ._errors import of_kind
from ._values import is_sympy, text_of

FUNCTIONS = {
    **{
        getattr(sympy, name): name
        for name in (
            "exp",
            "log",
            "sin",
            "cos",
            "tan",
            "asin",
            "acos",
            "atan",
            "atan2",
            "sinh",
            "cosh",
            "tanh",
            "re",
            "im",
            "arg",
        )
    },
    sympy.Abs: "abs",
    sympy.conjugate: "conj",
    sympy.Min: "min",
    sympy.Max: "max",
}
FORMS = {
    sympy.cot: "(cos({0}) / sin({0}))",
    sympy.sec: "(1 / cos({0}))",
    sympy.csc: "(1 / sin({0}))",
    sympy.UnevaluatedExpr: "{0}",
}
CONSTANTS = {
    sympy.pi: "pi",
    sympy.E: "exp(1)",
    sympy.I: "1i",
    sympy.GoldenRatio: "((1 + sqrt(5)) / 2)",
}
REAL_AT_REALS = {sympy.Add, sympy.Mul, sympy.sin, sympy.cos, sympy.tan, *FORMS}
# A symbol with such a name would hide what the text needs.
TAKEN = {*FUNCTIONS.values(), "pi", "sqrt", "if", "and", "or", "where", "symmetric"}
# A deeper expression is cut into named parts, since the parser limits nesting.
DEEPEST = 16
# These make a model with conjugates.
CONJUGATING = re.compile(r"\b(abs|conj|re|im|arg|atan2)\(")
# `{now|former}`: where a `Writer` has two readings. Saved files may hold the fingerprint of either.
READINGS = re.compile(r"\{(.*?)\|(.*?)\}")


def entries(items: Any) -> list[Any]:
    """Those of a list, a matrix or nested ones; or one thing alone."""
    if isinstance(items, Mapping):
        raise TypeError(
            "expected a list, and got a dictionary: write each equation as Eq(a, b)"
        )
    if isinstance(items, sympy.And):
        return list(items.args)
    if isinstance(items, sympy.MatrixExpr):
        items = items.as_explicit()
    if isinstance(items, sympy.Poly):
        return [items.as_expr()]
    if isinstance(items, str) or not (
        isinstance(items, Iterable) or hasattr(items, "tolist")
    ):
        return [items]
    rows = items.tolist() if hasattr(items, "tolist") else items
    return (
        [entry for item in rows for entry in entries(item)]
        if isinstance(rows, Iterable)
        else [rows]
    )


def name_of(symbol: Any) -> str:
    return str(symbol.name if isinstance(symbol, sympy.Symbol) else symbol)


def _declared_shape(symbol: Any) -> Shape:
    array = getattr(symbol, "base", getattr(symbol, "parent", None))
    shape = getattr(array, "shape", None) or ()
    return tuple(map(int, shape)) if all(each.is_Integer for each in shape) else ()


def _expression(value: Any) -> Any:
    if isinstance(value, float):
        # As a SymPy float it would print fewer digits.
        return sympy.Rational(text_of(value))
    try:
        return value if is_sympy(value) else sympy.sympify(value, strict=True)
    except sympy.SympifyError:
        raise TypeError(
            f"expected a SymPy expression, and got {value!r}; text is for Family.parse"
        ) from None


class Writer:
    """Writes expressions in some symbols. A symbol that it meets besides becomes a parameter."""

    def __init__(self, symbols: Iterable[Any] = (), may_share: bool = True) -> None:
        self.names: dict[Any, str] = {}
        self.definitions: list[str] = []
        self._taken, self._may_share = set(TAKEN), may_share
        self._texts: dict[Any, tuple[str, int]] = {}
        self._uses: Counter[Any] = Counter()
        self._real: set[Any] = set()
        for symbol in symbols:
            if not is_sympy(symbol) or not (symbol.free_symbols and symbol._diff_wrt):
                raise TypeError(f"expected a SymPy symbol, and got {symbol!r}")
            if symbol in self.names:
                raise of_kind("Input", f"`{symbol}` is listed twice")
            self.names[symbol] = self.fresh(name_of(symbol))

    def fresh(self, wanted: str) -> str:
        stem = re.sub(r"^(?![A-Za-z])", "s", re.sub(r"[^A-Za-z0-9_]+", "_", wanted))
        name = stem if stem not in self._taken else f"{stem}_{len(self._taken)}"
        while name in self._taken:
            name += "_"
        self._taken.add(name)
        return name

    def _operands(self, node: Any) -> tuple[Any, ...]:
        is_leaf = node in self.names or isinstance(
            node, sympy.Indexed | sympy.matrices.expressions.matexpr.MatrixElement
        )
        return () if is_leaf else tuple(node.args)

    def _in_order(self, root: Any) -> list[Any]:
        """The nodes that are new, each after its operands."""
        order, stack = [], [(root, False)]
        while stack:
            node, is_ready = stack.pop()
            self._uses[node] += not is_ready
            if is_ready:
                order.append(node)
            elif self._uses[node] == 1:
                stack += [
                    (node, True),
                    *((each, False) for each in self._operands(node)),
                ]
        return order

    def text(self, value: Any) -> str:
        root = _expression(value)
        for node in self._in_order(root):
            operands = [self._texts[each] for each in self._operands(node)]
            text = self._written(node, [text for text, _ in operands])
            if self._is_real(node):
                self._real.add(node)
            depth = max((depth + 1 for _, depth in operands), default=0)
            if (
                self._may_share
                and depth > 0
                and (self._uses[node] > 1 and depth > 1 or depth > DEEPEST)
            ):
                name = self.fresh("part")
                self.definitions.append(f"let {name} = {text}")
                text, depth = name, 0
            self._texts[node] = text, depth
        return self._texts[root][0]

    def _is_real(self, node: Any) -> bool:
        """Wherever it is defined. SymPy doubts that of a quotient, which may have a pole."""
        if not (operands := self._operands(node)):
            return bool(getattr(node, "is_extended_real", False))
        is_closed = node.func in REAL_AT_REALS or node.is_Pow and node.exp.is_Integer
        return node.func is sympy.Abs or is_closed and self._real.issuperset(operands)

    def _written(self, node: Any, operands: list[str]) -> str:
        if not operands and node.free_symbols and node not in self.names:
            self.names[node] = self.fresh(name_of(node))
        if node in self.names:
            return self.names[node]
        if node in CONSTANTS:
            return CONSTANTS[node]
        if isinstance(node, sympy.Rational):
            return (
                text_of(node.p)
                if node.q == 1 and node.p >= 0
                else f"({text_of(node.p)}/{text_of(node.q)})".replace("/1)", ")")
            )
        if isinstance(node, sympy.Float):
            is_double = node._prec == 53 and 1e-300 < abs(float(node)) < 1e300
            printed = sympy.sstr(node, full_prec=False)
            whole = text_of(float(node)) if is_double else printed
            is_same = Decimal(printed) == Decimal(whole)
            return f"({whole})" if is_same else f"({{{printed}|{whole}}})"
        for kind, sign in ((sympy.Add, " + "), (sympy.Mul, " * "), (sympy.Pow, "^")):
            if isinstance(node, kind):
                return f"({sign.join(operands)})"
        if isinstance(node, sympy.Abs) and node.args[0].is_real:
            return f"sqrt({operands[0]}^2)"
        if isinstance(node, sympy.Abs) and node.args[0] in self._real:
            return f"{{sqrt(|abs(}}{operands[0]}{{^2|}})"
        if node.func in FORMS:
            return FORMS[node.func].format(*operands)
        if node.func in FUNCTIONS:
            return f"{FUNCTIONS[node.func]}({', '.join(operands)})"
        raise of_kind("Input", f"the solver has no form for `{str(node)[:200]}`")

    def relations(self, items: Any, signs: tuple[str, ...]) -> Iterator[str]:
        for item in entries(items):
            if (
                isinstance(item, sympy.core.relational.Relational)
                and item.rel_op in signs
            ):
                left, right = entries(item.lhs), entries(item.rhs)
                sign = "=" if len(signs) == 1 else item.rel_op
                yield from (
                    f"{self.text(a)} {sign} {self.text(b)}"
                    for a, b in zip(left, right, strict=True)
                )
            elif item is sympy.true or item is sympy.false:
                yield f"{int(not item)} {'=' if len(signs) == 1 else '=='} 0"
            elif isinstance(item, bool):
                raise TypeError(
                    "got a Python truth value: write Eq(a, b) or a - b, and not a == b"
                )
            else:
                yield self.text(item)


def constant_text(value: Any) -> str:
    if value.free_symbols:
        raise of_kind("Input", f"the value `{value}` is not a constant")
    # As a value, a SymPy float stands for what the Python float does.
    return READINGS.sub(r"\2", Writer(may_share=False).text(value))


def family_text(
    equations: Any, variables: Any, parameters: Any, questions: Mapping[str, Any]
) -> tuple[str, str, list[list[str]], Assumed]:
    """The text, its former reading, the user's names for its variables, parameters and outputs, and what it does not say."""
    unknowns, listed = (
        entries(variables),
        entries(() if parameters is None else parameters),
    )
    writer = Writer([*unknowns, *listed])
    lines = [f"equation {each}" for each in writer.relations(equations, ("==",))]
    lines += [f"nonzero {writer.text(each)}" for each in entries(questions["nonzero"])]
    lines += [
        f"require {each}"
        for each in writer.relations(
            questions["require"], ("<", "<=", ">", ">=", "==", "!=")
        )
    ]
    lines += [
        f"rate {writer.text(x)} = {writer.text(rate)}"
        for x, rate in questions["rates"].items()
    ]
    lines += [
        f"output {writer.fresh(str(name))} = {writer.text(value)}"
        for name, value in questions["outputs"].items()
    ]
    lines += [
        f"{goal} {writer.text(questions[goal])}"
        for goal in ("minimize", "maximize")
        if questions[goal] is not None
    ]
    # Programs and saved files depend on this order, though it has `k[10]` before `k[2]`.
    others = sorted(list(writer.names)[len(unknowns) + len(listed) :], key=name_of)
    if others and parameters is not None:
        raise of_kind("Input", f"`{others[0]}` is neither a variable nor a parameter")
    names = [
        [name_of(symbol) for symbol in group] for group in (unknowns, listed + others)
    ]
    for name in {*map(str, questions["outputs"])} & {*names[0]}:
        raise of_kind("Input", f"the output `{name}` has the name of a variable")
    for name, count in Counter(names[0] + names[1]).items():
        if count > 1:
            raise of_kind(
                "Input",
                f"two different symbols are called `{name}`; do their assumptions differ?",
            )
    declarations = [
        f"{word} {', '.join(writer.names[symbol] for symbol in group)}"
        for word, group in (("variables", unknowns), ("parameters", listed + others))
        if group
    ]
    text = "\n".join([*declarations, *writer.definitions, *lines, ""])
    names.append([str(name) for name in questions["outputs"]])
    text, former = READINGS.sub(r"\1", text), READINGS.sub(r"\2", text)
    # The former reading has conjugates wherever the other has, so its statements serve both.
    return text, former, names, _assumed(writer, former, unknowns, listed + others)


def _assumed(
    writer: Writer, text: str, variables: list[Any], parameters: list[Any]
) -> Assumed:
    facts = list(map(facts_of, variables))
    names = [writer.names[symbol] for symbol in variables]
    # With conjugates, `require` lets complex solutions pass.
    if are_requirements(facts) and not CONJUGATING.search(text):
        lines, sieve = requirements(names, facts), []
    else:
        lines = [
            f"output {writer.fresh('assumed')} = {part}({name})"
            for name, each in zip(names, facts)
            if each
            for part in ("re", "im")
        ]
        sieve = list(filter(None, facts))
    return Assumed(
        "\n".join(lines),
        sieve,
        {k: each for k, each in enumerate(map(facts_of, parameters)) if each},
        {split(name_of(each))[0]: _declared_shape(each) for each in parameters},
    )
