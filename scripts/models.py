"""Seeded models of six kinds that people solve, with constants of their physical size."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import combinations
from random import Random

NAME = re.compile(r"[A-Za-z]\w*")
DIVISION = re.compile(r"/ (\w+)")


@dataclass
class Model:
    """Expressions hold only names and integers, and divide only by a name, as `a / b`.

    That much reads alike in fam, Singular and Python.
    """

    title: str
    variables: list[str] = field(default_factory=list)
    constants: dict[str, str] = field(default_factory=dict)
    parameters: list[str] = field(default_factory=list)
    definitions: dict[str, str] = field(default_factory=dict)
    equations: list[str] = field(default_factory=list)

    def constant(self, name: str, value: float, digits: int = 3) -> str:
        self.constants[name] = f"{value:.{digits}g}"
        return name

    def control(self, name: str, value: float, digits: int = 3) -> str:
        """A constant that people would vary, and so a candidate for a parameter."""
        self.parameters.append(name)
        return self.constant(name, value, digits)

    def let(self, name: str, expression: str) -> str:
        self.definitions[name] = expression
        return name

    def equate(self, left: str, right: str = "0") -> None:
        self.equations.append(f"{left} = {right}")

    def angle(self, name: str) -> tuple[str, str]:
        cosine, sine = f"cos_{name}", f"sin_{name}"
        self.variables += [cosine, sine]
        self.equate(f"{cosine}^2 + {sine}^2", "1")
        return cosine, sine

    def residuals(self) -> list[str]:
        return ["{} - ({})".format(*text.split(" = ")) for text in self.equations]

    def fam_text(self, is_family: bool) -> str:
        parameters = self.parameters if is_family else []
        lines = [f"# {self.title}", f"variables {', '.join(self.variables)}"]
        if parameters:
            values = (f"{name} = {self.constants[name]}" for name in parameters)
            lines += [f"parameters {', '.join(parameters)}"]
            lines += [f"target {', '.join(values)}"]
        for name, value in self.constants.items():
            if name not in parameters:
                lines.append(f"const {name} = {value}")
        lines += [f"let {name} = {text}" for name, text in self.definitions.items()]
        lines += [f"equation {text}" for text in self.equations]
        return "\n".join(lines) + "\n"

    def singular_text(self, characteristic: int) -> str:
        """Prints the number of solutions with multiplicity, or -1 if it is infinite."""
        everything = " ".join([*self.definitions.values(), *self.equations])
        denominators = sorted(set(DIVISION.findall(everything)) - set(self.constants))

        def multiplication(division: re.Match[str]) -> str:
            is_constant = division[1] in self.constants
            return division[0] if is_constant else f"* inverse_{division[1]}"

        def translated(text: str) -> str:
            # The prefix keeps clear of Singular's many reserved words.
            return NAME.sub(r"n_\g<0>", DIVISION.sub(multiplication, text))

        unknowns = self.variables + [f"inverse_{name}" for name in denominators]
        lines = [f"ring r = {characteristic}, ({translated(','.join(unknowns))}), dp;"]
        for name, value in self.constants.items():
            above, below = Fraction(value).as_integer_ratio()
            lines.append(f"number n_{name} = number({above}) / number({below});")
        for name, text in self.definitions.items():
            lines.append(f"poly n_{name} = {translated(text)};")
        inversions = [f"inverse_{name} * {name} - 1" for name in denominators]
        generators = translated(",\n".join(self.residuals() + inversions))
        lines += [f"ideal i = {generators};", "vdim(std(i));", "kill r;"]
        return "\n".join(lines) + "\n"


def decades(random: Random, lowest: float, highest: float) -> float:
    return math.pow(10, random.uniform(lowest, highest))


def signed(random: Random, lowest: float, highest: float) -> float:
    return random.choice([-1, 1]) * decades(random, lowest, highest)


def power(name: str, exponent: int) -> str:
    return name if exponent == 1 else f"{name}^{exponent}"


def monomial(factors: Iterable[tuple[str, int]]) -> str:
    return " * ".join(power(name, times) for name, times in factors if times) or "1"


def combination(terms: Iterable[tuple[int, str]]) -> str:
    text = " + ".join(f"{weight} * {term}" for weight, term in terms if weight)
    return re.sub(r"(?<![\w^])1 \* ", "", text).replace("+ -", "- ") or "0"


def squared_distance(first: Sequence[str], second: Sequence[str]) -> str:
    return " + ".join(f"({a} - {b})^2" for a, b in zip(first, second, strict=True))


# Harmonic balance


def drive_frequency(model: Model, random: Random) -> tuple[float, float]:
    """Declares `w`, and gives the units of frequency and amplitude: 1, or those of SI."""
    frequency, amplitude = 1.0, 1.0
    if random.random() < 0.25:
        frequency, amplitude = decades(random, 1, 6), decades(random, -7, -2)
    model.control("w", frequency * (1 + signed(random, -3.5, -0.8)), 6)
    return frequency, amplitude


def duffing_modes(random: Random) -> Model:
    modes = range(1, random.choice([1, 2, 2, 2]) + 1)
    model = Model(f"Harmonic balance for {len(modes)} Duffing mode(s)")
    frequency, amplitude = drive_frequency(model, random)
    stiffness = frequency**2
    for k in modes:
        model.variables += [f"u{k}", f"v{k}"]
        model.let(f"r{k}", f"u{k}^2 + v{k}^2")
    couplings = random.choice([["spring"], ["cross"], ["spring", "cross"]])
    if len(modes) == 1:
        couplings = []
    model.constant("spring", stiffness * decades(random, -4, -1))
    model.constant("cross", stiffness / amplitude**2 * decades(random, -2, 0.5))
    for k in modes:
        other = 3 - k
        detuning = signed(random, -3.5, -1) if k == 2 else 0
        model.constant(f"w{k}", frequency * (1 + detuning), 6)
        cubic = random.choice([1, 1, 1, -1]) * decades(random, -2, 1.7)
        model.constant(f"alpha{k}", stiffness / amplitude**2 * cubic)
        restoring = f"w{k}^2 - w^2 + alpha{k} * r{k}"
        if "cross" in couplings:
            restoring += f" + cross * r{other}"
        if len(modes) == 1 and random.random() < 0.4:
            model.constant("quintic", stiffness / amplitude**4 * signed(random, -3, 0))
            restoring += " + quintic * r1^2"
        damping = model.constant(f"gamma{k}", frequency * decades(random, -5, -1.5))
        if random.random() < 0.7:
            eta = frequency / amplitude**2 * decades(random, -4, -1)
            damping = f"({damping} + {model.constant(f'eta{k}', eta)} * r{k})"
        model.let(f"s{k}", restoring)
        model.let(f"g{k}", f"w * {damping}")
        in_phase = f"s{k} * u{k} + g{k} * v{k}"
        quadrature = f"s{k} * v{k} - g{k} * u{k}"
        is_pumped = random.random() < (0.4 if k == 1 else 0.1)
        if is_pumped:
            model.control(f"pump{k}", stiffness * decades(random, -4, -1))
            in_phase += f" - pump{k} * u{k}"
            quadrature += f" + pump{k} * v{k}"
        if "spring" in couplings:
            in_phase += f" + spring * u{other}"
            quadrature += f" + spring * v{other}"
        force = "0"
        if random.random() < (0.25 if k == 2 else 0.7 if is_pumped else 1):
            size = stiffness * amplitude * decades(random, -6, -1)
            force = model.control(f"force{k}", size)
        model.equate(in_phase, force)
        model.equate(quadrature)
    return model


def third_harmonic(random: Random) -> Model:
    model = Model("A Duffing oscillator with its third harmonic")
    model.variables = ["u1", "v1", "u3", "v3"]
    frequency, amplitude = drive_frequency(model, random)
    model.constant("w0", frequency * random.choice([1, 1, 3]), 6)
    model.constant("alpha", (frequency / amplitude) ** 2 * decades(random, -2, 1))
    model.constant("gamma", frequency * decades(random, -4, -1))
    model.control("force", frequency**2 * amplitude * decades(random, -4, -0.5))
    model.let("r1", "u1^2 + v1^2")
    model.let("r3", "u3^2 + v3^2")
    model.let("s1", "w0^2 - w^2 + 3 * alpha * (r1 + 2 * r3)")
    model.let("s3", "w0^2 - 9 * w^2 + 3 * alpha * (r3 + 2 * r1)")
    model.let("p", "u1^2 - v1^2")
    model.let("q", "2 * u1 * v1")
    model.equate("s1 * u1 + gamma * w * v1 + 3 * alpha * (p * u3 + q * v3)", "force")
    model.equate("s1 * v1 - gamma * w * u1 + 3 * alpha * (p * v3 - q * u3)")
    model.equate("s3 * u3 + 3 * gamma * w * v3 + alpha * (p * u1 - q * v1)")
    model.equate("s3 * v3 - 3 * gamma * w * u3 + alpha * (p * v1 + q * u1)")
    return model


def harmonic_balance(random: Random) -> Model:
    return random.choices([duffing_modes, third_harmonic], [6, 1])[0](random)


# Mass action

NETWORKS = {
    "Edelstein's network": "A <> A+A, A+B <> AB, AB <> B",
    "The Brusselator": "0 <> X, X > Y, X+X+Y > X+X+X",
    "The reversible Brusselator": "0 <> X, X <> Y, X+X+Y <> X+X+X",
    "The Oregonator": "Y > X, X+Y > 0, X > X+X+Z, X+X > 0, Z > Y",
    "Wilhelm's bistable network": "Y > X+X, X+X > X+Y, X+Y > Y, X > 0",
    "Robertson's network": "A > B, B+B > B+C, B+C > A+C",
    "Cubic autocatalysis in a tank": "0 <> A, A+B+B > B+B+B, B > 0",
    "A food chain": "X <> X+X, X+Y > Y+Y, Y > 0, Y+Z > Z+Z, Z > 0",
    "An SEIR epidemic": "0 <> S, S+J > E+J, E > J, J > R, E > 0, J > 0, R > 0",
    "An SIRS epidemic": "S+J > J+J, J > R, R > S",
    "Viral dynamics": "0 <> T, T+V > J, J > J+V, J > 0, V > 0",
    "Substrate inhibition": "0 <> S, E+S <> ES, ES > E+P, ES+S <> ESS, P > 0",
    "A futile cycle": "E+S <> ES, ES > E+P, F+P <> FP, FP > F+S",
    "Dual phosphorylation": "E+S <> ES, ES > E+P, E+P <> EP, EP > E+Q, "
    "F+Q <> FQ, FQ > F+P, F+P <> FP, FP > F+S",
    "EnvZ and OmpR": "X <> XT, XT > Xp, Xp+Y <> XpY, XpY > X+Yp, "
    "XT+Yp <> XTYp, XTYp > XT+Y",
    "A hybrid histidine kinase": "K > Kpo, Kpo > Kop, Kop > Kpp, "
    "Kop+H > K+Hp, Kpp+H > Kpo+Hp, Hp > H",
    "Kinetic proofreading": "T+M <> C0, C0 > C1, C1 > C2, C1 > T+M, C2 > T+M",
    "A self-activating gene": "G > G+P, P+P <> PP, G+PP <> GPP, GPP > GPP+P, P > 0",
    "A bivalent ligand": "L+R <> LR, LR+R <> LRR, R+R <> RR, L+RR <> LRR",
}


def random_network(random: Random) -> str:
    species = "ABCDEF"[: random.randint(2, 6)]

    def side() -> list[str]:
        return random.choices(species, k=random.choice([0, 1, 1, 1, 2, 2, 2]))

    # Every species is consumed, or it would occur in no rate.
    sources = [[name, *side()[1:]] for name in species]
    sources += [side() for _ in range(random.randint(0, 3))]
    is_closed = random.random() < 0.5
    reactions = []
    for source in sources:
        product = source
        while sorted(product) == sorted(source):
            product = side()
            if is_closed and source:
                product = random.choices(species, k=len(source))
        left, right = ("+".join(names) or "0" for names in (source, product))
        if source or not is_closed:
            reactions.append(f"{left} {random.choice(['>', '<>'])} {right}")
    return ", ".join(reactions)


def conservation_laws(changes: list[list[int]]) -> dict[int, list[int]]:
    """A basis of the integer kernel, by the species whose equation each law replaces."""
    width = len(changes[0])
    remaining = [[Fraction(entry) for entry in row] for row in changes]
    reduced: dict[int, list[Fraction]] = {}
    for column in range(width):
        if leading := next((row for row in remaining if row[column]), None):
            pivot = [entry / leading[column] for entry in leading]
            for row in [*remaining, *reduced.values()]:
                row[:] = [a - row[column] * b for a, b in zip(row, pivot, strict=True)]
            reduced[column] = pivot
    laws = {}
    for free in sorted(set(range(width)) - set(reduced)):
        law = [
            -reduced[column][free] if column in reduced else Fraction(column == free)
            for column in range(width)
        ]
        scale = math.lcm(*(weight.denominator for weight in law))
        laws[free] = [int(weight * scale) for weight in law]
    return laws


def reaction_network(random: Random) -> Model:
    title, network = random.choice(list(NETWORKS.items()))
    if random.random() < 0.45:
        title, network = "A random network", random_network(random)
    model = Model(f"{title}: {network}")
    # With complexes first, the laws are the totals of the free species.
    species = sorted(set(NAME.findall(network)), key=lambda name: (-len(name), name))
    model.variables = species
    reactions = []
    for reaction in network.split(", "):
        left, right = (Counter(NAME.findall(side)) for side in reaction.split(">"))
        reactions += [(left, right)] + [(right, left)] * ("<" in reaction)
    unit = random.choice([1, 1, 1e-6, 1e-9])
    spread = random.choice([1, 2, 3, 4])
    rates = []
    for number, (source, _) in enumerate(reactions, 1):
        size = decades(random, -spread, spread) * unit ** (1 - source.total())
        factors = [(model.control(f"k{number}", size), 1), *source.items()]
        rates.append(model.let(f"rate{number}", monomial(factors)))
    changes = [[new[name] - old[name] for name in species] for old, new in reactions]
    laws = conservation_laws(changes)
    initial = [unit * decades(random, -2, 2) for _ in species]
    for index, name in enumerate(species):
        if law := laws.get(index):
            total = sum(a * b for a, b in zip(law, initial, strict=True))
            conserved = combination(zip(law, species, strict=True))
            model.equate(conserved, model.control(f"total_{name}", total))
        else:
            weights = (change[index] for change in changes)
            model.equate(combination(zip(weights, rates, strict=True)))
    return model


def gene_ring(random: Random) -> Model:
    genes = random.choice([2, 2, 3])
    model = Model(f"A ring of {genes} genes with Hill kinetics")
    model.variables = [f"p{k}" for k in range(genes)]
    unit = random.choice([1, 100, 1e-9])
    for k, protein in enumerate(model.variables):
        hill = random.randint(1, 6 - genes)
        regulator = power(model.variables[k - 1], hill)
        half = power(model.constant(f"K{k}", unit * decades(random, -1, 1.5)), hill)
        model.let(f"states{k}", f"{half} + {regulator}")
        model.control(f"beta{k}", unit * decades(random, -2, 2))
        synthesis = f"beta{k} * {random.choice([half, half, regulator])} / states{k}"
        if random.random() < 0.4:
            leak = model.constant(f"leak{k}", unit * decades(random, -5, -2))
            synthesis += f" + {leak}"
        decay = model.control(f"decay{k}", decades(random, -4, 0))
        model.equate(synthesis, f"{decay} * {protein}")
    return model


def mass_action(random: Random) -> Model:
    return random.choices([reaction_network, gene_ring], [7, 1])[0](random)


# Chemical equilibria


def equilibrium(
    model: Model, constant: str, products: str, reactants: list[str], divides: bool
) -> None:
    if divides:
        model.equate(" / ".join([products, *reactants]), constant)
    else:
        model.equate(products, " * ".join([constant, *reactants]))


def acid_base(random: Random) -> Model:
    protons = random.choice([[1], [2], [3], [4], [1, 1], [2, 1], [3, 1], [2, 2]])
    style = random.choice(["products", "products", "quotients", "fractions"])
    model = Model(f"Acids with {protons} protons in water, as {style}", ["H", "OH"])
    model.equate("H * OH", model.constant("Kw", 1e-14))
    anions = [(1, "OH")]
    for acid, count in zip("AB", protons, strict=False):
        sizes = sorted((decades(random, -13, -2) for _ in range(count)), reverse=True)
        steps = [model.constant(f"K{acid}{k}", size) for k, size in enumerate(sizes, 1)]
        total = model.control(f"total_{acid}", decades(random, -9, 0))
        forms = [f"{acid}{charge}" for charge in range(count + 1)]
        if style == "fractions":
            for charge, form in enumerate(forms):
                factors = [(step, 1) for step in steps[:charge]]
                model.let(form, monomial([*factors, ("H", count - charge)]))
            model.let(f"sum_{acid}", " + ".join(forms))
            charges = combination(enumerate(forms))
            anions.append((1, f"{total} * ({charges}) / sum_{acid}"))
            continue
        model.variables += forms
        for k, step in enumerate(steps):
            divides = style == "quotients"
            equilibrium(model, step, f"H * {forms[k + 1]}", [forms[k]], divides)
        model.equate(" + ".join(forms), total)
        anions += enumerate(forms)
    cations = "H"
    if random.random() < 0.7:
        total = model.constants["total_A"]
        # Titrations are most often asked about at an equivalence point or half-way.
        ratio = random.choice([0.5, 1, 2, decades(random, -2, 1), random.uniform(0, 3)])
        cations += f" + {model.control('Na', float(total) * ratio, 4)}"
    model.equate(cations, combination(anions))
    return model


def complexation(random: Random) -> Model:
    metals, ligands = random.choice([("M", "L"), ("M", "L"), ("MN", "L"), ("M", "LX")])
    model = Model("Complexes of metals with ligands", [*metals, *ligands])
    style = random.choice(["products", "quotients", "substituted"])
    complexes: dict[str, dict[str, int]] = {}
    most = 6 if len(model.variables) == 2 else 2
    for metal in metals:
        for ligand in ligands:
            count = random.randint(1, most)
            first = random.uniform(2, min(20, 2 + 24 / count))
            logarithm = 0.0
            for k in range(1, count + 1):
                name = f"{metal}{ligand}{k}"
                logarithm += first * random.uniform(0.5, 0.9) ** (k - 1)
                size = math.pow(10, min(logarithm, random.uniform(19, 20)))
                model.constant(f"beta_{name}", size)
                complexes[name] = {metal: 1, ligand: k}
    if len(complexes) < 5 and random.random() < 0.3:
        model.constant("beta_M2L2", decades(random, 6, 20))
        complexes["M2L2"] = {"M": 2, "L": 2}
    components = list(model.variables)
    for name, parts in complexes.items():
        if style == "substituted":
            model.let(name, f"beta_{name} * {monomial(parts.items())}")
        else:
            model.variables.append(name)
            reactants = [power(*part) for part in parts.items()]
            equilibrium(model, f"beta_{name}", name, reactants, style == "quotients")
    is_buffered = random.random() < 0.4
    for component in components:
        held = [(parts.get(component, 0), name) for name, parts in complexes.items()]
        if component == "L" and is_buffered:
            model.control("H", decades(random, -12, -2))
            model.constant("Ka", decades(random, -13, -2))
            held.append((1, "H * L / Ka"))
        total = model.control(f"total_{component}", decades(random, -9, 0))
        model.equate(combination([(1, component), *held]), total)
    return model


def solubility(random: Random) -> Model:
    model = Model("A carbonate in water", ["M", "CO3", "HCO3", "CO2", "H", "OH"])
    model.equate("H * OH", model.constant("Kw", 1e-14))
    model.equate("M * CO3", model.control("Ksp", decades(random, -14, -5)))
    divides = random.random() < 0.4
    equilibrium(model, model.constant("K1", 4.45e-7), "H * HCO3", ["CO2"], divides)
    equilibrium(model, model.constant("K2", 4.69e-11), "H * CO3", ["HCO3"], divides)
    if random.random() < 0.5:
        model.equate("M", "CO3 + HCO3 + CO2")
    else:
        model.constant("henry", 0.034)
        model.control("pressure", decades(random, -4, 0))
        model.equate("CO2", "henry * pressure")
    anions = "2 * CO3 + HCO3 + OH"
    if random.random() < 0.5:
        anions += f" + {model.control('Cl', decades(random, -9, -1))}"
    model.equate("2 * M + H", anions)
    return model


# Each reaction comes with the range of log10 K, in bar, over the usual temperatures.
GASES: dict[str, list[tuple[str, float, float]]] = {
    "Ammonia synthesis": [("N2+H2+H2+H2 > NH3+NH3", -6, 5)],
    "Steam reforming": [("CH4+H2O > CO+H2+H2+H2", -7, 4), ("CO+H2O > CO2+H2", -0.5, 3)],
    "Methanol synthesis": [("CO+H2+H2 > CH3OH", -5, -1), ("CO+H2O > CO2+H2", 0, 3)],
    "Sulphur oxides": [("SO2+SO2+O2 > SO3+SO3", -2, 12)],
    "Hot air": [
        ("N2+O2 > NO+NO", -8, -1),
        ("O2 > O+O", -14, 0),
        ("N2 > N+N", -20, -5),
    ],
    "A hydrogen flame": [
        ("H2O+H2O > H2+H2+O2", -16, -2),
        ("H2O+H2O > H2+OH+OH", -16, -2),
        ("H2 > H+H", -12, -1),
    ],
    "Flue gas": [
        ("CO2+CO2 > CO+CO+O2", -20, -1),
        ("CO+H2O > CO2+H2", -1, 1),
        ("N2+O2 > NO+NO", -8, -2),
    ],
}


def gas_phase(random: Random) -> Model:
    title, reactions = random.choice(list(GASES.items()))
    model = Model(title)
    sides = [
        [Counter(NAME.findall(side)) for side in reaction.split(">")]
        for reaction, _, _ in reactions
    ]
    species = sorted({name for pair in sides for side in pair for name in side})
    changes = [[new[name] - old[name] for name in species] for old, new in sides]
    fed = {name for old, _ in sides for name in old}
    feed = [
        model.control(f"feed_{name}", decades(random, -2, 1)) if name in fed else ""
        for name in species
    ]
    if len(reactions) > 1 and random.random() < 0.5:
        model.variables = [f"extent{k}" for k in range(1, len(reactions) + 1)]
        for index, name in enumerate(species):
            made = zip((row[index] for row in changes), model.variables, strict=True)
            model.let(name, combination([(int(name in fed), feed[index]), *made]))
    else:
        model.variables = list(species)
        for law in conservation_laws(changes).values():
            supplied = (term for term in zip(law, feed, strict=True) if term[1])
            present = combination(zip(law, species, strict=True))
            model.equate(present, combination(supplied))
    inert = [model.constant("argon", decades(random, -2, 1))] * random.randint(0, 1)
    model.let("moles", " + ".join(species + inert))
    model.control("P", decades(random, -1, 2.5))
    divides = random.random() < 0.6
    for k, ((old, new), (_, lowest, highest)) in enumerate(
        zip(sides, reactions, strict=True), 1
    ):
        gain = new.total() - old.total()
        above = [*new.items(), ("P", max(gain, 0)), ("moles", max(-gain, 0))]
        below = [*old.items(), ("P", max(-gain, 0)), ("moles", max(gain, 0))]
        constant = model.constant(f"K{k}", decades(random, lowest, highest))
        reactants = [power(*factor) for factor in below if factor[1]]
        equilibrium(model, constant, monomial(above), reactants, divides)
    return model


def equilibria(random: Random) -> Model:
    generators = [acid_base, complexation, solubility, gas_phase]
    return random.choices(generators, [3, 3, 1, 3])[0](random)


# Linkages


def link(model: Model, random: Random, name: str, unit: float) -> str:
    return model.constant(name, unit * random.uniform(0.05, 0.6), random.randint(2, 4))


def input_angle(model: Model, random: Random, name: str) -> tuple[str, str]:
    """A given angle, by the tangent of its half or by its rounded cosine and sine."""
    angle = random.uniform(-3, 3)
    cosine, sine = f"cos_{name}", f"sin_{name}"
    if random.random() < 0.5:
        model.control(cosine, math.cos(angle), 5)
        model.control(sine, math.sin(angle), 5)
    else:
        tangent = model.control(f"t_{name}", math.tan(angle / 2))
        secant = model.let(f"secant2_{name}", f"1 + {tangent}^2")
        model.let(cosine, f"(1 - {tangent}^2) / {secant}")
        model.let(sine, f"2 * {tangent} / {secant}")
    return cosine, sine


def planar_loops(random: Random, unit: float) -> Model:
    shape = random.choice(
        ["four-bar", "five-bar", "Watt six-bar", "Stephenson six-bar"]
    )
    model = Model(f"A {shape} linkage")
    ground, crank, coupler, rocker = (link(model, random, n, unit) for n in "gabc")
    if random.random() < 0.2:
        # Parallelograms and symmetric five-bars are common designs.
        model.constants[rocker] = model.constants[coupler if "five" in shape else crank]
        if "five" not in shape:
            model.constants[coupler] = model.constants[ground]
    given = input_angle(model, random, "in")
    first, second = model.angle("b"), model.angle("c")
    pivot = [ground, "0"]
    if shape == "five-bar":
        link(model, random, "d", unit)
        cosine, sine = input_angle(model, random, "other")
        pivot = [f"g + d * {cosine}", f"d * {sine}"]
    for k in range(2):
        end = f"c * {second[k]} + {pivot[k]}".removesuffix(" + 0")
        model.equate(f"a * {given[k]} + b * {first[k]}", end)
    if "six" in shape:
        for name in ["p", "q", "e", "f", "hx", "hy"]:
            link(model, random, name, unit)
        is_watt = "Watt" in shape
        cosine, sine = second if is_watt else first
        x, y = ("g + ", "") if is_watt else (f"a * {part} + " for part in given)
        joint = [f"{x}p * {cosine} - q * {sine}", f"{y}p * {sine} + q * {cosine}"]
        third, fourth = model.angle("e"), model.angle("f")
        for k, axis in enumerate("xy"):
            model.equate(f"{joint[k]} + e * {third[k]}", f"h{axis} + f * {fourth[k]}")
    return model


def planar_platform(random: Random, unit: float) -> Model:
    model = Model("The forward kinematics of a 3-RPR platform", ["x", "y"])
    model.angle("phi")
    x, y, phi = random.uniform(0, 0.6), random.uniform(0, 0.6), random.uniform(-2, 2)
    base = [(0.0, 0.0), (random.uniform(0.3, 1), 0.0)]
    base.append(
        (random.uniform(0, 1), random.choice([0, 1, 1]) * random.uniform(0.3, 1))
    )
    platform = [(0.0, 0.0), (random.uniform(0.05, 0.4), 0.0)]
    platform.append((random.uniform(0, 0.4), random.uniform(0.05, 0.4)))
    if random.random() < 0.25:
        base = [(round(a, 2), round(b, 2)) for a, b in base]
        ratio = random.choice([0.2, 0.25, 0.5])
        platform = [(ratio * a, ratio * b) for a, b in base]
    for k, ((ax, ay), (bx, by)) in enumerate(zip(base, platform, strict=True), 1):
        across, along = [(1, "x")], [(1, "y")]
        for name, value, in_x, in_y in [
            (f"ax{k}", ax, (-1, ""), (0, "")),
            (f"ay{k}", ay, (0, ""), (-1, "")),
            (f"bx{k}", bx, (1, " * cos_phi"), (1, " * sin_phi")),
            (f"by{k}", by, (-1, " * sin_phi"), (1, " * cos_phi")),
        ]:
            if value:
                model.constant(name, unit * value, 4)
                across.append((in_x[0], name + in_x[1]))
                along.append((in_y[0], name + in_y[1]))
        turned = complex(bx, by) * complex(math.cos(phi), math.sin(phi))
        leg = model.control(f"leg{k}", unit * abs(turned + complex(x - ax, y - ay)), 4)
        model.equate(
            f"({combination(across)})^2 + ({combination(along)})^2", f"{leg}^2"
        )
    return model


def serial_arm(random: Random, unit: float) -> Model:
    shape = random.choice(["planar 2R", "planar 3R", "elbow 3R", "general 3R"])
    model = Model(f"The inverse kinematics of a {shape} arm")
    for name in ["a1", "a2", "a3", "d1", "d2", "d3"]:
        link(model, random, name, unit)
    for axis in "xyz":
        model.control(f"p{axis}", unit * random.uniform(-0.6, 0.6), 4)
    for joint in "12" if shape == "planar 2R" else "123":
        model.angle(joint)
    if shape.startswith("planar"):
        model.let("c12", "cos_1 * cos_2 - sin_1 * sin_2")
        model.let("s12", "sin_1 * cos_2 + cos_1 * sin_2")
        x, y = "a1 * cos_1 + a2 * c12", "a1 * sin_1 + a2 * s12"
        if shape == "planar 3R":
            model.let("c123", "c12 * cos_3 - s12 * sin_3")
            model.let("s123", "s12 * cos_3 + c12 * sin_3")
            x, y = f"{x} + a3 * c123", f"{y} + a3 * s123"
            cosine, sine = input_angle(model, random, "tool")
            model.equate(f"s123 * {cosine}", f"c123 * {sine}")
        model.equate(x, "px")
        model.equate(y, "py")
        return model
    # In the elbow arm the last two axes are parallel; in the other they are orthogonal.
    model.let("forward", "a2 + a3 * cos_3")
    if shape == "elbow 3R":
        model.let("upward", "a3 * sin_3")
        model.let("sideways", "d2")
    else:
        model.let("upward", "d3")
        model.let("sideways", "d2 + a3 * sin_3")
    shoulder = random.choice(["", "a1 + "])
    model.let("reach", f"{shoulder}forward * cos_2 - upward * sin_2")
    model.equate("reach * cos_1 - sideways * sin_1", "px")
    model.equate("reach * sin_1 + sideways * cos_1", "py")
    model.equate("d1 + forward * sin_2 + upward * cos_2", "pz")
    return model


def spatial_platform(random: Random, unit: float) -> Model:
    model = Model("The forward kinematics of a 3-RPS platform")
    base, top = random.uniform(0.3, 0.8), random.uniform(0.1, 0.3)
    model.constant("radius", unit * base)
    model.constant("side", unit * top * math.sqrt(3))
    model.constant("half", 0.5)
    model.constant("sin60", math.sqrt(3) / 2, random.choice([3, 6]))
    height = random.uniform(0.5, 1)
    joints = []
    for k, (x, y) in enumerate([("1", "0"), ("-half", "sin60"), ("-half", "-sin60")]):
        cosine, sine = model.angle(str(k))
        model.control(f"leg{k}", unit * (height + random.uniform(-0.08, 0.08)), 4)
        model.let(f"r{k}", f"radius - leg{k} * {cosine}")
        point = [f"{x} * r{k}", f"{y} * r{k}", f"leg{k} * {sine}"]
        joints.append(
            [model.let(f"{a}{k}", b) for a, b in zip("xyz", point, strict=True)]
        )
    for first, second in combinations(joints, 2):
        model.equate(squared_distance(first, second), "side^2")
    return model


def linkage(random: Random) -> Model:
    generators = [planar_loops, planar_platform, serial_arm, spatial_platform]
    return random.choices(generators, [4, 3, 4, 1])[0](random, random.choice([1, 1000]))


# Power flow


def power_flow(random: Random) -> Model:
    buses = random.choice([2, 3, 3, 4, 4])
    volts, watts = random.choice(
        [(1, 1), (1, 1), (1, 1), (400, 1e5), (11e3, 1e7), (230e3, 1e8)]
    )
    model = Model(
        f"Power flow in {buses} buses, on a base of {volts:g} V, {watts:g} VA"
    )
    lines = {(random.randrange(bus), bus) for bus in range(1, buses)}
    lines |= {pair for pair in combinations(range(buses), 2) if random.random() < 0.4}
    is_lossless, has_shunts = random.random() < 0.2, random.random() < 0.4
    siemens = watts / volts**2
    model.constant("e0", volts * random.choice([1, 1, 1.02, 1.05]), 4)
    model.let("f0", "0")
    for a, b in sorted(lines):
        reactance = decades(random, -2.5, -0.3)
        resistance = 0 if is_lossless else reactance * decades(random, -1.5, 0.4)
        admittance = siemens / complex(resistance, reactance)
        model.constant(f"g{a}{b}", admittance.real, 4)
        model.constant(f"b{a}{b}", admittance.imag, 4)
    balances_currents = random.random() < 0.25
    for k in range(1, buses):
        e, f = f"e{k}", f"f{k}"
        model.variables += [e, f]
        real, imaginary = [], []
        for a, b in sorted(line for line in lines if k in line):
            other = a + b - k
            de, df = f"({e} - e{other})", f"({f} - f{other})"
            real.append((-1, f"b{a}{b} * {df}"))
            imaginary.append((1, f"b{a}{b} * {de}"))
            if not is_lossless:
                real.append((1, f"g{a}{b} * {de}"))
                imaginary.append((1, f"g{a}{b} * {df}"))
        if has_shunts:
            shunt = model.constant(f"shunt{k}", siemens * decades(random, -3, -0.7))
            real.append((-1, f"{shunt} * {f}"))
            imaginary.append((1, f"{shunt} * {e}"))
        re_i = model.let(f"re_i{k}", combination(real))
        im_i = model.let(f"im_i{k}", combination(imaginary))
        square = model.let(f"square{k}", f"{e}^2 + {f}^2")
        active, reactive = (
            f"{e} * {re_i} + {f} * {im_i}",
            f"{f} * {re_i} - {e} * {im_i}",
        )
        size = watts * decades(random, -2.5, 0.5)
        role = random.choices(["PV", "PQ", "junction"], [3, 6, k < buses - 1])[0]
        if role == "PV":
            model.equate(active, model.control(f"P{k}", size))
            model.control(f"V{k}", volts * random.uniform(0.98, 1.06))
            model.equate(square, f"V{k}^2")
        elif role == "junction":
            model.equate(re_i if balances_currents else active)
            model.equate(im_i if balances_currents else reactive)
        else:
            p = model.control(f"P{k}", -size)
            q = model.control(f"Q{k}", -size * random.uniform(-0.2, 0.7))
            if balances_currents:
                model.equate(re_i, f"({p} * {e} + {q} * {f}) / {square}")
                model.equate(im_i, f"({p} * {f} - {q} * {e}) / {square}")
            else:
                model.equate(active, p)
                model.equate(reactive, q)
    return model


# Ranging


def direction(random: Random) -> list[float]:
    vector = [random.gauss(0, 1) for _ in range(3)]
    return [entry / math.hypot(*vector) for entry in vector]


def station(
    model: Model, number: int, place: Sequence[float], digits: int
) -> list[str]:
    return [
        model.constant(f"{axis}{number}", value, digits)
        for axis, value in zip("xyz", place, strict=False)
    ]


def pseudoranges(random: Random) -> Model:
    model = Model("A GPS fix, in metres", ["x", "y", "z", "bias"])
    up = direction(random)
    receiver = [6.371e6 * entry for entry in up]
    bias = signed(random, 0, 5.5)
    offset = "bias"
    if random.random() < 0.35:
        offset = f"{model.constant('c', 299792458, 9)} * bias"
    satellites = random.choice([4, 4, 4, 3, 5])
    for k in range(1, satellites + 1):
        towards = direction(random)
        while math.dist(towards, up) > 1.15:
            towards = direction(random)
        place = [2.656e7 * entry for entry in towards]
        measured = math.dist(place, receiver) + bias + random.gauss(0, 3)
        delay = offset
        if k > 3 and satellites == 5:
            # A second constellation keeps its own time.
            delay += " - skew"
        distance = squared_distance("xyz", station(model, k, place, 10))
        model.equate(
            distance, f"({model.control(f'rho{k}', measured, 10)} - {delay})^2"
        )
    if satellites == 5:
        model.variables.append("skew")
    if satellites == 3:
        model.constant("equatorial", 6378137, 7)
        model.constant("polar", 6356752.3, 8)
        model.equate("(x^2 + y^2) / equatorial^2 + z^2 / polar^2", "1")
    return model


def local_ranges(random: Random) -> Model:
    axes = "xyz"[: random.choice([2, 3])]
    method = random.choice(["Trilateration", "TDOA", "TDOA with each range", "TOA"])
    model = Model(f"{method} in {len(axes)} dimensions", list(axes))
    size = decades(random, -0.5, 4.7)
    is_mapped = size > 30 and random.random() < 0.3
    origin = [random.uniform(2e5, 8e5), random.uniform(1e6, 7e6), 0]
    flatness = decades(random, -2, 0)

    def place(extent: float) -> list[float]:
        return [
            is_mapped * centre + extent * random.uniform(-1, 1) * scale
            for centre, scale, _ in zip(origin, [1, 1, flatness], axes, strict=False)
        ]

    source = place(size * decades(random, -0.3, 1.3))
    places = [place(size) for _ in range(len(axes) + (method != "Trilateration"))]
    ranges = [math.dist(source, p) + random.gauss(0, 1e-4 * size) for p in places]
    speed = random.choice([343, 1481, 299792458])
    model.constant("c", speed, 9)
    emitted = size / speed * decades(random, -1, 2)
    if method != "Trilateration":
        model.variables.append("t" if method == "TOA" else "r0")
    for k, (where, measured) in enumerate(zip(places, ranges, strict=True)):
        distance = squared_distance(
            axes, station(model, k, where, 9 if is_mapped else 4)
        )
        if method == "Trilateration":
            length = model.control(f"r{k}", measured, 6)
        elif method == "TOA":
            model.control(f"t{k}", emitted + measured / speed, 8)
            length = f"(c * (t{k} - t))"
        elif k == 0:
            length = "r0"
        else:
            model.control(f"delay{k}", (measured - ranges[0]) / speed, 6)
            length = f"(r0 + c * delay{k})"
            if method != "TDOA":
                length = f"r{k}"
                model.variables.append(length)
                model.equate(f"(r{k} - r0) / c", f"delay{k}")
        model.equate(distance, f"{length}^2")
    return model


def three_point_pose(random: Random) -> Model:
    model = Model(
        "P3P: the distances from a camera to three points", ["s1", "s2", "s3"]
    )
    size = random.choice([1, 1000]) * decades(random, -1.3, 1.3)
    depth = size * decades(random, 0.2, 2)
    points = {
        k: [size * random.uniform(-1, 1) + shift for shift in (0, 0, depth)]
        for k in (1, 2, 3)
    }
    for (j, first), (k, second) in combinations(points.items(), 2):
        inner = sum(a * b for a, b in zip(first, second, strict=True))
        cosine = inner / math.hypot(*first) / math.hypot(*second)
        model.control(f"cos{j}{k}", cosine, 9)
        side = model.constant(f"d{j}{k}", math.dist(first, second), 4)
        model.equate(f"s{j}^2 + s{k}^2 - 2 * cos{j}{k} * s{j} * s{k}", f"{side}^2")
    return model


def ranging(random: Random) -> Model:
    generators = [pseudoranges, local_ranges, three_point_pose]
    return random.choices(generators, [3, 4, 2])[0](random)


KINDS: dict[str, Callable[[Random], Model]] = {
    "harmonic-balance": harmonic_balance,
    "mass-action": mass_action,
    "equilibria": equilibria,
    "linkage": linkage,
    "power-flow": power_flow,
    "ranging": ranging,
}


def draw(kind: str, random: Random) -> Model:
    """A model whose parameters are a control and up to two more of its constants."""
    model = KINDS[kind](random)
    text = " ".join([*model.definitions.values(), *model.equations])
    used = set(NAME.findall(text))
    model.constants = {k: v for k, v in model.constants.items() if k in used}
    controls = [name for name in model.parameters if name in used]
    chosen = {random.choice(controls)}
    for _ in range(random.randint(0, 2)):
        chosen.add(random.choice(random.choice([controls, list(model.constants)])))
    model.parameters = [name for name in model.constants if name in chosen]
    return model
