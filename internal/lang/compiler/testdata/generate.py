#!/usr/bin/env python3
"""Writes functions.tsv: the scalar functions at ordinary and awkward points, from mpmath. Run it in this folder."""
import mpmath as mp

mp.mp.dps = 400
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
    "lgamma": (lambda x: mp.log(abs(mp.gamma(x))), [0.1, -2.5, 1e8, 1e-310, -0.4, 1 + 1e-12, 2 - 1e-12, 1.49, 2.5, 14.9, 15.1, -1e5 - 0.25, 1e300]),
    "betafn": (mp.beta, [(2, 3), (0.5, 1e6)]),
    "lbeta": (lambda a, b: mp.log(mp.beta(a, b)), [(0.1, 0.2), (3, 1e12), (1e9, 2e9), (20, 16)]),
    "factorial": (mp.factorial, [0, 20, 170, 0.5]),
    "choose": (mp.binomial, [(52, 5), (1000, 500), (1e9, 3), (0.5, 4), (-2, 3), (2000.5, 1990), (0.5, 1200), (0.5, 1201), (-1, 2001)]),
    "logit": (lambda p: mp.log(p / (1 - p)), [1e-300, 0.5 + 1e-12, 0.9]),
    "logistic": (lambda x: 1 / (1 + mp.exp(-x)), [-700, 2]),
    "pnorm": (mp.ncdf, [-37, 1.96, (1, 3, 2)]),
    "dnorm": (mp.npdf, [-30, (1, 3, 2)]),
    "qnorm": (lambda p, mean=0, sd=1: mean + sd * mp.sqrt(2) * mp.erfinv(2 * p - 1), [1e-300, 0.975, 0.5 + 1e-12, (0.2, 3, 2)]),
}

with open("functions.tsv", "w") as out:
    out.write("# Written by generate.py. Columns: function, value, arguments.\n")
    for name, (function, points) in FUNCTIONS.items():
        for point in points:
            args = point if isinstance(point, tuple) else (point,)
            value = float(function(*map(mp.mpf, args)))
            out.write("\t".join([name, repr(value)] + [repr(float(a)) for a in args]) + "\n")
