"""SymPy's expressions as values, and back, node by node. SymPy is imported only once one is met."""

from fractions import Fraction
from functools import reduce
from typing import Any

import sympy

from . import _native
from ._core import Error, Unconvertible, builtin
from ._values import Kernel, Matrix, Number, Polynomial, Shape, Value

DOUBLE_BITS = 53
INDETERMINATES = ("x", "y", "t", "k")
CHAINS = {sympy.Add: "+", sympy.Mul: "*", sympy.And: "and", sympy.Or: "or"}
SPECIAL = {sympy.oo: float("inf"), -sympy.oo: float("-inf"), sympy.nan: float("nan")}


def refusal(expression: Any, reason: str, hint: str | None = None) -> Unconvertible:
    longest = 200
    try:
        name = str(expression)[:longest]
    except ValueError:  # Python will not write out a very long integer.
        name = type(expression).__name__
    return Unconvertible(f"SymPy's {name} cannot be held: {reason}", hint)


def from_sympy(expression: Any) -> Any:
    try:
        return held(expression)
    except RecursionError:
        raise Unconvertible("this SymPy expression is nested too deeply") from None


def held(expression: Any) -> Any:
    """An equal value. What is exact in SymPy stays exact, or is refused."""
    if isinstance(expression, sympy.MatrixBase):
        return builtin("matrix", [[held(entry) for entry in row] for row in expression.tolist()])
    if isinstance(expression, sympy.Poly):
        if expression.domain.is_FiniteField:
            raise refusal(expression, "its coefficients are in a finite field")
        return _native.operate("+", held(expression.as_expr()), 0 * _native.constant("x"))
    if isinstance(expression, sympy.Tuple | sympy.Point):
        return [held(item) for item in expression.args]
    if isinstance(expression, sympy.Polygon):
        return builtin("polygon", [held(vertex) for vertex in expression.vertices])
    if isinstance(expression, sympy.Ellipse):
        return builtin("ellipse", held(expression.hradius), held(expression.vradius), held(expression.center))
    if isinstance(expression, sympy.logic.boolalg.BooleanAtom):
        return bool(expression)
    if isinstance(expression, sympy.Eq | sympy.Ne):
        raise refusal(expression, f"an {type(expression).__name__} is no shape", "give an inequality, or lhs - rhs")
    if expression.is_Atom:
        return of_atom(expression)

    operands = [held(argument) for argument in expression.args] if is_operation(expression) else None
    if operands is None:
        raise refusal(expression, f"the language has no exact {type(expression).__name__}", ROUNDING_HINT)
    try:
        result = of_operation(expression, operands)
    except Error as error:
        raise refusal(expression, error.message, error.hint) from None
    if not is_exact(result) and all(map(is_exact, operands)):
        raise refusal(expression, "it is no sum of rational multiples of square roots and powers of pi", ROUNDING_HINT)
    return result


ROUNDING_HINT = "for a number, give its .evalf(digits)"


def is_exact(value: object) -> bool:
    if isinstance(value, Number | Polynomial):
        return bool(builtin("is_exact", value))
    return not isinstance(value, float)


def is_operation(expression: Any) -> bool:
    inequalities = (sympy.Le, sympy.Lt, sympy.Ge, sympy.Gt)
    return isinstance(expression, (*CHAINS, *inequalities, sympy.Pow, sympy.Not, sympy.cos, sympy.sin))


def of_operation(expression: Any, operands: list[Any]) -> Any:
    if isinstance(expression, sympy.Pow):
        base, exponent = operands
        if isinstance(exponent, Fraction) and exponent.denominator == 2:
            base, exponent = builtin("sqrt", base), exponent.numerator
        return _native.operate("^", base, exponent)
    if isinstance(expression, sympy.Not):
        return _native.operate("not", *operands)
    if isinstance(expression, sympy.cos | sympy.sin):
        return builtin(type(expression).__name__, *operands)
    symbol = expression.rel_op if expression.is_Relational else CHAINS[expression.func]
    return reduce(lambda left, right: _native.operate(symbol, left, right), operands)


def of_atom(atom: Any) -> Any:
    if atom.is_Rational:
        return int(atom.p) if atom.q == 1 else Fraction(int(atom.p), int(atom.q))
    if atom.is_Float:
        if atom._prec <= DOUBLE_BITS and sympy.Float(float(atom))._mpf_ == atom._mpf_:
            return float(atom)
        is_negative, mantissa, exponent, _ = atom._mpf_
        exact = _native.operate(
            "*", int(-mantissa if is_negative else mantissa), _native.operate("^", 2, int(exponent))
        )
        return builtin("real", exact, sympy.core.evalf.prec_to_dps(atom._prec))
    if atom in SPECIAL:
        return SPECIAL[atom]
    if atom is sympy.pi:
        return _native.constant("pi")
    if atom is sympy.GoldenRatio:
        return held(atom.rewrite(sympy.sqrt))
    if not atom.is_Symbol:
        is_real = atom.is_extended_real
        raise refusal(
            atom, *(("the language has no exact form of it", ROUNDING_HINT) if is_real else ("it is not real",))
        )
    if isinstance(atom, sympy.Dummy) or not atom.is_commutative:
        raise refusal(atom, "only a plain Symbol is known by its name")
    if atom.is_extended_real is False:
        raise refusal(atom, "it is not real")
    if atom.name in INDETERMINATES:
        return _native.constant(atom.name)
    symbol = _native.symbol_named(atom.name)
    if symbol is None:
        hint = f"use x, y, t or k, or first call algshapes.symbol({atom.name!r}, near=...) with a typical value"
        raise refusal(atom, "there is no symbol of that name", hint)
    return symbol


def to_sympy(value: object) -> Any:
    if isinstance(value, Fraction):
        return sympy.Rational(value.numerator, value.denominator)
    if isinstance(value, list):
        return [to_sympy(item) for item in value]
    if not isinstance(value, Value):
        return sympy.sympify(value, strict=True)
    if isinstance(value, Number | Polynomial):
        return expression_of(value)
    if isinstance(value, Matrix):
        return sympy.ImmutableMatrix(to_sympy(value.tolist()))
    if isinstance(value, Shape):
        return condition_of(value)
    if isinstance(value, Kernel) and hasattr(value, "knots"):
        return piecewise_of(value)
    raise Unconvertible(f"SymPy has nothing like this {type(value).__name__}")


def piecewise_of(kernel: Kernel) -> Any:
    x, knots, pieces = sympy.Symbol("x"), to_sympy(kernel.knots), [sympy.S.Zero, *to_sympy(kernel.pieces), sympy.S.Zero]
    cases = []
    for knot, before, after in zip(knots, pieces, pieces[1:], strict=False):
        cases.append((before, x < knot))
        # At a jump a kernel has the mean of its two sides.
        if sympy.cancel((after - before).subs(x, knot)) != 0:
            cases.append(((before + after).subs(x, knot) / 2, x <= knot))
    return sympy.Piecewise(*cases, (0, True))


def expression_of(value: Number | Polynomial) -> Any:
    sums = _native.terms(value)
    if sums is None:
        mantissa, exponent, digits = _native.real_parts(value)
        return sympy.Integer(mantissa).evalf(digits) * sympy.Float(2, digits) ** exponent if digits else sympy.Float(0)
    above, *below = (
        sympy.Add(
            *(sympy.Mul(to_sympy(c), *(factor_of(name) ** power for name, power in factors)) for c, factors in terms)
        )
        for terms in sums
    )
    return above / below[0] if below else above


def factor_of(name: str | int) -> Any:
    if isinstance(name, int):
        return sympy.sqrt(name)
    t = sympy.Symbol("t")
    return {"pi": sympy.pi, "cos(t)": sympy.cos(t), "sin(t)": sympy.sin(t)}.get(name, sympy.Symbol(name))


def condition_of(shape: Shape) -> Any:
    """The condition on x and y, or for a polygon SymPy's own."""
    name, parts = _native.shape_parts(shape)
    parts = to_sympy(parts)
    if name == "inequality":
        return sympy.Le(parts[0], 0)
    if name == "polygon":
        polygon = sympy.Polygon(*(sympy.Point(point, evaluate=False) for point in parts))
        if len(polygon.args) != len(parts):
            raise Unconvertible("SymPy would drop vertices of this polygon, which are nearly in line for its tolerance")
        return polygon
    if not parts or any(isinstance(part, sympy.Polygon) for part in parts):
        what = f"a {name} with a polygon in it" if parts else f"a {name}"
        raise Unconvertible(f"SymPy has nothing like {what}", "boundary(s) gives the polynomial of its edge")
    first, second = parts
    if name == "clip":
        x, y = sympy.symbols("x y")
        return sympy.And(first, x >= -second, x <= second, y >= -second, y <= second)
    return sympy.Or(first, second) if name == "union" else sympy.And(first, ~second if name == "difference" else second)
