//! The exact cylindrical decomposition of a solid (Collins, 1975).
//!
//! Vertical cuts divide the plane into strips, in each of which the carriers are disjoint smooth
//! graphs. One rational point decides the colour of each cell between two graphs.

use std::sync::OnceLock;

use rug::{Float, Rational};

use super::carriers::arranged;
use super::solid::{Carrier, Solid};
use crate::algebra::roots::complex::{Complex, complex_roots};
use crate::algebra::{RealRoot, SurdPolynomial};
use crate::control::{Control, Result, built_once};
use crate::number::{Number, Ring};
use crate::shape::Point;

pub struct Curve {
    pub carrier: Carrier,
    /// Square-free; its complex roots include every singularity of the curve's branches y(x).
    /// Those of the leading coefficient in y are among them.
    pub critical: SurdPolynomial,
    /// Whether the resultant with the derivative in y has no repeated root.
    pub is_critical_simple: bool,
    complex_critical: OnceLock<Vec<Complex<Float>>>,
}

impl Curve {
    fn new(carrier: Carrier, control: &Control) -> Result<Self> {
        let polynomial = &carrier.polynomial;
        let resultant = match polynomial.degree() {
            0 | 1 => polynomial.leading(),
            _ => polynomial.resultant_in_y(&polynomial.derivative(), control)?,
        };
        let critical = resultant.square_free(control)?;
        Ok(Self {
            is_critical_simple: critical.degree() == resultant.degree(),
            carrier,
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
        let (carrier, other) = (&self.carrier, &other.carrier);
        let (from, to) = (
            carrier.span[0].max(other.span[0]),
            carrier.span[1].min(other.span[1]),
        );
        if from > to || carrier.polynomial.degree() == 0 || other.polynomial.degree() == 0 {
            return Ok(Vec::new());
        }

        control.check()?;
        let resultant = carrier
            .polynomial
            .resultant_in_y(&other.polynomial, control)?;
        let mut roots = RealRoot::all(resultant.square_free(control)?, control)?;
        roots.retain(|root| root.high >= from && root.low <= to);
        Ok(roots)
    }
}

pub struct Cut {
    pub x: RealRoot,
    /// The curves whose own critical point this is.
    pub critical_for: Vec<usize>,
}

pub struct Branch {
    pub curve: usize,
    /// Its place among the real roots of its curve, from below.
    pub rank: usize,
    pub y: RealRoot,
}

/// Strip i lies between cuts i - 1 and i.
pub struct Strip {
    pub x: Rational,
    pub branches: Vec<Branch>,
    /// A y in each cell: one below every branch, and one above all.
    pub heights: Vec<Rational>,
}

pub struct Decomposition {
    pub curves: Vec<Curve>,
    pub cuts: Vec<Cut>,
    pub strips: Vec<Strip>,
}

/// For each strip and branch: 1 if the shape ends there going up, -1 if it begins, 0 if neither.
pub type Jumps = Vec<Vec<i8>>;

/// Neighbouring strips across which the same branches of one curve are edges and stay smooth.
#[derive(Debug, Clone)]
pub struct Run {
    pub curve: usize,
    /// The cuts at its two ends.
    pub ends: [usize; 2],
    /// Each edge's rank and jump.
    pub edges: Vec<(usize, i8)>,
    pub real_roots: usize,
}

impl Decomposition {
    pub fn new(solid: &Solid, control: &Control) -> Result<Self> {
        let (carriers, corners) = solid.skeleton();
        let mut roots = Vec::new();
        for corner in &corners {
            roots.push((RealRoot::of_number(corner, control)?, Vec::new()));
        }

        let mut curves: Vec<Curve> = Vec::new();
        for (index, carrier) in arranged(carriers, control)?.into_iter().enumerate() {
            let curve = Curve::new(carrier, control)?;
            let critical_roots = RealRoot::all(&curve.critical, control)?;
            roots.extend(critical_roots.into_iter().map(|root| (root, vec![index])));
            for other in &curves {
                let meetings = curve.meetings(other, control)?;
                roots.extend(meetings.into_iter().map(|root| (root, Vec::new())));
            }
            curves.push(curve);
        }

        let cuts = RealRoot::sort_merging(roots, control)?;
        let cuts: Vec<Cut> = cuts
            .into_iter()
            .map(|(x, critical_for)| Cut { x, critical_for })
            .collect();
        let inside = RealRoot::separators(cuts.iter().map(|cut| &cut.x));
        let strips = inside
            .into_iter()
            .map(|x| Strip::new(x, &curves, control))
            .collect::<Result<_>>()?;
        Ok(Self {
            curves,
            cuts,
            strips,
        })
    }

    /// For each strip, whether each cell is inside.
    pub fn colours(&self, solid: &Solid, control: &Control) -> Result<Vec<Vec<bool>>> {
        let colour = |strip: &Strip| {
            control.check()?;
            strip
                .heights
                .iter()
                .map(|y| solid.contains(&[strip.x.clone(), y.clone()], control))
                .collect()
        };
        self.strips.iter().map(colour).collect()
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
        for (index, (strip, jumps)) in self.strips.iter().zip(jumps).enumerate().skip(1) {
            let mut branches: Vec<_> = strip.branches.iter().zip(jumps).collect();
            branches.sort_by_key(|(branch, _)| branch.curve);
            for group in branches.chunk_by(|a, b| a.0.curve == b.0.curve) {
                let curve = group[0].0.curve;
                let edges: Vec<_> = group
                    .iter()
                    .filter(|(_, jump)| **jump != 0)
                    .map(|(b, jump)| (b.rank, **jump))
                    .collect();
                let is_smooth = !self.cuts[index - 1].critical_for.contains(&curve);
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

impl Strip {
    pub fn new(x: Rational, curves: &[Curve], control: &Control) -> Result<Self> {
        let mut roots = Vec::new();
        for (curve, Curve { carrier, .. }) in curves.iter().enumerate() {
            // Within the spans of two curves, each of their meetings is a cut. So no two branches here
            // are equal, and a curve that is left out carries no edge anywhere in the strip.
            if carrier.spans(&x) {
                let heights = RealRoot::all(carrier.polynomial.fibre(&x).primitive(), control)?;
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
    /// An outermost cell is inside.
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

    /// The branches of one strip that are edges, from below.
    pub fn in_strip(&self, strip: usize) -> impl Iterator<Item = &Branch> {
        let branches = self.decomposition.strips[strip].branches.iter();
        let marked = branches.zip(&self.jumps[strip]);
        marked
            .filter(|(_, jump)| **jump != 0)
            .map(|(branch, _)| branch)
    }

    /// Every branch that is an edge, with the index of its strip.
    pub fn iter(&self) -> impl Iterator<Item = (usize, &Branch)> {
        (0..self.jumps.len())
            .flat_map(|strip| self.in_strip(strip).map(move |branch| (strip, branch)))
    }

    /// The runs of a bounded solid, by curve and then from left to right.
    pub fn runs(&self) -> Vec<Run> {
        self.decomposition.runs(&self.jumps)
    }

    /// The least and the greatest x of a bounded solid; `None` if it is empty.
    pub fn range(&self) -> Option<[RealRoot; 2]> {
        let (first, last) = (self.iter().next()?.0, self.iter().last()?.0);
        Some([first - 1, last].map(|cut| self.decomposition.cuts[cut].x.clone()))
    }

    /// The points of one edge at fractions, between 0 and 1, of the way across a bounded strip.
    /// Each x is exact, and each y is a ball of `digits` digits that holds the true value.
    pub fn points_on(
        &self,
        strip: usize,
        branch: &Branch,
        fractions: &[Rational],
        digits: u32,
        control: &Control,
    ) -> Result<Vec<Point>> {
        let Decomposition { cuts, curves, .. } = &self.decomposition;
        let (left, right) = (&cuts[strip - 1].x.high, &cuts[strip].x.low);

        let point = |fraction: &Rational| {
            let x = right.minus(left) * fraction + left;
            let fibre = curves[branch.curve].carrier.polynomial.fibre(&x);
            let y = RealRoot::all(fibre, control)?[branch.rank].enclose(digits);
            Ok([Number::from_gmp(&x), y])
        };
        fractions.iter().map(point).collect()
    }
}
