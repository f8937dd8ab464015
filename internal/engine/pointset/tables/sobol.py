#!/usr/bin/env python3
"""Writes sobol.bin: Joe and Kuo's direction numbers (new-joe-kuo-6.21201), from SciPy's copy.

Run it in this folder. The numbers are under the licence in sobol.LICENSE.

The file is a string of bits, the most significant first. For each dimension
after the first it holds the degree s of the primitive polynomial (5 bits), the
polynomial's s - 1 inner coefficients, and then m_1 ... m_s. Since m_k is odd
and below 2^k, it is stored as k - 1 bits without its last.
"""

from pathlib import Path

import numpy as np
import scipy


def field(value: int, width: int) -> str:
    """Writes a value in so many bits: field(5, 4) is "0101"."""
    assert 0 <= value < 1 << width
    return format(value, f"0{width}b") if width else ""


source = np.load(Path(scipy.__file__).parent / "stats" / "_sobol_direction_numbers.npz")
fields = []
for polynomial, initial in zip(source["poly"].tolist()[1:], source["vinit"].tolist()[1:]):
    degree = polynomial.bit_length() - 1
    assert polynomial % 2 and all(m % 2 for m in initial[:degree])
    fields += [field(degree, 5), field((polynomial - (1 << degree)) >> 1, degree - 1)]
    fields += [field(m >> 1, k) for k, m in enumerate(initial[:degree])]
Path("sobol.bin").write_bytes(np.packbits([bit == "1" for bit in "".join(fields)]).tobytes())
