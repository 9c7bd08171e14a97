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
    """Reads a number exactly from text, such as a script's argument. It also reads a printed polynomial,
    and a formula whose symbols are held in variables."""

def text(v: object) -> Any:
    """A value as text that the language can read back. Use `+` to join texts."""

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
    """The smallest integer that is not below a number. It is an error for a real that may lie on either
    side of an integer."""

def sqrt(v: object) -> Any:
    """The square root. It is exact for a rational number."""

def exp(v: object) -> Any:
    """The exponential."""

def log(v: object, base: object = None) -> Any:
    """The logarithm; natural by default."""

def sin(v: object) -> Any:
    """The sine, which is exact at multiples of pi/12. The sine of a multiple of t is a polynomial in
    cos(t) and sin(t), which `curve` accepts."""

def cos(v: object) -> Any:
    """The cosine, which is exact at multiples of pi/12. Like `sin`, it also takes a multiple of t."""

def tan(v: object) -> Any:
    """The tangent; exact at multiples of pi/12."""

def asin(v: object) -> Any:
    """The inverse sine, in [-pi/2, pi/2]; exact if it is a multiple of pi/12."""

def acos(v: object) -> Any:
    """The inverse cosine, in [0, pi]; exact if it is a multiple of pi/12."""

def atan(v: object) -> Any:
    """The inverse tangent; exact if it is a multiple of pi/12."""

def atan2(y: object, x: object) -> Any:
    """The angle of the point [x, y], in (-pi, pi]; 0 at the origin."""

def factorial(v: object) -> Any:
    """The product of the whole numbers up to this one."""

def gamma(v: object) -> Any:
    """The gamma function; exact at positive integers."""

def binomial(n: object, k: object) -> Any:
    """The binomial coefficient, for any number n and an integer k."""

def real(v: object, digits: object = 50) -> Any:
    """Converts the numbers in a value to reals with this many digits. A real that has fewer digits does
    not gain any."""

def float(v: object) -> Any:
    """Converts the numbers in a value to floats (doubles)."""

def rationalize(v: object, tolerance: object = None) -> Any:
    """Replaces each number by the simplest rational within the tolerance. The default tolerance is a
    real's error estimate, or a float's last few bits."""

def is_exact(v: object) -> Any:
    """Whether every number in a value is exact."""

def kind(v: object) -> Any:
    """The least precise kind of number in a value: "exact", "real" or "float". See help("numbers") for the
    three kinds."""

def error_estimate(v: object) -> Any:
    """The estimated error of a real, or 0 for an exact number. A float has none."""

def enclosure(v: object) -> Any:
    """Rational bounds [low, high] that are proved to contain a number. A list gives a pair for each item.
    It is an error for a float, and for a real whose error is only estimated."""

def set_digits(n: object) -> Any:
    """Sets the number of digits for results that cannot be exact. The default is 50."""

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
    """Sorts a list of numbers in increasing order. If two reals are too close to order, their error bounds
    are widened so that the result is right in either order."""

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
    """The n-th derivative in an indeterminate or a symbol, which may be left out if there is only one. A
    continuous piecewise kernel also has a derivative, which can be evaluated and plotted, but not
    used for sampling."""

def coeffs(p: object, degree: object = None) -> Any:
    """The coefficients of a polynomial in x and y, in graded order: 1, x, y, x^2, x*y, y^2 and so on. For
    a polynomial in t or in k, they run from the constant term up."""

def polynomial(vector: object) -> Any:
    """The polynomial in x and y with these coefficients, in the order that `coeffs` uses."""

def divides(factor: object, p: object) -> Any:
    """Whether the first polynomial divides the second. For reals the remainder must be within its error,
    and for floats below 1e-8 of the largest coefficient."""

def proportional(p: object, q: object) -> Any:
    """Whether two polynomials, or two coefficient vectors, are non-zero multiples of each other. Reals and
    floats get the same tolerance as in `divides`."""

def shift(p: object, x0: object, y0: object) -> Any:
    """p(x + x0, y + y0): the polynomial in coordinates whose origin is at (x0, y0)."""

def shift_matrix(degree: object, x0: object, y0: object) -> Any:
    """The matrix B that takes `coeffs(p, degree)` to the coefficients of `shift(p, x0, y0)`."""

def factor(p: object) -> Any:
    """Factors a polynomial or an integer. The result is a table of each `factor` and its `power`. The
    polynomial must be exact, and in at most two indeterminates. Its factors are irreducible over
    the field of its coefficients, and a constant other than 1 comes first. A polynomial with
    symbols may have six indeterminates and symbols in all, and the factors of its denominator get
    negative powers."""

def gcd(p: object, q: object) -> Any:
    """The greatest common divisor of two integers, or of two exact polynomials in at most two
    indeterminates. The first term of the result is positive."""

def resultant(p: object, q: object, v: object = None) -> Any:
    """The resultant in the indeterminate v: a polynomial in the others that vanishes wherever p and q
    share a root."""

def discriminant(p: object, v: object = None) -> Any:
    """The discriminant in the indeterminate v. It vanishes wherever p has a repeated root."""

def roots(p: object, digits: object = None, complex: bool = False) -> Any:
    """The real roots of a polynomial in one indeterminate, in increasing order. A multiple root is
    repeated. Rational roots are exact, and up to degree 18 so are the roots of quadratic factors.
    The others are reals with proved error bounds. It is an error if the coefficients are too
    imprecise to settle the number of roots. With complex=true the list has every root as [re, im],
    sorted, and the roots off the real line have proved error bounds."""

def singular_points(p: object, digits: object = None) -> Any:
    """The real points [x, y] at which a polynomial and its gradient both vanish. They are listed as
    `solve` lists points. If the polynomial has a repeated factor, the error names that factor."""

def implicit(X: object, Y: object, W: object = 1) -> Any:
    """The equation of the parametric curve (X/W, Y/W): the polynomial of lowest degree that vanishes on
    it. X, Y and W are polynomials in t, or in cos(t) and sin(t)."""

def integrate(p: object, v: object = None, a: object = None, b: object = None, digits: object = None, shape: object = None) -> Any:
    """The antiderivative of a polynomial in the indeterminate v, or its integral from a to b. With a shape
    in place of v, it is the integral over that shape, which is exact if the shape's moments are."""

def symbol(name: object, near: object = 1) -> Any:
    """A symbol: a real parameter that stays a letter in results. Arithmetic on symbols gives exact
    rational functions, which can be used in polynomials, matrices, kernels and shapes. `near` is a
    typical value. It decides signs, orientations and which outline lies inside which. So a shape's
    formulas hold for as long as the shape is arranged as it is at that value."""

def substitute(v: object, /, **values: object) -> Any:
    """Replaces symbols by the values given under their names, all at once. It works on a number,
    polynomial, list, matrix, table, kernel, shape or moments. A new value may be a number, another
    formula, or a polynomial such as x. In polynomials, x, y, t and k can be replaced too."""

def matrix(rows: object) -> Any:
    """A matrix from a list of rows, or from samples with the top row first. `A[i, j]` counts from 0, and
    `*` multiplies by a matrix, a list or a number. Entries may be polynomials, for sums, products
    and `det`."""

def size(A: object) -> Any:
    """[rows, columns] of a matrix, samples or a table."""

def transpose(A: object) -> Any:
    """The matrix with its rows and columns exchanged."""

def identity(n: object) -> Any:
    """The n by n identity matrix."""

def dot(a: object, b: object) -> Any:
    """The inner product of two lists, of numbers or polynomials."""

def norm(v: object) -> Any:
    """The Euclidean norm of a list, or the Frobenius norm of a matrix."""

def det(A: object) -> Any:
    """The determinant. The entries may be polynomials."""

def inverse(A: object) -> Any:
    """The inverse of a matrix, also written `A^-1`. For reals it has proved error bounds. For floats there
    is a warning if the matrix is nearly singular."""

def solve(A: object, b: object = None, digits: object = None) -> Any:
    """Solves the linear system A v = b, or finds where two curves meet. The right side b is a list or a
    matrix. The columns of A must be independent, and with more rows than columns the solution is by
    least squares. solve([p, q]) lists the real points [x, y] at which the polynomials p and q both
    vanish, sorted. Rational and quadratic coordinates are exact, and the others have proved error
    bounds. It is an error if p and q share a curve."""

def rank(A: object) -> Any:
    """The rank of a matrix. For an exact matrix it is proved. Otherwise it is the number of singular
    values that are larger than the matrix's error."""

def nullspace(A: object) -> Any:
    """A list of vectors that span the null space. They are in reduced echelon form, or orthonormal if the
    matrix holds floats."""

def singular_values(A: object) -> Any:
    """The singular values, largest first. Those of an exact matrix are reals, or exactly 0."""

def svd(A: object) -> Any:
    """The singular value decomposition. The record has the singular values `s`, largest first, and the
    matrices `u` and `v`, with one column for each value. The errors of its reals are estimated, and
    not proved."""

def eigen(A: object, B: object = None) -> Any:
    """The eigenvalues and eigenvectors of a symmetric matrix A. With a positive definite B it solves A v =
    value B v. The record has `values`, in increasing order, and `vectors`, as columns scaled so
    that v' B v = 1. For up to 12 rows the result is exact if every eigenvalue is. The errors of its
    reals are estimated, and not proved."""

def cond(A: object) -> Any:
    """The condition number: the largest singular value over the smallest. It is `inf` if the smallest
    cannot be told from zero."""

def bspline(m: object = None, knots: object = None) -> Any:
    """The centred B-spline kernel of degree m, or the B-spline on the given `knots`. Knots are rational,
    and may repeat. The kernel is scaled so that it and its neighbouring B-splines sum to 1. Call a
    kernel like a function to evaluate it; at a jump it gives the mean of the two sides. A piecewise
    kernel has the fields `knots` and `pieces`."""

def kernel(knots: object, pieces: object) -> Any:
    """A piecewise polynomial kernel. Each piece is a polynomial in x, and holds between two neighbouring
    knots. Knots and coefficients are rational, and may contain symbols."""

def convolve(a: object, b: object) -> Any:
    """The exact convolution of two piecewise kernels, or of two Gaussians."""

def keys(a: object = ...) -> Any:
    """Keys' cubic interpolation kernel, whose slope at 1 is a."""

def omoms(m: object) -> Any:
    """The O-MOMS interpolation kernel (optimal maximal order, minimal support) of degree m."""

def gaussian(sigma: object) -> Any:
    """The Gaussian kernel with integral 1. `sigma` is in sample spacings, from 0.05 to about 14.8. With
    gaussian("auto"), `reconstruct` fits sigma."""

def reproduction_degree(phi: object) -> Any:
    """The highest degree of polynomial that a sum of the kernel's shifts can reproduce. The answer is
    proved, and is -1 if the shifts do not even reproduce constants."""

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
    """The shape that SVG path data encloses, filled by the non-zero rule. Coordinates are taken as
    written, with y upward. The moments are exact for lines, and for Bézier curves if no outlines
    cross. `transform` is [[a, b, c], [d, e, f]], which moves [x, y] to [a*x + b*y + c, d*x + e*y +
    f]."""

def svg_path(s: object) -> Any:
    """The SVG path data of a polygon or a path, for use in a drawing program. The y axis stays upward, so
    `path` reads the data back, but a program with y downward shows it upside down. Coordinates are
    rounded to doubles, unless they were given as path data."""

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
    """The part of a shape inside the image plane [-half_width, half_width]^2. The sides of that square,
    the frame, do not count as the shape's boundary."""

def random_shape(degree: object, half_width: object = 1, bounded: bool = True, seed: object = None, parts: bool = False) -> Any:
    """A random shape p <= 0 with float coefficients, which fills 10% to 70% of the image plane. A bounded
    shape stays clear of the plane's border. With parts=true it has a hole or several components.
    With bounded=false it reaches the border, and is clipped there."""

def boundary(s: object) -> Any:
    """The polynomial of lowest degree that vanishes on the whole edge of a shape. It is found from the
    geometry, without moments. Its coefficients are rational if the shape's are."""

def area(s: object, digits: object = None) -> Any:
    """The area of a shape. It is exact where the shape allows, unless `digits` is given."""

def centroid(s: object, digits: object = None) -> Any:
    """The centre of mass, [x, y]."""

def perimeter(s: object, digits: object = None) -> Any:
    """The length of a shape's edge. That includes the edges of holes, and any part of the frame that a
    clipped shape touches. For lines and circles it is exact or has a proved error bound. For other
    curves its error is estimated."""

def components(s: object) -> Any:
    """A list of the connected parts of a shape, from left to right. Parts that only touch are separate."""

def translate(s: object, dx: object, dy: object) -> Any:
    """A shape moved by [dx, dy]. The frame of a clipped shape moves with it. If the frame is then no
    longer a centred square, it counts as part of the boundary."""

def rotate(s: object, degrees: object) -> Any:
    """A shape turned counter-clockwise about the origin. An exact shape stays exact at multiples of 15
    degrees. At other angles its numbers become reals."""

def scale(s: object, a: object, b: object = None) -> Any:
    """A shape stretched from the origin, by a along x and by b along y; by default b is a. A negative
    factor mirrors it."""

def moments(s: object, order: object, digits: object = None, weight: object = None, central: bool = False) -> Any:
    """The moments M[i, j] of a shape or of samples, for i + j <= order. M[i, j] is the integral of x^i y^j
    over the shape. The moments are exact where the input allows, unless `digits` is given. Samples
    give moments only up to the kernel's `reproduction_degree`, and using a higher one is an error.
    A `weight` gives generalized moments: a polynomial g in x means g(x)g(y), a pair [f, h] means
    f(x)h(y), and the result of `design_weight` works too. With central=true the moments are about
    the centroid, and no weight is allowed."""

def moment_basis(s: object, order: object) -> Any:
    """Finds a few moments of a bounded shape that determine all the others. The record has `basis`, which
    lists them as [i, j], and an exact `matrix`. That matrix maps them to all moments up to the
    order, arranged as in `coeffs`. The order is at most 30, or 8 if the boundary has irrational
    coefficients."""

def design_weight(phi: object, order: object, window: object = None) -> Any:
    """Designs a weight g for generalized moments, by minimising the paper's objective. The kernel's shifts
    then nearly reproduce x^i g and x^i g', for i up to the order. `window` is the number of shifts
    that make up g, and must be odd. By default it is 27, 29 and 41 for B-splines of degree 6, 4 and
    2. The record has `coefficients`, `derivative_coefficients`, `taps` and `cost`."""

def noise_gain(phi: object, order: object, half_width: object = 11, weight: object = None) -> Any:
    """How strongly each moment amplifies the noise in the samples. For each `order` i, the table gives the
    standard deviation of M[i, 0] under white noise of variance 1, for `plain` and for `generalized`
    moments. The default weight is `design_weight(phi, order)`. A gain is exact unless it uses a
    designed weight. It is `none` for an order that the kernel does not reproduce."""

def annihilation(s: object, degree: object, rows: object = 'full', weight: object = None, digits: object = None) -> Any:
    """The annihilation matrix M of a shape, samples or moments. The coefficients a of the boundary satisfy
    M a = 0. Each pair of powers (r, s) gives equations, and `rows` picks the pairs. For degree n,
    "full" takes r + s <= 2n - 1, or from samples as many as the kernel allows. "balanced" takes r,
    s <= n/2. A number N takes r + s <= N."""

def verify(s: object, degree: object = None, rows: object = 'full', weight: object = None, digits: object = None, shape: object = None) -> Any:
    """Checks the annihilation theorem on a shape or on samples. The theorem holds if the annihilation
    equations have a solution, and every solution vanishes on the boundary. `rows` is as in
    `annihilation`, and the default degree is that of the boundary. `digits` asks for moments with
    proved error bounds in place of exact ones. Samples from a file need the true `shape`. In the
    record, `holds` is the verdict, `proved` says whether it is a proof, and `exact` says whether
    the moments were exact. The other fields are `size`, `rank`, `nullity`, `basis`, `contains`,
    `boundary`, `witness`, `residual`, `gap` and `failed_hypotheses`. For a shape with symbols the
    verdict covers the whole family, and `exceptions` lists the polynomials at whose zeros the rank
    drops."""

def least_rows(s: object, degree: object = None, weight: object = None) -> Any:
    """The smallest N for which the rows r + s <= N make the theorem hold for a shape. It warns if that, or
    the failure with fewer rows, rests on numerical evidence and is not proved."""

def sample(s: object, phi: object, half_width: object = None, step: object = 1, digits: object = None, exact: bool = False) -> Any:
    """Blurs a shape with the kernel phi, and samples it on a grid. The image plane is [-half_width,
    half_width]^2, and there is a sample for every shift of the kernel that overlaps it. In d[k, l],
    k runs along x, and d[0, 0] is at the centre. By default the samples are floats, accurate to
    1e-12. With `digits` they are reals. With exact=true they are rational, which needs straight
    edges, rational vertices and a piecewise kernel."""

def samples(rows: object, kernel: object = None, half_width: object = None, step: object = 1, psf: object = None) -> Any:
    """Makes samples from a matrix or a list of rows, with the top row first. The fields `values`,
    `kernel`, `step` and `half_width` give the arguments back. A sample that is `nan` is left out of
    a fit. `psf` is a measured point-spread function, as a matrix; see `load`."""

def noise(d: object, snr: object, seed: object = None) -> Any:
    """Adds white Gaussian noise to samples or moments. The noise is scaled so that 20 log10(|d| / |noise|)
    is exactly `snr`. The same seed gives the same noise, and without a seed each call gets new
    noise. Exact and real samples come back as reals."""

def snr(clean: object, other: object) -> Any:
    """The signal-to-noise ratio of samples or moments, in dB: 20 log10(|clean| / |other - clean|)."""

def reconstruct(d: object, degree: object = None, method: object = 'best', solver: object = 'weighted', weight: object = None, start: object = None, model: object = 'polynomial', vertices: object = 'auto') -> Any:
    """Recovers a shape p <= 0 from its samples. `degree` is the degree of p, or "auto". See
    help("methods") for the methods and solvers. With model="circle", "polygon" or "outline" there
    is no degree: see help("models"). With `start`, the fit only refines that shape, and does not
    search. Exact or real samples can also give a shape made of some of the regions that the curve p
    = 0 bounds, such as a polygon. A shape from a picture is clipped to the picture's frame. The
    record has `polynomial`, `shape`, `degree` and `status`. A fit adds `sample_snr` (how well it
    matches the samples), `stages`, the estimated `noise`, the estimated `boundary_error` (RMS, in
    sample spacings), and the number of samples `ignored`. It has `levels`, `background` and `blur`
    if those were fitted, and `center`, `axes` and `angle` if the shape is an ellipse. `errors` has
    their standard errors, and that of the area. If d holds moments in place of samples, the record
    has only its first four fields and `moment_snr`."""

def reconstruct_each(d: object, degree: object = None, model: object = 'polynomial', vertices: object = 'auto') -> Any:
    """Finds every object in a picture, light or dark, and fits each with its neighbours masked out. It
    also finds objects that lie on or in another. `degree` is a number or "auto". The table has a
    row for each object: the `column` and `row` of its centroid in the file, its `area`,
    `boundary_error`, `status` and `shape`. The column `parent` is the row (from 0) of the object
    that it lies on or in, or `none`. An ellipse also has its semi-axes `major` and `minor`, and its
    `angle`. Another `model` takes no degree, and adds `errors` and one of `radius`, `vertices` and
    `corners`. plot(d, table) draws the outlines over the picture."""

def psnr(a: object, b: object, half_width: object = None) -> Any:
    """How closely two shapes agree, in dB: -10 log10 of the share of the image plane on which they differ.
    It is computed from their curves, without pixels. Up to 150 dB its estimated error is at most
    0.001 dB, or else a warning says so. It is `inf` if no difference is found."""

def threshold_psnr(s: object, d: object) -> Any:
    """The PSNR that simple thresholding reaches, as a baseline for other methods. The samples d are
    interpolated by cubic splines and thresholded at one half, and the result is compared with the
    shape s."""

def cramer_rao(s: object, phi: object, half_width: object = None, snr: object = None, model: object = None, vertices: object = None) -> Any:
    """The Cramér-Rao bound: the smallest errors that an unbiased method can reach under white noise of
    `snr` dB. It assumes that the kernel and the grey levels are known. The shape must be a polygon
    or one inequality, and the unknowns are its vertices or its coefficients. For a disk,
    model="circle" makes them the centre and radius. The record has `boundary_error` and `errors`,
    as in `reconstruct`, and the `psnr` that those errors give."""

def stability(s: object, phi: object, half_width: object = None, degree: object = None, snr: object = None, trials: object = 5, seed: object = 0, methods: object = None, solver: object = None, weight: object = None, first_trial: object = 0, each_trial: bool = False, model: object = 'polynomial', vertices: object = None) -> Any:
    """Measures how well each method recovers a shape as the noise grows. It samples the shape, adds noise
    at each SNR, and gives every method the same noisy samples. The table has a row for each `snr`,
    and a column of median PSNRs for each method. By default it compares "moments" with
    "generalized", from 140 dB down to 40. Further columns describe the annihilation matrices of
    those two: their SNR (`moments_snr`, `generalized_snr`), their condition number (ending in
    `_cond`), and the SNR of their noisiest order of moments (ending in `_worst`). `methods` takes
    the methods of `reconstruct`, and also "threshold" (see `threshold_psnr`), "limit" (a fit that
    starts at the true shape) and "cramer_rao" (the PSNR at that bound). It also takes your own
    function, f(d) or f(d, degree), which returns a shape or the polynomial p of p <= 0. With
    another `model`, the default methods are "threshold", "best" and the bound if there is one, and
    `vertices` defaults to the polygon's number of vertices. The trials run on all cores, and each
    depends only on the seed and its number. So a study can be split: `first_trial` says where to
    start, and each_trial=true gives a row for each trial."""

def load(path: object, kernel: object = None, half_width: object = None, step: object = None, crop: object = None, levels: object = None, variable: object = None, header: object = None, index: object = None, decimal: object = None, page: object = None, gamma: object = None, mask: object = None, psf: object = None, channel: object = None) -> Any:
    """Reads samples from a file, or any value that `save` wrote. It reads delimited text, .npy, .npz,
    MATLAB, Octave, FITS, TIFF, PNG, JPEG, BMP and PGM. Unless the file or the call names a kernel,
    it is gaussian("auto"), whose width a fit finds. `crop` is [left, top, width, height]. `levels`
    gives the grey levels [outside, inside], or is "auto", the default for pictures. `variable`
    picks one array of several, and `page` one picture of a stack. For a text file that is
    ambiguous, `header` and `index` say whether the first row and column are labels, and `decimal`
    gives the decimal mark. `gamma` is the tone curve to undo: "srgb" or a power. `mask` marks
    samples to leave out of a fit, and they become `nan`: those where a file or matrix is not zero,
    or those inside a shape. `psf` is a measured point-spread function, as a file or matrix, which a
    fit applies after the kernel. `channel` picks "red", "green", "blue" or a channel's number from
    0; by default a colour picture is read as its brightness (luma)."""

def save(v: object, path: object) -> Any:
    """Writes a value to a .csv, .tsv, .json, .npy, .png or .tex file. Text can also go to .txt or .algs,
    as it is. The file is never left half written. CSV and JSON load back unchanged, exact values
    included. A shape or reconstruction that is saved as a picture is plotted. JSON holds the whole
    of a fitted circle, polygon or outline; the other formats hold a table of its centre, vertices
    or corners."""

def to_pixels(d: object, point: object) -> Any:
    """Converts a point of the plane to [column, row] in the file that the samples came from. The centre of
    the file's first pixel is [0, 0], even if the picture was cropped."""

def plot(*values: object, file: object = None, title: object = None, labels: object = None, half_width: object = None, log: bool = False) -> Any:
    """Draws values in the terminal, or into an .svg or .png `file`. It draws shapes, samples,
    reconstructions, kernels, weights, polynomials, tables, and lists of numbers or points. Two
    shapes are drawn with their difference marked. Shapes given with samples are outlined over them,
    and so is the table from `reconstruct_each`. A reconstruction given with the true shape shows
    the error of each stage. A polynomial in x and y is drawn as the curve on which it vanishes."""
