//! Moments: exact, high-precision and from samples.

mod basis;
mod central;
mod closed_form;
mod noise_gain;
pub(crate) mod of_family;
mod of_samples;
mod of_shape;
mod perimeter;
#[cfg(test)]
mod tests;

use crate::algebra::{Grid, Univariate, graded};
use crate::control::{Control, Error, Result, invalid, limits};
use crate::number::{Kind, Number, Ring};
use crate::sampling::{Samples, noise_in_stream};
use crate::shape::Point;
use crate::weight::Weight;
pub use basis::{MomentBasis, moment_basis};
pub(crate) use central::central_moments;
pub use noise_gain::{NoiseGain, noise_gain};
pub use of_samples::sample_moments;
pub(crate) use of_samples::sample_moments_as_balls;
pub use of_shape::moments;
pub(crate) use of_shape::{Relations, integral, plain_moments_for, samples_under_design};
pub(crate) use perimeter::perimeter;

/// Entry (i, j) is for x^i y^j; `None` where it is not known.
type MomentGrid = Grid<Option<Number>>;

/// The integrals over a shape of `x^i y^j f(x) h(y)` for `i + j <= order`, where f h is the weight.
#[derive(Debug, Clone)]
#[cfg_attr(not(exact_layers), derive(PartialEq))]
#[cfg_attr(feature = "python", derive(serde::Serialize, serde::Deserialize))]
pub struct Moments {
    order: usize,
    values: MomentGrid,
    /// The integrals of the same functions differentiated in x, and in y, to one order more.
    /// The annihilation equations are made of these. Plain moments derive them on demand.
    derivatives: Option<[MomentGrid; 2]>,
    /// The error to give for an entry that is within the order but not known.
    #[cfg_attr(feature = "python", serde(with = "crate::number::serial"))]
    why_missing: Option<Error>,
}

fn table(order: usize, entry: impl Fn(usize, usize) -> Option<Number>) -> MomentGrid {
    Grid::from_fn(order + 1, order + 1, |i, j| {
        if i + j <= order { entry(i, j) } else { None }
    })
}

fn lookup(table: &MomentGrid, i: usize, j: usize) -> Option<&Number> {
    if i < table.rows() && j < table.columns() {
        table[(i, j)].as_ref()
    } else {
        None
    }
}

impl Moments {
    /// From plain moments in graded order.
    fn plain(order: usize, values: &[Number]) -> Self {
        Self {
            order,
            values: table(order, |i, j| Some(values[graded::index(i, j)].clone())),
            derivatives: None,
            why_missing: None,
        }
    }

    /// The highest total degree.
    pub fn order(&self) -> usize {
        self.order
    }

    /// The moment of x^i y^j.
    ///
    /// # Errors
    /// If it is past the order, or needs more than the samples' kernel reproduces.
    pub fn get(&self, i: usize, j: usize) -> Result<Number> {
        self.known(i, j)
            .cloned()
            .ok_or_else(|| match &self.why_missing {
                Some(why_missing) if i.saturating_add(j) <= self.order => why_missing.clone(),
                _ => invalid!(
                    "the moment [{i}, {j}] is past order {}, up to which these were computed",
                    self.order
                ),
            })
    }

    pub(crate) fn known(&self, i: usize, j: usize) -> Option<&Number> {
        lookup(&self.values, i, j)
    }

    pub(crate) fn why_missing(&self) -> Option<&Error> {
        self.why_missing.as_ref()
    }

    /// The kind of the least precise moment.
    pub fn kind(&self) -> Kind {
        Kind::of(self.values.entries().iter().flatten())
    }

    /// The centre of mass.
    ///
    /// # Errors
    /// If the area is zero, or the order is 0.
    pub fn centroid(&self, control: &Control) -> Result<Point> {
        let area = self.get(0, 0)?;
        crate::control::ensure!(!area.may_be_zero(), "a shape with no area has no centroid");
        let over_area = |first: Number| {
            first.divide_among(&area, self.values.entries().iter().flatten(), control)
        };
        Ok([over_area(self.get(1, 0)?)?, over_area(self.get(0, 1)?)?])
    }

    /// The integral of the derivative of x^i y^j f(x) h(y) along an axis.
    pub(crate) fn derivative(&self, axis: usize, i: usize, j: usize) -> Option<Number> {
        match (&self.derivatives, axis, i, j) {
            (Some(tables), ..) => lookup(&tables[axis], i, j).cloned(),
            (None, 0, 0, _) | (None, 1, _, 0) => Some(0.into()),
            (None, 0, ..) => Some(self.known(i - 1, j)?.times_int(i as i64)),
            (None, ..) => Some(self.known(i, j - 1)?.times_int(j as i64)),
        }
    }

    /// The generalized moments for a polynomial weight, to as high an order as these plain ones give.
    ///
    /// # Errors
    /// If the moments already have a weight, or stop below this one's degree, or it is a designed
    /// weight.
    pub fn weighted(&self, weight: &Weight, control: &Control) -> Result<Self> {
        crate::control::ensure!(
            self.derivatives.is_none(),
            "these moments already have a weight"
        );
        let [f, h] = weight.polynomials().ok_or_else(|| {
            invalid!("a designed weight applies to a shape or samples, not to moments")
        })?;
        let spent = f.degree() + h.degree();
        let order = self
            .order
            .checked_sub(spent)
            .ok_or_else(|| invalid!("this weight needs moments of order {spent} or more"))?;
        let raised = |p: &Univariate<Number>, power: usize| -> Univariate<Number> {
            std::iter::repeat_n(0.into(), power)
                .chain(p.coefficients().iter().cloned())
                .collect()
        };
        let integral = |along_x: Univariate<Number>, along_y: Univariate<Number>| {
            control.check().ok()?;
            let mut sum = Number::from(0);
            for (i, a) in along_x
                .coefficients()
                .iter()
                .enumerate()
                .filter(|(_, a)| !a.is_plain_zero())
            {
                for (j, b) in along_y
                    .coefficients()
                    .iter()
                    .enumerate()
                    .filter(|(_, b)| !b.is_plain_zero())
                {
                    sum.add_product(&(a * b), self.known(i, j)?);
                }
            }
            Some(sum)
        };
        let values = table(order, |i, j| integral(raised(f, i), raised(h, j)));
        let in_x = table(order + 1, |i, j| {
            integral(raised(f, i).derivative(), raised(h, j))
        });
        let in_y = table(order + 1, |i, j| {
            integral(raised(f, i), raised(h, j).derivative())
        });
        control.check()?;
        Ok(Self {
            order,
            values,
            derivatives: Some([in_x, in_y]),
            why_missing: self.why_missing.clone(),
        })
    }

    /// Plain moments, with those that are known to vanish at exactly zero.
    pub(crate) fn with_zeros(&self, vanishes: impl Fn(usize, usize) -> bool) -> Self {
        let entry = |i, j| {
            if vanishes(i, j) {
                Some(0.into())
            } else {
                self.known(i, j).cloned()
            }
        };
        Self {
            values: table(self.order, entry),
            ..self.clone()
        }
    }

    /// The highest order along x that is known.
    pub(crate) fn known_order(&self) -> usize {
        (0..=self.order)
            .rfind(|&i| self.known(i, 0).is_some())
            .unwrap_or(0)
    }

    pub(crate) fn is_weighted(&self) -> bool {
        self.derivatives.is_some()
    }

    /// The known moments as one row of samples, on which noise and its ratio are defined.
    pub(crate) fn as_samples(&self) -> Result<Samples> {
        Samples::from_rows(&[self.values.entries().iter().flatten().cloned().collect()])
    }

    /// With white noise at an SNR, as for samples. Under a weight, the integrals of the derivatives get
    /// noise of their own at the same SNR.
    pub(crate) fn noisy(&self, snr: &Number, seed: u64, control: &Control) -> Result<Self> {
        let mut result = self.clone();
        let tables =
            std::iter::once(&mut result.values).chain(result.derivatives.iter_mut().flatten());
        for (table, stream) in tables.zip(0..) {
            let clean = Samples::from_rows(&[table.entries().iter().flatten().cloned().collect()])?;
            let noisy = noise_in_stream(&clean, snr, seed, stream, control)?;
            for (entry, value) in table
                .entries_mut()
                .iter_mut()
                .flatten()
                .zip(noisy.rows().flatten())
            {
                *entry = value;
            }
        }
        Ok(result)
    }

    pub(crate) fn try_map(&self, convert: impl Fn(&Number) -> Result<Number>) -> Result<Self> {
        let mut result = self.clone();
        for table in
            std::iter::once(&mut result.values).chain(result.derivatives.iter_mut().flatten())
        {
            for entry in table.entries_mut().iter_mut().flatten() {
                *entry = convert(entry)?;
            }
        }
        Ok(result)
    }
}

/// The order of plain moments from which weighted ones of `order` are made.
fn plain_order(order: usize, weight: Option<&Weight>) -> Result<usize> {
    limits::MOMENT_ORDER.check(order)?;
    let total = order
        + weight
            .and_then(Weight::polynomials)
            .map_or(0, |[f, h]| f.degree() + h.degree());
    limits::MOMENT_ORDER.check(total).map(|()| total)
}
