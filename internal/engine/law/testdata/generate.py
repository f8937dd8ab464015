#!/usr/bin/env python3
"""Writes reference.tsv: each law's log-density, CDF and survival function, from mpmath.

Run it in this folder; it needs mpmath alone. The laws are written from their
textbook definitions, and share nothing with the Go code. In a law's text, k is
1: the tests make it a constant, and then a random variable.
"""

import math
import struct
from collections.abc import Callable
from dataclasses import dataclass

import mpmath as mp
from mpmath import exp, inf, log, mpf, pi, sqrt

mp.mp.dps = 60
# Each law is tabulated where its lower tail, and where its upper tail, has about these probabilities.
LEVELS = ["1e-300", "1e-100", "1e-30", "1e-15", "1e-9", "1e-3", "0.1", "0.37"]


Function = Callable[[mpf], mpf]


@dataclass
class Law:
    """A probability law on the range from low to high."""

    pdf: Function  # the density, or the mass of a discrete law
    cdf: Function  # P(X <= x)
    sf: Function  # the survival function P(X > x)
    low: float = -inf
    high: float = inf
    discrete: bool = False


def precisely(f: Function) -> Function:
    """Makes f work with 800 digits, for formulas that cancel by hundreds of them."""

    def wrapped(x):
        with mp.workdps(800):
            return f(x)

    return wrapped


def by_cdf(pdf: Function, cdf: Function, low: float = -inf, high: float = inf) -> Law:
    """A law whose survival function is found as 1 - cdf, with enough digits for the far tail."""
    return Law(precisely(pdf), precisely(cdf), precisely(lambda x: 1 - cdf(x)), low, high)


def located(law: Law, shift: float, scale: float) -> Law:
    """The law of shift + scale * X. A negative scale swaps the tails."""
    shift = mpf(shift)
    scale = mpf(scale)
    lower, upper = (law.cdf, law.sf) if scale > 0 else (law.sf, law.cdf)
    y = precisely(lambda x: (x - shift) / scale)
    ends = sorted(shift + scale * end for end in (law.low, law.high))
    return Law(lambda x: law.pdf(y(x)) / abs(scale), lambda x: lower(y(x)), lambda x: upper(y(x)), *ends)


def normal_cdf(x: mpf) -> mpf:
    """The standard normal CDF, taken as 0 or 1 beyond 100 standard deviations."""
    return mpf(x > 0) if abs(x) > 100 else mp.ncdf(x)


def clamp(x: mpf) -> mpf:
    """Keeps x within a million of 0, so that its exponential stays cheap to compute."""
    return max(min(x, 1e6), -1e6)


NORMAL = Law(mp.npdf, normal_cdf, lambda x: normal_cdf(-x))
PRECISE_NORMAL = Law(precisely(mp.npdf), precisely(normal_cdf), precisely(lambda x: normal_cdf(-x)))


def gamma(a: float) -> Law:
    """The gamma law with the shape a and the rate 1. Its CDF is x^a e^-x 1F1(1; a + 1; x) / Gamma(a + 1)."""
    a = mpf(a)

    def lower(x):
        return x**a * exp(-x) / mp.gamma(a + 1) * mp.hyp1f1(1, a + 1, x, maxterms=10**7)

    def upper(x):
        if x > 3 * a + 2000:
            return mpf(0)
        with mp.workdps(460):
            return 1 - lower(x)

    return Law(lambda x: x ** (a - 1) * exp(-x) / mp.gamma(a), lambda x: lower(x) if x < a else 1 - upper(x), upper, 0)


def beta_lower(a: mpf, b: mpf, x: mpf, y: mpf) -> mpf:
    """The beta law's CDF I_x(a, b), where y = 1 - x, by the series DLMF 8.17.8 from whichever end is nearer."""
    if x > y:
        with mp.workdps(400):
            return max(0, 1 - beta_lower(b, a, y, x))
    return x**a * y**b / (a * mp.beta(a, b)) * mp.hyp2f1(a + b, 1, a + 1, x, maxterms=10**7)


def beta(a: float, b: float) -> Law:
    """The law with the density x^(a - 1) (1 - x)^(b - 1) / B(a, b)."""
    a = mpf(a)
    b = mpf(b)
    rest = precisely(lambda x: 1 - x)
    return Law(
        lambda x: x ** (a - 1) * rest(x) ** (b - 1) / mp.beta(a, b),
        lambda x: beta_lower(a, b, x, rest(x)),
        lambda x: beta_lower(b, a, rest(x), x),
        0,
        1,
    )


def beta_prime(a: float, b: float) -> Law:
    """The law of the odds X / (1 - X), where X is beta(a, b)."""
    a = mpf(a)
    b = mpf(b)
    x = precisely(lambda r: r / (1 + r))
    y = precisely(lambda r: 1 / (1 + r))
    return Law(
        lambda r: r ** (a - 1) * (1 + r) ** (-a - b) / mp.beta(a, b),
        lambda r: beta_lower(a, b, x(r), y(r)),
        lambda r: beta_lower(b, a, y(r), x(r)),
        0,
    )


def student(df: float) -> Law:
    """Student's t law. Its tails follow from those of T^2 / df, which is beta_prime(1/2, df/2)."""
    df, square = mpf(df), beta_prime(0.5, df / 2)

    def cdf(x):
        far = square.sf(x * x / df) / 2 if x else mpf(0.5)
        return far if x < 0 else 1 - far

    return Law(lambda x: (1 + x * x / df) ** (-(df + 1) / 2) / sqrt(df) / mp.beta(0.5, df / 2), cdf, lambda x: cdf(-x))


def weibull(shape: float) -> Law:
    """The law with the survival function exp(-x^shape). The shape 1 gives the exponential law."""
    shape = mpf(shape)
    return by_cdf(lambda x: shape * x ** (shape - 1) * exp(-(x**shape)), lambda x: -mp.expm1(-clamp(x**shape)), 0)


def triangular(a: float, c: float, b: float) -> Law:
    """The law whose density rises in a line from a to its mode c, and falls in a line to b."""
    a = mpf(a)
    c = mpf(c)
    b = mpf(b)
    return by_cdf(
        lambda x: 2 / (b - a) * ((x - a) / (c - a) if x < c else (b - x) / (b - c)),
        lambda x: (x - a) ** 2 / (b - a) / (c - a) if x < c else 1 - (b - x) ** 2 / (b - a) / (b - c),
        a,
        b,
    )


def from_masses(mass: Callable[[int], mpf], first: int, last: int) -> Law:
    """A law on first…last, summed term by term from each end. Beyond last it must be under 1e-330."""
    masses = [mass(k) for k in range(first, last + 1)]
    lower = [mpf(0)]
    upper = [mpf(0)]
    for up, down in zip(masses, reversed(masses)):
        lower.append(lower[-1] + up)
        upper.append(upper[-1] + down)
    return Law(
        lambda k: masses[int(k) - first],
        lambda k: lower[int(k) - first + 1],
        lambda k: upper[last - int(k)],
        first,
        last,
        True,
    )


def binomial(n: int, p: float) -> Law:
    """The law with the masses C(n, k) p^k (1 - p)^(n - k)."""
    return from_masses(lambda k: mp.binomial(n, k) * mpf(p) ** k * (1 - mpf(p)) ** (n - k), 0, n)


def hypergeometric(good: int, bad: int, draws: int) -> Law:
    """The law of the number of good items among draws without replacement."""
    return from_masses(
        lambda k: mp.binomial(good, k) * mp.binomial(bad, draws - k) / mp.binomial(good + bad, draws),
        max(0, draws - bad),
        min(good, draws),
    )


def inverse_gamma(a: float) -> Law:
    """The law of 1 / X, where X is gamma(a)."""
    reciprocal = gamma(a)
    return Law(
        lambda x: reciprocal.pdf(1 / x) / x**2,
        lambda x: reciprocal.sf(1 / x) if x else mpf(0),
        lambda x: reciprocal.cdf(1 / x) if x else mpf(1),
        0,
    )


def poisson(mean: float, first: int, last: int) -> Law:
    """The law with the masses mean^k e^-mean / k!, which must be negligible outside first…last."""
    return from_masses(lambda k: exp(k * log(mpf(mean)) - mean - mp.loggamma(k + 1)), first, last)


def restricted(law: Law, first: int, last: int) -> Law:
    """A discrete law, given that it lies in first…last."""
    total = mp.fsum(law.pdf(k) for k in range(first, last + 1))
    return from_masses(lambda k: law.pdf(k) / total, first, last)


def truncated(law: Law, low: float, high: float) -> Law:
    """A continuous law, given that it lies between low and high."""
    low = mpf(low)
    high = mpf(high)

    def between(a, b):
        with mp.workdps(800):
            return law.sf(a) - law.sf(b) if a > 0 else law.cdf(b) - law.cdf(a)

    mass = between(low, high)
    return Law(
        lambda x: law.pdf(x) / mass, lambda x: between(low, x) / mass, lambda x: between(x, high) / mass, low, high
    )


def mixture(*parts: tuple[mpf, Law]) -> Law:
    """The weighted sum of laws. Each part is a weight and a law."""

    def mix(name):
        return lambda x: mp.fsum(w * getattr(law, name)(x) for w, law in parts)

    return Law(mix("pdf"), mix("cdf"), mix("sf"))


CAUCHY = by_cdf(lambda x: 1 / (pi * (1 + x * x)), lambda x: mp.atan(x) / pi + 0.5)
LAPLACE = by_cdf(lambda x: exp(-abs(x)) / 2, lambda x: exp(clamp(x)) / 2 if x < 0 else 1 - exp(-clamp(x)) / 2)
GUMBEL = by_cdf(lambda x: exp(-x - exp(-x)), lambda x: exp(-clamp(exp(-clamp(x)))))
LOGISTIC = by_cdf(lambda x: exp(-x) / (1 + exp(-x)) ** 2, lambda x: 1 / (1 + exp(-clamp(x))))
TWO_MODES = mixture((mpf(0.25), located(NORMAL, -3, 0.5)), (mpf(0.75), located(NORMAL, 20, 2)))

LAWS = {
    "uniform(0, 3 * k)": by_cdf(lambda x: mpf(1) / 3, lambda x: x / 3, 0, 3),
    "uniform(-2 * k, 0)": by_cdf(lambda x: mpf(0.5), lambda x: (x + 2) / 2, -2, 0),
    "normal(2 * k, 3)": located(NORMAL, 2, 3),
    "normal(0, var = 4 * k)": located(NORMAL, 0, 2),
    "lognormal(k, 2)": Law(
        lambda x: mp.npdf(log(x), 1, 2) / x,
        lambda x: normal_cdf((log(x) - 1) / 2),
        lambda x: normal_cdf((1 - log(x)) / 2),
        0,
    ),
    "exponential(3 * k)": located(weibull(1), 0, mpf(1) / 3),
    "exponential(mean = 3 * k)": located(weibull(1), 0, 3),
    "gamma(0.01 * k, rate = 1)": gamma(0.01),
    "gamma(0.1 * k, rate = 1)": gamma(0.1),
    "gamma(2.5 * k, rate = 4)": located(gamma(2.5), 0, 0.25),
    "gamma(31 * k, scale = 3)": located(gamma(31), 0, 3),
    "gamma(1e5 * k, rate = 1)": gamma(1e5),
    "gamma(mean = 6 * k, sd = 3)": located(gamma(4), 0, 1.5),
    "inverse_gamma(2.5 * k, 4)": located(inverse_gamma(2.5), 0, 4),
    "inverse_gamma(300 * k, 1)": inverse_gamma(300),
    "chisq(k)": located(gamma(0.5), 0, 2),
    "beta(0.5 * k, 0.5)": beta(0.5, 0.5),
    "beta(2 * k, 5)": beta(2, 5),
    "beta(0.05 * k, 300)": beta(0.05, 300),
    "beta(2000 * k, 7000.5)": beta(2000, 7000.5),
    "t(k)": student(1),
    "t(4.5 * k)": student(4.5),
    "t(1e5 * k)": student(1e5),
    "f(3 * k, 7)": located(beta_prime(1.5, 3.5), 0, mpf(7) / 3),
    "f(100 * k, 400)": located(beta_prime(50, 200), 0, 4),
    "cauchy(k, 2)": located(CAUCHY, 1, 2),
    "laplace(k, 2)": located(LAPLACE, 1, 2),
    "logistic(2 * k, 3)": located(LOGISTIC, 2, 3),
    "gumbel(k, 2)": located(GUMBEL, 1, 2),
    "weibull(0.7 * k, 2)": located(weibull(0.7), 0, 2),
    "weibull(3 * k, 2)": located(weibull(3), 0, 2),
    "pareto(2.5 * k, 3)": by_cdf(lambda x: 2.5 * mpf(3) ** 2.5 / x**3.5, lambda x: 1 - (3 / x) ** 2.5, 3),
    "rayleigh(2 * k)": by_cdf(lambda x: x / 4 * exp(-x * x / 8), lambda x: -mp.expm1(-clamp(x * x / 8)), 0),
    "triangular(0, k, 4)": triangular(0, 1, 4),
    "triangular(0, 0, 2 * k)": triangular(0, 0, 2),
    "bernoulli(1e-20 * k)": binomial(1, 1e-20),
    "rademacher()": Law(
        lambda x: mpf(0.5), lambda x: mpf(1 if x >= 1 else 0.5), lambda x: mpf(0 if x >= 1 else 0.5), -1, 1, True
    ),
    "binomial(20, 0.3 * k)": binomial(20, 0.3),
    "binomial(1030, 0.5 * k)": binomial(1030, 0.5),
    "binomial(1e5, 0.001 * k)": from_masses(
        lambda k: mp.binomial(10**5, k) * mpf(0.001) ** k * (1 - mpf(0.001)) ** (10**5 - k), 0, 900
    ),
    "poisson(0.01 * k)": poisson(0.01, 0, 200),
    "poisson(15 * k)": poisson(15, 0, 500),
    "poisson(1e5 * k)": poisson(1e5, 86_000, 114_000),
    "hypergeometric(5 * k, 15, 6)": hypergeometric(5, 15, 6),
    "hypergeometric(3000 * k, 900, 2000)": hypergeometric(3000, 900, 2000),
    "geometric(0.1 * k)": from_masses(lambda k: mpf(0.1) * (1 - mpf(0.1)) ** (k - 1), 1, 7500),
    "negative_binomial(2.5 * k, 0.3)": from_masses(
        lambda k: mp.binomial(k + 1.5, k) * mpf(0.3) ** 2.5 * (1 - mpf(0.3)) ** k, 0, 2500
    ),
    "negative_binomial(400 * k, 0.6)": from_masses(
        lambda k: mp.binomial(k + 399, k) * mpf(0.6) ** 400 * (1 - mpf(0.6)) ** k, 0, 2500
    ),
    "integers(-3, 40 * k)": from_masses(lambda k: mpf(1) / 44, -3, 40),
    "discrete([3, 1, 2], [1e-200, 0.25 * k, 0.75])": from_masses(lambda k: mpf([0.25, 0.75, 1e-200][k - 1]), 1, 3),
    "3 - 2 * k * exponential(1)": located(weibull(1), 3, -2),
    "truncated(normal(0, k), 10, 11)": truncated(PRECISE_NORMAL, 10, 11),
    "truncated(normal(0, k), 0, inf)": truncated(PRECISE_NORMAL, 0, inf),
    "truncated(normal(0, k), -inf, -50)": truncated(PRECISE_NORMAL, -inf, -50),
    "truncated(normal(0, k), 0, 1e-9)": truncated(PRECISE_NORMAL, 0, 1e-9),
    "truncated(laplace(0, k), -0.01, 0.02)": truncated(LAPLACE, -0.01, 0.02),
    "truncated(gamma(3 * k, rate = 1), 900, inf)": truncated(
        by_cdf(lambda x: x * x * exp(-x) / 2, lambda x: 1 - exp(-clamp(x)) * (1 + clamp(x) + clamp(x) ** 2 / 2)),
        900,
        inf,
    ),
    "truncated(gumbel(0, k), 800, inf)": truncated(GUMBEL, 800, inf),
    "truncated(poisson(4 * k), 1, inf)": restricted(poisson(4, 0, 400), 1, 400),
    "truncated(poisson(4 * k), 500, 600)": restricted(poisson(4, 0, 600), 500, 600),
    "mixture([0.25, 0.75], normal(-3 * k, 0.5), normal(20, 2))": TWO_MODES,
    "mixture([0.5, 0.5], poisson(2 * k), poisson(30))": from_masses(
        lambda k: (exp(-2) * mpf(2) ** k + exp(-30) * mpf(30) ** k) / mp.factorial(k) / 2, 0, 700
    ),
    "custom(t -> t^1.5 * exp(-4 * t), 0, inf)": located(gamma(2.5), 0, 0.25),
    "custom(t -> 1 / (1 + t^2), -inf, inf)": CAUCHY,
    "custom(t -> t^-0.9 * exp(-t), 0, inf)": gamma(1 + mpf(-0.9)),
    "custom(t -> exp(-(t - 1e9)^2 / 5e11), -inf, inf)": located(NORMAL, 1e9, 5e5),
    "custom(t -> dnorm(t, -3, 0.5) + 3 * dnorm(t, 20, 2), -inf, inf)": TWO_MODES,
    "custom(t -> min(t, (4 - t) / 3), 0, 4)": triangular(0, 1, 4),
}


def rank(x: float) -> int:
    """Numbers the floats in their order, with 0 at 0. Bisecting ranks finds a float of any size in 64 steps."""
    bits = struct.unpack("<q", struct.pack("<d", abs(float(x))))[0]
    return -bits if x < 0 else bits


def unrank(r: int) -> float:
    """The float with a rank."""
    return math.copysign(struct.unpack("<d", struct.pack("<q", abs(r)))[0], r)


def locate(law: Law, level: mpf, upper: bool) -> float:
    """Returns a float near which the lower or upper tail has the probability level, by bisection."""
    # The search is over whole numbers: a discrete law's own values, or else the ranks of floats.
    if law.discrete:
        to_x = int
        low = law.low - 1
        high = law.high
    else:
        to_x = unrank
        low = rank(max(law.low, -1e305))
        high = rank(min(law.high, 1e305))

    tail_at = law.sf if upper else law.cdf
    while high - low > 1:
        middle = (low + high) // 2
        tail = tail_at(mpf(to_x(middle)))
        if not law.discrete and level / 1.05 < tail < level * 1.05:
            return to_x(middle)
        too_far_right = (tail < level) == upper
        if too_far_right:
            high = middle
        else:
            low = middle
    return to_x(high)


def main() -> None:
    """Writes the rows of each law, leaving out those at the limits of a float's range."""
    with open("reference.tsv", "w") as out:
        out.write("# Written by generate.py. Columns: law, x, log-density, CDF, survival function.\n")
        for text, law in LAWS.items():
            for x in sorted({locate(law, mpf(level), upper) for level in LEVELS for upper in (False, True)}):
                inside = law.discrete or (law.low < x < law.high and 1e-304 < abs(x) < 1e304)
                if not inside:
                    continue
                log_density = log(law.pdf(mpf(x)))
                tails = [law.cdf(mpf(x)), law.sf(mpf(x))]
                if min(tails) > 1e-305 or (min(tails) == 0 and law.discrete):
                    numbers = [repr(float(value)) for value in [log_density, *tails]]
                    out.write("\t".join([text, repr(x), *numbers]) + "\n")
            out.flush()


main()
