"""Values to and from NumPy and SymPy."""

import random
from fractions import Fraction

import algshapes as algs
import numpy as np
import pytest
import sympy
from PIL import Image
from scipy.special import erfc
from sympy import Rational, pi, sqrt

x, y, t = sympy.symbols("x y t")
TYPES = [order + code for code in "? i1 u1 i2 u2 i4 u4 i8 u8 f2 f4 f8 g".split() for order in "<>"]


def layouts(array):
    unaligned = np.frombuffer(b"\0" + array.tobytes(), array.dtype, offset=1).reshape(array.shape)
    return [array, array.T, array[::-1, ::-2], np.broadcast_to(array[1], (3, array.shape[1])), unaligned]


@pytest.mark.parametrize("dtype", TYPES)
def test_arrays_of_every_type_and_layout_keep_their_values(dtype):
    small, large = (np.random.default_rng(0).uniform(0, 100, size).astype(dtype) for size in [(4, 5), (300, 301)])
    for array in layouts(small) + layouts(large):
        assert np.asarray(algs.samples(array)).tobytes() == array.astype(float).tobytes()
    for array in layouts(small):
        assert algs.matrix(array).tolist() == array.tolist() and algs.run("v", v=array[0]) == array[0].tolist()
        assert algs.run("v", v=array[0, 0]) == array[0, 0]
    assert algs.kind(algs.matrix(small)) == ("float" if small.dtype.kind == "f" else "exact")


def test_what_doubles_cannot_hold_stays_whole_or_is_warned_of():
    whole = np.array([[2**64 - 1, 1], [2**53 + 1, 0]], np.uint64)
    assert algs.det(whole) == -(2**53) - 1
    assert np.asarray(algs.samples(whole)).tolist() == whole.tolist()
    with pytest.warns(algs.Warning, match="uint64"):
        algs.samples(np.tile(whole, (200, 1)))
    if np.finfo(np.longdouble).nmant > 52:
        third = np.longdouble(1) / 3
        for value in algs.run("v", v=third), algs.matrix(np.array([[third, 1]]))[0, 0]:
            assert abs(algs.real(value, 40) - Fraction(*third.as_integer_ratio())) < Fraction(1, 10**30)


def test_arrays_come_out_as_doubles_unless_asked():
    thirds = algs.matrix([[Fraction(1, 3), algs.pi]])
    assert np.asarray(thirds).tolist() == [[1 / 3, np.pi]]
    assert np.asarray(thirds, dtype=object).tolist() == [[Fraction(1, 3), algs.pi]]
    assert np.asarray(algs.identity(2)).dtype == np.int64
    moments = np.asarray(algs.moments(algs.disk(1), 2))
    assert moments[0].tolist() == [np.pi, 0, np.pi / 4] and np.isnan(moments[2, 1])
    d = algs.samples(np.array([[1.0, 2, 3], [4, 5, 6], [7, 8, 9]]))
    assert (d[1, 0], d[0, 1]) == (6, 2)


@pytest.mark.parametrize(
    "array, words",
    [
        (np.ones((3, 3), complex), "complex"),
        (np.ones((3, 3), object), "object"),
        (np.array([["a"]]), "text"),
        (np.zeros((2, 2), "M8[s]"), "datetime64"),
        (np.ones((9, 9, 3)), "colour"),
        (Image.new("RGB", (9, 9)).quantize(), "palette"),
        (np.ones((0, 3)), "empty"),
        (np.array([[1, np.inf]]), "row 1, column 2"),
        (np.full((2, 2), np.nan), "every sample"),
        (np.broadcast_to(np.int64(1), (10**6, 10**6)), "grid side"),
        (np.broadcast_to(1.0, 10**12), "list length"),
    ],
)
def test_an_array_that_cannot_be_held_is_refused_by_name(array, words):
    with pytest.raises(algs.Error, match=words):
        algs.samples(array)


def test_an_array_is_the_picture_that_its_file_is_and_masks_are_left_out():
    row, column = np.mgrid[:30, :41]
    clean = 200 - 75 * erfc((np.hypot(column - 26.3, row - 11.6) - 6) / 1.5)
    picture = np.round(clean + np.random.default_rng(0).normal(0, 1, clean.shape)).astype(np.uint8)
    Image.fromarray(picture).save("a.png")
    fit = algs.reconstruct(picture, 2)
    assert fit == algs.reconstruct(algs.load("a.png"), 2) == algs.reconstruct(Image.open("a.png"), 2)
    assert algs.to_pixels(picture, fit.center) == pytest.approx([26.3, 11.6], abs=0.03)
    assert algs.snr(picture, algs.noise(picture, 22)) == pytest.approx(22)

    scratch = column == 22
    masked = algs.reconstruct(np.ma.array(np.where(scratch, 0, picture), mask=scratch), 2)
    assert masked == algs.reconstruct(np.where(scratch, np.nan, picture), 2)
    assert masked.ignored == 30 and masked.center == pytest.approx(fit.center, abs=0.03)
    assert np.array_equal(np.isnan(algs.samples(np.ma.array(picture, mask=scratch))), scratch)


def test_exact_expressions_go_there_and_back():
    algs.symbol("a", near=2), algs.symbol("E"), algs.symbol("lambda")
    a, named_e, keyword = sympy.symbols("a E lambda")
    generator = random.Random(0)
    numbers = [1, Rational(-7, 10**30), sqrt(2), sqrt(Rational(5, 3)), pi, 1 / pi**2, 1 / (1 + sqrt(3)), 3**200]
    factors = [1, x, y**2, sympy.cos(t), a, 1 / (a + 1), named_e, keyword]
    for _ in range(60):
        terms = [sympy.Mul(*generator.choices(numbers, k=2), *generator.choices(factors, k=2)) for _ in range(3)]
        back = sympy.sympify(algs.run("v", v=sympy.Add(*terms)))
        point = {symbol: Rational(generator.randint(1, 99), 7) for symbol in [x, y, t, a, named_e, keyword]}
        assert not back.has(sympy.Float)
        assert abs((back.subs(point) / sympy.Add(*terms).subs(point)).evalf(320) - 1) < 1e-300


def test_sympys_other_objects_cross():
    ring = (x**2 + y**2 <= 4) & ~(x**2 + y**2 < 1)
    assert sympy.sympify(algs.area(ring)) == 3 * pi
    assert algs.area(sympy.sympify(algs.clip(algs.disk(1) | algs.disk(1, center=[2, 0]), 2))) == 3 * algs.pi / 2
    assert algs.degree(sympy.Poly(x**3 + y, x)) == 3
    triangle = sympy.Polygon((0, 0), (3, 0), (0, sqrt(2)))
    assert sympy.sympify(algs.run("v", v=triangle)) == triangle
    assert sympy.sympify(algs.inverse(sympy.Matrix([[1, 2], [3, 4]]))) == sympy.Matrix([[1, 2], [3, 4]]).inv()
    assert sympy.integrate(x**2 * sympy.sympify(algs.bspline(2)), (x, -2, 2)) == Rational(1, 4)
    assert [sympy.sympify(algs.bspline(0)).subs(x, Rational(at, 2)) for at in range(3)] == [1, Rational(1, 2), 0]
    assert sympy.Matrix(algs.matrix([[Fraction(1, 3), algs.pi]])) == sympy.Matrix([[Rational(1, 3), pi]])
    with pytest.raises(algs.Error, match="drop vertices"):
        sympy.sympify(algs.polygon([[0, 0], [1, -Fraction(1, 10**13)], [2, 0], [1, 1]]))
    assert abs(sympy.sympify(algs.real(algs.pi, 5000)) - pi.evalf(5010)) < Rational(1, 10**4999)
    assert algs.run("v", v=sympy.Float(0.1)) == 0.1
    assert sympy.sympify(algs.run("v", v=pi.evalf(60))) == pi.evalf(60)
    assert abs(sympy.sympify(algs.real(algs.log(2), 40)) - sympy.log(2)).evalf(60) < 1e-40


@pytest.mark.parametrize(
    "expression, words",
    [
        (sympy.E, "E cannot"),
        (sympy.I * x, "I cannot"),
        (sympy.exp(x), "exp"),
        (sympy.log(2), "log"),
        (sympy.sin(1), r"sin\(1\)"),
        (sympy.sin(x), r"sin\(x\)"),
        (2 ** Rational(1, 3), r"2\*\*\(1/3\)"),
        (sqrt(1 + sqrt(2)), "sqrt"),
        (1 / (1 + pi), "pi"),
        (1 / x, "1/x"),
        (sympy.Symbol("print(1)"), "no symbol of that name"),
        (sympy.Eq(x, y), "Equality"),
        (sympy.Poly(x + 1, modulus=5), "finite field"),
    ],
)
def test_what_would_be_rounded_or_misread_is_refused_by_name(expression, words):
    with pytest.raises(algs.Error, match=words):
        algs.kind(expression)
