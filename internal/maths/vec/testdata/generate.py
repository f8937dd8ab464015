#!/usr/bin/env python3
"""Writes reference.tsv from mpmath. Usage, in this folder: generate.py [POINTS_PER_RANGE]

A row is a kernel, the float64 nearest to the true value, what is left of that in units
of its last place, and the arguments.
"""

import math
import random
import sys
from collections.abc import Callable

import mpmath as mp

mp.mp.prec = 200
random.seed(1)

# A draw gives a random argument each time that it is called, and a pair draw two.
Draw = Callable[[], float]
PairDraw = Callable[[], tuple[float, float]]


def between(low: float, high: float) -> Draw:
    """Uniform numbers from low to high."""
    return lambda: random.uniform(low, high)


def sized(low: int, high: int, signs: tuple[int, ...] = (1,)) -> Draw:
    """Numbers of every size from 2^low to 2^high."""
    return lambda: random.choice(signs) * math.ldexp(random.uniform(1, 2), random.randint(low, high - 1))


def signed(low: int, high: int) -> Draw:
    """Numbers of either sign, and of every size from 2^low to 2^high."""
    return sized(low, high, (1, -1))


def near(x: float, draw: Draw) -> Draw:
    """x plus a drawn offset."""
    return lambda: x + draw()


def both(first: Draw, second: Draw) -> PairDraw:
    """Two independent arguments."""
    return lambda: (first(), second())


def with_complement(draw: Draw) -> PairDraw:
    """A probability p and 1 - p, in either order."""

    def pair():
        p = draw()
        return random.choice([(p, 1 - p), (1 - p, p)])

    return pair


def odd_about_half(lower: Callable) -> Callable:
    """The function of p and q = 1 - p that is lower(p) under a half, and -lower(q) above it."""
    return lambda p, q: lower(p) if p < q else -lower(q)


def normal_quantile(p: mp.mpf) -> mp.mpf:
    """The z with Φ(z) = p. In the far tail, where 2p - 1 loses p's digits, it solves log(Φ(z)/p) = 0."""
    if p > 1e-5:
        return mp.sqrt(2) * mp.erfinv(2 * p - 1)
    return mp.findroot(lambda z: mp.log(mp.ncdf(z) / p), -mp.sqrt(-2 * mp.log(p)))


def quarter_turns() -> float:
    """The float nearest to a multiple of π/2, where reducing an angle cancels the most digits."""
    return float(random.randint(1, 2 ** random.randint(1, 40)) * mp.pi / 2)


def huge_power() -> tuple[float, float]:
    """A base and an exponent whose power may lie anywhere in the range of floats."""
    x = random.choice([sized(-1074, 1024), near(1, signed(-50, -1))])()
    return x, random.uniform(-740, 709) / math.log(x)


tiny = signed(-1074, -10)
every = sized(-1074, 1024)
logs = [between(0.5, 2), every, near(1, signed(-52, -3)), sized(-1074, -1022)]
angles = [between(-7, 7), tiny, signed(0, 40), signed(40, 1024), quarter_turns]
sines = [between(-1, 1), tiny, near(1, sized(-53, -3, (-1,))), near(-1, sized(-53, -3))]
probabilities = [
    with_complement(draw)
    for draw in (between(0, 0.5), sized(-16, -1), sized(-1074, -16), near(0.5, sized(-53, -4, (-1,))))
]
# Each kernel has its true function, and a draw for each range of its arguments.
KERNELS = {
    "Exp": (mp.exp, [between(-3, 3), between(-745, 709.78), between(-745, -708), between(709, 709.78), tiny]),
    "Expm1": (mp.expm1, [between(-1, 1), between(-50, 709.78), tiny]),
    "Log": (mp.log, logs),
    "Log2": (lambda x: mp.log(x, 2), logs),
    "Log10": (mp.log10, logs),
    "Log1p": (mp.log1p, [between(-1, 2), tiny, sized(0, 1024), near(-1, sized(-53, -3))]),
    "Log1pSquare": (lambda x: mp.log1p(x * x), [between(-3, 3), signed(-500, 1024)]),
    "Log1mExp": (
        lambda x: mp.log(-mp.expm1(x)) if x > -1 else mp.log1p(-mp.exp(x)),
        [between(-3, 0), sized(-1074, 9, (-1,))],
    ),
    "LogProbability": (lambda p, q: mp.log(p) if p < q else mp.log1p(-q), probabilities),
    "Pow": (
        mp.power,
        [
            both(between(0, 10), between(-10, 10)),
            huge_power,
            both(between(-5, 0), lambda: float(random.randint(-99, 99))),
        ],
    ),
    "Logistic": (lambda x: 1 / (1 + mp.exp(-x)), [between(-5, 5), between(-745, 40)]),
    "LogLogistic": (lambda x: -mp.log1p(mp.exp(-x)), [between(-5, 5), between(-900, 745)]),
    "LogAddExp": (
        lambda x, y: mp.log(mp.exp(x) + mp.exp(y)),
        [both(between(0, 5), between(-5, 5)), both(between(-900, -5), between(-900, -5))],
    ),
    "Logit": (odd_about_half(lambda p: mp.log(p / (1 - p))), probabilities),
    "Sinh": (mp.sinh, [between(-4, 4), between(-710.4, 710.4), tiny]),
    "Cosh": (mp.cosh, [between(-4, 4), between(-710.4, 710.4), tiny]),
    "Tanh": (mp.tanh, [between(-1, 1), between(-25, 25), tiny]),
    "Sin": (mp.sin, angles),
    "Cos": (mp.cos, angles),
    "Tan": (mp.tan, angles),
    "Asin": (mp.asin, sines),
    "Acos": (mp.acos, sines),
    "Atan": (mp.atan, [between(-3, 3), signed(-1074, 1024)]),
    "Atan2": (
        mp.atan2,
        [both(between(-1, 1), between(-1, 1))]
        + [both(signed(*r), signed(*r)) for r in ((-1074, 1024), (-1074, -1000), (1000, 1024))],
    ),
    "CauchyQuantile": (odd_about_half(lambda p: -mp.cot(mp.pi * p)), probabilities),
    "Erf": (mp.erf, [between(-1, 1), between(-6, 6), tiny]),
    "Erfc": (mp.erfc, [between(-3, 3), between(3, 27.2)]),
    "NormalCDF": (mp.ncdf, [between(-4, 4), between(-38.4, 9)]),
    "NormalQuantile": (odd_about_half(normal_quantile), probabilities),
}

points_per_range = int(sys.argv[1]) if sys.argv[1:] else 25
with open("reference.tsv", "w") as out:
    for name, (function, draws) in KERNELS.items():
        for draw in draws:
            for _ in range(points_per_range):
                args = draw()
                args = args if isinstance(args, tuple) else (args,)
                exact = function(*map(mp.mpf, args))
                nearest = float(exact)
                if math.isfinite(nearest):
                    rest = float((exact - nearest) / math.ulp(nearest))
                    print(name, repr(nearest), f"{rest:.2f}", *map(repr, args), sep="\t", file=out)
