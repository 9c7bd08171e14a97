//! The cylindrical algebraic decomposition of a solid (Collins, 1975), found exactly.
//!
//! A *critical value* is an x at which the solid's curves meet, turn or end, and a *critical line* is the
//! vertical line there. Between two neighbouring critical lines the curves are disjoint smooth graphs y(x).
//! These are the *branches*, which Collins calls sections, and the regions between them are *sectors*. The
//! branches and sectors over one interval of x make a *stack*.
//!
//! A sector is all inside the solid or all outside, so one rational point decides its *colour*. A branch across
//! which the colour changes is an *edge*.

use std::sync::OnceLock;

use rug::{Float, Rational};

use super::coprime::arranged;
use super::solid::{IrreducibleComponent, Solid};
use crate::algebra::roots::complex::{Complex, complex_roots};
use crate::algebra::{RealRoot, SurdPolynomial};
use crate::control::{Control, Result, built_once};
use crate::number::{Number, Ring};
use crate::shape::Point;

/// An irreducible component, with the x at which its branches are singular.
pub struct Curve {
    pub component: IrreducibleComponent,
    /// Square-free; its complex roots include every singularity of the curve's branches y(x).
    /// Those of the leading coefficient in y are among them.
    pub critical: SurdPolynomial,
    /// Whether the resultant with the derivative in y has no repeated root.
    pub is_critical_simple: bool,
    complex_critical: OnceLock<Vec<Complex<Float>>>,
}

impl Curve {
    fn new(component: IrreducibleComponent, control: &Control) -> Result<Self> {
        let polynomial = &component.polynomial;
        let resultant = match polynomial.degree() {
            0 | 1 => polynomial.leading(),
            _ => polynomial.resultant_in_y(&polynomial.derivative(), control)?,
        };
        let critical = resultant.square_free(control)?;
        Ok(Self {
            is_critical_simple: critical.degree() == resultant.degree(),
            component,
            critical,
            complex_critical: OnceLock::new(),
        })
    }

    /// The roots of `critical` above the real axis. They are found once, for every pass of a quadrature.
    pub fn complex_critical(&self, control: &Control) -> Result<&[Complex<Float>]> {
        let find = || Ok(complex_roots(&self.critical, 0, control)?.upper);
        Ok(built_once(&self.complex_critical, find)?)
    }

    /// The x at which it may meet another curve, within the spans of both.
    fn meetings(&self, other: &Self, control: &Control) -> Result<Vec<RealRoot>> {
        let (component, other) = (&self.component, &other.component);
        let (from, to) = (
            component.span[0].max(other.span[0]),
            component.span[1].min(other.span[1]),
        );
        if from > to || component.polynomial.degree() == 0 || other.polynomial.degree() == 0 {
            return Ok(Vec::new());
        }

        control.check()?;
        let resultant = component
            .polynomial
            .resultant_in_y(&other.polynomial, control)?;
        let mut roots = RealRoot::all(resultant.square_free(control)?, control)?;
        roots.retain(|root| root.high >= from && root.low <= to);
        Ok(roots)
    }
}

/// An x at which curves meet, turn or end.
pub struct CriticalValue {
    pub x: RealRoot,
    /// The curves that have a critical point here by themselves, apart from meeting another.
    pub critical_for: Vec<usize>,
}

/// One graph y(x) of a curve across a stack. `y` is its height at the stack's `x`.
pub struct Branch {
    pub curve: usize,
    /// Its place among the real roots of its curve, from below.
    pub rank: usize,
    pub y: RealRoot,
}

/// The branches and sectors between two critical values: stack i lies between values i - 1 and i. `x` is a
/// sample point in that interval.
pub struct Stack {
    pub x: Rational,
    pub branches: Vec<Branch>,
    /// A y in each sector, from below.
    pub heights: Vec<Rational>,
}

/// The critical values and the stacks are in order from left to right.
pub struct Decomposition {
    pub curves: Vec<Curve>,
    pub critical_values: Vec<CriticalValue>,
    pub stacks: Vec<Stack>,
}

/// For each stack and branch: 1 if the shape ends there going up, -1 if it begins, 0 if neither.
pub type Jumps = Vec<Vec<i8>>;

/// Neighbouring stacks across which the same branches of one curve are edges and stay smooth.
#[derive(Debug, Clone)]
pub struct Run {
    pub curve: usize,
    /// The indices of the critical values at its two ends.
    pub ends: [usize; 2],
    /// Each edge's rank and jump.
    pub edges: Vec<(usize, i8)>,
    pub real_roots: usize,
}

impl Decomposition {
    pub fn new(solid: &Solid, control: &Control) -> Result<Self> {
        let (components, corners) = solid.skeleton();
        let mut roots = Vec::new();
        for corner in &corners {
            roots.push((RealRoot::of_number(corner, control)?, Vec::new()));
        }

        let mut curves: Vec<Curve> = Vec::new();
        for (index, component) in arranged(components, control)?.into_iter().enumerate() {
            let curve = Curve::new(component, control)?;
            let critical_roots = RealRoot::all(&curve.critical, control)?;
            roots.extend(critical_roots.into_iter().map(|root| (root, vec![index])));
            for other in &curves {
                let meetings = curve.meetings(other, control)?;
                roots.extend(meetings.into_iter().map(|root| (root, Vec::new())));
            }
            curves.push(curve);
        }

        let critical_values = RealRoot::sort_merging(roots, control)?;
        let critical_values: Vec<CriticalValue> = critical_values
            .into_iter()
            .map(|(x, critical_for)| CriticalValue { x, critical_for })
            .collect();
        let inside = RealRoot::separators(
            critical_values
                .iter()
                .map(|critical_value| &critical_value.x),
        );
        let stacks = inside
            .into_iter()
            .map(|x| Stack::new(x, &curves, control))
            .collect::<Result<_>>()?;
        Ok(Self {
            curves,
            critical_values,
            stacks,
        })
    }

    /// For each stack, whether each sector is inside.
    pub fn colours(&self, solid: &Solid, control: &Control) -> Result<Vec<Vec<bool>>> {
        let colour = |stack: &Stack| {
            control.check()?;
            stack
                .heights
                .iter()
                .map(|y| solid.contains(&[stack.x.clone(), y.clone()], control))
                .collect()
        };
        self.stacks.iter().map(colour).collect()
    }

    pub fn jumps(colours: &[Vec<bool>]) -> Jumps {
        colours
            .iter()
            .map(|cells| {
                cells
                    .windows(2)
                    .map(|pair| i8::from(pair[0]) - i8::from(pair[1]))
                    .collect()
            })
            .collect()
    }

    /// The runs of a bounded shape, by curve and then from left to right.
    pub fn runs(&self, jumps: &Jumps) -> Vec<Run> {
        let mut by_curve: Vec<Vec<Run>> = vec![Vec::new(); self.curves.len()];
        for (index, (stack, jumps)) in self.stacks.iter().zip(jumps).enumerate().skip(1) {
            let mut branches: Vec<_> = stack.branches.iter().zip(jumps).collect();
            branches.sort_by_key(|(branch, _)| branch.curve);
            for group in branches.chunk_by(|a, b| a.0.curve == b.0.curve) {
                let curve = group[0].0.curve;
                let edges: Vec<_> = group
                    .iter()
                    .filter(|(_, jump)| **jump != 0)
                    .map(|(b, jump)| (b.rank, **jump))
                    .collect();
                let is_smooth = !self.critical_values[index - 1]
                    .critical_for
                    .contains(&curve);
                match by_curve[curve].last_mut() {
                    _ if edges.is_empty() => {}
                    Some(run) if is_smooth && run.ends[1] == index - 1 && run.edges == edges => {
                        run.ends[1] = index
                    }
                    _ => by_curve[curve].push(Run {
                        curve,
                        ends: [index - 1, index],
                        edges,
                        real_roots: group.len(),
                    }),
                }
            }
        }
        by_curve.concat()
    }
}

impl Stack {
    pub fn new(x: Rational, curves: &[Curve], control: &Control) -> Result<Self> {
        let mut roots = Vec::new();
        for (curve, Curve { component, .. }) in curves.iter().enumerate() {
            // Within the spans of two curves, each of their meetings is a critical value. So no two branches
            // here are equal, and a curve that is left out carries no edge anywhere in the stack.
            if component.spans(&x) {
                let heights = RealRoot::all(component.polynomial.fibre(&x).primitive(), control)?;
                roots.extend(
                    heights
                        .into_iter()
                        .enumerate()
                        .map(|(rank, root)| (root, vec![(curve, rank)])),
                );
            }
        }
        let branch = |(y, labels): (RealRoot, Vec<(usize, usize)>)| Branch {
            curve: labels[0].0,
            rank: labels[0].1,
            y,
        };
        let branches: Vec<Branch> = RealRoot::sort_merging(roots, control)?
            .into_iter()
            .map(branch)
            .collect();
        Ok(Self {
            heights: RealRoot::separators(branches.iter().map(|branch| &branch.y)),
            branches,
            x,
        })
    }
}

/// The edge of a solid, as branches of its decomposition.
pub struct Edges {
    pub solid: Solid,
    pub decomposition: Decomposition,
    pub jumps: Jumps,
    /// An outermost sector is inside, so the solid is unbounded.
    pub escapes: bool,
}

impl Edges {
    pub fn new(solid: Solid, control: &Control) -> Result<Self> {
        let decomposition = Decomposition::new(&solid, control)?;
        let colours = decomposition.colours(&solid, control)?;
        let sideways = [&colours[0], &colours[colours.len() - 1]]
            .iter()
            .any(|cells| cells.contains(&true));
        let escapes = sideways
            || colours
                .iter()
                .any(|cells| cells[0] || cells[cells.len() - 1]);
        Ok(Self {
            solid,
            decomposition,
            jumps: Decomposition::jumps(&colours),
            escapes,
        })
    }

    /// The branches of one stack that are edges, from below.
    pub fn in_stack(&self, stack: usize) -> impl Iterator<Item = &Branch> {
        let branches = self.decomposition.stacks[stack].branches.iter();
        let marked = branches.zip(&self.jumps[stack]);
        marked
            .filter(|(_, jump)| **jump != 0)
            .map(|(branch, _)| branch)
    }

    /// Every branch that is an edge, with the index of its stack.
    pub fn iter(&self) -> impl Iterator<Item = (usize, &Branch)> {
        (0..self.jumps.len())
            .flat_map(|stack| self.in_stack(stack).map(move |branch| (stack, branch)))
    }

    /// The runs of a bounded solid, by curve and then from left to right.
    pub fn runs(&self) -> Vec<Run> {
        self.decomposition.runs(&self.jumps)
    }

    /// The least and the greatest x of a bounded solid; `None` if it is empty.
    pub fn range(&self) -> Option<[RealRoot; 2]> {
        let (first, last) = (self.iter().next()?.0, self.iter().last()?.0);
        Some(
            [first - 1, last]
                .map(|critical_value| self.decomposition.critical_values[critical_value].x.clone()),
        )
    }

    /// The points of one edge at fractions, between 0 and 1, of the way across a bounded stack.
    /// Each x is exact, and each y is a ball of `digits` digits that holds the true value.
    pub fn points_on(
        &self,
        stack: usize,
        branch: &Branch,
        fractions: &[Rational],
        digits: u32,
        control: &Control,
    ) -> Result<Vec<Point>> {
        let Decomposition {
            critical_values,
            curves,
            ..
        } = &self.decomposition;
        let (left, right) = (
            &critical_values[stack - 1].x.high,
            &critical_values[stack].x.low,
        );

        let point = |fraction: &Rational| {
            let x = right.minus(left) * fraction + left;
            let fibre = curves[branch.curve].component.polynomial.fibre(&x);
            let y = RealRoot::all(fibre, control)?[branch.rank].enclose(digits);
            Ok([Number::from_gmp(&x), y])
        };
        fractions.iter().map(point).collect()
    }
}
