//! Powers and elementary functions. Each stays exact where the result is in the exact ring.

use rug::{Float, Integer, Rational};

use super::real::{Real, bits_for};
use super::surd::{Surd, Term};
use super::{Kind, Number};
use crate::control::{Control, Result, bail, ensure, invalid, limits};

/// The most extra bits spent on an exact argument such as 10^5000 in `sin`.
const MOST_EXTRA_BITS: u32 = 1 << 18;

impl Number {
    /// `self` to the power `exponent`.
    ///
    /// # Errors
    /// If the result is not real, divides by zero, or would be past a limit.
    pub fn pow(&self, exponent: &Self, control: &Control) -> Result<Self> {
        exponent.check_no_symbols()?;
        if self.is_formula() {
            let power = exponent.to_gmp().filter(Rational::is_integer);
            let power = power.ok_or_else(|| {
                invalid!("a formula in symbols takes only whole powers; substitute first")
            })?;
            self.check_power(power.to_f64().abs())?;
            return self.integer_power(power.numer(), control);
        }
        if exponent.is_estimate() && exponent.as_count().is_rational() {
            return Ok(exponent.inheriting_estimate(self.pow(&exponent.as_count(), control)?));
        }
        if let Some(power) = exponent.to_gmp()
            && let Some(result) = self.rational_power(&power, control)?
        {
            return Ok(result);
        }
        if Kind::of([self, exponent]) == Kind::Float {
            let result = self.to_f64().powf(exponent.to_f64());
            ensure!(
                !result.is_nan(),
                "{self} to the power {exponent} is not a real number"
            );
            return Ok(result.into());
        }
        if self.is_plain_zero() && exponent.is_positive() {
            return Ok(self.clone());
        }
        ensure!(
            self.is_positive(),
            "a power with a fractional exponent needs a positive base"
        );
        let digits = Self::shown_digits([self, exponent]).unwrap_or(control.digits());
        let logarithm = Self::from_real(self.ball(bits_for(digits) + 64, digits).log());
        (&logarithm * exponent).exp(control)
    }

    fn rational_power(&self, power: &Rational, control: &Control) -> Result<Option<Self>> {
        if power.is_integer() {
            return self.integer_power(power.numer(), control).map(Some);
        }
        let root = match (power.denom().to_u32(), self.to_gmp()) {
            (Some(2), _) => self.sqrt(control)?,
            (Some(index), Some(base)) if !base.is_negative() => {
                let exact_root = |part: &Integer| {
                    let (root, remainder) = part.clone().root_rem(Integer::new(), index);
                    remainder.is_zero().then_some(root)
                };
                match exact_root(base.numer()).zip(exact_root(base.denom())) {
                    Some(root) => Self::from_gmp(&root.into()),
                    None => return Ok(None),
                }
            }
            _ => return Ok(None),
        };
        root.integer_power(power.numer(), control).map(Some)
    }

    fn integer_power(&self, power: &Integer, control: &Control) -> Result<Self> {
        if self.kind() == Kind::Float {
            ensure!(
                !(self.is_plain_zero() && power.is_negative()),
                "division by zero"
            );
            return Ok(self.to_f64().powf(power.to_f64()).into());
        }
        if let Some(unit @ -1..=1) = self.to_i64().filter(|_| power.is_positive()) {
            return Ok(if power.is_even() { unit * unit } else { unit }.into());
        }
        if power.is_negative() {
            return Self::from(1)
                .divide(self, control)?
                .integer_power(&power.as_neg(), control);
        }
        if self.kind() == Kind::Exact {
            limits::EXACT_DIGITS.check_estimate(self.storage_digits() * power.to_f64())?;
        } else {
            ensure!(
                power.significant_bits() < 64,
                "the exponent is too large for a real base"
            );
        }
        let mut result = Self::from(1);
        for bit in (0..power.significant_bits()).rev() {
            control.check()?;
            result = result.checked_mul(&result)?;
            if power.get_bit(bit) {
                result = result.checked_mul(self)?;
            }
        }
        Ok(result)
    }

    /// The square root. A real that may be negative is taken not to be, and its root has no
    /// [`enclosure`](Self::enclosure).
    ///
    /// # Errors
    /// If the number is negative.
    pub fn sqrt(&self, control: &Control) -> Result<Self> {
        if let Some(formula) = self.as_formula() {
            let no_root = || {
                invalid!(
                    "this needs the square root of {self}, which is no rational function; write the symbols as squares, such as a^2 for a, or substitute first"
                )
            };
            return formula.square_root().ok_or_else(no_root);
        }
        ensure!(
            !self.is_negative(),
            "the square root of a negative number is not real"
        );
        if self.is_plain_zero() {
            return Ok(self.clone());
        }
        if let Some(Surd { terms }) = self.to_surd()
            && let [term] = terms.as_slice()
            && term.radicand == 1
            && term.pi_power % 2 == 0
        {
            let root = Term {
                pi_power: term.pi_power / 2,
                ..Term::sqrt(&term.coefficient)
            };
            return Ok(Self::from_surd(Surd::from_iter([root])));
        }
        self.inexact(control, f64::sqrt, Real::sqrt)
    }

    /// The exponential.
    ///
    /// # Errors
    /// If the result is out of the range of reals.
    pub fn exp(&self, control: &Control) -> Result<Self> {
        if self.to_i64() == Some(0) {
            return Ok(1.into());
        }
        // MPFR's exponent range ends near exp(7e8).
        ensure!(
            self.kind() == Kind::Float || self.to_f64().abs() < 5e8,
            "the result is out of the range of reals"
        );
        self.inexact(control, f64::exp, Real::exp)
    }

    /// The natural logarithm.
    ///
    /// # Errors
    /// Unless the number is certainly positive.
    pub fn log(&self, control: &Control) -> Result<Self> {
        ensure!(
            self.is_plain_zero() || !self.may_be_zero(),
            "the logarithm needs a positive number, and {self} cannot be told from zero"
        );
        ensure!(self.is_positive(), "the logarithm needs a positive number");
        if self.to_i64() == Some(1) {
            return Ok(0.into());
        }
        self.inexact(control, f64::ln, Real::log)
    }

    /// The sine; exact at multiples of pi/12.
    ///
    /// # Errors
    /// If an exact argument is too large, or too near a zero, to get the digits.
    pub fn sin(&self, control: &Control) -> Result<Self> {
        self.circular(0, control, f64::sin, Real::sin)
    }

    /// The cosine; exact at multiples of pi/12.
    ///
    /// # Errors
    /// If an exact argument is too large, or too near a zero, to get the digits.
    pub fn cos(&self, control: &Control) -> Result<Self> {
        self.circular(6, control, f64::cos, Real::cos)
    }

    fn circular(
        &self,
        phase: u32,
        control: &Control,
        float: fn(f64) -> f64,
        real: fn(&Real) -> Real,
    ) -> Result<Self> {
        let twelfths = (self * &12.into())
            .divide_in_kind(&Self::pi())
            .and_then(|n| n.to_gmp());
        if let Some(twelfths) = twelfths.filter(Rational::is_integer) {
            return Ok(sine_of_twelfths((twelfths.numer().mod_u(24) + phase) % 24));
        }
        self.inexact(control, float, real)
    }

    /// The gamma function; exact at positive integers.
    ///
    /// # Errors
    /// At a pole, or if the result would be past the limit on digits.
    pub fn gamma(&self, control: &Control) -> Result<Self> {
        self.check_finite()?;
        let whole = self
            .float_made_exact()
            .to_gmp()
            .filter(Rational::is_integer);
        if let Some(pole) = whole.filter(|whole| !whole.is_positive()) {
            bail!("gamma has a pole at {pole}");
        }
        ensure!(
            !self.as_real().is_some_and(Real::may_be_pole_of_gamma),
            "gamma has a pole that cannot be told from {self}"
        );

        let size = self.to_f64().abs();
        if self.kind() != Kind::Float {
            limits::EXACT_DIGITS
                .check_estimate(size * (size / std::f64::consts::E).log10().max(0.0))?;
        }
        if let Some(whole) = self.to_i64() {
            return Ok(Self::from_integer(
                Integer::factorial(whole as u32 - 1).into(),
            ));
        }
        let float = |value: f64| Float::with_val(53, value).gamma().to_f64();
        self.inexact(control, float, Real::gamma)
    }

    pub(crate) fn factorial(&self, control: &Control) -> Result<Self> {
        self.check_finite()?;
        let whole = self.nominal().to_gmp().filter(|_| self.has_no_error());
        ensure!(
            whole.is_some_and(|n| n.is_integer() && !n.is_negative()),
            "a factorial needs a whole number, 0 or more; for others use gamma(n + 1)"
        );
        (self + &1.into()).gamma(control)
    }

    /// The binomial coefficient "`self` choose `count`".
    ///
    /// # Errors
    /// If the result would be past the limit on digits.
    pub fn binomial(&self, count: u64, control: &Control) -> Result<Self> {
        if let Some(top) = self
            .to_gmp()
            .filter(Rational::is_integer)
            .map(|top| top.into_numer_denom().0)
        {
            if top >= 0 && top < count {
                return Ok(0.into());
            }
            let fewer = Integer::from(&top - count)
                .to_u64()
                .map_or(count, |rest| rest.min(count));
            let ratio = Float::with_val(53, top.clone().abs() + fewer) * 3u32 / fewer.max(1);
            limits::EXACT_DIGITS.check_estimate(fewer as f64 * ratio.log10().to_f64().max(0.0))?;
            return Ok(Self::from_integer(top.binomial(fewer as u32)));
        }
        limits::EXACT_DIGITS
            .check_estimate(count as f64 * (self.storage_digits() + (count as f64).log10()))?;
        (0..count as usize).try_fold(Self::from(1), |product, taken| {
            control.check()?;
            Ok(product
                .checked_mul(&(self - &(taken as i64).into()))?
                .over(taken + 1))
        })
    }

    /// Applies a function in the number's own kind. An exact argument gets as many extra bits as
    /// the result needs.
    pub(super) fn inexact(
        &self,
        control: &Control,
        float: fn(f64) -> f64,
        real: impl Fn(&Real) -> Real,
    ) -> Result<Self> {
        self.check_no_symbols()?;
        if self.kind() == Kind::Float {
            return Ok(float(self.to_f64()).into());
        }
        if let Some(ball) = self.as_real() {
            return Self::from_real(real(ball)).within_limits();
        }
        let (digits, mut extra) = (control.digits(), 32);
        while extra <= MOST_EXTRA_BITS {
            control.check()?;
            let result = real(&self.ball(bits_for(digits) + extra, digits));
            if result.upper_bound().is_finite() && result.known_digits() >= digits + 8 {
                let mid = Float::with_val(bits_for(digits), &result.mid);
                return Ok(Self::from_real(Real::new(mid, result.radius, digits)));
            }
            extra *= 4;
        }
        bail!(
            "the argument is too large, or too close to a zero of the function, to get {digits} digits"
        )
    }

    /// Reads an integer that must fit a machine word.
    pub(crate) fn to_whole(&self) -> Result<i64> {
        self.check_no_symbols()?;
        let exact = self.as_count();
        exact
            .to_i64()
            .ok_or_else(|| match exact.to_gmp().filter(Rational::is_integer) {
                Some(_) => invalid!("this integer is too large here"),
                None => invalid!("expected an integer, found {self}"),
            })
    }
}

/// sin(n pi / 12) for n in 0..24.
fn sine_of_twelfths(n: u32) -> Number {
    // Four times the sine, as multiples of the square roots of 1, 2, 3 and 6.
    const FIRST_QUADRANT: [[i32; 4]; 7] = [
        [0, 0, 0, 0],
        [0, -1, 0, 1],
        [2, 0, 0, 0],
        [0, 2, 0, 0],
        [0, 0, 2, 0],
        [0, 1, 0, 1],
        [4, 0, 0, 0],
    ];
    let sign = if n < 12 { 1 } else { -1 };
    let multiples = FIRST_QUADRANT[(n % 12).min(12 - n % 12) as usize];
    let term = |(multiple, radicand): (i32, i32)| Term {
        coefficient: (sign * multiple, 4).into(),
        pi_power: 0,
        radicand: radicand.into(),
    };
    Number::from_surd(multiples.into_iter().zip([1, 2, 3, 6]).map(term).collect())
}
