#!/usr/bin/env python3
"""Writes points.tsv and l2star.tsv, from sources that share nothing with the Go code.

Run it in this folder; it needs SciPy, Boost's headers and a C++ compiler.
Sobol and Halton points are SciPy's, Niederreiter points are Boost's, and Faure
points come from the definition in exact arithmetic.
"""

import math
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import count

import numpy as np
from scipy.stats import qmc

# A point set gives the coordinates of the point with an index.
Points = Callable[[int], Sequence]

INDICES = [0, 1, 2, 3, 6, 100, 12345, 2**20 - 1, 987654321, 10**12 - 1, 2**42 - 1]

BOOST = """
#include <boost/random/niederreiter_base2.hpp>
#include <iostream>
int main(int, char **args) {
    int axes = std::stoi(args[1]);
    boost::random::niederreiter_base2 engine(axes);
    engine.seed(std::stoull(args[2]) - 1); // Boost leaves out point 0
    while (axes--) std::cout << (engine() >> 12) << ' ';
}
"""


def sobol(axes: int) -> Points:
    """Skipping ahead takes SciPy a step for each point, so far points are summed from its matrices.

    A point is the exclusive or of the columns that the Gray code of its index selects.
    """
    engine = qmc.Sobol(axes, scramble=False, bits=52)
    drawn = engine.random(128)

    def point(index: int) -> Sequence:
        if index < len(drawn):
            return drawn[index]
        gray = index ^ index >> 1
        return np.bitwise_xor.reduce(engine._sv[:, [c for c in range(52) if gray >> c & 1]], axis=1) / 2**52

    return point


def halton(axes: int) -> Points:
    """SciPy's Halton points, unscrambled."""
    engine = qmc.Halton(axes, scramble=False)

    def point(index: int) -> Sequence:
        engine.num_generated = index
        return engine.random(1)[0]

    return point


def niederreiter(axes: int) -> Points:
    """Boost's Niederreiter points in base 2, from the compiled program BOOST."""

    def point(index: int) -> Sequence:
        if index == 0:
            return [0] * axes
        return [int(word) / 2**52 for word in subprocess.check_output([boost, str(axes), str(index)]).split()]

    return point


def faure(axes: int) -> Points:
    """Faure points in the base p, the least prime that is no less than the number of axes.

    If the index has the digits a[c], the digit r of axis j is the sum of C(c, r) j^(c - r) a[c] over c, modulo p.
    """
    p = next(p for p in count(max(axes, 2)) if all(p % d for d in range(2, p)))

    def point(index: int) -> Sequence:
        a = [index // p**c % p for c in range(43) if p**c <= index]

        def digit(j: int, r: int) -> int:
            return sum(math.comb(c, r) * j ** (c - r) * a[c] for c in range(r, len(a))) % p

        return [sum(Fraction(digit(j, r), p ** (r + 1)) for r in range(len(a))) for j in range(axes)]

    return point


# Each has a family, its number of axes, and the axes that are written.
CASES = [
    (sobol, 21201, [0, 1, 2, 3, 7, 40, 1110, 9999, 21200]),
    (halton, 10000, [0, 1, 2, 4, 25, 999, 9999]),
    (niederreiter, 4720, [0, 1, 2, 3, 4, 11, 100, 1000, 4719]),
    (faure, 2, [0, 1]),
    (faure, 3, [0, 1, 2]),
    (faure, 4, [1, 3]),
    (faure, 24, [2, 23]),
    (faure, 1000, [999]),
]

with tempfile.TemporaryDirectory() as folder, open("points.tsv", "w") as out:
    boost = folder + "/niederreiter"
    subprocess.run(["c++", "-x", "c++", "-", "-o", boost], input=BOOST, text=True, check=True)
    print("# family, axes, index, then pairs of an axis and its coordinate", file=out)
    for family, axes, shown in CASES:
        point = family(axes)
        for index in INDICES:
            x = point(index)
            print(family.__name__, axes, index, *(f"{j}\t{float(x[j])!r}" for j in shown), sep="\t", file=out)

with open("l2star.tsv", "w") as out:
    print("# axes, n, and the L2-star discrepancy of the points x[i][j] = ((i+1)^2 (j+3)^3 mod 1009)/1009", file=out)
    for axes, n in [(1, 1), (1, 50), (2, 64), (3, 200), (10, 100), (100, 30), (400, 20)]:
        x = [[(i + 1) ** 2 * (j + 3) ** 3 % 1009 / 1009 for j in range(axes)] for i in range(n)]
        print(axes, n, repr(qmc.discrepancy(np.array(x), method="L2-star")), sep="\t", file=out)
