"""Seeded systems with hundreds to thousands of solutions, and paths that end elsewhere."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import product
from math import prod
from random import Random

PRIME = 2**31 - 1
Draw = Callable[[], str]


@dataclass
class System:
    """Constants stand in braces, and `w3` stands for one over the fourth denominator."""

    size: int
    equations: list[str]
    denominators: list[str] = field(default_factory=list)
    # It vanishes on the curves of solutions, and at no isolated one.
    on_curves: str | None = None
    # The two factors of each equation. Counts add up over them, and are then far quicker.
    factors: list[tuple[str, str]] | None = None

    def text(self) -> str:
        equations = "".join(f"equation {equation}\n" for equation in self.equations)
        divided = re.sub(
            r"\*w(\d+)", lambda w: f"/({self.denominators[int(w[1])]})", equations
        )
        body = divided.replace("{", "(").replace("}", ")")
        return f"variables {', '.join(variables(self.size))}\n{body}"

    def script(self) -> str:
        """For Singular, which prints the number of isolated solutions, or -1."""
        nonzero = self.denominators + ([self.on_curves] if self.on_curves else [])
        inverses = [f"w{k}*({factor})-1" for k, factor in enumerate(nonzero)]
        names = [f"w{k}" for k in range(len(nonzero))] + variables(self.size)
        parts = product(*self.factors) if self.factors else [tuple(self.equations)]
        counts = re.sub(
            r"\{(.*?)\}",
            lambda constant: f"number({residue(Fraction(constant[1]))})",
            ",".join(f"vdim(std(ideal({','.join([*it, *inverses])})))" for it in parts),
        )
        return (
            f"ring r={PRIME},({','.join(names)}),dp; intvec v={counts}; int s;"
            "for (int k=1; k<=size(v); k++) { s=s+v[k]; if (v[k]<0) { s=-1; break; } }"
            "s; quit;"
        )


def residue(value: Fraction) -> int:
    return value.numerator * pow(value.denominator, -1, PRIME) % PRIME


def variables(size: int) -> list[str]:
    return [f"x{k}" for k in range(size)]


def digits(random: Random, count: int) -> Draw:
    low, high = 10 ** (count - 1), 10**count
    return lambda: f"{{{random.choice([-1, 1]) * random.randrange(low, high)}}}"


def decimals(random: Random, decades: float) -> Draw:
    def draw() -> str:
        size = 10 ** random.uniform(-decades, decades)
        return f"{{{random.choice([-1, 1]) * size:.3e}}}"

    return draw


def constants(random: Random, decades: float) -> Draw:
    """Single digits in one system of three, and else decimals up to this far from 1."""
    if random.random() < 1 / 3:
        return digits(random, 1)
    return decimals(random, random.uniform(0, decades))


def sparse(random: Random, draw: Draw, size: int, degree: int, terms: int) -> str:
    """Its first term has the whole degree, and it has no constant term."""
    degrees = [degree] + [random.randint(1, degree) for _ in range(terms - 1)]
    monomials = (random.choices(variables(size), k=power) for power in degrees)
    return "+".join("*".join([draw(), *monomial]) for monomial in monomials)


def linear(draw: Draw, names: list[str]) -> str:
    return "+".join(f"{draw()}*{name}" for name in names)


def degrees_near(random: Random, size: int, least: int) -> list[int]:
    """Their product is at least `least`, and now and then up to twenty times as much."""
    wanted, degrees = least * 20 ** random.random() ** 5, [2] * size
    while prod(degrees) < wanted:
        lowest = [k for k in range(size) if degrees[k] <= min(degrees) + 1]
        degrees[random.choice(lowest)] += 1
    return degrees


def products(random: Random) -> System:
    size, draw = random.choice([4, 5, 5, 6]), constants(random, 1)
    x = variables(size) * 2
    return System(
        size,
        [
            f"({draw()}*{x[k]}+{draw()})*({draw()}+{x[k - 1]}^{degree - 1}"
            f"+{draw()}*{x[k]}^2+{draw()}*{x[k + 2]})+{draw()}*{x[k]}^2"
            for k, degree in enumerate(degrees_near(random, size, 500))
        ],
    )


def rings(random: Random) -> System:
    """Cells on a ring, each of which is scaled by its two neighbours."""
    size, draw = random.choice([5] * 5 + [6]), constants(random, 2)
    x = variables(size) * 2

    def equation(k: int) -> str:
        left, right = (random.choice([1, 2, 2, 2, 3]) for _ in range(2))
        own = f"{draw()}*{x[k]}^{random.choice([1, 2, 2, 2])}"
        factor = f"{draw()}*{x[k - 1]}^{left}+{draw()}*{x[k + 1]}^{right}+{draw()}"
        return f"{x[k]}*({own}+{factor})+{draw()}*{x[k + 1]}+{draw()}"

    return System(size, list(map(equation, range(size))))


def long_coefficients(random: Random) -> System:
    size, long = random.choice([3, 3, 4]), digits(random, random.randint(10, 25))
    return System(
        size,
        [
            f"{sparse(random, long, size, degree, 6)}+{digits(random, 2)()}"
            for degree in degrees_near(random, size, 800)
        ],
    )


def scales(random: Random) -> System:
    size, draw = random.choice([3, 4, 5]), decimals(random, random.uniform(2, 6))
    return System(
        size,
        [
            f"{sparse(random, draw, size, degree, 5)}+{draw()}"
            for degree in degrees_near(random, size, 900)
        ],
    )


def rational(random: Random) -> System:
    """Saturating terms, some of which share a denominator."""
    size, draw = random.choice([3, 4, 4]), constants(random, 2)
    x = variables(size)
    denominators = [
        f"{sparse(random, draw, size, random.choice([1, 2, 2]), 1)}+{draw()}"
        for _ in range(random.randint(2, 3))
    ]

    def equation(name: str, degree: int) -> str:
        fractions = (
            f"({sparse(random, draw, size, 2, 1)})*w{k}"
            for k in random.sample(range(len(denominators)), random.choice([1, 1, 2]))
        )
        other = sparse(random, draw, size, 2, 1)
        return "+".join([f"{draw()}*{name}^{degree}", other, draw(), *fractions])

    degrees = degrees_near(random, size, 110)
    return System(size, list(map(equation, x, degrees)), denominators)


def infinity(random: Random) -> System:
    """The terms of highest degree vanish together on a linear space, some of them doubly."""
    size, draw = random.choice([3, 4, 5]), constants(random, 2)
    forms = [linear(draw, variables(size)) for _ in range(random.randint(1, size - 1))]

    def equation(degree: int) -> str:
        powers = (random.choice([1, 1, 2]) for _ in forms)
        top = "+".join(
            f"({form})^{power}*({linear(draw, random.sample(variables(size), 2))})^{degree - power}"
            for form, power in zip(forms, powers)
        )
        return f"{top}+{sparse(random, draw, size, degree - 1, 4)}+{draw()}"

    return System(size, list(map(equation, degrees_near(random, size, 350))))


def curves(random: Random) -> System:
    """Every equation is a combination of a few polynomials, whose zeros are a curve or a surface."""
    size, draw = 3, constants(random, 2)
    generators = [
        f"({sparse(random, draw, size, 2, 1)}+{draw()}*{name}+{draw()})"
        for name in random.sample(variables(size), random.choice([2, 2, 2, 1]))
    ]

    def equation(name: str, degree: int) -> str:
        cofactors = [
            f"{draw()}*{name}^{degree - 2}+{sparse(random, draw, size, 2, 1)}",
            sparse(random, draw, size, degree - 3, 2),
        ]
        return "+".join(
            f"{generator}*({cofactor}+{draw()})"
            for generator, cofactor in zip(generators, cofactors)
        )

    degrees = degrees_near(random, size, 260 * 2 ** (2 - len(generators)))
    return System(
        size, list(map(equation, variables(size), degrees)), [], generators[0]
    )


def valleys(random: Random) -> System:
    """The gradient of a ring of narrow valleys, whose critical points are ill-conditioned."""
    size, draw = random.choice([5] * 12 + [6] * 3 + [7]), constants(random, 4)
    x = variables(size) * 2
    bends = [draw() for _ in range(size)]
    depths = [
        f"{draw()}*({x[k]}*{x[k + 1]}+{bends[k]}*{x[k]}^2+{draw()})"
        for k in range(size)
    ]
    return System(
        size,
        [
            f"{draw()}*{x[k]}+{draw()}+{depths[k]}*({x[k + 1]}+2*{bends[k]}*{x[k]})"
            f"+{depths[k - 1]}*{x[k - 1]}"
            for k in range(size)
        ],
    )


def optima(random: Random) -> System:
    """The critical points of a sparse polynomial on a hypersurface, with its multiplier."""
    size, draw = 3, constants(random, 3)
    *x, multiplier = variables(size + 1)

    def terms(degree: int) -> list[tuple[str, list[str]]]:
        monomials = [[name] * power for name in x for power in (1, degree)]
        mixed = random.choices(x, k=random.randint(2, degree))
        return [(draw(), monomial) for monomial in [*monomials, mixed]]

    def derivative(polynomial: list[tuple[str, list[str]]], name: str) -> str:
        return "+".join(
            "*".join([constant, *monomial[:k], *monomial[k + 1 :]])
            for constant, monomial in polynomial
            for k, factor in enumerate(monomial)
            if factor == name
        )

    cost, limit = (terms(random.choice([4, 5, 5, 6])) for _ in range(2))
    equations = [
        f"{derivative(cost, name)}+{multiplier}*({derivative(limit, name)})"
        for name in x
    ]
    surface = "+".join("*".join([constant, *monomial]) for constant, monomial in limit)
    return System(size + 1, [*equations, f"{surface}+{draw()}"])


def species(random: Random) -> System:
    """Populations that may be zero, with interactions of higher order through shared resources."""
    size, draw = random.choice([4, 5, 5, 6]), constants(random, 3)
    resources = [
        linear(draw, random.sample(variables(size), 2)) for _ in range(size - 1)
    ]

    def growth(name: str, degree: int) -> str:
        shared = "*".join(f"({use})" for use in random.choices(resources, k=degree - 1))
        return f"{draw()}+{draw()}*{name}+{sparse(random, draw, size, max(degree - 2, 1), 2)}+{shared}"

    degrees = degrees_near(random, size, 400)
    factors = [(x, growth(x, degree)) for x, degree in zip(variables(size), degrees)]
    return System(size, [f"{x}*({rate})" for x, rate in factors], factors=factors)


def nested(random: Random) -> System:
    """Polynomials in a few intermediate quantities, which are polynomials themselves."""
    size, draw = random.choice([3, 3, 4]), constants(random, 2)
    inner = [
        f"({sparse(random, draw, size, random.choice([2, 2, 3]), 1)}+{draw()}*{name}+{draw()})"
        for name in variables(size)
    ]

    def equation(name: str, degree: int) -> str:
        outer = f"{draw()}*{name}^{degree}+{sparse(random, draw, size, degree, 2)}"
        composed = re.sub(r"x(\d)", lambda x: inner[int(x[1])], outer)
        return f"{composed}+{draw()}*{name}+{draw()}"

    degrees = degrees_near(random, size, 450 // 2**size)
    return System(size, list(map(equation, variables(size), degrees)))


SHAPES = {
    shape.__name__: shape
    for shape in [
        products,
        rings,
        long_coefficients,
        scales,
        rational,
        infinity,
        curves,
        valleys,
        optima,
        species,
        nested,
    ]
}
