"""Formulas, common zeros and complex roots against PARI/GP, on seeded random inputs."""

import random
import subprocess
from fractions import Fraction

from program import algs

SYMBOLS = 'a = symbol("a"); b = symbol("b"); c = symbol("c");'

# Every pair of roots of the two resultants is tried, to 60 digits.
GP_SETUP = """default(realprecision, 120); x; y;
reals(p) = if(poldegree(p) > 0, polrootsreal(p / gcd(p, deriv(p))), []);
zeros(v) = my(xs = reals(polresultant(v[1], v[2], y)), ys = reals(subst(polresultant(v[1], v[2], x), y, x))); \
  [[u, w] | u <- xs; w <- ys, norml2(substvec(v, [x, y], [u, w])) < 1e-120];
"""


def gp(code):
    result = subprocess.run(["gp", "-q", "-f"], input=GP_SETUP + code, capture_output=True, text=True, check=True)
    assert not result.stderr, result.stderr
    return result.stdout.splitlines()


def polynomial(draw, names, degree, terms):
    """Small coefficients make tangencies, shared coordinates and common factors."""
    monomials = ["*".join(["1", *draw.choices(names, k=draw.randint(0, degree))]) for _ in range(terms)]
    return "(" + "+".join(f"({draw.choice([-2, -1, 1, 3])})*{monomial}" for monomial in monomials) + ")"


def test_formulas_are_in_lowest_terms():
    draw, cases = random.Random(1), []
    for _ in range(60):
        p, q, r, s = (f"({polynomial(draw, 'abc', 2, 3)} + 11)" for _ in range(4))
        cases.append(f"({p}^2*{q})/({p}*{r}) - {s}/({r}*{p}) + {s}*{r}/({r}^2*{p})")
    found = algs(f"{SYMBOLS} [text(f) for f in [{', '.join(cases)}]]")
    checks = []
    for case, text in zip(cases, found, strict=True):
        above, _, below = text.partition("/")
        checks.append(f"print({case} == {text} && !#variables(simplify(gcd({above}, {below or 1}))))")
    assert gp("\n".join(checks)) == ["1"] * len(cases)


def close(found, expected):
    values = [Fraction(value.replace(" E", "e")) for value in expected.strip("[]").split(", ") if value]
    ours = [Fraction(value) for point in found for value in point]
    return len(ours) == len(values) and all(abs(a - b) < Fraction(1, 10**25) for a, b in zip(ours, values, strict=True))


def test_common_zeros_and_singular_points():
    draw = random.Random(2)
    pairs = [[f"({polynomial(draw, 'xy', 3, 4)} + x^4 {sign} y^4)" for sign in "+-"] for _ in range(60)]
    systems = [f"[{p}, {q}]" for p, q in pairs]
    curves = [f"{p}*{q}" for p, q in pairs[:20]]
    gradients = [f"[{p}, deriv({p}, x) + 7*deriv({p}, y), deriv({p}, y)]" for p in curves]
    expected = gp("\n".join(f"print(concat(concat([[]], zeros({system}))))" for system in systems + gradients))
    calls = [f"solve({system}, digits=40)" for system in systems] + [f"singular_points({p}, digits=40)" for p in curves]
    found = algs(f"[{', '.join(calls)}]")
    assert sum(map(len, found)) > 100
    for call, ours, theirs in zip(calls, found, expected, strict=True):
        assert close(ours, theirs), call


def test_complex_roots():
    draw = random.Random(3)
    cases = [f"({polynomial(draw, 'x', 6, 5)} + x^7)*({polynomial(draw, 'x', 1, 2)} + x^2)^2" for _ in range(40)]
    order = "vecsort([[real(z), imag(z)] | z <- polroots({})], v -> [round(10^30*v[1]), v[2]])"
    expected = gp("\n".join(f"print(concat({order.format(case)}))" for case in cases))
    found = algs(f"[roots(p, complex=true, digits=40) for p in [{', '.join(cases)}]]")
    for case, ours, theirs in zip(cases, found, expected, strict=True):
        assert close(ours, theirs), case
