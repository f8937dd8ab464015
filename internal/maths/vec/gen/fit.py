"""Fits the kernels' polynomials and writes coefficients.go. Needs mpmath.

Each is the Chebyshev interpolant of the least degree whose error is under the stated bound.
"""
import pathlib

import mpmath as mp

mp.mp.dps = 120


def fit(name, meaning, f, low, high, bound):
    for count in range(4, 40):
        coefficients, error = mp.chebyfit(f, [low, high], count, error=True)
        if error < bound:
            listed = "".join(f"\t{float(c)!r},\n" for c in reversed(coefficients))
            return f"// {name} is {meaning}, to within {float(error):.0e}.\nvar {name} = []float64{{\n{listed}}}\n"
    raise ValueError(name)


def off_zero(f):
    """Steps past the 0/0 that a ratio has at 0."""
    return lambda x: f(x or mp.mpf("1e-25"))


def of_square(f):
    return off_zero(lambda z: f(mp.sqrt(z)))


def quantile_ratio(w):
    """|z| / (1 - 2p), for the normal quantile z of the p with 4p(1 - p) = exp(-w)."""
    spread = mp.sqrt(-mp.expm1(-w))
    log_p = -w - mp.log(2 * (1 + spread))
    return mp.findroot(lambda z: mp.log(mp.ncdf(-z)) - log_p, mp.sqrt(1.6 * w)) / spread


def far_quantile(name, low, high):
    middle = mp.mpf(low + high) / 2
    return fit(name, f"|z|/((1 − 2p)·s) against s − {float(middle)}, for s = √w from {low} to {high}",
               lambda t: quantile_ratio((t + middle) ** 2) / (t + middle), low - middle, high - middle, 3e-17)


def scaled_erfc(t):
    a = 4 * (1 + t) / (1 - t)
    return (1 + 2 * a) * mp.exp(a * a) * mp.erfc(a) - 1


def cotangent_rest(u):
    spread = mp.sqrt(1 - 4 * u)
    return mp.tan(mp.pi * spread / 2) / spread - 1 / (mp.pi * u)


def surface(name, meaning, rows):
    listed = "".join("\t{" + ", ".join(repr(float(c)) for c in row) + "},\n" for row in rows)
    return f"// {name} is {meaning}.\nvar {name} = [][]float64{{\n{listed}}}\n"


def fit_surface(name, meaning, f, counts, bound):
    """Interpolates f on the square from −1 to 1, and drops the last Chebyshev terms of each row as far as the bound allows."""
    angles = [[mp.pi * (j + 0.5) / count for j in range(count)] for count in counts]
    transforms = [mp.matrix([[mp.cos(k * a) * (2 - (k == 0)) / len(own) for a in own] for k in range(len(own))]) for own in angles]
    values = mp.matrix([[f(mp.cos(a), mp.cos(b)) for b in angles[1]] for a in angles[0]])
    rows, dropped = (transforms[0] * values * transforms[1].T).tolist(), 0
    while dropped + abs((least := min(filter(None, rows), key=lambda row: abs(row[-1])))[-1]) < bound:
        dropped += abs(least.pop())
    rows = [row for row in rows if row]
    assert len(rows) < counts[0] and len(rows[0]) < counts[1]
    powers = [[1], [0, 1]]  # of each Chebyshev polynomial
    while len(powers) < max(counts):
        powers.append([2 * a - b for a, b in zip([0] + powers[-1], powers[-2] + [0, 0])])
    plain = [[0] * max(map(len, rows[i:])) for i in range(len(rows))]
    for i, row in enumerate(rows):
        for j, c in enumerate(row):
            for k, a in enumerate(powers[i]):
                for m, b in enumerate(powers[j]):
                    plain[k][m] += c * a * b
    return surface(name, f"{meaning}, to within {bound:.0e}", plain)


def stirling_rest(x):
    return x * (mp.loggamma(x) - (x - 0.5) * mp.log(x) + x - mp.log(2 * mp.pi) / 2)


def gamma_quantile_rest(across, along):
    """log(x/a) − t, where x is the gamma law's quantile at the normal score t·√a."""
    with mp.workdps(30):
        a, t = 2 / (1 + across), 3.5 * along
        ends = (lambda x: (0, x)) if t < 0 else (lambda x: (x, mp.inf))
        target = mp.log(mp.ncdf(-abs(t) * mp.sqrt(a)))
        start = mp.findroot(lambda y: mp.expm1(y) - y - t * t / 2, t) - 1 / (3 * a)
        return mp.findroot(lambda y: mp.log(mp.gammainc(a, *ends(a * mp.exp(y)), regularized=True)) - target, (start, start - 0.01), tol=1e-40) - t


def temme_terms(degrees):
    """The series of Temme's c_k(η), by DLMF 8.12.8 to 8.12.12. Here μ = x/a − 1 has μ·μ′ = η·(1 + μ)."""
    count, mu = degrees[0] + 2 * len(degrees) + 2, [0, mp.mpf(1)]
    for n in range(2, count + 1):
        mu.append((mu[n - 1] - sum(k * mu[k] * mu[n + 1 - k] for k in range(2, n))) / (n + 1))
    inverse = [mp.mpf(1)]  # η/μ
    for n in range(1, count):
        inverse.append(-sum(mu[k + 1] * inverse[n - k] for k in range(1, n + 1)))
    rows = [inverse[1:]]
    for _ in degrees[1:]:  # the Stirling coefficient is the one that cancels the pole
        last = rows[-1]
        rows.append([(n + 2) * last[n + 2] - last[1] * inverse[n + 1] for n in range(len(last) - 2)])
    return surface("temmeTerms", "Σ cₖ(η)/aᵏ against 1/a and η, for a ≥ 100 and |η| ≤ 0.4", [row[:degree + 1] for row, degree in zip(rows, degrees)])


half_ln2, widest_s, eighth_turn = 0.34658, 0.171574**2, 0.7855**2
parts = [
    fit("expTail", "(eʳ − 1 − r)/r² for |r| ≤ ½ ln 2", off_zero(lambda r: (mp.expm1(r) - r) / r**2), -half_ln2, half_ln2, 2e-16),
    fit("expCubic", "(eʳ − 1 − r − r²/2)/r³ there", off_zero(lambda r: (mp.expm1(r) - r - r * r / 2) / r**3), -half_ln2, half_ln2, 1e-17),
    fit("logTail", "(2 atanh s − 2s)/s³ against s², for |s| ≤ 3 − 2√2", of_square(lambda s: 2 * (mp.atanh(s) - s) / s**3), 0, widest_s, 5e-16),
    fit("logQuintic", "(2 atanh s − 2s − 2s³/3)/s⁵ there", of_square(lambda s: 2 * (mp.atanh(s) - s - s**3 / 3) / s**5), 0, widest_s, 1e-17),
    fit("sinTail", "(sin r − r)/r³ against r², for |r| ≤ π/4", of_square(lambda r: (mp.sin(r) - r) / r**3), 0, eighth_turn, 3e-17),
    fit("cosTail", "(cos r − 1 + r²/2)/r⁴ there", of_square(lambda r: (mp.cos(r) - 1 + r * r / 2) / r**4), 0, eighth_turn, 3e-17),
    fit("tanTail", "(tan r − r)/r³ there", of_square(lambda r: (mp.tan(r) - r) / r**3), 0, eighth_turn, 3e-17),
    fit("cotangentRest", "cot(πp)/(1 − 2p) − 1/(πu) against u = p(1 − p)", cotangent_rest, mp.mpf("1e-25"), 0.25 - mp.mpf("1e-25"), 3e-17),
    fit("sinhTail", "(sinh x − x)/x³ against x², for |x| ≤ 2", of_square(lambda x: (mp.sinh(x) - x) / x**3), 0, 4, 5e-18),
    fit("atanTail", "(atan t − t)/t³ against t², for |t| ≤ 1", of_square(lambda t: (mp.atan(t) - t) / t**3), 0, 1, 2e-17),
    fit("erfTail", "erf(x)/x − 1 against x², for |x| ≤ 1", of_square(lambda x: mp.erf(x) / x - 1), 0, 1, 2e-17),
    fit("erfcScaled", "(1 + 2a)·exp(a²)·erfc(a) − 1 against (a − 4)/(a + 4), for a from 0 to 28", scaled_erfc, -1, 0.75, 3e-17),
    fit("quantileMiddle", "|z|/(1 − 2p) against w − 3.125, for the normal quantile z of p and w = −log(4p(1 − p)) up to 6.25",
        lambda t: quantile_ratio(t + 3.125 or mp.mpf("1e-25")), -3.125, 3.125, 6e-17),
    fit("logGammaRatio", "log Γ(2 + t)/t for |t| ≤ ½", off_zero(lambda t: mp.loggamma(2 + t) / t), -0.5, 0.5, 2e-17),
    fit("stirlingRest", "x times the error of Stirling's formula, against 2/x − 1 for x ≥ 1", lambda t: stirling_rest(2 / (1 + t + mp.mpf("1e-25"))), -1, 1, 1e-16),
    fit("atanhRest", "(atanh v − v)/v³ against v², for |v| ≤ ½", of_square(lambda v: (mp.atanh(v) - v) / v**3), 0, 0.25, 2e-17),
    fit_surface("gammaQuantileRest", "log(x/a) − t against 2/a − 1 and t/3.5, for the gamma law's quantile x at the normal score t·√a", gamma_quantile_rest, (20, 38), 5e-11),
    temme_terms([15, 13, 11, 9, 7, 5, 3]),
    far_quantile("quantileFar", 2.25, 4),
    far_quantile("quantileFarther", 4, 10),
    far_quantile("quantileFarthest", 10, 27.5),
]
header = "// Code generated by fit.py. DO NOT EDIT.\n\npackage main\n\n// The coefficients run from the constant term up. A table has a row for each power of its first variable.\n\n"
pathlib.Path(__file__).with_name("coefficients.go").write_text(header + "\n".join(parts))
