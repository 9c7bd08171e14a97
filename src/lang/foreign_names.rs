//! What to write in place of the names of PARI/GP, SymPy, Mathematica and MATLAB.

/// Names in lower case, with spaces between them, and what to write here.
const ADVICE: &[(&str, &str)] = &[
    ("e euler", "for Euler's number write exp(1)"),
    (
        "exit quit",
        "to leave the shell, type :quit or press Ctrl-D",
    ),
    ("oo infinity", "write inf"),
    ("null nil", "write none"),
    ("ln", "the natural logarithm is log(v)"),
    ("log10 log2", "write log(v, base=10)"),
    ("arcsin arccos arctan", "write asin, acos or atan"),
    (
        "sinh cosh tanh",
        "write it with exp, as in (exp(v) - exp(-v)) / 2",
    ),
    ("cot sec csc", "write 1/tan(v), 1/cos(v) or 1/sin(v)"),
    ("lcm", "write a * b / gcd(a, b)"),
    ("trace tr", "write sum([A[i, i] for i in 0..len(A) - 1])"),
    (
        "prod product",
        "write a loop: p = 1; for a in v { p = p * a }",
    ),
    ("while", "a loop is written while c { ... }"),
    ("ceiling", "write ceil(v)"),
    ("mod rem", "the remainder is a % b"),
    ("pow power", "a power is a^b"),
    ("nchoosek comb", "write binomial(n, k)"),
    (
        "rational frac fraction",
        "a fraction is written 1/3, and is exact",
    ),
    ("evalf vpa", "write real(v, digits), or float(v)"),
    ("double", "write float(v)"),
    (
        "default realprecision digits setprecision",
        "set_digits(n) sets the digits",
    ),
    ("bestappr nsimplify rat", "write rationalize(v, tolerance)"),
    (
        "symbols sym syms var",
        "x, y, t and k are indeterminates already; a = symbol(\"a\") makes a parameter",
    ),
    (
        "expand simplify fullsimplify collect together",
        "polynomials are always expanded and simplified",
    ),
    (
        "subs subst substvec replaceall polyval eval",
        "to substitute, call the polynomial: p(1, 2); for a symbol, write substitute(v, a=3)",
    ),
    ("deriv derivative polyder", "write diff(p, x)"),
    (
        "int intformal intnum integral integral2 nintegrate quad polyint",
        "write integrate(p, x), integrate(p, x, a, b) or integrate(p, shape)",
    ),
    (
        "polroots polrootsreal nsolve nroots real_roots findroot fzero vpasolve solveset",
        "roots(p) gives the real roots",
    ),
    ("polresultant", "write resultant(p, q, y)"),
    ("poldisc", "write discriminant(p, y)"),
    ("poldegree exponent", "write degree(p)"),
    (
        "polcoef polcoeff coeff coefficient coefficientlist vec",
        "coeffs(p) lists the coefficients",
    ),
    (
        "factorint factorinteger factor_list factorlist",
        "write factor(p)",
    ),
    ("polynomialgcd", "write gcd(p, q)"),
    (
        "eliminate groebner groebnerbasis",
        "resultant(p, q, y) eliminates, and implicit(X, Y) gives a curve's equation",
    ),
    (
        "eq",
        "to compare, write ==; a shape is an inequality, written with <=",
    ),
    ("matdet determinant", "write det(A)"),
    ("inv", "write inverse(A), or A^-1"),
    ("eye matid identitymatrix", "write identity(n)"),
    (
        "matsolve linsolve linearsolve leastsquares lstsq mldivide",
        "write solve(A, b)",
    ),
    ("matker null_space", "write nullspace(A)"),
    ("matrank matrixrank", "write rank(A)"),
    ("mattranspose", "write transpose(A)"),
    (
        "eig eigh mateigen qfjacobi eigenvalues eigenvals eigenvectors eigensystem",
        "eigen(A) has `values` and `vectors`",
    ),
    ("singularvaluedecomposition", "write svd(A)"),
    (
        "charpoly characteristicpolynomial",
        "write det(x*identity(len(A)) - A)",
    ),
    (
        "zeros ones diag vector array mat map apply arrayfun",
        "lists and matrices are built as in matrix([[0 for j in 1..3] for i in 1..2])",
    ),
    ("length numel", "write len(v)"),
    ("matsize dimensions shape", "size(A) gives [rows, columns]"),
    ("vecsum total", "write sum(v)"),
    ("vecsort sorted", "write sort(v)"),
    ("vecmax vecmin", "write max(v) or min(v)"),
    ("append join horzcat", "concat(a, b) joins lists"),
    ("arange", "write range(a, b, step); both ends are included"),
    ("rand random randomreal", "write uniform(n, seed=)"),
    ("randn randomvariate", "write normal(n, seed=)"),
    (
        "disp printf fprintf println pprint display",
        "write print(v)",
    ),
    ("str tostring num2str", "write text(v)"),
    ("texform printtex", "write latex(v)"),
    (
        "tic toc gettime timing",
        "clock() gives the seconds, and :time in the shell times a line",
    ),
    (
        "ezplot fimplicit plot_implicit contourplot regionplot ploth fplot imagesc imshow",
        "plot(p) draws a curve, plot(p <= 0) a shape and plot(d) samples",
    ),
    ("circle", "write disk(r, center=[0, 0])"),
    (
        "rectangle triangle polyshape",
        "write polygon([[0, 0], [1, 0], [0, 1]])",
    ),
    (
        "implicitregion",
        "an inequality is a shape already, as in x^2 + y^2 <= 1",
    ),
    ("regionmeasure polyarea", "write area(s)"),
    ("regioncentroid", "write centroid(s)"),
    ("arclength", "write perimeter(s)"),
    ("bsplinebasis", "write bspline(m), or bspline(knots=[...])"),
    (
        "end endfor endif",
        "a block ends with }, and the last item of a list is v[-1]",
    ),
    (
        "return",
        "a function gives the value of its last statement, with no `return`",
    ),
    ("clear clc", "in the shell, :reset forgets everything"),
    (
        "np numpy sp sympy math",
        "functions are called by their own names, as in sqrt(2)",
    ),
];

pub fn advice(name: &str) -> Option<String> {
    let key = match name {
        "N" => "evalf".to_owned(),
        "D" => "deriv".to_owned(),
        "I" => {
            return Some("there are no complex numbers; the unit matrix is identity(n)".to_owned());
        }
        "i" | "j" => {
            return Some(
                "a loop variable needs a loop, as in sum([i^2 for i in 1..10])".to_owned(),
            );
        }
        "z" => return Some("the only indeterminates are x, y, t and k".to_owned()),
        _ => name.to_lowercase(),
    };
    let is_listed = |(names, _): &&(&str, &str)| names.split(' ').any(|listed| listed == key);
    ADVICE
        .iter()
        .find(is_listed)
        .map(|entry| entry.1.to_owned())
}
