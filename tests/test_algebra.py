"""The algebra against PARI/GP, on seeded random inputs."""

import os
import random
import subprocess

import pytest

CASES = 25
GP_SETUP = """default(realprecision, 70); x; y; t; k;
total(p) = poldegree(substvec(p, [x, y, t, k], [x*w, y*w, t*w, k*w]), w);
summary(F) = vecsort([100*total(F[i, 1]) + F[i, 2] | i <- [1..#F~], total(F[i, 1]) > 0]);
distinct(F) = prod(i = 1, #F~, F[i, 1]);
"""
ALGS_SETUP = """equal(a, b) = a == b
near(a, b) = len(a) == len(b) and len([d for d in a - b if abs(d) > 1e-40]) == 0
summary(p) = {
  F = factor(p); whole = 1
  for row in F { whole = whole * row.factor^row.power }
  assert(whole == p)
  sort([100degree(row.factor) + row.power for row in F if degree(row.factor) > 0])
}
"""


def fraction(draw):
    return f"({draw.randint(-9, 9)}/{draw.randint(1, 4)})"


def polynomial(draw, degree, variables):
    """Of exactly this degree in the last variable."""

    def term():
        powers = [draw.choice(variables) for _ in range(draw.randint(0, degree - 1))]
        return "*".join([fraction(draw), *powers])

    terms = [term() for _ in range(2 * degree)]
    lead = draw.choice([-3, 1, 2])
    return f"({'+'.join(terms)} + 1/7 + {lead}*{variables[-1]}^{degree})"


def product(draw, variables):
    factors = [
        f"{polynomial(draw, draw.randint(1, 5), variables)}^{draw.randint(1, 2)}" for _ in range(draw.randint(1, 4))
    ]
    return "*".join(factors)


def matrices(rows):
    """The same matrix for algs, and for GP."""
    joined = [",".join(row) for row in rows]
    return f"matrix([[{'],['.join(joined)}]])", f"Mat([{';'.join(joined)}])"


def square(draw, size, entry):
    return matrices([[entry(draw) for _ in range(size)] for _ in range(size)])


def resultant(draw):
    variables = draw.choice(["x", "xy", "tx", "xyt"])
    p, q = (polynomial(draw, draw.randint(1, 4), variables) for _ in range(2))
    arguments = f"{p}, {q}, {draw.choice(variables)}"
    return f"resultant({arguments})", f"polresultant({arguments})", "equal"


def discriminant(draw):
    variables = draw.choice(["x", "xy", "ytx"])
    arguments = f"{polynomial(draw, draw.randint(1, 5), variables)}, {variables[-1]}"
    return f"discriminant({arguments})", f"poldisc({arguments})", "equal"


def gcd(draw):
    p, q, shared = (polynomial(draw, draw.randint(1, 4), "xy") for _ in range(3))
    call = f"gcd({p}*{shared}, {q}*{shared})"
    return call, call, "proportional"


def factor(draw):
    p = product(draw, draw.choice(["x", "xy", "kt"]))
    return f"summary({p})", f"summary(factor({p}))", "equal"


def primes(draw):
    n = draw.randint(2, 10 ** draw.randint(2, 18))
    return f"factor({n}).factor", f"Vec(factor({n})[, 1])", "equal"


def roots(draw):
    p = product(draw, "x")
    return f"roots({p})", f"Vec(polrootsreal({p}))", "near"


def roots_of_reals(draw):
    p = polynomial(draw, draw.randint(1, 9), "x")
    return f"roots(real({p}, 60))", f"Vec(polrootsreal({p}))", "near"


def implicit(draw):
    x, y, w = (polynomial(draw, degree, "t") for degree in draw.sample(range(1, 5), 3))
    power = f"polresultant({x} - x*{w}, {y} - y*{w}, t)"
    return f"implicit({x}, {y}, {w})", f"distinct(factor({power}))", "proportional"


def determinant(draw):
    entry = draw.choice([fraction, lambda draw: polynomial(draw, 2, "xy")])
    ours, theirs = square(draw, draw.randint(1, 5), entry)
    return f"det({ours})", f"matdet({theirs})", "equal"


def solve(draw):
    size = draw.randint(1, 6)
    ours, theirs = square(draw, size, fraction)
    b = f"[{','.join(fraction(draw) for _ in range(size))}]"
    kind = draw.choice(["", "real"])
    return (
        f"solve({kind}({ours} + identity({size})/7), {b})",
        f"Vec(matsolve({theirs} + matid({size})/7, {b}~))",
        "near",
    )


def eigen(draw):
    size = draw.randint(1, 5)
    (a, their_a), (b, their_b) = (square(draw, size, fraction) for _ in range(2))
    metric = f"{b} * transpose({b}) + identity({size})"
    pencil = f"{their_a} + {their_a}~ - x*({their_b} * {their_b}~ + matid({size}))"
    return (
        f"eigen({a} + transpose({a}), {metric}).values",
        f"Vec(polrootsreal(matdet({pencil})))",
        "near",
    )


def angles(draw):
    v = fraction(draw)
    common = f"tan({v}), atan({v}), asin({v}/9), acos({v}/9)"
    return f"[{common}, atan2({v}, -2/3)]", f"[{common}, arg(-2/3 + I*{v})]", "near"


def lines_from(command, code):
    ran = subprocess.run(command, input=code, capture_output=True, text=True, check=False, timeout=600)
    assert ran.returncode == 0 and not ran.stderr, ran.stderr
    return ran.stdout.splitlines()


@pytest.mark.parametrize(
    "family",
    [
        resultant,
        discriminant,
        gcd,
        factor,
        primes,
        roots,
        roots_of_reals,
        implicit,
        determinant,
        solve,
        eigen,
        angles,
    ],
)
def test_it_agrees_with_pari(family):
    draw = random.Random(family.__name__)
    cases = [family(draw) for _ in range(CASES)]
    questions = "".join(f"print({theirs})\n" for _, theirs, _ in cases)
    answers = lines_from(["gp", "-q", "-f", "-s", "200M"], GP_SETUP + questions)

    checks = [
        f"{compare}({ours}, {answer.replace(' E', 'E')})"
        for (ours, _, compare), answer in zip(cases, answers, strict=True)
    ]
    verdicts = lines_from([os.environ["ALGS"]], ALGS_SETUP + "\n".join(checks))
    wrong = [c for c, verdict in zip(checks, verdicts, strict=True) if verdict != "true"]
    assert not wrong
