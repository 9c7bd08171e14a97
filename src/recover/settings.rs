//! What a reconstruction is asked to do.

use std::fmt;
use std::str::FromStr;

use crate::algebra::Polynomial;
use crate::control::{Control, Error, Result, ensure, invalid, limits};
use crate::weight::Weight;

/// How far [`reconstruct`](crate::reconstruct) goes. The first four stop at their own stage, with no help from later ones.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Method {
    /// The paper's Algorithm 1: annihilation with plain moments.
    Moments,
    /// Annihilation with generalized moments, over sliding windows.
    Generalized,
    /// The same, constrained by the signs that the samples show.
    Signs,
    /// The paper's whole pipeline: signs, then consistency with the samples.
    Consistent,
    /// A search for the least-squares fit to the samples.
    #[default]
    Best,
}

/// Each method with its name, in the order of the variants.
pub(crate) const METHODS: [(Method, &str); 5] = [
    (Method::Moments, "moments"),
    (Method::Generalized, "generalized"),
    (Method::Signs, "signs"),
    (Method::Consistent, "consistent"),
    (Method::Best, "best"),
];

impl Method {
    pub(crate) fn takes_solver(self) -> bool {
        self != Self::Best
    }

    pub(crate) fn takes_weight(self) -> bool {
        !matches!(self, Self::Moments | Self::Best)
    }
}

impl fmt::Display for Method {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(METHODS[*self as usize].1)
    }
}

impl FromStr for Method {
    type Err = Error;
    fn from_str(name: &str) -> Result<Self> {
        let known = METHODS.iter().find(|method| method.1 == name);
        let names = METHODS.map(|method| format!("{:?}", method.1)).join(", ");
        let unknown = || invalid!("unknown method {name:?}; the methods are {names}");
        Ok(known.ok_or_else(unknown)?.0)
    }
}

/// How the annihilation equations are solved.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Solver {
    /// Each equation counts according to its noise, which removes the bias of plain least squares.
    #[default]
    Weighted,
    /// Plain least squares with a00 = 1, as in the paper.
    Paper,
    /// As `Weighted`, with a price on each point where p has the wrong sign for the samples. With
    /// generalized moments and no weight of the caller's, it also uses small windows along the edge.
    Signed,
}

/// Each solver with its name.
pub(crate) const SOLVERS: [(&str, Solver); 3] = [
    ("weighted", Solver::Weighted),
    ("paper", Solver::Paper),
    ("signed", Solver::Signed),
];

/// What [`reconstruct`](crate::reconstruct) does.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Recovery {
    /// `None` picks the lowest degree that the samples support.
    pub degree: Option<usize>,
    /// [`Method::Best`] by default.
    pub method: Method,
    /// For the four methods that use annihilation.
    pub solver: Solver,
    /// For generalized moments; by default a window chosen to fit the grid and kernel.
    pub weight: Option<Weight>,
    /// Refines from this polynomial alone, in place of any earlier stage or search.
    pub start: Option<Polynomial>,
}

impl Recovery {
    /// The default method at a given degree.
    pub fn of_degree(degree: usize) -> Self {
        Self {
            degree: Some(degree),
            ..Self::default()
        }
    }

    /// The degree that was given, or else that of the start. `None` leaves it to the search.
    pub(super) fn asked_degree(&self) -> Option<usize> {
        let of_start = self.start.as_ref().map(|start| start.degree().max(1));
        self.degree.or(of_start)
    }

    /// For a solver that the caller chose.
    pub(crate) fn warn_if_solver_is_unused(&self, control: &Control) {
        if self.start.is_some() {
            control
                .warn("the solver is ignored: with a start, no annihilation equations are solved");
        } else if !self.method.takes_solver() {
            control.warn(
                "the solver is ignored: the default method \"best\" takes none; \
                 give method=\"generalized\" or \"moments\" to use it",
            );
        }
    }

    pub(super) fn check(&self) -> Result<()> {
        let (method, weight, start) = (self.method, &self.weight, &self.start);
        let given = start.as_ref().map_or(0, Polynomial::degree);
        ensure!(self.degree != Some(0), "the degree must be at least 1");
        let degree = self.degree.unwrap_or(given);
        limits::SHAPE_DEGREE.check(degree.max(given))?;
        ensure!(
            given <= degree,
            "the start has degree {given}, more than {degree}"
        );
        let refines = matches!(method, Method::Consistent | Method::Best);
        ensure!(
            start.is_none() || refines,
            "method \"{method}\" takes no start; only \"consistent\" and \"best\" refine one"
        );

        ensure!(
            weight.is_none() || method.takes_weight(),
            "method \"{method}\" takes no weight; \"generalized\", \"signs\" and \"consistent\" do"
        );
        Ok(())
    }
}
