//! Sampling kernels: piecewise polynomials, B-splines and Gaussians.

mod family;
pub mod piecewise;
mod reproduction;
pub mod table;
mod text;

use std::sync::{Arc, OnceLock};

use once_cell::race::OnceBox;
use rug::Rational;

use crate::algebra::{Polynomial, Variable};
use crate::control::{Control, Result, bail, built_once, ensure, invalid, limits};
use crate::number::formula::Formula;
use crate::number::real::Real;
use crate::number::{Number, Ring};
use piecewise::{Piece, Piecewise};
use table::KernelTable;

/// A Gaussian is taken to end where it falls below this share of its peak.
const GAUSSIAN_FLOOR: f64 = 1e-16;

/// Narrower Gaussians would need hundreds of quadrature cells per sample.
pub(crate) const NARROWEST_GAUSSIAN: f64 = 0.05;

#[derive(Debug)]
#[cfg_attr(not(exact_layers), derive(PartialEq))]
#[cfg_attr(feature = "python", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum KernelForm {
    Piecewise(#[cfg_attr(feature = "python", serde(with = "crate::number::serial"))] Piecewise),
    Gaussian(Number),
    /// A Gaussian whose width is still to be fitted.
    UnknownGaussian,
}

#[derive(Debug)]
#[cfg_attr(feature = "python", derive(serde::Serialize, serde::Deserialize))]
struct Shared {
    form: KernelForm,
    /// The call that made a standard kernel.
    name: Option<String>,
    /// The kernel itself, if it has symbols.
    family: Option<Piecewise<Number>>,
    #[cfg_attr(feature = "python", serde(skip))]
    table: OnceBox<KernelTable>,
    #[cfg_attr(feature = "python", serde(skip))]
    reproduction_degree: OnceLock<Option<usize>>,
}

/// A one-dimensional kernel phi. Samples are taken with phi(x) phi(y). Clones are cheap.
#[derive(Debug, Clone)]
#[cfg_attr(feature = "python", derive(serde::Serialize, serde::Deserialize))]
pub struct Kernel(Arc<Shared>);

#[cfg(not(exact_layers))]
impl PartialEq for Kernel {
    fn eq(&self, other: &Self) -> bool {
        self.0.form == other.0.form && self.0.family == other.0.family
    }
}

impl Shared {
    fn new(form: KernelForm, name: Option<String>) -> Self {
        Self {
            form,
            name,
            family: None,
            table: OnceBox::new(),
            reproduction_degree: OnceLock::new(),
        }
    }
}

impl Kernel {
    fn new(form: KernelForm, name: Option<String>) -> Self {
        Self(Arc::new(Shared::new(form, name)))
    }

    /// The centred B-spline of a degree.
    ///
    /// # Errors
    /// If the degree is past the limit.
    pub fn bspline(degree: usize) -> Result<Self> {
        limits::SPLINE_DEGREE.check(degree)?;
        let spline = Piecewise::from_bspline_derivatives(degree, &Piece::from_int(1));
        Ok(Self::new(
            KernelForm::Piecewise(spline),
            Some(format!("bspline({degree})")),
        ))
    }

    /// The O-MOMS kernel of a degree (Blu, Thévenaz and Unser, 2001).
    ///
    /// # Errors
    /// If the degree is past the limit.
    pub fn omoms(degree: usize) -> Result<Self> {
        limits::SPLINE_DEGREE.check(degree)?;
        let (mut before, mut weights) = (Piece::from_int(1), Piece::from_int(1));
        for order in 2..=degree as u32 {
            let step = Piece::new(vec![0.into(), (1, 4 * (4 * order * order - 1)).into()]);
            (weights, before) = (weights.plus(&before.times(&step)), weights);
        }
        let spline = Piecewise::from_bspline_derivatives(degree, &weights);
        Ok(Self::new(
            KernelForm::Piecewise(spline),
            Some(format!("omoms({degree})")),
        ))
    }

    /// Keys' cubic interpolation kernel, with a = -1/2.
    pub fn keys() -> Self {
        let doubled = [[4, 8, 5, 1], [2, 0, -5, -3], [2, 0, -5, 3], [4, -8, 5, -1]];
        let pieces =
            doubled.map(|piece| piece.into_iter().map(|c| Rational::from((c, 2))).collect());
        let spline = Piecewise::new((-2..=2).map(Rational::from).collect(), pieces.to_vec());
        Self::new(KernelForm::Piecewise(spline), Some("keys()".into()))
    }

    /// The kernel that equals `pieces[i]`, a polynomial in x, between knots i and i + 1.
    ///
    /// # Errors
    /// Unless the knots increase and are one more than the pieces, every number is rational, and
    /// the integral is not zero.
    pub fn piecewise(knots: &[Number], pieces: &[Polynomial]) -> Result<Self> {
        let count = pieces.len();
        ensure!(
            knots.len() == count + 1,
            "{count} pieces need {} knots, not {}",
            count + 1,
            knots.len()
        );
        limits::KERNEL_PIECES.check(count)?;
        let piece = |polynomial: &Polynomial| {
            limits::SPLINE_DEGREE.check(polynomial.degree())?;
            let dense = polynomial.to_univariate(Variable::X);
            let dense = dense.ok_or_else(|| invalid!("each piece must be a polynomial in x"))?;
            dense.coefficients().iter().map(rational).collect()
        };
        let knots: Vec<Number> = knots.iter().map(rational).collect::<Result<_>>()?;
        family::check_order(&knots, false)?;
        let pieces = pieces.iter().map(piece).collect::<Result<_>>()?;
        let given = Piecewise { knots, pieces };
        if given.numbers().any(Number::is_formula) {
            return Self::of_family(Piecewise::new(given.knots, given.pieces));
        }
        let Piecewise { knots, pieces } = given.map(|number| number.to_gmp().unwrap_or_default());
        Self::checked(Piecewise::new(knots, pieces))
    }

    /// The B-spline on any knots, scaled so that those of one sequence of knots add up to 1.
    pub(crate) fn bspline_on(knots: &[Number], control: &Control) -> Result<Self> {
        limits::SPLINE_DEGREE.check(knots.len().saturating_sub(2))?;
        let knots: Vec<Number> = knots.iter().map(rational).collect::<Result<_>>()?;
        let Some(knots) = knots.iter().map(Number::to_gmp).collect::<Option<Vec<_>>>() else {
            family::check_order(&knots, true)?;
            ensure!(
                knots.iter().any(|knot| !knot.is_same(&knots[0])),
                "at least two knots must differ"
            );
            return Self::of_family(Piecewise::bspline_on(&knots, control)?);
        };
        ensure!(
            knots.is_sorted() && knots.first() < knots.last(),
            "the knots must not decrease, and at least two must differ"
        );
        Self::checked(Piecewise::bspline_on(&knots, control)?)
    }

    /// It can be evaluated and drawn, but its integral is zero, so it blurs nothing.
    pub(crate) fn derivative(&self) -> Result<Self> {
        ensure!(
            self.family().is_none(),
            "a kernel with symbols has no derivative here; differentiate its pieces, or substitute first"
        );
        let spline = self
            .spline()
            .ok_or_else(|| invalid!("only a piecewise kernel can be differentiated"))?;
        ensure!(
            spline.is_continuous(),
            "the kernel jumps, so its derivative is no function; differentiate its pieces instead"
        );
        let form = KernelForm::Piecewise(spline.derivative());
        Ok(Self::new(form, Some(format!("diff({self})"))))
    }

    /// Whether doubles cannot tell the two apart, which is all that work in doubles asks.
    pub(crate) fn is_same_in_doubles(&self, other: &Self) -> bool {
        match (self.form(), other.form()) {
            (KernelForm::Piecewise(a), KernelForm::Piecewise(b)) => a == b,
            (KernelForm::Gaussian(a), KernelForm::Gaussian(b)) => a.to_f64() == b.to_f64(),
            (KernelForm::UnknownGaussian, KernelForm::UnknownGaussian) => true,
            _ => false,
        }
    }

    pub(crate) fn is_derivative(&self) -> bool {
        self.0
            .name
            .as_ref()
            .is_some_and(|name| name.starts_with("diff("))
    }

    pub(crate) fn check_blurs(&self) -> Result<()> {
        self.check_no_symbols()?;
        ensure!(
            !self.is_derivative(),
            "a kernel's integral must not be zero here, and that of {self} is"
        );
        Ok(())
    }

    /// The centre of mass. A sample shows the scene this far from its own place.
    pub(crate) fn mean(&self) -> f64 {
        self.table().map_or(0.0, |table| table.mean)
    }

    pub(crate) fn spline(&self) -> Option<&Piecewise> {
        match self.form() {
            KernelForm::Piecewise(spline) => Some(spline),
            KernelForm::Gaussian(_) | KernelForm::UnknownGaussian => None,
        }
    }

    fn checked(spline: Piecewise) -> Result<Self> {
        ensure!(
            !spline.moments(0)[0].is_zero(),
            "a kernel's integral must not be zero"
        );
        let [start, end] = spline.support().map(Rational::to_f64);
        // The width counts from the origin too: the grid must reach as far as the kernel does.
        limits::KERNEL_WIDTH.check_estimate(end.max(0.0) - start.min(0.0))?;
        let standard = Self::bspline(spline.degree())?;
        Ok(if standard.spline() == Some(&spline) {
            standard
        } else {
            Self::new(KernelForm::Piecewise(spline), None)
        })
    }

    /// The Gaussian of unit integral and standard deviation `sigma`, in sample spacings.
    ///
    /// # Errors
    /// If sigma is below 0.05, or makes the kernel wider than the limit.
    pub fn gaussian(sigma: &Number) -> Result<Self> {
        let width = sigma.to_f64();
        ensure!(
            width >= NARROWEST_GAUSSIAN,
            "sigma must be at least {NARROWEST_GAUSSIAN} sample spacings"
        );
        limits::KERNEL_WIDTH
            .check_estimate(2.0 * KernelTable::gaussian_reach(width, GAUSSIAN_FLOOR))?;
        Ok(Self::new(
            KernelForm::Gaussian(sigma.clone()),
            Some(format!("gaussian({sigma})")),
        ))
    }

    /// A Gaussian whose width [`reconstruct`](crate::reconstruct) fits along with the shape.
    pub fn unknown_gaussian() -> Self {
        Self::new(
            KernelForm::UnknownGaussian,
            Some("gaussian(\"auto\")".into()),
        )
    }

    /// The convolution of two piecewise kernels, or of two Gaussians.
    ///
    /// # Errors
    /// For any other pair, or a result past the limits on kernels.
    pub fn convolve(&self, other: &Self, control: &Control) -> Result<Self> {
        if self.family().or(other.family()).is_some()
            && let Some((a, b)) = self.in_numbers().zip(other.in_numbers())
        {
            return Self::of_family(a.convolve(&b, control)?);
        }
        match (self.form(), other.form()) {
            (KernelForm::Piecewise(a), KernelForm::Piecewise(b)) => {
                Self::checked(a.convolve(b, control)?)
            }
            (KernelForm::Gaussian(a), KernelForm::Gaussian(b)) => {
                Self::gaussian(&(&(a * a) + &(b * b)).sqrt(control)?)
            }
            _ => bail!("convolve takes two piecewise kernels, or two Gaussians of known width"),
        }
    }

    /// The value at `x`; at a jump, the mean of the two sides.
    ///
    /// # Errors
    /// If `x` is not finite, or the kernel is a Gaussian of unknown width.
    pub fn value(&self, x: &Number, control: &Control) -> Result<Number> {
        x.check_finite()?;
        x.check_no_symbols()?;
        if let Some(family) = self.family() {
            return family::value(family, x);
        }
        match self.form() {
            KernelForm::Piecewise(spline) => {
                limits::EXACT_DIGITS.check_estimate(x.storage_digits() * spline.degree() as f64)?;
                Ok(spline.value(x))
            }
            KernelForm::Gaussian(sigma) => {
                let z = x.divide(sigma, control)?;
                let height = (-&z.checked_mul(&z)?.over(2)).exp(control)?;
                height.divide(
                    &(sigma * &Number::pi().times_int(2).sqrt(control)?),
                    control,
                )
            }
            KernelForm::UnknownGaussian => Err(width_unknown()),
        }
    }

    /// The highest degree of polynomial that the kernel's shifts reproduce, proved piece by piece;
    /// `None` if they do not reproduce constants.
    ///
    /// # Errors
    /// Only if it is interrupted.
    pub fn reproduction_degree(&self, control: &Control) -> Result<Option<usize>> {
        let Some(spline) = self.spline().filter(|_| !self.is_derivative()) else {
            return Ok(None);
        };
        let prove = || match self.family() {
            Some(family) => reproduction::proved_degree(family, control),
            None => reproduction::proved_degree(spline, control),
        };
        built_once(&self.0.reproduction_degree, prove).copied()
    }

    /// The polynomial c(k) for which the sum of c(k) phi(x - k) is x^power.
    ///
    /// # Errors
    /// If the kernel does not reproduce that power.
    pub fn reproduce(&self, power: usize, control: &Control) -> Result<Polynomial> {
        let is_reproduced = self.reproduction_degree(control)? >= Some(power);
        let wanted = match (self.family(), self.spline()) {
            (Some(family), _) if is_reproduced => {
                reproduction::coefficients(family, power).remove(power)
            }
            (_, Some(spline)) if is_reproduced => {
                reproduction::coefficients(spline, power)[power].map(Number::from_gmp)
            }
            _ => return Err(self.cannot_reproduce(power, control)),
        };
        Ok(Polynomial::from_univariate(&wanted, Variable::K))
    }

    /// The coefficients for each power up to `highest` that the kernel reproduces.
    pub(crate) fn reproduction_coefficients(
        &self,
        highest: usize,
        control: &Control,
    ) -> Result<Vec<Piece>> {
        self.check_no_symbols()?;
        Ok(match (self.form(), self.reproduction_degree(control)?) {
            (KernelForm::Piecewise(spline), Some(degree)) => {
                reproduction::coefficients(spline, degree.min(highest))
            }
            (KernelForm::Piecewise(_), None)
            | (KernelForm::Gaussian(_) | KernelForm::UnknownGaussian, _) => Vec::new(),
        })
    }

    pub(crate) fn cannot_reproduce(
        &self,
        power: usize,
        control: &Control,
    ) -> crate::control::Error {
        let reach = match self.reproduction_degree(control) {
            Ok(Some(degree)) => format!("reproduces polynomials only up to degree {degree}"),
            Ok(None) => "reproduces no polynomial exactly".to_owned(),
            Err(error) => return error,
        };
        let name = self.0.name.as_deref().unwrap_or("this kernel");
        invalid!(
            "{name} {reach}, but degree {power} is needed; generalized moments work with any kernel (see design_weight)"
        )
    }

    /// The width of a Gaussian, if that is known only as a real.
    pub(crate) fn real_sigma(&self) -> Option<&Real> {
        match self.form() {
            KernelForm::Gaussian(sigma) => sigma.as_real(),
            KernelForm::Piecewise(_) | KernelForm::UnknownGaussian => None,
        }
    }

    pub(crate) fn form(&self) -> &KernelForm {
        &self.0.form
    }

    pub(crate) fn table(&self) -> Result<&KernelTable> {
        self.check_no_symbols()?;
        match self.form() {
            KernelForm::Piecewise(spline) => Ok(self
                .0
                .table
                .get_or_init(|| KernelTable::piecewise(spline).into())),
            KernelForm::Gaussian(sigma) => Ok(self
                .0
                .table
                .get_or_init(|| KernelTable::gaussian(sigma.to_f64(), GAUSSIAN_FLOOR).into())),
            KernelForm::UnknownGaussian => Err(width_unknown()),
        }
    }

    /// The interval outside which the kernel is zero, or negligible in doubles.
    pub(crate) fn support(&self) -> Result<[Rational; 2]> {
        if let KernelForm::Piecewise(spline) = self.form() {
            return Ok(spline.support().map(Rational::clone));
        }
        let width = self.table()?.taps as i32;
        Ok([(-width, 2).into(), (width, 2).into()])
    }
}

/// A fraction, or a rational function of symbols.
fn rational(value: &Number) -> Result<Number> {
    limits::SHAPE_DIGITS.check_estimate(value.storage_digits())?;
    let exact = value.float_made_exact();
    let has_fractions = |formula: &Formula| {
        formula
            .parts()
            .iter()
            .all(|terms| terms.0.values().all(Number::is_rational))
    };
    let is_rational = exact
        .as_formula()
        .map_or(exact.is_rational(), has_fractions);
    ensure!(
        is_rational,
        "a kernel's knots and coefficients must be rational, and {value} is not"
    );
    Ok(exact)
}

fn width_unknown() -> crate::control::Error {
    invalid!(
        "the width of gaussian(\"auto\") is only known once reconstruct has fitted it; give a kernel such as bspline(6)"
    )
}
