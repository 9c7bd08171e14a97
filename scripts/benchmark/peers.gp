\\ The PARI/GP side of the benchmark: moments by quadrature, and the theorem on a polygon.

\\ Exponents [i, j] up to a total degree, in graded order.
graded(n) = concat(vector(n + 1, d, vector(d, j, [d - j, j - 1])));

\\ Pieces of [a, b] for which no point of bad lies inside the Bernstein ellipse with semi-axis reach.
pieces(a, b, bad, reach) =
{
  foreach(bad, z,
    if(abs(z - a) + abs(z - b) < reach * (b - a),
      return(concat(pieces(a, (a + b) / 2, bad, reach), pieces((a + b) / 2, b, bad, reach)))));
  [[a, b]];
}

\\ The real roots of f, by Newton's method from those at the node before. small is half the bits.
follow(f, roots, small) =
{
  my(slope = deriv(f));
  for(k = 1, #roots,
    my(r = roots[k], step = 1, tries = 0);
    until(exponent(step) < small,
      if(tries++ > 12, return(polrootsreal(f)));
      step = subst(f, x, r) / subst(slope, x, r);
      r -= step);
    if(k > 1 && r <= roots[k - 1] + 2.^(small \ 2), return(polrootsreal(f)));
    roots[k] = r);
  roots;
}

\\ Moments of the bounded set p <= 0 in graded order. Each strip between real roots of the
\\ discriminant is mapped by a sine, which suits square-root ends only. There is no error estimate.
shape_moments(p, order, digits) =
{
  localprec(digits + 4);
  my(rows = Vec(substvec(p, [x, y], [y, x])), critical = poldisc(p, y), cuts = polrootsreal(critical));
  my(complex = [z | z <- polroots(critical), imag(z) > 1e-20], size = 2 * ceil(0.54 * digits), rule);
  my(rho = 10^(0.45 * digits / size), small = -ceil(1.67 * digits) - 8, totals = matrix(order + 1, order + 1));
  rule = intnumgaussinit(size + order + 5);
  for(strip = 1, #cuts - 1,
    my(centre = (cuts[strip] + cuts[strip + 1]) / 2, half = cuts[strip + 1] - centre, others);
    if(!polsturm(bestappr(Pol(subst(rows, y, centre)), 10^30)), next);
    others = concat(complex, [cuts[k] | k <- [1..#cuts], k < strip || k > strip + 1]);
    foreach(pieces(-Pi / 2, Pi / 2, [asin((z - centre) / half) | z <- others], (rho + 1 / rho) / 2), ends,
      my(middle = vecsum(ends) / 2, width = ends[2] - middle, first, weighted = List(), heights = List());
      first = polrootsreal(Pol(subst(rows, y, centre + half * sin(middle))));
      forstep(side = -1, 1, 2,
        my(roots = first);
        foreach(Vec(vecsort(rule[1], , 1)), node,
          my(turn = exp(I * (middle + side * width * rule[1][node])), at = centre + half * imag(turn));
          roots = follow(Pol(subst(rows, y, at)), roots, small);
          listput(weighted, powers(at, order, rule[2][node] * width * half * real(turn))~);
          listput(heights, sum(k = 1, #roots, powers(roots[k], order, (-1)^k * roots[k]))~)));
      weighted = matconcat(Vec(weighted));
      heights = matconcat(Vec(heights))~;
      for(i = 1, order + 1,
        my(along = weighted[i, ]);
        for(j = 1, order + 2 - i, totals[i, j] += along * heights[, j]))));
  [totals[e[1] + 1, e[2] + 1] / (e[2] + 1) | e <- graded(order)];
}

\\ Entry [i + 1, j + 1] is the moment of x^i y^j, times one constant, for integer vertices.
\\ A fan triangle's moments are the series of 1 / ((1 - a.w)(1 - b.w)), one total degree at a time.
fan_moments(vertices, order) =
{
  my(sums = vector(order + 1), moments = matrix(order + 1, order + 1));
  for(e = 1, #vertices,
    my(a = vertices[e], b = vertices[e % #vertices + 1], power = a[1] * b[2] - a[2] * b[1], level = power);
    for(d = 0, order,
      sums[d + 1] += level;
      power *= a[1] + a[2] * x;
      level = power + level * (b[1] + b[2] * x)));
  for(d = 0, order,
    my(scale = (order + 2)! / (d + 2)!);
    for(j = 0, d, moments[d - j + 1, j + 1] = polcoef(sums[d + 1], j) * (d - j)! * j! * scale));
  moments;
}

\\ The null space of the full annihilation matrix, as polynomials, if the edge lines divide each.
polygon_solutions(vertices) =
{
  my(n = #vertices, unit = denominator(concat(vertices)), M = fan_moments(unit * vertices, 3 * n - 2));
  my(tests = graded(2 * n - 1), unknowns = graded(n), system, lines = 1, solutions);
  system = matconcat([
    matrix(#tests, #unknowns, r, c, my(e = tests[r] + unknowns[c]); if(e[1], e[1] * M[e[1], e[2] + 1]));
    matrix(#tests, #unknowns, r, c, my(e = tests[r] + unknowns[c]); if(e[2], e[2] * M[e[1] + 1, e[2]]))]);
  for(e = 1, n, lines *= matdet([x, y, 1; vertices[e][1], vertices[e][2], 1; vertices[e % n + 1][1], vertices[e % n + 1][2], 1]));
  solutions = [(unit * x)^e[1] * (unit * y)^e[2] | e <- unknowns] * matker(system);
  foreach(solutions, s, if(denominator(s / lines, x) != 1, error("a solution misses an edge")));
  solutions;
}
