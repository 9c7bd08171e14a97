//! Checks the theorem on one example: every solution of the equations must contain the boundary.
//!
//! The moments come from integration alone, and the boundary from the shape's definition alone. This
//! file chooses the kind of proof and the precision; each kind has a file of its own.

use super::annihilation::{RowSet, System};
use super::centring::Centring;
use super::example::{Example, KnownSolutions, Solutions};
use super::structural_rank::{self, Symmetries};
use super::verification::{Verification, VerifyOptions};
use super::{enclosed, evidence, exact, family};
use crate::algebra::{Polynomial, graded};
use crate::control::{Control, Result, bail, ensure, limits};
use crate::geometry::Views;
use crate::moments::{
    Moments, Relations, plain_moments_for, sample_moments_as_balls, samples_under_design,
};
use crate::number::{Bound, Kind, Number};
use crate::sampling::Samples;
use crate::shape::Shape;
use crate::weight::Weight;

/// Numerical work starts with this many digits more than are shown.
const SPARE_DIGITS: u32 = 10;

/// Where the theorem promises a rank, the digits double until it shows or they pass this.
const MOST_DIGITS: u32 = 3000;

/// Where the theorem promises no rank, one that has stopped rising is believed from this many digits at the latest.
const MOST_DIGITS_FOR_SMALL_PARTS: u32 = 450;

/// Up to this degree, 28 unknowns, exact elimination copes with moments that mix pi and square roots.
const HIGHEST_MIXED_DEGREE: usize = 6;

/// Verifies the theorem on a shape. With exact or float data and a polynomial weight the verdict is
/// a proof wherever one can be found, and [`Verification::proved`] says whether it is.
///
/// # Errors
/// If the shape is unbounded, or the degree is 0. A theorem that fails is no error.
pub fn verify(shape: &Shape, options: &VerifyOptions, control: &Control) -> Result<Verification> {
    if shape.has_symbols() {
        return family::verify(shape, options, control);
    }
    if let Some(samples) = samples_under_design(shape, options.weight.as_ref(), control)? {
        return verify_samples(&samples, shape, options, control);
    }
    shape.exactly_or_enclosed(options.digits.unwrap_or(control.digits()), |shape| {
        let (example, rows) = (Example::new(shape, options, control)?, options.row_set());
        let found = Verifier::new(&example, options, rows)?.solve(rows)?;
        example.report(rows, found)
    })
}

/// The least N for which the theorem's conclusion holds with the rows r + s <= N. The options' own
/// rows are not used. It warns unless both that and the failure of fewer rows are proved.
///
/// # Errors
/// As for [`verify`], or if the weight is a designed one, or the conclusion fails even with the full rows.
pub fn least_rows(shape: &Shape, options: &VerifyOptions, control: &Control) -> Result<usize> {
    let is_polynomial = options
        .weight
        .as_ref()
        .is_none_or(|weight| weight.polynomials().is_some());
    ensure!(
        is_polynomial,
        "least_rows needs a polynomial weight, not a designed one"
    );
    if shape.has_symbols() {
        return family::least_rows(shape, options, control);
    }
    let digits = options.digits.unwrap_or(control.digits());
    shape.exactly_or_enclosed(digits, |shape| {
        least_rows_of(&Example::new(shape, options, control)?, options)
    })
}

fn least_rows_of(example: &Example, options: &VerifyOptions) -> Result<usize> {
    let (most, control) = (2 * example.degree - 1, example.control);
    let mut verifier = Verifier::new(example, options, RowSet::up_to(most))?;

    let mut is_failure_proved = true;
    for highest in 0..=most {
        let rows = RowSet::up_to(highest);
        if verifier.structural_failure(rows)?.is_some() {
            continue;
        }
        let found = verifier.solve(rows)?;
        if !example.holds(&found) {
            is_failure_proved &= !found.grounds.is_empty();
            continue;
        }
        if found.grounds.is_empty() {
            control.warn(&format!(
                "that the rows r + s <= {highest} are enough is numerical evidence, not a proof"
            ));
        } else if !is_failure_proved {
            control.warn(&format!(
                "the rows r + s <= {highest} are proved to be enough; that fewer fail is numerical evidence only"
            ));
        }
        return Ok(highest);
    }
    let causes: String = example
        .failed_hypotheses
        .iter()
        .map(|cause| format!("; {cause}"))
        .collect();
    bail!("the conclusion fails even with the full rows, r + s <= {most}{causes}")
}

/// Verifies the theorem on moments taken from samples. The shape gives only the boundary to
/// compare with. Only exact samples give a proof, and it is about them: nothing checks that they
/// are that shape's.
///
/// # Errors
/// As for [`verify`] and [`sample_moments`](crate::sample_moments).
pub fn verify_samples(
    samples: &Samples,
    shape: &Shape,
    options: &VerifyOptions,
    control: &Control,
) -> Result<Verification> {
    let shape = samples
        .half_width()
        .map_or(Ok(shape.clone()), |half_width| shape.clip(half_width))?;
    let (example, rows) = (Example::new(&shape, options, control)?, options.row_set());
    let moments = sample_moments_as_balls(
        samples,
        rows.order(example.degree)?,
        example.weight.as_ref(),
        control,
    )?;
    let system = System::new(&moments, example.degree, rows)?;
    if moments.kind() == Kind::Exact && options.digits.is_none() {
        let mut found = exact::solutions(&example, None, &system)?;
        if !found.grounds.is_empty() {
            found
                .grounds
                .push("the samples are taken to be those of the shape".to_owned());
        }
        return example.report(rows, found);
    }
    let data_digits = moments
        .known(0, 0)
        .and_then(|area| Number::shown_digits([area]));
    let digits = data_digits.or(options.digits).unwrap_or(control.digits());
    example.report(
        rows,
        evidence::solutions(&example, None, &system, digits, digits)?,
    )
}

/// The moments at one precision.
struct Round {
    digits: u32,
    plain: Moments,
    weighted: Moments,
}

/// Solves systems of one example, keeping its moments from one to the next.
struct Verifier<'a> {
    example: &'a Example<'a>,
    known: KnownSolutions,
    /// The coordinates of the moments, if they are not the user's.
    centring: Option<Centring>,
    /// In those coordinates.
    weight: Option<Weight>,
    order: usize,
    /// The digits that the caller asked for.
    asked: Option<u32>,
    /// Each has twice the digits of the one before.
    rounds: Vec<Round>,
    /// The first round's moments, with those that a symmetry cancels at exactly zero.
    symmetric: Option<Moments>,
}

impl<'a> Verifier<'a> {
    /// For systems of no more than these rows.
    fn new(example: &'a Example, options: &VerifyOptions, rows: RowSet) -> Result<Self> {
        let (known, order) = (example.known_solutions()?, rows.order(example.degree)?);
        let centring = match example
            .is_certain()
            .then(|| Centring::of(&example.views, example.control))
        {
            // Such a shape is not centred, and its moments are enclosed where it stands.
            Some(Err(error)) if limits::is_past_exact_geometry(&error) => None,
            found => found.transpose()?.flatten(),
        };
        let weight = example.weight.as_ref().map(|weight| match &centring {
            Some(centring) => centring.weight(weight),
            None => weight.clone(),
        });
        let mut verifier = Self {
            example,
            known,
            centring,
            weight,
            order,
            asked: options.digits,
            rounds: Vec::new(),
            symmetric: None,
        };
        verifier.add_round(verifier.shown_digits() + SPARE_DIGITS)?;
        Ok(verifier)
    }

    fn shown_digits(&self) -> u32 {
        self.asked.unwrap_or(self.example.control.digits())
    }

    fn weighted(&self, plain: Moments) -> Result<Moments> {
        match &self.weight {
            Some(weight) => plain.weighted(weight, self.example.control),
            None => Ok(plain),
        }
    }

    fn views(&self) -> &Views {
        self.centring
            .as_ref()
            .map_or(&self.example.views, |centring| &centring.views)
    }

    /// The known solutions in the coordinates of the moments.
    fn centred_solutions(&self) -> Result<Vec<Polynomial>> {
        let centred = |solution: &Polynomial| match &self.centring {
            Some(centring) => centring.polynomial(solution, self.example.control),
            None => Ok(solution.clone()),
        };
        self.known.basis.iter().map(centred).collect()
    }

    /// No verdict may rest on moments that contradict the divergence theorem. The boundary of a shape with
    /// real data is only that of its midpoints, so it may fail without a fault.
    fn check_known_solutions(&self, system: &System) -> Result<()> {
        if self.example.is_certain() {
            for solution in self.centred_solutions()? {
                if !enclosed::solves(self.example, system, &solution)? {
                    return Err(self.known.contradiction());
                }
            }
        }
        Ok(())
    }

    fn add_round(&mut self, digits: u32) -> Result<()> {
        let plain = match self
            .rounds
            .first()
            .filter(|first| first.plain.kind() == Kind::Exact)
        {
            Some(first) => first.plain.clone(),
            None => plain_moments_for(
                self.views(),
                self.order,
                self.weight.as_ref(),
                digits,
                Relations::Forbidden,
                self.example.control,
            )?,
        };
        self.rounds.push(Round {
            digits,
            weighted: self.weighted(plain.clone())?,
            plain,
        });
        Ok(())
    }

    /// The system of a round, and its digits.
    fn system(&mut self, rows: RowSet, round: usize) -> Result<(System, u32)> {
        if round == self.rounds.len() {
            let lost = if round == 1 && self.centring.is_none() {
                self.example.digits_lost_to_position()?
            } else {
                0
            };
            self.add_round(2 * self.rounds[round - 1].digits + lost)?;
        }
        let Round {
            digits, weighted, ..
        } = &self.rounds[round];
        Ok((System::new(weighted, self.example.degree, rows)?, *digits))
    }

    /// What proves, by exact zeros alone, that the conclusion fails with these rows.
    fn structural_failure(&mut self, rows: RowSet) -> Result<Option<Vec<String>>> {
        if !self.example.is_certain() {
            return Ok(None);
        }
        let moments = match self.symmetric.take() {
            Some(moments) => moments,
            None => {
                let plain = &self.rounds[0].plain;
                let symmetries = Symmetries::of(&self.views().shape, plain, self.example.control)?;
                self.weighted(plain.with_zeros(|i, j| symmetries.cancels(i, j)))?
            }
        };
        let system = System::new(self.symmetric.insert(moments), self.example.degree, rows)?;
        structural_rank::grounds(self.example, &system)
    }

    fn has_exact_moments(&self) -> bool {
        self.rounds[0].weighted.kind() == Kind::Exact
            && self.example.is_certain()
            && self.centring.is_none()
    }

    /// Whether a proof would count as exact.
    fn is_exact(&self) -> bool {
        self.has_exact_moments() && self.example.kind == Kind::Exact && self.asked.is_none()
    }

    /// Exact moments that are all rational multiples of one number are as good as rational. Others
    /// grow in their powers of pi and their square roots with every pivot.
    fn is_elimination_cheap(&self) -> bool {
        let moments = &self.rounds[0].weighted;
        let all = || graded::exponents(moments.order()).filter_map(|(i, j)| moments.known(i, j));
        let is_multiple = |first: &Number, other: &Number| {
            other
                .divide_in_kind(first)
                .is_some_and(|ratio| ratio.is_rational())
        };
        self.example.degree <= HIGHEST_MIXED_DEGREE
            || all()
                .find(|moment| !moment.is_plain_zero())
                .is_none_or(|first| all().all(|other| is_multiple(first, other)))
    }

    fn solve(&mut self, rows: RowSet) -> Result<Solutions> {
        let example = self.example;
        let is_exact = self.is_exact();
        // With a rational boundary the null space is found modulo primes, faster than any minor.
        if is_exact
            && example.polynomial.numbers().all(Number::is_rational)
            && self.is_elimination_cheap()
        {
            let (system, _) = self.system(rows, 0)?;
            return exact::solutions(example, Some(&self.known), &system);
        }

        let mut previous_rank = None;
        for round in 0.. {
            let (system, digits) = self.system(rows, round)?;
            let rank = enclosed::rank(example, &self.known, &system, digits)?;
            if example.is_certain()
                && let Some(found) = enclosed::solutions(example, &self.known, &system, &rank)?
            {
                // Digits that were asked for are those of the gap, though the proof needs none.
                let has_digits = |digits: u32| {
                    rank.inverse_norm * rank.radius * Bound::count(10).pow(digits as usize)
                        < Bound::ONE
                };
                if !self.asked.is_none_or(has_digits) && digits <= MOST_DIGITS {
                    continue;
                }

                self.check_known_solutions(&system)?;
                return Ok(if is_exact {
                    Solutions {
                        exact: true,
                        residual: 0.into(),
                        gap: None,
                        ..found
                    }
                } else {
                    found
                });
            }

            // Too few digits make small singular values look like zeros, and so invent solutions.
            let is_at_ceiling = rank.rank == system.pattern.rows();
            let is_steady = previous_rank.replace(rank.rank) == Some(rank.rank)
                && digits >= self.digits_for_small_parts();
            if is_at_ceiling || digits > MOST_DIGITS || is_steady && !self.is_rank_promised(rows)? {
                return self.without_known_solutions(rows, &system, digits);
            }
        }
        unreachable!("the digits double in every round")
    }

    /// Long numbers can describe a part so small that it shows only in far digits of the moments.
    fn digits_for_small_parts(&self) -> u32 {
        if !self.example.is_certain() {
            return 0;
        }
        let lengths = self
            .example
            .views
            .shape
            .numbers()
            .into_iter()
            .map(Number::storage_digits);
        let wanted = lengths.fold(0.0, f64::max) * self.example.degree as f64;
        MOST_DIGITS_FOR_SMALL_PARTS.min(wanted as u32)
    }

    /// Whether the theorem says that the known solutions are all, so that more digits should show it.
    /// That only decides how long to try.
    fn is_rank_promised(&self, rows: RowSet) -> Result<bool> {
        let example = self.example;
        Ok(example.is_certain()
            && rows.has_full_rows(example.degree)
            && example.failed_hypotheses.is_empty()
            && example.is_boundary_minimal()?)
    }

    /// For a system that seems to have more solutions than the known ones.
    fn without_known_solutions(
        &mut self,
        rows: RowSet,
        system: &System,
        digits: u32,
    ) -> Result<Solutions> {
        let is_exact = self.is_exact();
        let failure = if is_exact && self.is_elimination_cheap() {
            None
        } else {
            self.structural_failure(rows)?
        };
        if self.has_exact_moments() && failure.is_none() {
            let found = exact::solutions(self.example, Some(&self.known), system)?;
            return Ok(Solutions {
                exact: found.exact && is_exact,
                ..found
            });
        }
        self.check_known_solutions(system)?;
        let (example, centring) = (self.example, self.centring.as_ref());
        let mut found =
            evidence::solutions(example, centring, system, digits, self.shown_digits())?;
        let centred = self.centred_solutions()?;
        for (solution, &contains) in found.basis.iter_mut().zip(&found.contains) {
            let place = centred
                .iter()
                .position(|known| solution.may_be_proportional_to(known));
            if let Some(place) = place.filter(|_| contains) {
                *solution = self.known.basis[place].clone();
            } else if let Some(centring) = centring {
                *solution = centring.polynomial_for_user(solution, example.control)?;
            }
        }
        match failure {
            Some(grounds) if !self.example.holds(&found) => Ok(Solutions { grounds, ..found }),
            Some(_) => bail!(
                "the conclusion fails, but {digits} digits show no solution that misses the boundary; give more digits="
            ),
            None => Ok(found),
        }
    }
}
