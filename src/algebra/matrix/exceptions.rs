//! Where the rank of a matrix of formulas drops.
//!
//! It drops just where all the largest minors vanish. So any one of them gives a list that is long enough. With
//! one symbol, two minors of random mixtures of the rows cut that list down, and each factor that is left is
//! then confirmed by the rank modulo it.

use rand::RngExt;

use super::determinant::of_numbers;
use super::exact::numeric_nullspace;
use super::symbolic::{Specialisation, triangular};
use crate::algebra::formula_factors::{of_number, simplest_multiple};
use crate::algebra::{Grid, SurdPolynomial, Univariate};
use crate::control::{Control, Result, invalid, limits};
use crate::number::formula::{Formula, Symbol};
use crate::number::{Number, Ring, seeded};

/// Irreducible polynomials, away from whose zeros the matrix is defined and has the given rank, which is its
/// rank for almost all values.
pub fn of_rank(
    pattern: &Grid<usize>,
    values: &[Number],
    rank: usize,
    control: &Control,
) -> Result<Vec<Number>> {
    let is_usual = |specialisation: &Result<Specialisation>| {
        specialisation
            .as_ref()
            .map_or(true, |found| found.columns().len() == rank)
    };
    let specialisation = Specialisation::all(pattern, values, control).find(is_usual);
    let specialisation = specialisation
        .ok_or_else(|| invalid!("no point was found at which this matrix has its usual rank"))??;
    let columns = specialisation.columns();

    let with_one = [values, &[1.into()]].concat();
    let denominator = Number::from(1).divide_as_formula(&Number::content_of(&with_one), control)?;
    let mut all = Vec::from_iter(
        of_number(&denominator, control)?
            .into_iter()
            .map(|(factor, _)| factor),
    );
    match Number::symbols_of(values)[..] {
        _ if rank == 0 => {}
        [] => {}
        [symbol] => {
            let dense = Vec::from_iter(
                values
                    .iter()
                    .map(|value| in_symbol(&(value * &denominator), symbol)),
            );
            for factor in common_factors(pattern, &dense, &columns, control)? {
                if rank_modulo(pattern, &dense, &factor, control)? < rank {
                    all.push(simplest_multiple(&factor.at(&symbol.into())));
                }
            }
        }
        _ => {
            let rows = specialisation.rows(&columns, control)?;
            let minor = Grid::from_fn(rank, rank, |row, column| {
                values[pattern[(rows[row], columns[column])]].clone()
            });
            let triangle = triangular(minor, control)?;
            all.extend(factors_of_product(
                (0..rank).map(|at| &triangle[(at, at)]),
                control,
            )?);
        }
    }
    all.sort_by_cached_key(|factor| (factor.formula_size(), factor.to_string()));
    all.dedup_by(|a, b| a.is_same(b));
    Ok(all)
}

/// The irreducible factors of a product's numerator. Pivots share most of their factors, so the known ones are
/// divided out first.
fn factors_of_product<'a>(
    pivots: impl Iterator<Item = &'a Number>,
    control: &Control,
) -> Result<Vec<Number>> {
    let mut known: Vec<(Number, i64)> = Vec::new();
    for formula in pivots.filter_map(Number::as_formula) {
        for (part, sign) in formula.parts().into_iter().zip([1, -1]) {
            let mut rest = part.clone();
            for (factor, power) in &mut known {
                while let Some(quotient) = factor
                    .as_formula()
                    .and_then(|factor| rest.divided(&factor.above))
                {
                    (rest, *power) = (quotient, *power + sign);
                }
            }
            let new = of_number(&Formula::from(rest).into(), control)?;
            known.extend(
                new.into_iter()
                    .map(|(factor, power)| (factor, sign * power)),
            );
        }
    }
    Ok(known
        .into_iter()
        .filter(|(_, power)| *power > 0)
        .map(|(factor, _)| factor)
        .collect())
}

/// For a polynomial in one symbol and pi.
fn in_symbol(value: &Number, symbol: Symbol) -> Univariate<Number> {
    let coefficients = value
        .to_formula()
        .map(|formula| formula.above.collected(symbol));
    coefficients
        .into_iter()
        .flatten()
        .map(|c| Number::from(Formula::from(c)))
        .collect()
}

/// The irreducible factors that two minors share, in some independent columns.
fn common_factors(
    pattern: &Grid<usize>,
    values: &[Univariate<Number>],
    columns: &[usize],
    control: &Control,
) -> Result<Vec<Univariate<Number>>> {
    let (mut draw, mut minors) = (seeded(0, 0), Vec::new());
    while minors.len() < 2 {
        let weights = Grid::from_fn(columns.len(), pattern.rows(), |_, _| {
            draw.random_range(-9..=9)
        });
        let mixed = Grid::from_fn(columns.len(), columns.len(), |row, column| {
            let terms = weights.row(row).iter().zip(pattern.iter_rows());
            terms.fold(Univariate::from_int(0), |sum, (&weight, places)| {
                sum.plus(&values[places[columns[column]]].times_int(weight))
            })
        });
        let minor = determinant(&mixed, control)?;
        minors.extend((!minor.is_zero()).then(|| SurdPolynomial::from_numbers(&minor)));
    }
    let common = minors[0].gcd(&minors[1], control)?;
    if common.degree() == 0 {
        return Ok(Vec::new());
    }
    let distinct = common.square_free(control)?;
    limits::FACTORED_DEGREE.check(distinct.degree())?;
    Ok(distinct
        .irreducible_factors(control)?
        .iter()
        .map(SurdPolynomial::to_numbers)
        .collect())
}

/// From its values at 0, 1, 2, ..., by Newton's forward differences.
fn determinant(matrix: &Grid<Univariate<Number>>, control: &Control) -> Result<Univariate<Number>> {
    let of_column = |column: usize| {
        matrix
            .iter_rows()
            .map(|row| row[column].degree())
            .max()
            .unwrap_or(0)
    };
    let degree: usize = (0..matrix.columns()).map(of_column).sum();
    let task = control.task("minors", degree + 1);
    let mut differences = Vec::new();
    for point in 0..=degree as i64 {
        differences.push(of_numbers(
            &matrix.map(|entry| entry.at(&point.into())),
            control,
        )?);
        task.advance()?;
    }
    for order in 1..=degree {
        control.check()?;
        for at in (order..=degree).rev() {
            differences[at] = differences[at].minus(&differences[at - 1]).over(order);
        }
    }
    let step = |sum: Univariate<Number>, (point, difference): (usize, &Number)| {
        let factor = Univariate::new(vec![(-(point as i64)).into(), 1.into()]);
        sum.times(&factor)
            .plus(&Univariate::constant(difference.clone()))
    };
    Ok(differences
        .iter()
        .enumerate()
        .rev()
        .fold(Univariate::from_int(0), step))
}

/// The rank at a root of an irreducible polynomial of degree d. Each entry becomes the d x d matrix that
/// multiplies by it modulo the polynomial, which makes the rank d times as large.
fn rank_modulo(
    pattern: &Grid<usize>,
    values: &[Univariate<Number>],
    modulus: &Univariate<Number>,
    control: &Control,
) -> Result<usize> {
    // The root times the leading coefficient is that of a monic polynomial, so nothing needs to be divided.
    let (size, highest) = (
        modulus.degree(),
        values
            .iter()
            .map(Univariate::degree)
            .fold(modulus.degree(), usize::max),
    );
    let scales = modulus.leading().powers(highest);
    let times_root = |mut residue: Vec<Number>| {
        residue.insert(0, 0.into());
        let top = residue.pop().unwrap_or(0.into());
        let reduce = |(power, c): (usize, Number)| {
            c.minus(
                &top.times(&modulus.coefficient(power))
                    .times(&scales[size - 1 - power]),
            )
        };
        Vec::from_iter(residue.into_iter().enumerate().map(reduce))
    };
    let mut entries = Vec::new();
    for value in values {
        control.check()?;
        let mut residue = vec![Number::from(0); size];
        for (power, c) in value.coefficients().iter().enumerate().rev() {
            residue = times_root(residue);
            residue[0].add_product(c, &scales[highest - power]);
        }
        entries.extend(
            std::iter::successors(Some(residue), |last| Some(times_root(last.clone())))
                .take(size)
                .flatten(),
        );
    }
    let place = |row: usize, column: usize| {
        (pattern[(row / size, column / size)] * size + column % size) * size + row % size
    };
    let blocks = Grid::from_fn(pattern.rows() * size, pattern.columns() * size, place);
    Ok(pattern.columns() - numeric_nullspace(&blocks, &entries, control)?.len() / size)
}
