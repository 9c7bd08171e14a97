# Made by scripts/stubs from the built-ins' records. Edit those, not this file.
from typing import Any

from ._core import Error as Error, Warning as Warning
from ._functions import run as run
from ._values import Value as Value
from ._values import Function as Function
from ._values import Kernel as Kernel
from ._values import Matrix as Matrix
from ._values import Moments as Moments
from ._values import Number as Number
from ._values import Polynomial as Polynomial
from ._values import Record as Record
from ._values import Samples as Samples
from ._values import Shape as Shape
from ._values import Table as Table

__version__: str
x: Polynomial
y: Polynomial
t: Polynomial
k: Polynomial
pi: Number

__all__ = ["Value", "Function", "Kernel", "Matrix", "Moments", "Number", "Polynomial", "Record",
    "Samples", "Shape", "Table", "Error", "run", "number", "text", "latex", "clock", "include",
    "floor", "ceil", "sqrt", "exp", "log", "sin", "cos", "tan", "asin", "acos", "atan", "atan2",
    "factorial", "gamma", "binomial", "real", "rationalize", "is_exact", "kind", "error_estimate",
    "enclosure", "set_digits", "mean", "median", "sort", "concat", "record", "table", "linspace",
    "normal", "uniform", "degree", "diff", "coeffs", "polynomial", "divides", "proportional",
    "shift", "shift_matrix", "factor", "gcd", "resultant", "discriminant", "roots",
    "singular_points", "implicit", "integrate", "symbol", "substitute", "matrix", "size",
    "transpose", "identity", "dot", "norm", "det", "inverse", "solve", "rank", "nullspace",
    "singular_values", "svd", "eigen", "cond", "bspline", "kernel", "convolve", "keys", "omoms",
    "gaussian", "reproduction_degree", "reproduce", "disk", "ellipse", "polygon", "bezier", "path",
    "svg_path", "curve", "union", "difference", "intersection", "clip", "random_shape", "boundary",
    "area", "centroid", "perimeter", "components", "translate", "rotate", "scale", "moments",
    "moment_basis", "design_weight", "noise_gain", "annihilation", "verify", "least_rows", "sample",
    "samples", "noise", "snr", "reconstruct", "reconstruct_each", "psnr", "threshold_psnr",
    "cramer_rao", "stability", "load", "save", "to_pixels", "plot", "assert_", "x", "y", "t", "k",
    "pi"]

def print(*values: object) -> Any:
    """Writes the values on one line, with spaces between them. Nothing is abridged, and text has no
    quotes."""

def assert_(c: object, message: object = None) -> Any:
    """Stops with an error unless the condition is true."""

def help(topic: object = None) -> Any:
    """Explains a function, a group of functions or a topic. With no argument it lists them all."""

def number(text: object) -> Any:
    """Reads a number, exactly, from text such as a script's argument. It reads a printed polynomial too,
    and a formula in symbols that variables hold."""

def text(v: object) -> Any:
    """A value as text that parses back. Text joins with `+`."""

def latex(v: object) -> Any:
    """A value as LaTeX, for math mode. Tables and records become `tabular`."""

def clock() -> Any:
    """Seconds since the program started, as a float."""

def include(path: object) -> Any:
    """Runs another script, and keeps what it defines. A relative path is looked for beside the including
    script first."""

def abs(v: object) -> Any:
    """The absolute value."""

def round(v: object, places: object = 0) -> Any:
    """Rounds to decimal places, halves away from zero. With no places the result is an exact integer."""

def floor(v: object) -> Any:
    """The largest integer that is not above a number. It is an error for a real that may lie on either
    side of an integer."""

def ceil(v: object) -> Any:
    """The smallest integer that is not below a number, decided as in `floor`."""

def sqrt(v: object) -> Any:
    """The square root. That of a rational is exact."""

def exp(v: object) -> Any:
    """The exponential."""

def log(v: object, base: object = None) -> Any:
    """The logarithm; natural by default."""

def sin(v: object) -> Any:
    """The sine; exact at multiples of pi/12. Of a multiple of t it is a polynomial in cos(t) and sin(t),
    for `curve`."""

def cos(v: object) -> Any:
    """The cosine, in the same way as `sin`."""

def tan(v: object) -> Any:
    """The tangent; exact at multiples of pi/12."""

def asin(v: object) -> Any:
    """The inverse sine, in [-pi/2, pi/2]; exact if it is a multiple of pi/12."""

def acos(v: object) -> Any:
    """The inverse cosine, in [0, pi]; exact as for `asin`."""

def atan(v: object) -> Any:
    """The inverse tangent; exact as for `asin`."""

def atan2(y: object, x: object) -> Any:
    """The angle of the point [x, y], in (-pi, pi]; 0 at the origin."""

def factorial(v: object) -> Any:
    """The product of the whole numbers up to this one."""

def gamma(v: object) -> Any:
    """The gamma function; exact at positive integers."""

def binomial(n: object, k: object) -> Any:
    """The binomial coefficient, for any number n and an integer k."""

def real(v: object, digits: object = 50) -> Any:
    """A value with its numbers as reals. A real never gains digits that it did not have."""

def float(v: object) -> Any:
    """A value with its numbers as doubles."""

def rationalize(v: object, tolerance: object = None) -> Any:
    """Replaces each number by the simplest rational within the tolerance. By default that is a real's
    error estimate, or a float's last few bits."""

def is_exact(v: object) -> Any:
    """Whether every number in a value is exact."""

def kind(v: object) -> Any:
    """"exact", "real" or "float": the least precise kind of number in a value."""

def error_estimate(v: object) -> Any:
    """The estimated error of a real, or 0 for an exact number. A float has none."""

def enclosure(v: object) -> Any:
    """[low, high]: rationals that are proved to hold a number, or such a pair for each item of a list. It
    is an error for a float, and for a real whose error is only an estimate."""

def set_digits(n: object) -> Any:
    """Sets the digits of results that cannot be exact. It starts at 50."""

def len(v: object) -> Any:
    """The number of items in a list, rows in a table or matrix, fields in a record, or characters in text."""

def sum(v: object) -> Any:
    """The sum of a list, or of all the entries of a matrix or of samples."""

def min(*values: object) -> Any:
    """The smallest of several numbers, or of a list, a matrix or samples."""

def max(*values: object) -> Any:
    """The largest of several numbers, or of a list, a matrix or samples."""

def mean(v: object) -> Any:
    """The mean of a list, a matrix or samples."""

def median(*values: object) -> Any:
    """The median of several numbers, or of a list, a matrix or samples."""

def sort(list: object) -> Any:
    """A list of numbers in increasing order. Reals too close to order are widened, so that each place
    holds its true value."""

def concat(*lists: object) -> Any:
    """Joins lists end to end, or tables row after row. (`+` adds lists item by item.)"""

def record(**fields: object) -> Any:
    """A record with the given named fields."""

def table(rows: object) -> Any:
    """A table from a list of records with the same fields. `T.name` is a column and `T[i]` a row. Floats
    in a table are shown rounded."""

def range(a: object, b: object, step: object = 1) -> Any:
    """The list a, a + step, ... as far as b, which is included if it is reached."""

def linspace(a: object, b: object, n: object) -> Any:
    """A list of n evenly spaced numbers from a to b, both included. With n = 1 it is [a]."""

def normal(n: object, seed: object = None) -> Any:
    """A list of n floats from the standard normal distribution. Seeds work as in `noise`."""

def uniform(n: object, seed: object = None) -> Any:
    """A list of n floats, uniform on [0, 1)."""

def degree(p: object) -> Any:
    """The total degree of a polynomial; 0 for a constant."""

def diff(p: object, x: object = None, n: object = 1) -> Any:
    """The n-th derivative in an indeterminate or a symbol, which may be left out if there is only one.
    That of a continuous piecewise kernel can be evaluated and drawn, but samples nothing."""

def coeffs(p: object, degree: object = None) -> Any:
    """The coefficients of a polynomial in x and y, in graded order: 1, x, y, x^2, x*y, y^2, ... Those of a
    polynomial in t or in k run from the constant up."""

def polynomial(vector: object) -> Any:
    """The polynomial in x and y with these coefficients, in graded order."""

def divides(factor: object, p: object) -> Any:
    """Whether the first polynomial divides the second. For reals the remainder must be within its error,
    and for floats below 1e-8 of the largest coefficient."""

def proportional(p: object, q: object) -> Any:
    """Whether two polynomials, or two coefficient vectors, are non-zero multiples of each other. Inexact
    ones are judged as in `divides`."""

def shift(p: object, x0: object, y0: object) -> Any:
    """p(x + x0, y + y0): the polynomial in coordinates whose origin is at (x0, y0)."""

def shift_matrix(degree: object, x0: object, y0: object) -> Any:
    """The matrix B that takes `coeffs(p, degree)` to the coefficients of `shift(p, x0, y0)`."""

def factor(p: object) -> Any:
    """A table of each `factor` with its `power`, whose product is p. The factors are irreducible over the
    field of the coefficients, and a constant other than 1 comes first. The polynomial is exact, and
    in at most two indeterminates. An integer gives its primes. With symbols it may have six
    indeterminates and symbols in all, and the factors of a denominator have negative powers."""

def gcd(p: object, q: object) -> Any:
    """The greatest common divisor of integers, or of exact polynomials in at most two indeterminates. Its
    first term is positive."""

def resultant(p: object, q: object, v: object = None) -> Any:
    """The resultant in the indeterminate v: a polynomial in the others that vanishes wherever p and q
    share a root."""

def discriminant(p: object, v: object = None) -> Any:
    """The discriminant in the indeterminate v. It vanishes wherever p has a repeated root."""

def roots(p: object, digits: object = None, complex: bool = False) -> Any:
    """The real roots of a polynomial in one indeterminate, in increasing order and each as often as it
    occurs. Rational roots are exact, and up to degree 18 so are those of quadratic factors; the
    others are enclosed. Reals whose error leaves the number of roots open are an error. With
    `complex`, every root as [re, im], sorted; those that are not real are enclosed."""

def singular_points(p: object, digits: object = None) -> Any:
    """The real points [x, y] at which a polynomial and its gradient vanish, in the form that `solve`
    gives. A repeated factor is an error that names it."""

def implicit(X: object, Y: object, W: object = 1) -> Any:
    """The polynomial of lowest degree that vanishes on the curve (X/W, Y/W), for polynomials in t, or in
    cos(t) and sin(t)."""

def integrate(p: object, v: object = None, a: object = None, b: object = None, digits: object = None, shape: object = None) -> Any:
    """The antiderivative of a polynomial in the indeterminate v, or its integral from a to b. With a shape
    in place of v, the integral over that shape, exact as its moments are."""

def symbol(name: object, near: object = 1) -> Any:
    """A real parameter. Arithmetic on symbols gives exact rational functions, which may stand in
    polynomials, matrices, kernels and shapes. Signs, orientations and nestings are decided at the
    typical value `near`, so a shape's formulas hold while it keeps the arrangement that it has
    there."""

def substitute(v: object, /, **values: object) -> Any:
    """A value with symbols replaced by name, all at once: a number, polynomial, list, matrix, table,
    kernel, shape or moments. A value may be any number, another formula, or a polynomial such as x.
    In polynomials, x, y, t and k can be replaced too."""

def matrix(rows: object) -> Any:
    """A matrix from a list of rows, or from samples with the top row first. `A[i, j]` counts from 0, and
    `*` multiplies by a matrix, a list or a number. Entries may be polynomials, for sums, products
    and `det`."""

def size(A: object) -> Any:
    """[rows, columns] of a matrix, samples or a table."""

def transpose(A: object) -> Any:
    """Rows and columns exchanged."""

def identity(n: object) -> Any:
    """The unit matrix of n rows."""

def dot(a: object, b: object) -> Any:
    """The inner product of two lists, of numbers or polynomials."""

def norm(v: object) -> Any:
    """The root of the sum of the squares of a list's items, or of a matrix's entries."""

def det(A: object) -> Any:
    """The determinant. The entries may be polynomials."""

def inverse(A: object) -> Any:
    """The inverse, also written `A^-1`. That of reals is enclosed, and floats warn if the matrix is nearly
    singular."""

def solve(A: object, b: object = None, digits: object = None) -> Any:
    """The v with A v = b, for a list or a matrix b; by least squares if A is tall. The columns of A must
    be independent. solve([p, q]) gives the real points [x, y] at which two curves meet, sorted.
    They are exact where they are rational or quadratic, and otherwise enclosed; a shared curve is
    an error."""

def rank(A: object) -> Any:
    """The rank. It is proved for an exact matrix; otherwise it counts the singular values that stand above
    the error."""

def nullspace(A: object) -> Any:
    """A list of vectors that span the null space: in reduced echelon form, or orthonormal for floats."""

def singular_values(A: object) -> Any:
    """The singular values, largest first. Those of an exact matrix are reals, or exactly 0."""

def svd(A: object) -> Any:
    """The singular value decomposition. The record has the list `s`, largest first, and the matrices `u`
    and `v`, with one column for each value. Reals in it are estimates."""

def eigen(A: object, B: object = None) -> Any:
    """The solutions of A v = value B v, for a symmetric A and a positive definite B, by default the
    identity. The record has `values`, in increasing order, and `vectors`, as columns with v' B v =
    1. Up to 12 rows they are exact if every value is; reals in it are estimates."""

def cond(A: object) -> Any:
    """The largest singular value over the smallest, or `inf` if that cannot be told from zero."""

def bspline(m: object = None, knots: object = None) -> Any:
    """The centred B-spline of degree m, or the one on any rational `knots`, which may repeat; it is scaled
    so that neighbours sum to 1. Call a kernel to evaluate it; at a jump it gives the mean of the
    two sides. A piecewise kernel has the fields `knots` and `pieces`."""

def kernel(knots: object, pieces: object) -> Any:
    """The kernel that equals each piece, a polynomial in x, between neighbouring knots. Knots and
    coefficients are rational, and may have symbols."""

def convolve(a: object, b: object) -> Any:
    """The exact convolution of two piecewise kernels, or of two Gaussians."""

def keys(a: object = ...) -> Any:
    """Keys' cubic interpolation kernel, whose slope at 1 is a."""

def omoms(m: object) -> Any:
    """The O-MOMS kernel of degree m."""

def gaussian(sigma: object) -> Any:
    """The Gaussian of unit integral, with sigma in sample spacings, from 0.05 to about 14.8. With "auto",
    `reconstruct` fits sigma."""

def reproduction_degree(phi: object) -> Any:
    """The highest degree of polynomial that the kernel's shifts reproduce, proved piece by piece; -1 if
    not even constants."""

def reproduce(phi: object, i: object) -> Any:
    """The polynomial c(k) for which the sum over k of c(k) phi(x - k) is x^i."""

def disk(r: object, center: object = [0, 0]) -> Any:
    """A disk. Any inequality of polynomials in x and y is a shape too."""

def ellipse(a: object, b: object, center: object = [0, 0], angle: object = 0) -> Any:
    """An ellipse with semi-axes a along x and b along y, then turned counter-clockwise by `angle` degrees
    about its centre."""

def polygon(points: object) -> Any:
    """The inside of a polygon that does not cross itself, in either orientation. Repeated and collinear
    points are dropped."""

def bezier(points: object) -> Any:
    """The inside of one Bézier curve, whose last control point must be its first. For several curves see
    `path`."""

def path(text: object, transform: object = None) -> Any:
    """The inside of SVG path data, by the non-zero rule, with coordinates as written and y upward. Its
    moments are exact for lines, and for Bézier curves whose outlines cross nothing. `transform` is
    [[a, b, c], [d, e, f]], which moves [x, y] to [a*x + b*y + c, d*x + e*y + f]."""

def svg_path(s: object) -> Any:
    """The SVG path data of a polygon or a path, for a drawing program. y stays upward, so `path` reads it
    back, and a program with y downward shows it upside down. Coordinates are rounded to doubles,
    unless they were given as path data."""

def curve(X: object, Y: object) -> Any:
    """The inside of a closed curve that does not cross itself. X and Y are polynomials in t on [0, 1], or
    in cos(t) and sin(t)."""

def union(*shapes: object) -> Any:
    """The points in any of the shapes; also written `a or b`."""

def difference(*shapes: object) -> Any:
    """The points in the first shape and in none of the others; also written `a and not b`."""

def intersection(*shapes: object) -> Any:
    """The points in all of the shapes; also written `a and b`."""

def clip(s: object, half_width: object) -> Any:
    """The part of a shape in the image plane [-half_width, half_width]^2. The frame is no part of its
    boundary."""

def random_shape(degree: object, half_width: object = 1, bounded: bool = True, seed: object = None, parts: bool = False) -> Any:
    """A random shape p <= 0 with float coefficients, filling 10% to 70% of the plane. A bounded one stays
    clear of the border; with `parts` it has a hole or several components. An unbounded one reaches
    the border and is clipped there."""

def boundary(s: object) -> Any:
    """The polynomial of lowest degree that vanishes wherever the colour changes, found without moments. It
    has rational coefficients if the shape does."""

def area(s: object, digits: object = None) -> Any:
    """The area; exact where the shape allows and no digits are asked for."""

def centroid(s: object, digits: object = None) -> Any:
    """The centre of mass, [x, y]."""

def perimeter(s: object, digits: object = None) -> Any:
    """The length of a shape's edge, with those of its holes and any part of the frame that it lies along.
    It is exact or enclosed for lines and circles, and otherwise an estimate."""

def components(s: object) -> Any:
    """A list of the connected parts of a shape, from left to right. Parts that only touch are separate."""

def translate(s: object, dx: object, dy: object) -> Any:
    """A shape moved by [dx, dy]. The frame of a clipped shape moves with it, and unless it stays a centred
    square it becomes boundary."""

def rotate(s: object, degrees: object) -> Any:
    """A shape turned counter-clockwise about the origin. It stays exact at multiples of 15 degrees, and
    otherwise becomes real."""

def scale(s: object, a: object, b: object = None) -> Any:
    """A shape stretched from the origin, by a along x and by b along y; by default b is a. A negative
    factor mirrors it."""

def moments(s: object, order: object, digits: object = None, weight: object = None, central: bool = False) -> Any:
    """The moments M[i, j], i + j <= order, of a shape or of samples; exact where the input allows and no
    digits are asked for. From samples, an entry past the kernel's reproduction degree is an error
    when used. A weight is a polynomial g in x, for g(x)g(y); a pair [f, h], for f(x)h(y); or the
    result of `design_weight`. `central` moments are about the centroid, and take no weight."""

def moment_basis(s: object, order: object) -> Any:
    """The few moments of a bounded shape from which the others follow. The record has `basis`, a list of
    [i, j], and `matrix`, which is exact and takes those moments to all moments up to the order, in
    the order of `coeffs`. The order is at most 30, or 8 for a boundary with irrational
    coefficients."""

def design_weight(phi: object, order: object, window: object = None) -> Any:
    """The weight g that minimises the paper's objective: the kernel's shifts nearly reproduce x^i g and
    x^i g' up to the order. `window` is the odd number of shifts; by default 27, 29 and 41 for
    B-splines of degree 6, 4 and 2. The record has `coefficients`, `derivative_coefficients`, `taps`
    and `cost`."""

def noise_gain(phi: object, order: object, half_width: object = 11, weight: object = None) -> Any:
    """How much noise each moment takes from the samples. The table has, for each `order` i, the standard
    deviation that white noise of unit variance gives M[i, 0], under `plain` and `generalized`. The
    weight is by default `design_weight(phi, order)`. A gain is exact unless its weight is designed,
    and `none` past what the kernel reproduces."""

def annihilation(s: object, degree: object, rows: object = 'full', weight: object = None, digits: object = None) -> Any:
    """The matrix M with M a = 0 for the coefficients a of the boundary, from a shape, samples or moments.
    Rows are "full" (r + s <= 2n - 1; from samples, those that the kernel allows), "balanced" (r, s
    <= n/2), or a number N for r + s <= N."""

def verify(s: object, degree: object = None, rows: object = 'full', weight: object = None, digits: object = None, shape: object = None) -> Any:
    """Checks that the equations of a shape, or of samples, have a solution and that every solution
    contains the boundary. `proved` says whether the verdict is a proof, by exact moments or by
    enclosures, and `exact` whether the moments were exact; `digits` asks for enclosures. Rows are
    as in `annihilation`, and the degree is by default the boundary's. Loaded samples need the true
    `shape`. The record has `holds`, `proved`, `exact`, `size`, `rank`, `nullity`, `basis`,
    `contains`, `boundary`, `witness`, `residual`, `gap` and `failed_hypotheses`. For a shape with
    symbols the verdict is for the whole family, and `exceptions` lists the polynomials at whose
    zeros the rank drops."""

def least_rows(s: object, degree: object = None, weight: object = None) -> Any:
    """The least N at which the theorem's conclusion holds for a shape with the rows r + s <= N. It warns
    when that, or the failure of fewer rows, is only numerical evidence."""

def sample(s: object, phi: object, half_width: object = None, step: object = 1, digits: object = None, exact: bool = False) -> Any:
    """The samples d[k, l] of a shape on the plane [-half_width, half_width]^2, for every shift of the
    kernel that overlaps it; k runs along x, with 0 at the centre. They are doubles good to 1e-12,
    reals with `digits`, or rationals with `exact`, which needs straight edges, rational vertices
    and a piecewise kernel."""

def samples(rows: object, kernel: object = None, half_width: object = None, step: object = 1) -> Any:
    """Samples from a matrix or a list of rows, the top one first. The fields `kernel`, `step`,
    `half_width` and `values` give these back. A `nan` is left out of a fit."""

def noise(d: object, snr: object, seed: object = None) -> Any:
    """Adds white Gaussian noise to samples or moments, scaled so that 20 log10(|d| / |noise|) is exactly
    `snr`. A seed gives the same noise everywhere; without one, each call of a run gets new noise.
    Exact and real samples come back real."""

def snr(clean: object, other: object) -> Any:
    """20 log10(|clean| / |other - clean|), in dB, for samples or moments."""

def reconstruct(d: object, degree: object = None, method: object = 'best', solver: object = 'weighted', weight: object = None, start: object = None, model: object = 'polynomial', vertices: object = 'auto') -> Any:
    """Recovers p <= 0 from samples; from exact or real ones, also a shape that is some cells of its curve,
    such as a polygon. The degree may be "auto". See help("methods") for the methods and solvers. A
    picture's shape has no part outside its frame. With `start`, the fit is only refined from there.
    The record has `polynomial`, `shape`, `degree`, `status`, `sample_snr`, `stages`, the estimates
    `noise` and `boundary_error` (RMS, in sample spacings), any fitted `levels`, `background` and
    `blur`, the count of samples `ignored`, and, if the samples show an ellipse, its `center`,
    `axes` and `angle`. `errors` has their standard errors, and that of the area. From moments it
    has the first four, and `moment_snr`. With model="circle", "polygon" or "outline" there is no
    degree: see help("models")."""

def reconstruct_each(d: object, degree: object = None, model: object = 'polynomial', vertices: object = 'auto') -> Any:
    """Finds the objects of a picture, light or dark, and fits each with its neighbours masked. The degree
    may be "auto". The table has a row for each: the `column` and `row` of its centroid in the file,
    its `area`, the semi-axes `major` and `minor` and the `angle` if it is an ellipse,
    `boundary_error`, `status` and `shape`. Another model takes no degree, and adds `radius`,
    `vertices` or `corners`, and `errors`. plot(d, table) draws the outlines over the picture."""

def psnr(a: object, b: object, half_width: object = None) -> Any:
    """-10 log10 of the share of the plane on which two shapes differ, computed from their curves. It is
    good to an estimated 0.001 dB up to 150 dB, or else it warns; it is `inf` when no difference
    shows."""

def threshold_psnr(s: object, d: object) -> Any:
    """The PSNR against a shape of its samples, interpolated by cubic splines and cut at one half: the
    baseline to beat."""

def cramer_rao(s: object, phi: object, half_width: object = None, snr: object = None, model: object = None, vertices: object = None) -> Any:
    """The least errors that an unbiased method can reach under white noise of `snr` dB, with the kernel
    and levels known. The family is that of the shape, which is a polygon or one inequality; for a
    disk, model="circle" leaves out the ellipses. The record has `boundary_error` and `errors`, as a
    reconstruction does, and the `psnr` that they come to."""

def stability(s: object, phi: object, half_width: object = None, degree: object = None, snr: object = None, trials: object = 5, seed: object = 0, methods: object = None, solver: object = None, weight: object = None, first_trial: object = 0, each_trial: bool = False, model: object = 'polynomial', vertices: object = None) -> Any:
    """Samples a shape, adds noise at each SNR, and reconstructs by each method from the same noise, on all
    cores. The table has `snr`, the median PSNR under each method's name, and for the annihilation
    matrices of plain and of generalized moments their SNR (`moments_snr`, `generalized_snr`), their
    condition number (`_cond`) and the SNR of their worst order of moments (`_worst`). By default
    "moments" meets "generalized" from 140 dB down to 40. `methods` may also hold "threshold", and
    "limit", the fit that starts at the true shape, and "cramer_rao", the PSNR at that bound, and
    functions of your own, f(d) or f(d, degree), that give a shape or the p of p <= 0. With another
    `model` the default methods are "threshold", "best" and any bound, and a polygon's `vertices`
    are by default as many as it has. A trial depends only on the seed and its number: `first_trial`
    and `each_trial` (one row per trial) let a study be split."""

def load(path: object, kernel: object = None, half_width: object = None, step: object = None, crop: object = None, levels: object = None, variable: object = None, header: object = None, index: object = None, decimal: object = None, page: object = None, gamma: object = None, mask: object = None) -> Any:
    """Reads samples from delimited text, .npy, .npz, MATLAB, Octave, TIFF, PNG, JPEG, BMP or PGM, or any
    value that `save` wrote. The kernel is gaussian("auto") unless given or saved. `crop` is [left,
    top, width, height]. `levels` is [outside, inside] or "auto", the default for pictures.
    `variable` picks one of several arrays, and `page` one of a stack. `header`, `index` and
    `decimal` settle ambiguous text. `gamma` undoes "srgb" or a power. `mask` is a file, matrix or
    shape: samples where it is not zero, or inside it, become `nan` and are left out of a fit."""

def save(v: object, path: object) -> Any:
    """Writes a value atomically, as .csv, .tsv, .json, .npy, .png or .tex; text goes to .txt or .algs as
    it is. CSV and JSON load back unchanged, exact values included. A shape or reconstruction saved
    as a picture is plotted. A fitted circle, polygon or outline is whole in JSON, and otherwise a
    table of its centre, vertices or corners."""

def to_pixels(d: object, point: object) -> Any:
    """[column, row] of a point of the plane in the uncropped file, with the first pixel's centre at [0,
    0]."""

def plot(*values: object, file: object = None, title: object = None, labels: object = None, half_width: object = None, log: bool = False) -> Any:
    """Draws in the terminal, or to an .svg or .png `file`. It takes shapes (two get their difference
    marked), samples (with shapes outlined over them), a reconstruction (with the true shape, each
    stage's error), kernels, weights, polynomials (in x and y, the curve on which one vanishes),
    lists of numbers or of points, and tables (that of `reconstruct_each` over its samples)."""
