#!/usr/bin/env python3
"""Writes reference.tsv: each law's log-density, CDF and survival function, from mpmath.

Run it in this folder; it needs mpmath alone. The laws are written from their
textbook definitions, and share nothing with the Go code. In a law's text, k is
1: the tests make it a constant, and then a random variable.
"""
import math
import struct

import mpmath as mp
from mpmath import exp, inf, log, mpf, pi, sqrt

mp.mp.dps = 60
LEVELS = ["1e-300", "1e-100", "1e-30", "1e-15", "1e-9", "1e-3", "0.1", "0.37"]


class Law:
    def __init__(self, pdf, cdf, sf, low=-inf, high=inf, discrete=False):
        self.pdf, self.cdf, self.sf, self.low, self.high, self.discrete = pdf, cdf, sf, low, high, discrete


def precisely(f):
    """For formulas that cancel by hundreds of digits."""
    def wrapped(x):
        with mp.workdps(800):
            return f(x)
    return wrapped


def by_cdf(pdf, cdf, low=-inf, high=inf):
    return Law(precisely(pdf), precisely(cdf), precisely(lambda x: 1 - cdf(x)), low, high)


def located(law, shift, scale):
    shift, scale = mpf(shift), mpf(scale)
    lower, upper = (law.cdf, law.sf) if scale > 0 else (law.sf, law.cdf)
    y = precisely(lambda x: (x - shift) / scale)
    ends = sorted(shift + scale * end for end in (law.low, law.high))
    return Law(lambda x: law.pdf(y(x)) / abs(scale), lambda x: lower(y(x)), lambda x: upper(y(x)), *ends)


def phi(x):
    return mpf(x > 0) if abs(x) > 100 else mp.ncdf(x)


def tame(x):
    return max(min(x, 1e6), -1e6)


NORMAL = Law(mp.npdf, phi, lambda x: phi(-x))
PRECISE_NORMAL = Law(precisely(mp.npdf), precisely(phi), precisely(lambda x: phi(-x)))


def gamma(a):
    a = mpf(a)

    def lower(x):
        return x**a * exp(-x) / mp.gamma(a + 1) * mp.hyp1f1(1, a + 1, x, maxterms=10**7)

    def upper(x):
        if x > 3 * a + 2000:
            return mpf(0)
        with mp.workdps(460):
            return 1 - lower(x)
    return Law(lambda x: x**(a - 1) * exp(-x) / mp.gamma(a), lambda x: lower(x) if x < a else 1 - upper(x), upper, 0)


def beta_lower(a, b, x, y):
    """I_x(a, b), where y = 1 - x, by the series DLMF 8.17.8 from whichever end is nearer."""
    if x > y:
        with mp.workdps(400):
            return max(0, 1 - beta_lower(b, a, y, x))
    return x**a * y**b / (a * mp.beta(a, b)) * mp.hyp2f1(a + b, 1, a + 1, x, maxterms=10**7)


def beta(a, b):
    a, b = mpf(a), mpf(b)
    rest = precisely(lambda x: 1 - x)
    return Law(lambda x: x**(a - 1) * rest(x)**(b - 1) / mp.beta(a, b),
               lambda x: beta_lower(a, b, x, rest(x)), lambda x: beta_lower(b, a, rest(x), x), 0, 1)


def odds(a, b):
    a, b = mpf(a), mpf(b)
    x, y = precisely(lambda r: r / (1 + r)), precisely(lambda r: 1 / (1 + r))
    return Law(lambda r: r**(a - 1) * (1 + r)**(-a - b) / mp.beta(a, b),
               lambda r: beta_lower(a, b, x(r), y(r)), lambda r: beta_lower(b, a, y(r), x(r)), 0)


def student(df):
    df, square = mpf(df), odds(0.5, df / 2)

    def cdf(x):
        far = square.sf(x * x / df) / 2 if x else mpf(0.5)
        return far if x < 0 else 1 - far
    return Law(lambda x: (1 + x * x / df)**(-(df + 1) / 2) / sqrt(df) / mp.beta(0.5, df / 2), cdf, lambda x: cdf(-x))


def weibull(shape):
    shape = mpf(shape)
    return by_cdf(lambda x: shape * x**(shape - 1) * exp(-x**shape), lambda x: -mp.expm1(-tame(x**shape)), 0)


def triangular(a, c, b):
    a, c, b = mpf(a), mpf(c), mpf(b)
    return by_cdf(lambda x: 2 / (b - a) * ((x - a) / (c - a) if x < c else (b - x) / (b - c)),
                  lambda x: (x - a)**2 / (b - a) / (c - a) if x < c else 1 - (b - x)**2 / (b - a) / (b - c), a, b)


def counts(mass, first, last):
    """A law on first…last, summed term by term from each end. Beyond last it must be under 1e-330."""
    masses = [mass(k) for k in range(first, last + 1)]
    lower, upper = [mpf(0)], [mpf(0)]
    for up, down in zip(masses, reversed(masses)):
        lower.append(lower[-1] + up)
        upper.append(upper[-1] + down)
    return Law(lambda k: masses[int(k) - first], lambda k: lower[int(k) - first + 1], lambda k: upper[last - int(k)], first, last, True)


def binomial(n, p):
    return counts(lambda k: mp.binomial(n, k) * mpf(p)**k * (1 - mpf(p))**(n - k), 0, n)


def hypergeometric(good, bad, draws):
    return counts(lambda k: mp.binomial(good, k) * mp.binomial(bad, draws - k) / mp.binomial(good + bad, draws), max(0, draws - bad), min(good, draws))


def inverse_gamma(a):
    of = gamma(a)
    return Law(lambda x: of.pdf(1 / x) / x**2, lambda x: of.sf(1 / x) if x else mpf(0), lambda x: of.cdf(1 / x) if x else mpf(1), 0)


def poisson(mean, first, last):
    return counts(lambda k: exp(k * log(mpf(mean)) - mean - mp.loggamma(k + 1)), first, last)


def restricted(law, first, last):
    total = mp.fsum(law.pdf(k) for k in range(first, last + 1))
    return counts(lambda k: law.pdf(k) / total, first, last)


def truncated(law, low, high):
    low, high = mpf(low), mpf(high)

    def between(a, b):
        with mp.workdps(800):
            return law.sf(a) - law.sf(b) if a > 0 else law.cdf(b) - law.cdf(a)
    mass = between(low, high)
    return Law(lambda x: law.pdf(x) / mass, lambda x: between(low, x) / mass, lambda x: between(x, high) / mass, low, high)


def mixture(*parts):
    def mix(name):
        return lambda x: mp.fsum(w * getattr(law, name)(x) for w, law in parts)
    return Law(mix("pdf"), mix("cdf"), mix("sf"))


CAUCHY = by_cdf(lambda x: 1 / (pi * (1 + x * x)), lambda x: mp.atan(x) / pi + 0.5)
LAPLACE = by_cdf(lambda x: exp(-abs(x)) / 2, lambda x: exp(tame(x)) / 2 if x < 0 else 1 - exp(-tame(x)) / 2)
GUMBEL = by_cdf(lambda x: exp(-x - exp(-x)), lambda x: exp(-tame(exp(-tame(x)))))
LOGISTIC = by_cdf(lambda x: exp(-x) / (1 + exp(-x))**2, lambda x: 1 / (1 + exp(-tame(x))))
TWO_MODES = mixture((mpf(0.25), located(NORMAL, -3, 0.5)), (mpf(0.75), located(NORMAL, 20, 2)))

LAWS = {
    "uniform(0, 3 * k)": by_cdf(lambda x: mpf(1) / 3, lambda x: x / 3, 0, 3),
    "uniform(-2 * k, 0)": by_cdf(lambda x: mpf(0.5), lambda x: (x + 2) / 2, -2, 0),
    "normal(2 * k, 3)": located(NORMAL, 2, 3),
    "normal(0, var = 4 * k)": located(NORMAL, 0, 2),
    "lognormal(k, 2)": Law(lambda x: mp.npdf(log(x), 1, 2) / x, lambda x: phi((log(x) - 1) / 2), lambda x: phi((1 - log(x)) / 2), 0),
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
    "f(3 * k, 7)": located(odds(1.5, 3.5), 0, mpf(7) / 3),
    "f(100 * k, 400)": located(odds(50, 200), 0, 4),
    "cauchy(k, 2)": located(CAUCHY, 1, 2),
    "laplace(k, 2)": located(LAPLACE, 1, 2),
    "logistic(2 * k, 3)": located(LOGISTIC, 2, 3),
    "gumbel(k, 2)": located(GUMBEL, 1, 2),
    "weibull(0.7 * k, 2)": located(weibull(0.7), 0, 2),
    "weibull(3 * k, 2)": located(weibull(3), 0, 2),
    "pareto(2.5 * k, 3)": by_cdf(lambda x: 2.5 * mpf(3)**2.5 / x**3.5, lambda x: 1 - (3 / x)**2.5, 3),
    "rayleigh(2 * k)": by_cdf(lambda x: x / 4 * exp(-x * x / 8), lambda x: -mp.expm1(-tame(x * x / 8)), 0),
    "triangular(0, k, 4)": triangular(0, 1, 4),
    "triangular(0, 0, 2 * k)": triangular(0, 0, 2),
    "bernoulli(1e-20 * k)": binomial(1, 1e-20),
    "rademacher()": Law(lambda x: mpf(0.5), lambda x: mpf(1 if x >= 1 else 0.5), lambda x: mpf(0 if x >= 1 else 0.5), -1, 1, True),
    "binomial(20, 0.3 * k)": binomial(20, 0.3),
    "binomial(1030, 0.5 * k)": binomial(1030, 0.5),
    "binomial(1e5, 0.001 * k)": counts(lambda k: mp.binomial(10**5, k) * mpf(0.001)**k * (1 - mpf(0.001))**(10**5 - k), 0, 900),
    "poisson(0.01 * k)": poisson(0.01, 0, 200),
    "poisson(15 * k)": poisson(15, 0, 500),
    "poisson(1e5 * k)": poisson(1e5, 86_000, 114_000),
    "hypergeometric(5 * k, 15, 6)": hypergeometric(5, 15, 6),
    "hypergeometric(3000 * k, 900, 2000)": hypergeometric(3000, 900, 2000),
    "geometric(0.1 * k)": counts(lambda k: mpf(0.1) * (1 - mpf(0.1))**(k - 1), 1, 7500),
    "negative_binomial(2.5 * k, 0.3)": counts(lambda k: mp.binomial(k + 1.5, k) * mpf(0.3)**2.5 * (1 - mpf(0.3))**k, 0, 2500),
    "negative_binomial(400 * k, 0.6)": counts(lambda k: mp.binomial(k + 399, k) * mpf(0.6)**400 * (1 - mpf(0.6))**k, 0, 2500),
    "integers(-3, 40 * k)": counts(lambda k: mpf(1) / 44, -3, 40),
    "discrete([3, 1, 2], [1e-200, 0.25 * k, 0.75])": counts(lambda k: mpf([0.25, 0.75, 1e-200][k - 1]), 1, 3),
    "3 - 2 * k * exponential(1)": located(weibull(1), 3, -2),
    "truncated(normal(0, k), 10, 11)": truncated(PRECISE_NORMAL, 10, 11),
    "truncated(normal(0, k), 0, inf)": truncated(PRECISE_NORMAL, 0, inf),
    "truncated(normal(0, k), -inf, -50)": truncated(PRECISE_NORMAL, -inf, -50),
    "truncated(normal(0, k), 0, 1e-9)": truncated(PRECISE_NORMAL, 0, 1e-9),
    "truncated(laplace(0, k), -0.01, 0.02)": truncated(LAPLACE, -0.01, 0.02),
    "truncated(gamma(3 * k, rate = 1), 900, inf)": truncated(by_cdf(lambda x: x * x * exp(-x) / 2, lambda x: 1 - exp(-tame(x)) * (1 + tame(x) + tame(x)**2 / 2)), 900, inf),
    "truncated(gumbel(0, k), 800, inf)": truncated(GUMBEL, 800, inf),
    "truncated(poisson(4 * k), 1, inf)": restricted(poisson(4, 0, 400), 1, 400),
    "truncated(poisson(4 * k), 500, 600)": restricted(poisson(4, 0, 600), 500, 600),
    "mixture([0.25, 0.75], normal(-3 * k, 0.5), normal(20, 2))": TWO_MODES,
    "mixture([0.5, 0.5], poisson(2 * k), poisson(30))": counts(lambda k: (exp(-2) * mpf(2)**k + exp(-30) * mpf(30)**k) / mp.factorial(k) / 2, 0, 700),
    "custom(t -> t^1.5 * exp(-4 * t), 0, inf)": located(gamma(2.5), 0, 0.25),
    "custom(t -> 1 / (1 + t^2), -inf, inf)": CAUCHY,
    "custom(t -> t^-0.9 * exp(-t), 0, inf)": gamma(1 + mpf(-0.9)),
    "custom(t -> exp(-(t - 1e9)^2 / 5e11), -inf, inf)": located(NORMAL, 1e9, 5e5),
    "custom(t -> dnorm(t, -3, 0.5) + 3 * dnorm(t, 20, 2), -inf, inf)": TWO_MODES,
    "custom(t -> min(t, (4 - t) / 3), 0, 4)": triangular(0, 1, 4),
}


def rank(x):
    bits = struct.unpack("<q", struct.pack("<d", abs(float(x))))[0]
    return -bits if x < 0 else bits


def unrank(r):
    return math.copysign(struct.unpack("<d", struct.pack("<q", abs(r)))[0], r)


def locate(law, level, upper):
    """Returns a float near which the tail has that probability."""
    to_x = (lambda r: r) if law.discrete else unrank
    low, high = (law.low - 1, law.high) if law.discrete else (rank(max(law.low, -1e305)), rank(min(law.high, 1e305)))
    while high - low > 1:
        middle = (low + high) // 2
        tail = (law.sf if upper else law.cdf)(mpf(to_x(middle)))
        if not law.discrete and level / 1.05 < tail < level * 1.05:
            return to_x(middle)
        low, high = (low, middle) if (tail < level) == upper else (middle, high)
    return to_x(high)


def main():
    with open("reference.tsv", "w") as out:
        out.write("# Written by generate.py. Columns: law, x, log-density, CDF, survival function.\n")
        for text, law in LAWS.items():
            for x in sorted({locate(law, mpf(level), upper) for level in LEVELS for upper in (False, True)}):
                inside = law.discrete or law.low < x < law.high and 1e-304 < abs(x) < 1e304
                values = [log(law.pdf(mpf(x))), law.cdf(mpf(x)), law.sf(mpf(x))] if inside else None
                if values and (min(values[1:]) > 1e-305 or min(values[1:]) == 0 and law.discrete):
                    out.write("\t".join([text, repr(x)] + [repr(float(v)) for v in values]) + "\n")
            out.flush()


main()
