"""Fits the kernels' polynomials and writes coefficients.go. Needs mpmath.

Each is the Chebyshev interpolant of the least degree whose error is under the stated bound.
"""

import pathlib
from collections.abc import Callable

import mpmath as mp

mp.mp.dps = 120

Function = Callable[[mp.mpf], mp.mpf]


def fit(name: str, meaning: str, f: Function, low: float, high: float, bound: float) -> str:
    """Returns the Go declaration of the shortest polynomial that is within bound of f from low to high."""
    for count in range(4, 40):
        coefficients, error = mp.chebyfit(f, [low, high], count, error=True)
        if error < bound:
            listed = "".join(f"\t{float(c)!r},\n" for c in reversed(coefficients))
            return f"// {name} is {meaning}, to within {float(error):.0e}.\nvar {name} = []float64{{\n{listed}}}\n"
    raise ValueError(name)


def avoiding_zero(f: Function) -> Function:
    """Steps past the 0/0 that a ratio has at 0."""
    return lambda x: f(x or mp.mpf("1e-25"))


def of_square(f: Function) -> Function:
    """Turns an even function of x into a function of z = x², whose polynomial needs half the terms."""
    return avoiding_zero(lambda z: f(mp.sqrt(z)))


def quantile_ratio(w: mp.mpf) -> mp.mpf:
    """|z| / (1 - 2p), for the normal quantile z of the p with 4p(1 - p) = exp(-w)."""
    spread = mp.sqrt(-mp.expm1(-w))
    log_p = -w - mp.log(2 * (1 + spread))
    return mp.findroot(lambda z: mp.log(mp.ncdf(-z)) - log_p, mp.sqrt(1.6 * w)) / spread


def far_quantile(name: str, low: float, high: float) -> str:
    """Fits the normal quantile far in its tail, where it is nearly proportional to s = √w."""
    middle = mp.mpf(low + high) / 2
    return fit(
        name,
        f"|z|/((1 − 2p)·s) against s − {float(middle)}, for s = √w from {low} to {high}",
        lambda t: quantile_ratio((t + middle) ** 2) / (t + middle),
        low - middle,
        high - middle,
        3e-17,
    )


def scaled_erfc(t: mp.mpf) -> mp.mpf:
    """(1 + 2a)·exp(a²)·erfc(a) − 1, where t = (a − 4)/(a + 4)."""
    a = 4 * (1 + t) / (1 - t)
    return (1 + 2 * a) * mp.exp(a * a) * mp.erfc(a) - 1


def cotangent_rest(u: mp.mpf) -> mp.mpf:
    """cot(πp)/(1 − 2p) less its pole 1/(πu), where u = p(1 − p)."""
    spread = mp.sqrt(1 - 4 * u)
    return mp.tan(mp.pi * spread / 2) / spread - 1 / (mp.pi * u)


def surface(name: str, meaning: str, rows: list[list]) -> str:
    """Returns the Go declaration of a polynomial in two variables."""
    listed = "".join("\t{" + ", ".join(repr(float(c)) for c in row) + "},\n" for row in rows)
    return f"// {name} is {meaning}.\nvar {name} = [][]float64{{\n{listed}}}\n"


def chebyshev_transform(angles: list[mp.mpf]) -> mp.matrix:
    """The matrix that turns a function's values at the cosines of the angles into its Chebyshev coefficients."""
    rows = []
    for k in range(len(angles)):
        weight = 1 if k == 0 else 2
        rows.append([mp.cos(k * angle) * weight / len(angles) for angle in angles])
    return mp.matrix(rows)


def drop_small_terms(rows: list[list], bound: float) -> list[list]:
    """Drops the least of the rows' last terms again and again, while all that is dropped stays under the bound."""
    dropped = 0
    while True:
        least = min((row for row in rows if row), key=lambda row: abs(row[-1]))
        if dropped + abs(least[-1]) >= bound:
            return [row for row in rows if row]
        dropped += abs(least.pop())


def chebyshev_to_powers(rows: list[list], count: int) -> list[list]:
    """Turns the coefficients of Tᵢ(x)·Tⱼ(y), for i and j below count, into those of xᵏ·yᵐ."""
    # powers[i] has the coefficients of Tᵢ, by Tᵢ₊₁(x) = 2x·Tᵢ(x) − Tᵢ₋₁(x).
    powers = [[1], [0, 1]]
    while len(powers) < count:
        powers.append([2 * a - b for a, b in zip([0] + powers[-1], powers[-2] + [0, 0])])

    plain = [[0] * max(map(len, rows[i:])) for i in range(len(rows))]
    for i, row in enumerate(rows):
        for j, c in enumerate(row):
            for k, a in enumerate(powers[i]):
                for m, b in enumerate(powers[j]):
                    plain[k][m] += c * a * b
    return plain


def fit_surface(name: str, meaning: str, f: Callable, counts: tuple[int, int], bound: float) -> str:
    """Interpolates f(x, y) on the square from −1 to 1, with as few Chebyshev terms as the bound allows."""
    x_angles = [mp.pi * (j + 0.5) / counts[0] for j in range(counts[0])]
    y_angles = [mp.pi * (j + 0.5) / counts[1] for j in range(counts[1])]
    values = mp.matrix([[f(mp.cos(a), mp.cos(b)) for b in y_angles] for a in x_angles])
    coefficients = chebyshev_transform(x_angles) * values * chebyshev_transform(y_angles).T

    rows = drop_small_terms(coefficients.tolist(), bound)
    assert len(rows) < counts[0] and len(rows[0]) < counts[1]  # or else there were too few points
    return surface(name, f"{meaning}, to within {bound:.0e}", chebyshev_to_powers(rows, max(counts)))


def stirling_rest(x: mp.mpf) -> mp.mpf:
    """x times the error of Stirling's formula, log Γ(x) ≈ (x − ½) log x − x + ½ log 2π."""
    return x * (mp.loggamma(x) - (x - 0.5) * mp.log(x) + x - mp.log(2 * mp.pi) / 2)


def gamma_quantile_rest(across: mp.mpf, along: mp.mpf) -> mp.mpf:
    """log(x/a) − t, where x is the gamma law's quantile at the normal score t·√a.

    The arguments run from −1 to 1: across is 2/a − 1, and along is t/3.5.
    """
    with mp.workdps(30):
        a = 2 / (1 + across)
        t = 3.5 * along
        ends = (lambda x: (0, x)) if t < 0 else (lambda x: (x, mp.inf))
        target = mp.log(mp.ncdf(-abs(t) * mp.sqrt(a)))
        start = mp.findroot(lambda y: mp.expm1(y) - y - t * t / 2, t) - 1 / (3 * a)
        return (
            mp.findroot(
                lambda y: mp.log(mp.gammainc(a, *ends(a * mp.exp(y)), regularized=True)) - target,
                (start, start - 0.01),
                tol=1e-40,
            )
            - t
        )


def temme_terms(degrees: list[int]) -> str:
    """The series of Temme's c_k(η), by DLMF 8.12.8 to 8.12.12. Here μ = x/a − 1 has μ·μ′ = η·(1 + μ)."""
    count = degrees[0] + 2 * len(degrees) + 2
    mu = [0, mp.mpf(1)]
    for n in range(2, count + 1):
        mu.append((mu[n - 1] - sum(k * mu[k] * mu[n + 1 - k] for k in range(2, n))) / (n + 1))
    inverse = [mp.mpf(1)]  # η/μ
    for n in range(1, count):
        inverse.append(-sum(mu[k + 1] * inverse[n - k] for k in range(1, n + 1)))
    rows = [inverse[1:]]
    for _ in degrees[1:]:  # the Stirling coefficient is the one that cancels the pole
        last = rows[-1]
        rows.append([(n + 2) * last[n + 2] - last[1] * inverse[n + 1] for n in range(len(last) - 2)])
    return surface(
        "temmeTerms",
        "Σ cₖ(η)/aᵏ against 1/a and η, for a ≥ 100 and |η| ≤ 0.4",
        [row[: degree + 1] for row, degree in zip(rows, degrees)],
    )


# The ends of the ranges, rounded up.
half_ln2 = 0.34658
widest_s = 0.171574**2  # (3 − 2√2)²
eighth_turn = 0.7855**2  # (π/4)²

parts = [
    fit(
        "expTail",
        "(eʳ − 1 − r)/r² for |r| ≤ ½ ln 2",
        avoiding_zero(lambda r: (mp.expm1(r) - r) / r**2),
        -half_ln2,
        half_ln2,
        2e-16,
    ),
    fit(
        "expCubic",
        "(eʳ − 1 − r − r²/2)/r³ there",
        avoiding_zero(lambda r: (mp.expm1(r) - r - r * r / 2) / r**3),
        -half_ln2,
        half_ln2,
        1e-17,
    ),
    fit(
        "logTail",
        "(2 atanh s − 2s)/s³ against s², for |s| ≤ 3 − 2√2",
        of_square(lambda s: 2 * (mp.atanh(s) - s) / s**3),
        0,
        widest_s,
        5e-16,
    ),
    fit(
        "logQuintic",
        "(2 atanh s − 2s − 2s³/3)/s⁵ there",
        of_square(lambda s: 2 * (mp.atanh(s) - s - s**3 / 3) / s**5),
        0,
        widest_s,
        1e-17,
    ),
    fit(
        "sinTail",
        "(sin r − r)/r³ against r², for |r| ≤ π/4",
        of_square(lambda r: (mp.sin(r) - r) / r**3),
        0,
        eighth_turn,
        3e-17,
    ),
    fit(
        "cosTail",
        "(cos r − 1 + r²/2)/r⁴ there",
        of_square(lambda r: (mp.cos(r) - 1 + r * r / 2) / r**4),
        0,
        eighth_turn,
        3e-17,
    ),
    fit("tanTail", "(tan r − r)/r³ there", of_square(lambda r: (mp.tan(r) - r) / r**3), 0, eighth_turn, 3e-17),
    fit(
        "cotangentRest",
        "cot(πp)/(1 − 2p) − 1/(πu) against u = p(1 − p)",
        cotangent_rest,
        mp.mpf("1e-25"),
        0.25 - mp.mpf("1e-25"),
        3e-17,
    ),
    fit(
        "sinhTail", "(sinh x − x)/x³ against x², for |x| ≤ 2", of_square(lambda x: (mp.sinh(x) - x) / x**3), 0, 4, 5e-18
    ),
    fit(
        "atanTail", "(atan t − t)/t³ against t², for |t| ≤ 1", of_square(lambda t: (mp.atan(t) - t) / t**3), 0, 1, 2e-17
    ),
    fit("erfTail", "erf(x)/x − 1 against x², for |x| ≤ 1", of_square(lambda x: mp.erf(x) / x - 1), 0, 1, 2e-17),
    fit(
        "erfcScaled",
        "(1 + 2a)·exp(a²)·erfc(a) − 1 against (a − 4)/(a + 4), for a from 0 to 28",
        scaled_erfc,
        -1,
        0.75,
        3e-17,
    ),
    fit(
        "quantileMiddle",
        "|z|/(1 − 2p) against w − 3.125, for the normal quantile z of p and w = −log(4p(1 − p)) up to 6.25",
        lambda t: quantile_ratio(t + 3.125 or mp.mpf("1e-25")),
        -3.125,
        3.125,
        6e-17,
    ),
    fit(
        "logGammaRatio", "log Γ(2 + t)/t for |t| ≤ ½", avoiding_zero(lambda t: mp.loggamma(2 + t) / t), -0.5, 0.5, 2e-17
    ),
    fit(
        "stirlingRest",
        "x times the error of Stirling's formula, against 2/x − 1 for x ≥ 1",
        lambda t: stirling_rest(2 / (1 + t + mp.mpf("1e-25"))),
        -1,
        1,
        1e-16,
    ),
    fit(
        "atanhRest",
        "(atanh v − v)/v³ against v², for |v| ≤ ½",
        of_square(lambda v: (mp.atanh(v) - v) / v**3),
        0,
        0.25,
        2e-17,
    ),
    fit_surface(
        "gammaQuantileRest",
        "log(x/a) − t against 2/a − 1 and t/3.5, for the gamma law's quantile x at the normal score t·√a",
        gamma_quantile_rest,
        (20, 38),
        5e-11,
    ),
    temme_terms([15, 13, 11, 9, 7, 5, 3]),
    far_quantile("quantileFar", 2.25, 4),
    far_quantile("quantileFarther", 4, 10),
    far_quantile("quantileFarthest", 10, 27.5),
]
header = (
    "// Code generated by fit.py. DO NOT EDIT.\n\npackage main\n\n"
    "// The coefficients run from the constant term up. A table has a row for each power of its first variable.\n\n"
)
pathlib.Path(__file__).with_name("coefficients.go").write_text(header + "\n".join(parts))
