"""Seeded systems with hundreds to thousands of solutions, and paths that end elsewhere."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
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
        ideal = re.sub(
            r"\{(.*?)\}",
            lambda constant: f"number({residue(Fraction(constant[1]))})",
            ",".join(self.equations + inverses),
        )
        return f"ring r={PRIME},({','.join(names)}),dp; vdim(std(ideal({ideal}))); quit;"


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
    """Duffing oscillators, each coupled to its neighbours."""
    count, draw = random.choice([5] * 9 + [6]), constants(random, 2)
    u, v = variables(2 * count)[::2] * 2, variables(2 * count)[1::2] * 2
    equations = []
    for k in range(count):
        stiffness = f"({draw()}+{draw()}*({u[k]}^2+{v[k]}^2))"
        damping, coupling = draw(), draw()
        equations += [
            f"{stiffness}*{u[k]}+{damping}*{v[k]}+{coupling}*({u[k - 1]}+{u[k + 1]})+{draw()}",
            f"{stiffness}*{v[k]}-{damping}*{u[k]}+{coupling}*({v[k - 1]}+{v[k + 1]})",
        ]
    return System(2 * count, equations)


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
    size, draw = random.choice([3, 4, 4, 5]), constants(random, 2)
    denominators = [
        f"{sparse(random, draw, size, random.choice([1, 1, 2]), 2)}+{draw()}"
        for _ in range(random.randint(2, size))
    ]

    def equation(degree: int) -> str:
        fractions = (
            f"({sparse(random, draw, size, 2, 2)})*w{k}"
            for k in random.sample(range(len(denominators)), random.choice([1, 2]))
        )
        return "+".join([sparse(random, draw, size, degree, 3), draw(), *fractions])

    return System(
        size, list(map(equation, degrees_near(random, size, 100))), denominators
    )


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
    size, draw = random.choice([3, 3, 4]), constants(random, 2)
    generators = [
        f"({sparse(random, draw, size, 2, 2)}+{linear(draw, variables(size))}+{draw()})"
        for _ in range(random.choice([size - 1, size - 1, size - 2]))
    ]

    def equation(degree: int) -> str:
        return "+".join(
            f"{generator}*({sparse(random, draw, size, max(degree - 2, 1), 3)}+{draw()})"
            for generator in generators
        )

    degrees = degrees_near(random, size, 600 * 4 ** (size - 1 - len(generators)))
    return System(
        size, list(map(equation, degrees)), [], linear(digits(random, 8), generators)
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


def power_flows(random: Random) -> System:
    """Buses on a ring with chords. Each keeps its voltage, and draws a given power."""
    count, draw = random.choice([6, 6, 6, 7]), constants(random, 1.5)
    e, f = (["1", *variables(2 * count)[::2]], ["0", *variables(2 * count)[1::2]])
    lines = {
        (a, b): (draw(), draw())
        for b in range(count + 1)
        for a in range(b)
        if b - a in (1, count) or random.random() < 0.45
    }
    equations = []
    for k in range(1, count + 1):
        flows = (
            f"{real}*({e[k]}*{e[j]}+{f[k]}*{f[j]})+{imaginary}*({f[k]}*{e[j]}-{e[k]}*{f[j]})"
            for ends, (real, imaginary) in lines.items()
            for j in ends
            if k in ends and j != k
        )
        equations += [f"{e[k]}^2+{f[k]}^2+{draw()}", "+".join([*flows, draw()])]
    return System(2 * count, equations)


def species(random: Random) -> System:
    """Populations that may be zero, with interactions of higher order through shared resources."""
    size, draw = random.choice([4, 5, 5, 6]), constants(random, 3)
    resources = [linear(draw, random.sample(variables(size), 2)) for _ in range(size - 1)]

    def equation(name: str, degree: int) -> str:
        shared = "*".join(f"({use})" for use in random.choices(resources, k=degree - 1))
        return f"{name}*({draw()}+{draw()}*{name}+{sparse(random, draw, size, max(degree - 2, 1), 2)}+{shared})"

    degrees = degrees_near(random, size, 400)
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
        power_flows,
        species,
    ]
}
