#!/usr/bin/env python3
"""Writes lattice.bin: a generating vector for lattices of 2^4 to 2^20 points, as little-endian uint32.

Run it in this folder; it needs NumPy alone, and a minute or two.

The search goes component by component, for all the sizes at once, by fast
Fourier transforms (after Cools, Kuo and Nuyens 2006). With n points, the mean
square worst-case error of the shifted rule in the unanchored Sobolev space is

    -1 + (1/n) sum_k prod_j (1 + gamma_j B2({k z_j / n})),  B2(x) = x^2 - x + 1/6,

and the weights here are gamma_j = 1/j. A candidate's regret at one size is what
it adds to that error, over the least that any candidate adds. Each component is
the unused candidate whose largest regret is least.

The odd residues modulo 2^m are +-5^i, and B2 is symmetric about 1/2. So with
both k and z written as powers of 5, the sum over the odd k is a circular
correlation. The even k are the points of the lattice of half the size.
"""

import numpy as np

DIMENSIONS = 4096
SMALLEST = 4
LARGEST = 20
# Level m is the lattice of 2^m points. Only those from SMALLEST on are judged.
LEVELS = range(2, LARGEST + 1)


def b2(x: np.ndarray) -> np.ndarray:
    """The Bernoulli polynomial B2(x) = x^2 - x + 1/6."""
    return x * (x - 1) + 1 / 6


candidates = np.array([pow(5, i, 2**LARGEST) for i in range(2 ** (LARGEST - 2))])
kernels = {m: b2(candidates[: 2 ** (m - 2)] % 2**m / 2**m) for m in LEVELS}
spectra = {m: np.fft.rfft(kernels[m]) for m in LEVELS}
# The products over the components so far, less 1: at k/n = 0 and 1/2, and at 5^i/2^m.
ends = b2(np.array([0, 0.5]))
end_products = np.zeros(2)
products = {m: np.zeros(2 ** (m - 2)) for m in LEVELS}


def largest_regrets() -> np.ndarray:
    """For each candidate as the next component, its largest regret over all the sizes."""
    sums = np.array([end_products @ ends])
    regrets = np.ones(1)
    for m in LEVELS:
        size = len(kernels[m])
        # The sum over the odd k, for all the candidates at once. That over the even k is the last level's sum.
        odd = 2 * np.fft.irfft(np.conj(np.fft.rfft(products[m])) * spectra[m], size)
        sums = np.tile(sums, size // len(sums)) + odd
        regrets = np.tile(regrets, size // len(regrets))
        if m >= SMALLEST:
            added = sums + 1 / (6 * 2**m)  # the sum of B2(k/n) is 1/(6n)
            regrets = np.maximum(regrets, added / added.min())
    return regrets


chosen = []
for j in range(1, DIMENSIONS + 1):
    regrets = largest_regrets()
    regrets[chosen] = np.inf
    # The first of the nearly best, so that rounding does not break ties.
    best = int(np.argmax(regrets <= regrets.min() * 1.0001))
    chosen.append(best)
    end_products += (1 + end_products) * ends / j
    for m in LEVELS:
        products[m] += (1 + products[m]) * np.roll(kernels[m], -best) / j
candidates[chosen].astype("<u4").tofile("lattice.bin")
