//! Piecewise polynomials that are zero outside the first and last.

use std::cmp::Ordering;

use rug::{Integer, Rational};

use crate::algebra::{Polynomial, Univariate, Variable};
use crate::control::{Control, Result, limits};
use crate::number::{Number, Ring, hull};

pub type Piece = Univariate<Rational>;

/// At each knot a, the jumps of the derivatives: coefficient d stands for (x - a)_+^d / d!.
/// Convolution multiplies these polynomials, and differentiation lowers them.
type KnotJumps<T> = Vec<(T, Univariate<T>)>;

/// An ordered field: fractions, or formulas in the order that they have at the `near` values.
pub trait Scalar: Ring {
    /// The divisor is not zero.
    fn divided(&self, divisor: &Self) -> Self;
    fn order(&self, other: &Self) -> Ordering;
    fn is_whole(&self) -> bool;
}

impl Scalar for Rational {
    fn divided(&self, divisor: &Self) -> Self {
        (self / divisor).into()
    }

    fn order(&self, other: &Self) -> Ordering {
        self.cmp(other)
    }

    fn is_whole(&self) -> bool {
        self.is_integer()
    }
}

impl Scalar for Number {
    fn divided(&self, divisor: &Self) -> Self {
        self.divide_in_kind(divisor)
            .expect("a kernel has rational functions")
    }

    fn order(&self, other: &Self) -> Ordering {
        self.nominal_order(other)
    }

    fn is_whole(&self) -> bool {
        self.to_gmp().is_some_and(|value| value.is_integer())
    }
}

/// In order, with those of one knot added up.
fn gathered<T: Scalar>(mut jumps: KnotJumps<T>) -> KnotJumps<T> {
    jumps.sort_by(|a, b| a.0.order(&b.0));
    jumps.dedup_by(|(knot, jump), (earlier, sum)| {
        let is_same = knot.minus(earlier).is_zero();
        if is_same {
            *sum = sum.plus(jump);
        }
        is_same
    });
    jumps
}

/// Neighbouring pieces differ, so equal functions have equal forms.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "python", derive(serde::Serialize, serde::Deserialize))]
pub struct Piecewise<T = Rational> {
    pub knots: Vec<T>,
    pub pieces: Vec<Univariate<T>>,
}

fn factorial<T: Ring>(n: usize) -> T {
    (2..=n as i64).fold(T::from_int(1), |product, factor| product.times_int(factor))
}

impl<T: Scalar> Piecewise<T> {
    pub fn new(knots: Vec<T>, pieces: Vec<Univariate<T>>) -> Self {
        Self::from_jumps(Self { knots, pieces }.jumps())
    }

    /// The B-spline on knots that do not decrease, by the recurrence of Cox and de Boor.
    pub fn bspline_on(knots: &[T], control: &Control) -> Result<Self> {
        let ramp = |zero: &T, one: &T| match one.minus(zero).is_zero() {
            true => Univariate::from_int(0),
            false => Univariate::new(vec![zero.times_int(-1), T::from_int(1)])
                .scaled(&T::from_int(1).divided(&one.minus(zero))),
        };
        let (mut starts, mut pieces) = (Vec::new(), Vec::new());
        for span in (0..knots.len() - 1).filter(|&at| knots[at].order(&knots[at + 1]).is_lt()) {
            let unit = |at| Univariate::from_int((at == span).into());
            let mut level: Vec<Univariate<T>> = (0..knots.len() - 1).map(unit).collect();
            for degree in 1..knots.len() - 1 {
                control.check()?;
                let blended = |(at, pair): (usize, &[Univariate<T>])| {
                    let rising = ramp(&knots[at], &knots[at + degree]).times(&pair[0]);
                    rising.plus(&ramp(&knots[at + degree + 1], &knots[at + 1]).times(&pair[1]))
                };
                level = level.windows(2).enumerate().map(blended).collect();
            }
            starts.push(knots[span].clone());
            pieces.append(&mut level);
        }
        starts.extend(knots.last().cloned());
        Ok(Self::new(starts, pieces))
    }

    /// The derivative, for a function that is continuous.
    pub fn derivative(&self) -> Self {
        Self::new(
            self.knots.clone(),
            self.pieces.iter().map(Univariate::derivative).collect(),
        )
    }

    pub fn jumps(&self) -> KnotJumps<T> {
        let jump = |(index, knot): (usize, &T)| {
            let change = self
                .piece(Some(index))
                .minus(&self.piece(index.checked_sub(1)))
                .shifted(knot);
            (
                knot.clone(),
                change
                    .coefficients()
                    .iter()
                    .enumerate()
                    .map(|(d, c)| c.times(&factorial(d)))
                    .collect(),
            )
        };
        self.knots.iter().enumerate().map(jump).collect()
    }

    fn from_jumps(jumps: KnotJumps<T>) -> Self {
        let (mut knots, mut pieces, mut current) =
            (Vec::new(), Vec::new(), Univariate::from_int(0));
        for (knot, jump) in jumps.into_iter().filter(|(_, jump)| !jump.is_zero()) {
            let change: Univariate<T> = jump
                .coefficients()
                .iter()
                .enumerate()
                .map(|(d, c)| c.divided(&factorial(d)))
                .collect();
            current = current.plus(&change.shifted(&knot.times_int(-1)));
            knots.push(knot);
            pieces.push(current.clone());
        }
        pieces.pop();
        Self { knots, pieces }
    }

    pub fn convolve(&self, other: &Self, control: &Control) -> Result<Self> {
        limits::SPLINE_DEGREE.check(self.degree() + other.degree() + 1)?;
        let sums = self
            .knots
            .iter()
            .flat_map(|a| other.knots.iter().map(move |b| a.plus(b)));
        limits::KERNEL_PIECES
            .check(gathered(sums.map(|sum| (sum, Univariate::from_int(0))).collect()).len() - 1)?;
        let (integrate, theirs) = (
            Univariate::new(vec![T::from_int(0), T::from_int(1)]),
            other.jumps(),
        );
        let mut jumps = Vec::new();
        for (a, first) in self.jumps() {
            for (b, second) in &theirs {
                control.check()?;
                jumps.push((a.plus(b), first.times(second).times(&integrate)));
            }
        }
        Ok(Self::from_jumps(gathered(jumps)))
    }

    pub fn degree(&self) -> usize {
        self.pieces
            .iter()
            .map(Univariate::degree)
            .max()
            .unwrap_or(0)
    }

    pub fn support(&self) -> [&T; 2] {
        [&self.knots[0], &self.knots[self.pieces.len()]]
    }

    pub fn is_continuous(&self) -> bool {
        self.jumps()
            .iter()
            .all(|(_, jump)| jump.coefficient(0).is_zero())
    }

    /// Zero outside the support.
    pub fn piece(&self, index: Option<usize>) -> Univariate<T> {
        index
            .and_then(|index| self.pieces.get(index))
            .cloned()
            .unwrap_or(Univariate::from_int(0))
    }

    /// The integrals of x^i times the function, for i up to `highest`.
    pub fn moments(&self, highest: usize) -> Vec<T> {
        let mut moments = vec![T::from_int(0); highest + 1];
        for (piece, ends) in self.pieces.iter().zip(self.knots.windows(2)) {
            let [low, high] = [0, 1].map(|end| ends[end].powers(highest + piece.degree() + 1));
            let integrals: Vec<T> = (1..low.len())
                .map(|n| high[n].minus(&low[n]).divided(&T::from_int(n as i64)))
                .collect();
            for (i, moment) in moments.iter_mut().enumerate() {
                piece
                    .coefficients()
                    .iter()
                    .zip(&integrals[i..])
                    .for_each(|(c, integral)| moment.add_product(c, integral));
            }
        }
        moments
    }

    pub fn map<U: Ring>(&self, convert: impl Fn(&T) -> U) -> Piecewise<U> {
        Piecewise {
            knots: self.knots.iter().map(&convert).collect(),
            pieces: self
                .pieces
                .iter()
                .map(|piece| piece.map(&convert))
                .collect(),
        }
    }
}

impl Piecewise<Number> {
    pub fn pieces_in_x(&self) -> Vec<Polynomial> {
        let in_x = |piece| Polynomial::from_univariate(piece, Variable::X);
        self.pieces.iter().map(in_x).collect()
    }
}

impl Piecewise {
    /// The sum of weights[j] times the 2j-th derivative of the centred B-spline.
    pub fn from_bspline_derivatives(degree: usize, weights: &Piece) -> Self {
        let mut unit = vec![Rational::new(); degree + 1];
        weights
            .coefficients()
            .iter()
            .enumerate()
            .for_each(|(j, weight)| unit[degree - 2 * j] = weight.clone());
        let unit = Piece::new(unit);
        let width = degree as i32 + 1;
        let jump = |i: i32| {
            let size: Integer =
                Integer::from(width).binomial(i as u32) * if i % 2 == 0 { 1 } else { -1 };
            (
                Rational::from((2 * i - width, 2)),
                unit.scaled(&size.into()),
            )
        };
        Self::from_jumps((0..=width).map(jump).collect())
    }

    /// The polynomial that holds just to the right of `x`.
    pub fn piece_at(&self, x: &Rational) -> Piece {
        self.piece(self.knots.partition_point(|knot| knot <= x).checked_sub(1))
    }

    /// The running integral, as the polynomial that holds just to the right of `x`.
    pub fn integral_at(&self, x: &Rational) -> Piece {
        let passed = self.knots.partition_point(|knot| knot <= x);
        let Some(index) = passed.checked_sub(1) else {
            return Piece::from_int(0);
        };
        let before: Rational = (0..index)
            .map(|at| self.pieces[at].integral(&self.knots[at], &self.knots[at + 1]))
            .sum();
        let local = self.piece(Some(index)).antiderivative();
        local.plus(&Piece::constant(before - local.at(&self.knots[index])))
    }

    /// At a jump, the mean of the two sides.
    pub fn value(&self, x: &Number) -> Number {
        // A float is evaluated exactly and rounded once, because the pieces cancel heavily.
        let exact = x.float_made_exact();
        let side = |passed: usize| {
            self.piece(passed.checked_sub(1))
                .map(Number::from_gmp)
                .at(&exact)
        };
        let order = |knot: &Rational| Number::from_gmp(knot).compare(&exact);
        let surely_below = self
            .knots
            .partition_point(|knot| order(knot).is_some_and(Ordering::is_lt));
        let maybe_below = self
            .knots
            .partition_point(|knot| order(knot).is_none_or(Ordering::is_le));
        let sides: Vec<Number> = (surely_below..=maybe_below).map(side).collect();
        let value = match (sides.as_slice(), x.as_real()) {
            ([only], _) => only.clone(),
            // Its error reaches over a knot, so any of these pieces may be the one.
            (_, Some(real)) if order(&self.knots[surely_below]).is_none() => {
                hull(&sides, real.digits)
            }
            _ => sides[0].plus(&sides[1]).over(2),
        };
        &value + &x.times_int(0)
    }

    /// The distinct offsets of the knots from the first, modulo 1, and then 1 itself.
    pub fn phases(&self) -> Vec<Rational> {
        let mut phases: Vec<Rational> = self
            .knots
            .iter()
            .map(|knot| knot.minus(&self.knots[0]).rem_floor())
            .collect();
        phases.push(1.into());
        phases.sort();
        phases.dedup();
        phases
    }

    /// The knots of all integer shifts that lie strictly inside a range.
    pub fn shifted_knots(&self, [low, high]: [&Rational; 2]) -> Vec<Rational> {
        let (phases, first) = (
            self.phases(),
            low.minus(&self.knots[0]).floor() + &self.knots[0],
        );
        let periods = (0u32..).map(|whole| first.clone() + whole);
        let knots =
            periods.flat_map(|origin| phases[1..].iter().map(move |phase| phase.plus(&origin)));
        knots
            .take_while(|knot| knot < high)
            .filter(|knot| knot > low)
            .collect()
    }

    /// How many integer shifts overlap a point.
    pub fn taps(&self) -> usize {
        let [start, end] = self.support();
        end.minus(start).ceil().to_f64() as usize
    }
}

#[cfg(feature = "python")]
impl crate::number::serial::StandIn for Piecewise {
    type Form = Piecewise<Number>;

    fn to_form(&self) -> Self::Form {
        self.map(Number::from_gmp)
    }

    fn from_form(form: Self::Form) -> Option<Self> {
        let is_rational = form.numbers().all(Number::is_rational);
        is_rational.then(|| form.map(|number| number.to_gmp().unwrap_or_default()))
    }
}
