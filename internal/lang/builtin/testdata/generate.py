#!/usr/bin/env python3
"""Writes two tables from mpmath. Run it in this folder.

functions.tsv has the scalar functions at ordinary and awkward points.
slopes.tsv has their derivatives, and those of some laws.
"""

import mpmath as mp

mp.mp.dps = 400
# Each name has its function and its points. A point of several arguments is a tuple.
FUNCTIONS = {
    "exp": (mp.exp, [0.3, -700, 709.7]),
    "expm1": (mp.expm1, [1e-12, -3]),
    "log": (lambda x, base=None: mp.log(x, base), [3, 1e-310, 1 + 1e-12, (81, 3)]),
    "ln": (mp.log, [0.2]),
    "log1p": (mp.log1p, [1e-20, -0.75]),
    "log2": (lambda x: mp.log(x, 2), [10, 1 + 1e-12, 3e-320]),
    "log10": (mp.log10, [2, 7e-315]),
    "sqrt": (mp.sqrt, [2]),
    "pow": (mp.power, [(2.5, 3), (2, -0.3), (-2, 11), (1e-310, 0.25), (1 + 1e-9, 1e9), (0.7, 1500)]),
    "sin": (mp.sin, [1, 1e6]),
    "cos": (mp.cos, [2]),
    "tan": (mp.tan, [1.5]),
    "asin": (mp.asin, [0.3, -1 + 1e-12]),
    "acos": (mp.acos, [-0.3, 1 - 1e-12]),
    "atan": (mp.atan, [-5]),
    "atan2": (mp.atan2, [(1, -2)]),
    "sinh": (mp.sinh, [1e-9, -30, 710]),
    "cosh": (mp.cosh, [2, -710]),
    "tanh": (mp.tanh, [0.4, -1e-9]),
    "erf": (mp.erf, [0.5, -1e-10]),
    "erfc": (mp.erfc, [-1, 25]),
    "gammafn": (mp.gamma, [0.5, -2.5, 170.3, 1e-300, -0.3, 1.2, 2.4, 7.7, 22.9, 23.1, -33.3, -170.5, -2 + 1e-12]),
    "lgamma": (
        lambda x: mp.log(abs(mp.gamma(x))),
        [0.1, -2.5, 1e8, 1e-310, -0.4, 1 + 1e-12, 2 - 1e-12, 1.49, 2.5, 14.9, 15.1, -1e5 - 0.25, 1e300],
    ),
    "betafn": (mp.beta, [(2, 3), (0.5, 1e6)]),
    "lbeta": (lambda a, b: mp.log(mp.beta(a, b)), [(0.1, 0.2), (3, 1e12), (1e9, 2e9), (20, 16)]),
    "factorial": (mp.factorial, [0, 20, 170, 0.5]),
    "choose": (
        mp.binomial,
        [(52, 5), (1000, 500), (1e9, 3), (0.5, 4), (-2, 3), (2000.5, 1990), (0.5, 1200), (0.5, 1201), (-1, 2001)],
    ),
    "logit": (lambda p: mp.log(p / (1 - p)), [1e-300, 0.5 + 1e-12, 0.9]),
    "logistic": (lambda x: 1 / (1 + mp.exp(-x)), [-700, 2]),
    "pnorm": (mp.ncdf, [-37, 1.96, (1, 3, 2)]),
    "dnorm": (mp.npdf, [-30, (1, 3, 2)]),
    "qnorm": (
        lambda p, mean=0, sd=1: mean + sd * mp.sqrt(2) * mp.erfinv(2 * p - 1),
        [1e-300, 0.975, 0.5 + 1e-12, (0.2, 3, 2)],
    ),
}

with open("functions.tsv", "w") as out:
    out.write("# Written by generate.py. Columns: function, value, arguments.\n")
    for name, (function, points) in FUNCTIONS.items():
        for point in points:
            args = point if isinstance(point, tuple) else (point,)
            value = float(function(*map(mp.mpf, args)))
            out.write("\t".join([name, repr(value)] + [repr(float(a)) for a in args]) + "\n")


def student_tail(df: mp.mpf, x: mp.mpf) -> mp.mpf:
    """P(T > x) for Student's t and x > 0: half the incomplete beta function I(df/2, 1/2) at df / (df + x^2)."""
    return mp.betainc(df / 2, 0.5, 0, df / (df + x * x), regularized=True) / 2


def gamma_tail(a: mp.mpf, x: mp.mpf) -> mp.mpf:
    """P(X > x) for the gamma law with the shape a and the rate 1."""
    return mp.gammainc(a, x, mp.inf, regularized=True)


# Each entry is a formula in a, b and c, the same as a function, and the point at which it is differentiated.
SLOPES = []

# Each function is differentiated at an ordinary point, with as many arguments as it takes.
for name, (function, points) in FUNCTIONS.items():
    if name == "choose":
        continue
    arity = max(len(point) if isinstance(point, tuple) else 1 for point in points)
    arguments = ", ".join("abc"[:arity])
    SLOPES.append((f"{name}({arguments})", function, (0.3, 1.7, 2.2)[:arity]))

# Some are also differentiated where cancellation or underflow would spoil a naive formula.
SLOPES += [
    ("choose(a, 3)", lambda a: mp.binomial(a, 3), (7.5,)),
    ("lgamma(a)", mp.loggamma, (1e-9,)),
    ("lgamma(a)", mp.loggamma, (1e9,)),
    ("gammafn(a)", mp.gamma, (-2.5,)),
    ("log(pnorm(a))", lambda a: mp.log(mp.ncdf(a)), (-50,)),
    ("log(logistic(a))", lambda a: -mp.log1p(mp.exp(-a)), (-900,)),
    ("log(exp(a) + exp(b))", lambda a, b: mp.log(mp.exp(a) + mp.exp(b)), (-900, -903)),
    ("logpdf(normal(a, b), c)", lambda a, b, c: mp.log(mp.npdf(c, a, b)), (1, 0.01, 3)),
    (
        "logpdf(gamma(a, rate = b), c)",
        lambda a, b, c: a * mp.log(b) + (a - 1) * mp.log(c) - b * c - mp.loggamma(a),
        (250, 3, 70),
    ),
    (
        "logpdf(beta(a, b), c)",
        lambda a, b, c: (a - 1) * mp.log(c) + (b - 1) * mp.log1p(-c) - mp.log(mp.beta(a, b)),
        (0.4, 30, 0.02),
    ),
    (
        "logpdf(t(a), b)",
        lambda a, b: -(a + 1) / 2 * mp.log1p(b * b / a) - mp.log(mp.sqrt(a) * mp.beta(0.5, a / 2)),
        (4.5, -30),
    ),
    ("logpdf(poisson(a), 40)", lambda a: 40 * mp.log(a) - a, (3,)),
    ("logpdf(binomial(50, logistic(a)), 7)", lambda a: 7 * a - 50 * mp.log1p(mp.exp(a)), (-3,)),
    ("logpdf(bernoulli(logistic(a)), 0)", lambda a: -mp.log1p(mp.exp(a)), (50,)),
    (
        "logpdf(negative_binomial(a, b), 6)",
        lambda a, b: mp.log(mp.binomial(a + 5, 6) * b**a * (1 - b) ** 6),
        (2.5, 0.4),
    ),
    ("log(sf(gamma(a, rate = 1), b))", lambda a, b: mp.log(gamma_tail(a, b)), (2.5, 900)),
    ("cdf(gamma(a, rate = b), c)", lambda a, b, c: 1 - gamma_tail(a, b * c), (2.5, 3, 0.7)),
    ("cdf(beta(a, b), c)", lambda a, b, c: mp.betainc(a, b, 0, c, regularized=True), (2, 5.5, 0.3)),
    ("sf(t(a), b)", student_tail, (4.5, 2)),
    ("quantile(gamma(a, rate = 1), b)", lambda a, b: mp.findroot(lambda x: 1 - gamma_tail(a, x) - b, 2), (2.5, 0.4)),
    (
        "logpdf(truncated(normal(a, b), 9, inf), c)",
        lambda a, b, c: mp.log(mp.npdf(c, a, b) / mp.ncdf((a - 9) / b)),
        (1, 0.5, 9.1),
    ),
]

mp.mp.dps = 60
with open("slopes.tsv", "w") as out:
    out.write("# Written by generate.py. Columns: formula, then each argument and the derivative in it.\n")
    for formula, function, args in SLOPES:
        at = [mp.mpf(a) for a in args]
        columns = [formula]
        for i, argument in enumerate(at):
            orders = [int(i == j) for j in range(len(at))]  # once in argument i, and not in the others
            slope = mp.diff(function, at, orders)
            columns += [repr(float(argument)), repr(float(slope))]
        out.write("\t".join(columns) + "\n")
