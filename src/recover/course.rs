//! The stages that each method goes through, for a shape p <= 0.
//!
//! The paper's pipeline (Section IV) is annihilation, then signs, then consistency, and each of its
//! methods stops at its own stage. No stage is helped by a later one, so that they can be compared.

use nalgebra::DVector;

use super::camera::Camera;
use super::cells::{self, within_limits};
use super::coarse_to_fine;
use super::diagnosis::{Answer, NEGLIGIBLE_RESIDUAL, is_reproduced};
use super::errors::Uncertainty;
use super::estimate::Observation;
use super::family::Drawing;
use super::family::polynomial::Implicit;
use super::fit::Fit;
use super::linear::equations::Equations;
use super::linear::least_squares::{self, Solution};
use super::linear::{precise, signed, signs};
use super::problem::Problem;
use super::reconstruction::Stage;
use super::search::as_good;
use super::settings::{Method, Recovery, Solver};
use crate::algebra::Polynomial;
use crate::control::{Control, Error, Result, limits};
use crate::kernel::table::KernelTable;
use crate::number::Kind;
use crate::sampling::Samples;
use crate::shape::Shape;

/// What a method went through, and where it ended.
pub struct Course<'a> {
    /// The stages before the last.
    pub earlier: Vec<Stage>,
    pub end: Answer<'a, Implicit>,
    /// The last stage's polynomial, where it was not computed in doubles.
    pub precise: Option<Polynomial>,
    /// The last stage's shape, where that is some cells of its curve and not `p <= 0`.
    pub cells: Option<Shape>,
    /// Whether the annihilation equations single out the last stage's polynomial, if it came from them.
    pub is_unique: bool,
}

pub fn stage(name: impl ToString, problem: &Problem, fit: &Fit<Implicit>) -> Stage {
    Stage {
        name: name.to_string(),
        polynomial: problem.to_polynomial(&fit.shape.coefficients),
        sample_snr: fit.sample_snr(problem),
    }
}

impl<'a> Course<'a> {
    pub fn fitted(earlier: Vec<Stage>, end: Answer<'a, Implicit>) -> Self {
        Self {
            earlier,
            end,
            precise: None,
            cells: None,
            is_unique: true,
        }
    }

    /// A course that ends at a polynomial which is no least-squares fit.
    pub fn algebraic(problem: &Problem<'a>, fit: Fit<Implicit>, is_unique: bool) -> Self {
        // Only a conic needs error bars here, to tell whether it is an ellipse.
        let errors = || Uncertainty::under_white_noise(problem, &fit);
        let uncertainty = (fit.shape.degree() == 2).then(errors).flatten();
        let end = Answer {
            problem: problem.clone(),
            fit,
            uncertainty,
            simpler: None,
        };
        let mut course = Self::fitted(Vec::new(), end);
        course.is_unique = is_unique;
        course
    }
}

/// Runs the method that `recovery` asks for.
pub fn run<'a>(
    samples: &'a Samples,
    seen: &Observation<'a>,
    recovery: &Recovery,
    control: &Control,
) -> Result<Course<'a>> {
    let (problem, asked) = (&seen.problem, recovery.asked_degree());
    if recovery.method == Method::Best || recovery.start.is_some() {
        let may_be_cells = samples.kind() != Kind::Float && !seen.is_picture();
        let end = if let (Some(start), Some(degree)) = (&recovery.start, asked) {
            let start = Implicit::new(problem.coefficients_of(start, degree)?);
            seen.refined(Fit::new(problem, start, seen.camera), control)?
        } else if may_be_cells && let Some(course) = of_cells(samples, asked, control)? {
            return Ok(course);
        } else {
            seen.searched::<Implicit>(asked, control)?
        };
        let start = Fit::new(problem, end.fit.start.clone(), seen.camera);
        return Ok(Course::fitted(vec![stage("start", problem, &start)], end));
    }
    // The paper's stages cannot choose a degree, so the search chooses it for them.
    let search = || coarse_to_fine::best::<Implicit>(problem, seen.camera, None, control);
    let degree = asked.map_or_else(|| search().map(|(_, fit)| fit.shape.degree()), Ok)?;
    let mut course = match recovery.method {
        Method::Moments => plain_moments(samples, problem, degree, recovery.solver, control)?,
        _ => pipeline(samples, seen, degree, recovery, control)?,
    };
    // Exact and real samples have told by the rank of their equations whether a lower degree would do.
    let is_open = course.end.fit.stop.is_none() && course.is_unique && course.precise.is_none();
    if is_open && course.end.is_acceptable() {
        course.end.simpler = as_good(problem, &course.end.fit, control)?.map(|lower| lower.shape);
    }
    Ok(course)
}

/// Algorithm 1 on exact or real samples, if it shows a shape that no inequality gives. With no
/// degree, the lowest whose equations have a solution is taken.
fn of_cells<'a>(
    samples: &'a Samples,
    degree: Option<usize>,
    control: &Control,
) -> Result<Option<Course<'a>>> {
    let problem = Problem::centred(samples)?;
    for degree in degree.map_or(2..=limits::SHAPE_DEGREE.max, |degree| degree..=degree) {
        // Doubles show at little cost that there is no solution, or that one inequality does.
        let Some(equations) = Equations::plain_if_allowed(samples, &problem, degree, control)?
        else {
            break;
        };
        let solution = least_squares::renormalized(&equations, control)?;
        if solution.noise() >= NEGLIGIBLE_RESIDUAL {
            continue;
        }
        if is_reproduced(&problem, &linear_fit(&problem, solution.coefficients)) {
            break;
        }
        match plain_moments(samples, &problem, degree, Solver::Weighted, control) {
            Ok(course) if course.cells.is_none() => {}
            Err(Error::Limit { .. }) => break,
            Err(Error::Invalid(why)) if why == precise::TOO_FEW_DIGITS => break,
            outcome => return outcome.map(Some),
        }
    }
    Ok(None)
}

/// The paper's Algorithm 1. Exact or real samples are solved again in their own kind of number,
/// unless the answer rests on their signs, which have no more digits to give.
fn plain_moments<'a>(
    samples: &Samples,
    problem: &Problem<'a>,
    degree: usize,
    solver: Solver,
    control: &Control,
) -> Result<Course<'a>> {
    let equations = Equations::plain(samples, problem, degree, control)?;
    let solution = solve(problem, &equations, solver, None, control)?;
    let is_steered_by_signs = solver == Solver::Signed && solution.noise() > NEGLIGIBLE_RESIDUAL;
    if samples.kind() == Kind::Float || is_steered_by_signs {
        let fit = linear_fit(problem, solution.coefficients);
        return Ok(Course::algebraic(problem, fit, solution.is_unique));
    }

    let precise = precise::solve(samples, problem, &equations, &solution, control)?;
    let coefficients = problem.coefficients_of(&precise.polynomial, degree)?;
    let mut fit = linear_fit(problem, coefficients.clone());
    let sign = fit.shape.coefficients.dot(&coefficients).signum() as i64;
    let shown = || cells::shown(samples, problem, &precise.polynomial, &control.quiet());
    let mut cells = None;
    if solution.noise() < NEGLIGIBLE_RESIDUAL
        && !is_reproduced(problem, &fit)
        && let Some((shape, coverage)) = within_limits(shown())?.flatten()
    {
        let nodes = fit.drawing.nodes.clone();
        fit.drawing = Drawing { coverage, nodes }.into();
        (cells, fit) = (Some(shape), fit.against(problem));
    }
    Ok(Course {
        cells,
        precise: Some(precise.polynomial.scaled(&sign.into())),
        ..Course::algebraic(problem, fit, precise.is_unique)
    })
}

/// Sections IV-A, IV-B and IV-C of the paper, as far as the method goes.
fn pipeline<'a>(
    samples: &Samples,
    seen: &Observation<'a>,
    degree: usize,
    recovery: &Recovery,
    control: &Control,
) -> Result<Course<'a>> {
    let (problem, weight) = (&seen.problem, recovery.weight.as_ref());
    let equations = Equations::generalized(samples, problem, degree, weight, control)?;
    let edge_kernel = Some(samples.kernel().table()?).filter(|_| weight.is_none());
    let solution = solve(problem, &equations, recovery.solver, edge_kernel, control)?;
    let annihilated = linear_fit(problem, solution.coefficients);
    if recovery.method == Method::Generalized {
        return Ok(Course::algebraic(problem, annihilated, solution.is_unique));
    }

    let mut earlier = vec![stage(Method::Generalized, problem, &annihilated)];
    let coefficients = signs::solve(problem, &equations, recovery.solver, control)?;
    let signed = linear_fit(problem, coefficients);
    if recovery.method == Method::Signs {
        let course = Course::algebraic(problem, signed, true);
        return Ok(Course { earlier, ..course });
    }

    earlier.push(stage(Method::Signs, problem, &signed));
    Ok(Course::fitted(earlier, seen.refined(signed, control)?))
}

/// `edge_kernel` lets the signed solver add the rows of small windows made from that kernel.
fn solve(
    problem: &Problem,
    equations: &Equations,
    solver: Solver,
    edge_kernel: Option<&KernelTable>,
    control: &Control,
) -> Result<Solution> {
    match solver {
        Solver::Paper => least_squares::with_constant_fixed(equations),
        Solver::Weighted => least_squares::renormalized(equations, control),
        Solver::Signed => signed::solve(problem, equations, edge_kernel, control),
    }
}

/// A solution of the annihilation equations, which leave its sign open.
fn linear_fit(problem: &Problem, coefficients: DVector<f64>) -> Fit<Implicit> {
    let shape = Implicit::new(problem.oriented(coefficients));
    Fit::new(problem, shape, Camera::plain(problem))
}
