"""Seeded models with `pi`, radicals and special angles, at ordinary and at special values."""

from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import combinations
from random import Random

# The ways in which the values of a model's controls reach fam.
FORMS = ["const", "define", "target", "at", "sweep"]
ORDINARY = "ordinary"
TRIG = ["cos", "sin"]

ROOT_2 = ["sqrt(2)", "2*cos(pi/4)", "1/sin(pi/4)", "sqrt(8)/2"]
SILVER = ["1 + sqrt(2)", "sqrt(3 + 2*sqrt(2))", "tan(3*pi/8)"]
OCTAGON = ["sqrt(2 + sqrt(2))", "2*cos(pi/8)", "2*sin(3*pi/8)"]
ROOT_3 = ["sqrt(3)", "tan(pi/3)", "2*sin(pi/3)", "3/sqrt(3)"]
DODECAGON = ["sqrt(2 + sqrt(3))", "(sqrt(6) + sqrt(2))/2", "2*cos(pi/12)"]
GOLDEN = ["(1 + sqrt(5))/2", "2*cos(pi/5)", "2/(sqrt(5) - 1)"]
ROOT_5 = ["sqrt(5)", "4*cos(pi/5) - 1"]
CUBE_ROOT = ["2^(1/3)", "2/4^(1/3)", "16^(1/3)/2"]
HEPTAGON = ["2*cos(pi/7)", "sin(2*pi/7)/sin(pi/7)"]
NONAGON = ["2*cos(pi/9)", "2*sin(70*pi/180)"]
# A model's angles are multiples of one pi/n, and its lengths go with them, so that its
# number field is small enough for Singular.
PALETTES = [
    (4, [ROOT_2, SILVER]),
    (4, [ROOT_3, CUBE_ROOT]),
    (5, [GOLDEN, ROOT_5]),
    (6, [ROOT_3, ROOT_2]),
    (6, [ROOT_3, CUBE_ROOT]),
    (7, [HEPTAGON]),
    (8, [ROOT_2, OCTAGON]),
    (9, [NONAGON, ROOT_3]),
    (10, [GOLDEN]),
    (12, [ROOT_2, ROOT_3, DODECAGON]),
]
TETRAHEDRAL = ["acos(-1/3)", "pi - acos(1/3)", "2*atan(sqrt(2))"]


@dataclass
class Model:
    """Its expressions are in the part of the language that Python can parse too."""

    title: str = ""
    variant: str = ORDINARY
    variables: list[str] = field(default_factory=list)
    angles: list[str] = field(default_factory=list)
    constants: dict[str, str] = field(default_factory=dict)
    controls: dict[str, str] = field(default_factory=dict)
    definitions: dict[str, str] = field(default_factory=dict)
    equations: list[tuple[str, str]] = field(default_factory=list)

    def unknown(self, *names: str, are_angles: bool = False) -> None:
        self.variables += names
        if are_angles:
            self.angles += names

    def const(self, **values: str) -> None:
        self.constants |= values

    def control(self, **values: str) -> None:
        """What people would vary. The values use no names, as on a command line."""
        self.controls |= values

    def let(self, name: str, expression: str) -> None:
        self.definitions[name] = expression

    def equate(self, left: str, right: str = "0") -> None:
        self.equations.append((left, right))

    def fam_text(self, form: str) -> str:
        lines = [f"variables {', '.join(self.variables)}"]
        constants = self.constants
        if form == "const":
            constants = constants | self.controls
        elif form == "define":
            constants = constants | dict.fromkeys(self.controls, "1")
        else:
            lines.append(f"parameters {', '.join(self.controls)}")
        lines += [f"const {name} = {value}" for name, value in constants.items()]
        lines += [f"let {name} = {text}" for name, text in self.definitions.items()]
        lines += [f"equation {left} = {right}" for left, right in self.equations]
        if form == "target":
            lines += [f"target {name} = {v}" for name, v in self.controls.items()]
        return "\n".join(lines) + "\n"


def grouped(text: str) -> str:
    return f"({text})" if " " in text else text


class Draft(Model):
    """A model that is being drawn, with the choices that its constants share."""

    def __init__(self, random: Random, is_special: bool) -> None:
        super().__init__()
        self.random = random
        self.is_special = is_special
        self.steps, lengths = random.choice(PALETTES)
        self.spellings = random.choice(lengths)
        self.has_degrees = random.random() < 0.35
        self.has_angles = random.random() < 0.5

    def pick(self, *choices: str) -> str:
        return self.random.choice(choices)

    def case(self, *special: str) -> str:
        self.variant = self.pick(*special) if self.is_special else ORDINARY
        return self.variant

    def decimal(self, lowest: float, highest: float) -> str:
        return f"{self.random.uniform(lowest, highest):.2g}"

    def radical(self) -> str:
        """A length from 1.2 to 2.5."""
        return self.pick(*self.spellings)

    def twins(self) -> list[str]:
        """One length, spelled in two ways."""
        return self.random.sample(self.spellings, 2)

    def length(self) -> str:
        return self.pick(self.radical(), self.decimal(1.1, 2.5))

    def part_of_pi(self, above: int, below: int) -> str:
        if self.has_degrees and 180 * above % below == 0:
            return f"{180 * above // below}*pi/180"
        above, below = Fraction(above, below).as_integer_ratio()
        text = "pi" if above == 1 else f"{above}*pi"
        return text if below == 1 else f"{text}/{below}"

    def angle(self) -> str:
        """Between 0 and pi, and not a right angle."""
        steps = [k for k in range(1, self.steps) if 2 * k != self.steps]
        return self.part_of_pi(self.random.choice(steps), self.steps)

    def twist(self) -> str:
        return self.part_of_pi(1, self.random.choice([2, 3, 4]))

    def frequency(self) -> str:
        return self.pick(self.radical(), f"2*pi*{self.decimal(0.2, 0.6)}")

    def turn(self, name: str) -> tuple[str, str]:
        """The cosine and sine of an unknown angle, which may be unknowns themselves."""
        if self.has_angles:
            self.unknown(name, are_angles=True)
            return f"cos({name})", f"sin({name})"
        cosine, sine = f"cos_{name}", f"sin_{name}"
        self.unknown(cosine, sine)
        self.equate(f"{cosine}^2 + {sine}^2", "1")
        return cosine, sine


# Linkages


def two_link_arm(m: Draft) -> None:
    case = m.case("stretched", "folded", "hand on the shoulder")
    l1, l2, bearing = m.radical(), m.decimal(0.4, 1.1), m.angle()
    reach = {"stretched": f"({l1} + {l2})", "folded": f"({l1} - {l2})"}.get(
        case, m.decimal(1, 2.5)
    )
    x, y = "x", "y"
    if case == "hand on the shoulder":
        (l1, l2), reach = m.twins(), m.decimal(0.2, 0.9)
        m.const(x0=f"{reach}*sin(pi/2 - {bearing})", y0=f"{reach}*sin(pi - {bearing})")
        x, y = "x - x0", "y - y0"
    m.const(l1=l1, l2=l2)
    m.control(x=f"{reach}*cos({bearing})", y=f"{reach}*sin({bearing})")
    (c1, s1), (c2, s2) = m.turn("q1"), m.turn("q2")
    c12, s12 = f"({c1}*{c2} - {s1}*{s2})", f"({s1}*{c2} + {c1}*{s2})"
    if m.has_angles:
        c12, s12 = "cos(q1 + q2)", "sin(q1 + q2)"
    m.equate(f"l1*{c1} + l2*{c12}", x)
    m.equate(f"l1*{s1} + l2*{s12}", y)


def three_link_arm(m: Draft) -> None:
    case = m.case("stretched", "wrist on the shoulder")
    l1, l2, l3 = m.radical(), m.decimal(0.5, 1.5), m.decimal(0.2, 0.8)
    bearing, phi = m.angle(), m.angle()
    x, y = m.decimal(0.5, 2), m.decimal(0.5, 2)
    if case == "stretched":
        x, y = (f"({l1} + {l2})*{f}({bearing}) + {l3}*{f}({phi})" for f in TRIG)
    elif case == "wrist on the shoulder":
        l1, l2 = m.twins()
        x, y = (f"{l3}*{f}({phi})" for f in TRIG)
    m.unknown("q1", "q2", "q3", are_angles=True)
    m.const(l1=l1, l2=l2, l3=l3)
    m.control(x=x, y=y, phi=phi)
    m.let("along(t)", "[cos(t), sin(t)]")
    m.equate("l1*along(q1) + l2*along(q1 + q2) + l3*along(q1 + q2 + q3)", "[x, y]")
    m.equate("along(q1 + q2 + q3)", "along(phi)")


def four_bar(m: Draft) -> None:
    case = m.case("toggle", "kite", "crank on the pivot")
    ground, crank, theta = m.length(), m.decimal(0.4, 1), m.angle()
    coupler, rocker, tilt = m.decimal(0.5, 2), m.radical(), "0"
    if case == "toggle":
        ground = m.pick("2", "3", "2.5")
        span = f"sqrt({ground}^2 + {crank}^2 - 2*{ground}*{crank}*cos({theta}))"
        coupler = m.decimal(0.3, 0.9)
        rocker = f"{span} {m.pick('+', '-')} {coupler}"
    elif case != ORDINARY:
        (ground, crank), tilt = m.twins(), theta
        if case == "kite":
            rocker, coupler = (f"{coupler}*{grouped(text)}" for text in m.twins())
    m.const(ground=ground, crank=crank, coupler=coupler, tilt=tilt)
    m.control(theta=theta, rocker=rocker)
    m.let("A", "crank*[cos(theta), sin(theta)]")
    m.let("D", "ground*[cos(tilt), sin(tilt)]")
    if m.has_angles:
        m.unknown("phi", "psi", are_angles=True)
        m.equate("A + coupler*[cos(phi), sin(phi)]", "D + rocker*[cos(psi), sin(psi)]")
    else:
        m.unknown("x", "y")
        m.equate("dot([x, y] - A, [x, y] - A)", "coupler^2")
        m.equate("dot([x, y] - D, [x, y] - D)", "rocker^2")


def slider_crank(m: Draft) -> None:
    case = m.case("rod across the rail")
    crank, offset, theta, rail = m.length(), m.decimal(3, 4), m.angle(), m.angle()
    rod = m.decimal(2, 7)
    if case != ORDINARY:
        rod = f"{offset} - {grouped(crank)}*sin({theta} - {rail})"
    m.unknown("travel")
    m.const(crank=crank, offset=offset, rail=rail)
    m.control(theta=theta, rod=rod)
    c, s = m.turn("phi")
    m.equate(f"crank*cos(theta) + rod*{c}", "travel*cos(rail) - offset*sin(rail)")
    m.equate(f"crank*sin(theta) + rod*{s}", "travel*sin(rail) + offset*cos(rail)")


def parallel_cranks(m: Draft) -> None:
    """A parallelogram, which a third crank locks unless it has the same length."""
    case = m.case("third crank", "change point")
    first, last = m.twins()
    m.const(first=first, span=m.decimal(2, 5), tilt=m.angle())
    m.control(theta=m.angle(), last=last)
    if case == ORDINARY:
        m.control(last=m.decimal(1, 3))
    elif case == "change point":
        m.control(theta=f"{m.constants['tilt']} + pi")
    c, s = m.turn("phi")
    m.let("A", "first*[cos(theta), sin(theta)]")
    m.let("slip", f"span*[{c} - cos(tilt), {s} - sin(tilt)]")
    m.equate("dot(A + slip, A + slip)", "last^2")
    if case == "third crank":
        m.equate("dot(A + slip/2, A + slip/2)", "first^2")


def planar_platform(m: Draft) -> None:
    """Three legs between two equilateral triangles."""
    case = m.case("legs meet", "congruent")
    base, top = m.pick("2", "3", "4", "5"), m.pick(*ROOT_3, *ROOT_2)
    legs = [m.decimal(1.5, 4) for _ in range(3)]
    if case == "legs meet":
        legs = [f"{base} {m.pick('+', '-')} {top}"] * 3
    elif case == "congruent":
        (base, top), legs = m.random.sample(ROOT_3, 2), legs[:1] * 3
    m.unknown("x", "y")
    m.const(base=base, top=top)
    m.control(**{f"leg{k}": leg for k, leg in enumerate(legs, 1)})
    c, s = m.turn("phi")
    m.let("corner(k)", "[cos(2*pi*k/3), sin(2*pi*k/3)]")
    m.let("R", f"[[{c}, -{s}], [{s}, {c}]]")
    m.let("strut(k)", "[x, y] + top*R*corner(k) - base*corner(k)")
    for k in (1, 2, 3):
        m.equate(f"dot(strut({k}), strut({k}))", f"leg{k}^2")


# Denavit-Hartenberg tables


def links(m: Draft) -> None:
    """Declares `link`, of a joint's angle or of its cosine and sine."""
    head, c, s = ("t", "cos(t)", "sin(t)") if m.has_angles else ("c, s", "c", "s")
    m.let(
        f"link({head}, d, a, al)",
        f"[[{c}, -{s}*cos(al), {s}*sin(al), a*{c}], "
        f"[{s}, {c}*cos(al), -{c}*sin(al), a*{s}], "
        "[0, sin(al), cos(al), d], [0, 0, 0, 1]]",
    )


def joint(m: Draft, name: str) -> str:
    """What `link` is given for a joint, which is unknown unless it is a control."""
    pair = (f"cos({name})", f"sin({name})") if name in m.controls else m.turn(name)
    return name if m.has_angles else ", ".join(pair)


def chain(m: Draft, joints: list[str], rows: list[str]) -> str:
    pairs = zip(joints, rows, strict=True)
    return " * ".join(f"link({joint(m, name)}, {row})" for name, row in pairs)


def elbow_arm(m: Draft) -> None:
    case = m.case("stretched", "overhead", "shoulder")
    upper, fore, height = m.radical(), m.decimal(0.6, 1.4), m.decimal(0.3, 1)
    azimuth, elevation, offset = m.angle(), m.angle(), "0"
    reach = f"({upper} + {fore})" if case == "stretched" else m.decimal(1, 2.5)
    radius = f"{reach}*cos({elevation})"
    if case == "overhead":
        radius = f"{reach}*cos({m.part_of_pi(1, 2)})"
    elif case == "shoulder":
        offset, radius = (f"{grouped(text)}/4" for text in m.twins())
    m.const(d1=height, a2=upper, a3=fore, d3=offset, twist=m.part_of_pi(1, 2))
    m.control(x=f"{radius}*cos({azimuth})", y=f"{radius}*sin({azimuth})")
    m.control(z=f"{height} + {reach}*sin({elevation})")
    links(m)
    rows = ["d1, 0, twist", "0, a2, 0", "d3, a3, 0"]
    m.let("hand", f"{chain(m, ['q1', 'q2', 'q3'], rows)} * [0, 0, 0, 1]")
    m.equate("[hand[1], hand[2], hand[3]]", "[x, y, z]")


def skew_arm(m: Draft) -> None:
    case = m.case("stretched", "folded")
    a1, a2, a3 = m.pick("0", "0.5", "1"), m.pick("1", "1.5", "2"), m.decimal(0.3, 0.9)
    reach = {
        "stretched": f"({a1} + {a2} + {a3})",
        "folded": f"({a1} + {a2} - {a3})",
    }.get(case, m.decimal(1, 2))
    azimuth = m.part_of_pi(m.random.choice([2, 3, 4, 8, 9, 10]), 12)
    m.const(a1=a1, a2=a2, a3=a3, al1=m.twist(), al2=m.twist())
    m.control(x=f"{reach}*cos({azimuth})", y=f"{reach}*sin({azimuth})")
    m.control(z=m.pick("0.5", "1", "-0.5") if case == ORDINARY else "0")
    links(m)
    rows = ["0, a1, al1", "0, a2, al2", "0, a3, 0"]
    m.let("hand", f"{chain(m, ['q1', 'q2', 'q3'], rows)} * [0, 0, 0, 1]")
    m.equate("[hand[1], hand[2], hand[3]]", "[x, y, z]")


def wrist(m: Draft) -> None:
    """The other joint angles that give the orientation of a taught pose."""
    case = m.case("gimbal lock", "axes in a plane")
    twist = m.twist()
    g1, g2, g3 = (m.part_of_pi(m.random.randint(1, 11), 12) for _ in range(3))
    if case != ORDINARY:
        g2 = "0" if case == "gimbal lock" else "pi"
    if case == "axes in a plane":
        twist = m.part_of_pi(1, m.random.choice([3, 4]))
    m.const(al1=f"-{twist}", al2=twist)
    m.control(g1=g1, g2=g2, g3=g3)
    links(m)
    rows = ["0, 0, al1", "0, 0, al2", "0, 0, 0"]
    m.let("T", chain(m, ["q1", "q2", "q3"], rows))
    m.let("G", chain(m, ["g1", "g2", "g3"], rows))
    for axis in ("[1, 0, 0, 0]", "[0, 0, 1, 0]"):
        m.equate(f"T * {axis}", f"G * {axis}")


def pointing_head(m: Draft) -> None:
    """Three equations in two angles, which agree as the direction is a unit vector."""
    case = m.case("edge of the range", "zenith")
    first, second = m.twist(), m.twist()
    azimuth = m.part_of_pi(m.random.randint(1, 23), 12)
    if case == "edge of the range":
        first = m.part_of_pi(1, 3)
        polar = f"{first} + {second}"
    elif case == "zenith":
        second, polar = first, "0"
    else:
        polar = m.part_of_pi(m.random.randint(1, 11), 12)
    m.const(al1=first, al2=second)
    m.control(polar=polar, azimuth=azimuth)
    links(m)
    m.let("n", f"{chain(m, ['q1', 'q2'], ['0, 0, al1', '0, 0, al2'])} * [0, 0, 1, 0]")
    m.equate(
        "[n[1], n[2], n[3]]",
        "[sin(polar)*cos(azimuth), sin(polar)*sin(azimuth), cos(polar)]",
    )


def bennett(m: Draft) -> None:
    """A loop of four joints closes only if its lengths are as the sines of its twists."""
    case = m.case("closed")
    alpha, beta = (m.part_of_pi(1, n) for n in m.random.sample([2, 3, 4, 6], 2))
    a = m.decimal(0.5, 3)
    b = m.decimal(0.5, 3) if case == ORDINARY else f"{a}*sin({beta})/sin({alpha})"
    m.const(a=a, alpha=alpha, beta=beta)
    m.control(q1=m.part_of_pi(m.random.randint(1, 11), 12), b=b)
    links(m)
    m.let("forth", chain(m, ["q1", "q2"], ["0, a, alpha", "0, b, beta"]))
    m.let("back", chain(m, ["q3", "q4"], ["0, a, alpha", "0, b, beta"]))
    m.equate("forth * back", "identity(4)")


def polar_arm(m: Draft) -> None:
    """Two joints that turn, and one that slides past the shoulder."""
    case = m.case("drawn in", "on the axis")
    offset, twin = m.twins()
    azimuth = m.angle()
    radius, z = m.decimal(2.5, 4), m.decimal(0.5, 2)
    if case == "drawn in":
        radius = grouped(twin)
    elif case == "on the axis":
        offset, radius = "0", f"{radius}*cos({m.part_of_pi(1, 2)})"
    m.unknown("d3")
    m.const(d2=offset, twist=m.part_of_pi(1, 2))
    m.control(x=f"{radius}*cos({azimuth})", y=f"{radius}*sin({azimuth})", z=z)
    links(m)
    rows = ["0, 0, -twist", "d2, 0, twist"]
    m.let("hand", f"{chain(m, ['q1', 'q2'], rows)} * [0, 0, d3, 1]")
    m.equate("[hand[1], hand[2], hand[3]]", "[x, y, z]")


# Molecules


def bond(m: Draft) -> str:
    return m.pick("1", "1.09", "1.34", "1.39", "1.43", "1.47", "1.5", "1.53", "1.54")


def bond_angle(m: Draft) -> str:
    return m.pick(*TETRAHEDRAL, m.part_of_pi(2, 3), m.part_of_pi(3, 5))


def distances(m: Draft) -> None:
    m.let("apart(P, Q)", "dot(P - Q, P - Q)")


def fourth_atom(m: Draft) -> None:
    """The next atom of a chain, from its distances to the last three."""
    case = m.case("cis", "trans")
    b, theta = bond(m), bond_angle(m)
    far = {
        "cis": f"{b}*(1 - 2*cos({theta}))",
        "trans": f"{b}*sqrt(5 - 4*cos({theta}))",
    }.get(case, m.pick(m.decimal(2.5, 3.8), f"{b}*sqrt({m.pick('3', '11/3', '5')})"))
    m.const(b=b)
    m.control(theta=theta, far=far)
    distances(m)
    m.let("A", "b*[cos(theta), sin(theta), 0]")
    if m.has_angles:
        c, s = m.turn("torsion")
        m.let("D", f"b*[1 - cos(theta), sin(theta)*{c}, sin(theta)*{s}]")
    else:
        m.unknown("x", "y", "z")
        m.let("D", "[x, y, z]")
        m.equate("apart(D, [b, 0, 0])", "b^2")
        m.equate("dot(D, D)", "2*b^2*(1 - cos(theta))")
    m.equate("apart(D, A)", "far^2")


def six_ring(m: Draft) -> None:
    """Every other atom is fixed, and the rest are flaps. Equal angles let a boat twist."""
    case = m.case("flexible")
    theta = m.pick(*TETRAHEDRAL, *TETRAHEDRAL, m.part_of_pi(1, 2), m.part_of_pi(2, 3))
    first = m.pick(*TETRAHEDRAL) if theta in TETRAHEDRAL else theta
    if case == ORDINARY:
        theta, first = m.pick(*TETRAHEDRAL), m.part_of_pi(m.random.choice([3, 4]), 6)
    m.const(b=bond(m), theta=theta)
    m.control(first=first)
    distances(m)
    m.let("radius(c)", "b*sin(theta/2)/sqrt(3) + b*cos(theta/2)*c")
    m.let(
        "flap(k, c, s)",
        "[radius(c)*cos(2*pi*k/3), radius(c)*sin(2*pi*k/3), b*cos(theta/2)*s]",
    )
    for k in (1, 2, 3):
        m.let(f"C{k}", f"flap({k}, {', '.join(m.turn(f't{k}'))})")
    for (i, j), angle in zip(combinations("123", 2), ["first", "theta", "theta"]):
        m.equate(f"apart(C{i}, C{j})", f"2*b^2*(1 - cos({angle}))")


def five_ring(m: Draft) -> None:
    """With five equal angles it must be flat, and its diagonals are golden."""
    case = m.case("flat", "flat, with every diagonal")
    b = bond(m)
    ratio = m.pick(*GOLDEN, f"2*sin({m.part_of_pi(3, 10)})")
    if case == ORDINARY:
        ratio = m.pick("sqrt(8/3)", "sqrt(5/2)", *ROOT_2, *ROOT_3)
    m.unknown("x1", "y1", "z1", "x2", "y2", "z2")
    m.const(b=b)
    m.control(d=f"{b}*{grouped(ratio)}")
    distances(m)
    m.let("A", "[-d/2, 0, 0]")
    m.let("B", "[0, -sqrt(b^2 - d^2/4), 0]")
    m.let("C", "[d/2, 0, 0]")
    m.let("D", "[x1, y1, z1]")
    m.let("E", "[x2, y2, z2]")
    m.equate("[apart(C, D), apart(D, E), apart(E, A)]", "[b^2, b^2, b^2]")
    m.equate("[apart(B, D), apart(C, E), apart(D, A)]", "[d^2, d^2, d^2]")
    if case == "flat, with every diagonal":
        m.equate("apart(E, B)", "d^2")


def ligand(m: Draft) -> None:
    """The direction of a bond, from its angles with the others."""
    case = m.case("tetrahedral", "planar")
    between, first, second = bond_angle(m), bond_angle(m), m.part_of_pi(2, 3)
    if case == "tetrahedral":
        between, first, second = (m.pick(*TETRAHEDRAL) for _ in range(3))
    elif case == "planar":
        second = f"2*pi - {grouped(between)} - {grouped(first)}"
    m.unknown("x", "y", "z")
    m.const(b=bond(m), between=between)
    m.control(first=first, second=second)
    m.let("H", "[x, y, z]")
    m.let("bond(t)", "[sin(between)*cos(t), sin(between)*sin(t), cos(between)]")
    m.equate("dot(H, H)", "b^2")
    m.equate("z", "b*cos(first)")
    m.equate("dot(H, bond(0))", "b*cos(second)")
    if case == "tetrahedral":
        m.equate("dot(H, bond(2*pi/3))", "b*cos(second)")


def cavity(m: Draft) -> None:
    """The ion that touches four atoms, of which three lie on a ring."""
    case = m.case("all on the ring", "all in a plane")
    ring, twin = m.twins()
    m.unknown("x", "y", "z", "r")
    m.const(ring=ring, atom=m.decimal(0.5, 1), step=m.part_of_pi(1, m.steps))
    m.control(
        out=twin if case == "all on the ring" else m.decimal(0.3, 1.1),
        lift=m.angle() if case == ORDINARY else m.part_of_pi(1, 1),
    )
    distances(m)
    m.let("on(k)", "[cos(k*step), sin(k*step), 0]")
    *places, last = m.random.sample(range(2 * m.steps), 4)
    atoms = [f"ring*on({k})" for k in places]
    for atom in [*atoms, f"out*(cos(lift)*on({last}) + [0, 0, sin(lift)])"]:
        m.equate(f"apart([x, y, z], {atom})", "(r + atom)^2")


def packing(m: Draft) -> None:
    """The cell and the radius that give a packing fraction, with a gap between atoms."""
    case = m.case("densest", "densest, with no gap")
    atoms, neighbour, densest = m.random.choice(
        [
            ("4", "1/sqrt(2)", m.pick("pi/sqrt(18)", "pi*sqrt(2)/6")),
            ("2", "sqrt(3)/2", m.pick("pi*sqrt(3)/8", "pi*sin(pi/3)/4")),
            ("8", "sqrt(3)/4", m.pick("pi*sqrt(3)/16", "3*pi/(16*sqrt(3))")),
        ]
    )
    m.unknown("cell", "r")
    m.const(gap="0" if case == "densest, with no gap" else m.decimal(0.05, 0.5))
    m.control(fraction=m.decimal(0.2, 0.7) if case == ORDINARY else densest)
    m.equate(f"{atoms} * 4/3*pi*r^3", "fraction*cell^3")
    m.equate(f"cell*{neighbour}", "2*r + gap")


def hueckel(m: Draft) -> None:
    """Orbitals at a given energy. If it is ordinary, the first atom is tuned to it."""
    case = m.case("level of a chain", "level of a ring")
    n = m.random.randint(3, 6) + 2 * (case == "level of a ring")
    level = m.random.randint(1, (n - 1) // 2)
    energy = {
        "level of a chain": f"2*cos({m.part_of_pi(level, n + 1)})",
        "level of a ring": f"2*cos({m.part_of_pi(2 * level, n)})",
    }.get(case, f"{m.decimal(0.3, 0.9)}*{grouped(m.radical())}")
    names = [f"c{k}" for k in range(1, n + 1)]
    m.unknown(*names, *["h"] * (case == ORDINARY))
    m.const(beta=m.decimal(-3, -2))
    m.control(x=energy)
    for k, name in enumerate(names):
        near = [j % n for j in (k - 1, k + 1) if 0 <= j < n or "ring" in case]
        terms = [names[j] for j in near] + ["h*c1"] * (case == ORDINARY and k == 0)
        m.equate(f"beta*({' + '.join(terms)})", f"x*beta*{name}")
    m.equate(" + ".join(f"{name}^2" for name in names), "1")


def lennard_jones(m: Draft) -> None:
    """The turning points of a pair, in the inverse square `u` of their distance."""
    case = m.case("bottom of the well")
    well, depth = m.decimal(2.8, 4.4), m.decimal(0.1, 0.9)
    m.unknown("u")
    m.const(depth=depth, sigma=m.pick(f"{well}/2^(1/6)", f"{well}*sqrt(0.5^(1/3))"))
    m.control(r=m.decimal(3, 5) if case == ORDINARY else well)
    m.let("energy(v)", "4*depth*(sigma^12*v^6 - sigma^6*v^3)")
    m.equate("energy(u)", "energy(1/r^2)")


# Resonances


def duffing(m: Draft) -> None:
    case = m.case("fold", "cusp", "free")
    w, damping, force = m.frequency(), m.decimal(0.05, 0.3), m.decimal(0.2, 1)
    loss = f"{damping}*{grouped(w)}"
    stiffness, cubic = m.decimal(0.8, 2), m.decimal(0.1, 1)
    if case == "fold":
        stiffness, cubic = f"({w})^2 - 2*{loss}", f"8*({loss})^3/(3*{force}^2)"
    elif case == "cusp":
        stiffness = f"({w})^2 - sqrt(3)*{loss}"
        cubic = f"32*({loss})^3/(9*sqrt(3)*{force}^2)"
    elif case == "free":
        damping, force = "0", f"{force}*sin({m.part_of_pi(1, 1)})"
    m.unknown("u", "v")
    m.const(k=stiffness, cubic=cubic, damping=damping, phase=m.pick("0", "pi/3"))
    m.control(w=w, force=force)
    m.let("detuning", "k - w^2 + 3/4*cubic*(u^2 + v^2)")
    m.equate("detuning*u + damping*w*v", "force*cos(phase)")
    m.equate("detuning*v - damping*w*u", "force*sin(phase)")


def mass_chain(m: Draft) -> None:
    """Equal masses between two walls, of which one is driven."""
    case = m.case("resonance", "driven at a node", "resonance with a stiff spring")
    n = m.random.choice([3, 5] if case == "driven at a node" else [2, 3, 4, 5])
    mode, driven = m.random.randint(1, n), 1
    if case == "driven at a node":
        mode, driven = 2, (n + 1) // 2
    spelled = [f"2*sin({m.part_of_pi(mode, 2 * n + 2)})"]
    spelled.append(f"sqrt(2 - 2*cos({m.part_of_pi(mode, n + 1)}))")
    if n == 3:
        spelled += [["sqrt(2 - sqrt(2))", "sqrt(2)", "sqrt(2 + sqrt(2))"][mode - 1]] * 2
    is_stiff = "stiff" in case or (case == ORDINARY and m.random.random() < 0.6)
    # With a further mass on a stiff spring, it is the rest that resonate.
    names = [f"x{k}" for k in range(1, n + 1 + is_stiff)]
    m.unknown(*names)
    m.const(force=m.decimal(0.1, 2))
    m.control(w=m.frequency() if case == ORDINARY else m.pick(*spelled))
    for k, name in enumerate(names):
        terms = [f"(2 - w^2)*{name}", *names[max(k - 1, 0) : k], *names[k + 1 : k + 2]]
        cubic = f" + 3/4*{m.decimal(0.1, 1)}*{name}^3" if k == n else ""
        m.equate(" - ".join(terms) + cubic, "force" if k + 1 == driven else "0")


def series_circuit(m: Draft) -> None:
    """The current's phasor, in a coil that may saturate."""
    case = m.case("lossless resonance", "saturating resonance")
    f, coil = m.pick("50", "60", "400", "1000"), m.decimal(0.01, 0.5)
    tuned = f"1/((2*pi*{f})^2*{coil})"
    m.unknown("a", "b")
    m.const(L=coil, C=m.decimal(1e-6, 9e-5) if case == ORDINARY else tuned)
    m.const(R=m.decimal(1, 50) if case == ORDINARY else "0")
    m.const(V=f"{m.pick('12', '24', '120', '230')}*sqrt(2)")
    if m.random.random() < 0.5:
        m.control(w=f"2*pi*{f}")
    else:
        m.control(f=f)
        m.let("w", "2*pi*f")
    saturates = "saturating" in case or (case == ORDINARY and m.random.random() < 0.5)
    core = f"*(1 - {m.decimal(0.01, 0.1)}*(a^2 + b^2))" if saturates else ""
    m.let("X", f"w*L{core} - 1/(w*C)")
    m.equate("R*a - X*b", "V")
    m.equate("R*b + X*a")


def matched_load(m: Draft) -> None:
    """The resistance that draws a given power through a coil."""
    case = m.case("most power")
    f, coil = m.pick("50", "60", "400"), m.decimal(0.01, 0.2)
    volts = m.pick("12", "24", "120", "230")
    most = f"{volts}^2/(4*pi*{f}*{coil})"
    m.unknown("R", "a", "b")
    m.const(L=coil, V=f"{volts}*sqrt(2)", phase=m.pick("0", "pi/4", "2*pi/3"))
    m.control(w=f"2*pi*{f}", P=m.decimal(1, 90) if case == ORDINARY else most)
    m.equate("R*a - w*L*b", "V*cos(phase)")
    m.equate("R*b + w*L*a", "V*sin(phase)")
    m.equate("R*(a^2 + b^2)/2", "P")


def coupled_tanks(m: Draft) -> None:
    """Two like circuits with a mutual inductance."""
    case = m.case("resonance", "driven in the other mode")
    f, k = m.pick("50", "440", "1000", "13560"), m.decimal(0.1, 0.8)
    sign, volts = m.pick("+", "-"), m.decimal(1, 12)
    detuned = m.decimal(0.5, 2) if case == ORDINARY else f"1 {sign} {k}"
    other = {"+": f"-{volts}", "-": volts}[sign] if "other" in case else "0"
    m.unknown("i1", "i2")
    m.const(L=m.decimal(0.001, 0.1), k=k, V1=volts, V2=other)
    m.control(w=f"2*pi*{f}/sqrt({detuned})")
    m.let("C", f"1/((2*pi*{f})^2*L)")
    m.equate("(w*L - 1/(w*C))*i1 + w*k*L*i2", "V1")
    m.equate("(w*L - 1/(w*C))*i2 + w*k*L*i1", "V2")


def absorber(m: Draft) -> None:
    """A tuned mass holds a Duffing oscillator still, and two of its states run off."""
    case = m.case("tuned")
    mass, w = m.decimal(0.05, 0.4), m.frequency()
    own = m.pick(*m.spellings) if w in m.spellings else w
    spring = m.decimal(0.1, 2) if case == ORDINARY else f"{mass}*({own})^2"
    m.unknown("x", "y")
    m.const(mass=mass, spring=spring, cubic=m.decimal(0.1, 1), force=m.decimal(0.1, 2))
    m.control(w=w)
    m.equate("(1 - w^2)*x + 3/4*cubic*x^3 + spring*(x - y)", "force")
    m.equate("spring*(y - x)", "mass*w^2*y")


def parametric(m: Draft) -> None:
    """A Duffing oscillator that is pumped at twice its frequency."""
    case = m.case("threshold", "edge of the tongue")
    loss, twin = (f"{grouped(text)}/10" for text in m.twins())
    detuning, pump = m.decimal(-0.9, -0.1), m.decimal(0.1, 0.9)
    if case == "threshold":
        pump = twin
    elif case == "edge of the tongue":
        lag = m.angle()
        detuning, pump = f"{twin}/tan({lag})", f"{twin}/sin({lag})"
    m.unknown("u", "v")
    m.const(loss=loss, cubic=m.decimal(0.1, 1), phase=m.angle())
    m.control(detuning=detuning, pump=pump)
    m.let("shift", "detuning + 3/4*cubic*(u^2 + v^2)")
    m.equate("(shift + pump*cos(phase))*u + (pump*sin(phase) - loss)*v")
    m.equate("(shift - pump*cos(phase))*v + (pump*sin(phase) + loss)*u")


FIELDS: dict[str, list[Callable[[Draft], None]]] = {
    "linkages": [
        two_link_arm,
        three_link_arm,
        four_bar,
        slider_crank,
        parallel_cranks,
        planar_platform,
    ],
    "dh-tables": [elbow_arm, skew_arm, wrist, pointing_head, bennett, polar_arm],
    "molecules": [
        fourth_atom,
        six_ring,
        five_ring,
        ligand,
        cavity,
        packing,
        hueckel,
        lennard_jones,
    ],
    "resonances": [
        duffing,
        mass_chain,
        series_circuit,
        matched_load,
        coupled_tanks,
        absorber,
        parametric,
    ],
}


def plan(number: int) -> tuple[str, Callable[[Draft], None], bool]:
    """The field, the template and whether the values are special, each in turn."""
    turn, place = divmod(number, len(FIELDS))
    name, templates = list(FIELDS.items())[place]
    return name, templates[turn // 2 % len(templates)], turn % 2 == 1


def draw(number: int, random: Random) -> Model:
    _, template, is_special = plan(number)
    draft = Draft(random, is_special)
    draft.title = template.__name__
    template(draft)
    return draft
