//! Telling some regions of the plane from others by the signs of polynomials.
//!
//! The result is a decision tree, written as unions and intersections of inequalities. The curves of the
//! regions often suffice. Where two regions have the same signs, *separators* are added: vertical lines,
//! and the curves' derivatives in y. By Thom's lemma the signs of all those derivatives tell apart the
//! sectors of a stack, so there always are enough.

use std::collections::BTreeSet;

use rug::Rational;

use super::decomposition::{CriticalValue, Decomposition};
use super::solid::{IrreducibleComponent, RationalPoint};
use crate::algebra::{Polynomial, SurdBivariate, Variable};
use crate::control::{Control, Result, ensure, invalid};
use crate::number::{Kind, Number, Ring, digits_to_locate};
use crate::shape::Shape;

/// The label of a region, and a point of it.
pub type Witness = (usize, RationalPoint);

/// A point, by whether it is wanted and whether each candidate is at most zero there.
struct SignedPoint<'a> {
    is_wanted: bool,
    is_below: &'a [bool],
}

enum SignTree {
    Leaf(bool),
    /// The candidate, and the trees for where it is at most zero and where it is above.
    Split(usize, Box<[SignTree; 2]>),
}

/// For each of the `labels`, a shape that holds the regions with that label and none of the others. It is
/// exact unless it has to be cut at an x that no exact number gives; that cut is then a real.
///
/// The `preferred` polynomials are tried before the decomposition's separators. `witnesses` gives a point
/// in each sector into which some more curves cut the regions: a tree is right everywhere once it is right
/// in each sector of the curves that it uses.
pub fn separating(
    decomposition: &Decomposition,
    preferred: &[Polynomial],
    points: Vec<Witness>,
    labels: &[usize],
    witnesses: impl Fn(&[Polynomial]) -> Result<Vec<Witness>>,
    control: &Control,
) -> Result<Vec<Shape>> {
    let mut table = SignTable {
        points,
        candidates: preferred.to_vec(),
        signs: BTreeSet::new(),
    };
    table.fill_from(0, control)?;
    let is_curve = |candidate: &Polynomial| {
        let candidate = SurdBivariate::from_polynomial(candidate).normalized();
        let is_it = |component: &IrreducibleComponent| {
            component.is_unbounded() && component.polynomial.is_same_curve(&candidate)
        };
        decomposition
            .curves
            .iter()
            .any(|curve| is_it(&curve.component))
    };
    // Sets of candidates whose sectors all have a witness. Those of the decomposition's own curves do.
    let mut checked: Vec<BTreeSet<usize>> = vec![BTreeSet::new()];
    let mut shapes: Vec<Option<Shape>> = vec![None; labels.len()];
    let task = control.task("regions", labels.len());
    while shapes.iter().any(Option::is_none) {
        let (mut unchecked, mut needs_separators) = (BTreeSet::new(), false);
        for (shape, &label) in shapes
            .iter_mut()
            .zip(labels)
            .filter(|(shape, _)| shape.is_none())
        {
            let signed = table.signed_points(label);
            let tree = SignTree::grown(&signed.iter().collect::<Vec<_>>(), preferred.len());
            if !signed.iter().all(|point| tree.decides(point)) {
                needs_separators = true;
                continue;
            }
            let mut used = BTreeSet::new();
            tree.add_candidates_to(&mut used);
            used.retain(|&at| !is_curve(&table.candidates[at]));
            if checked.iter().any(|known| used.is_subset(known)) {
                *shape = Some(
                    tree.shape(&table.candidates)?
                        .ok_or_else(|| invalid!("no region was chosen"))?,
                );
                task.advance()?;
            } else {
                unchecked.extend(used);
            }
        }

        if needs_separators {
            ensure!(
                table.candidates.len() == preferred.len(),
                "two regions are too close to tell apart by signs"
            );
            table.candidates.extend(separators(decomposition, control)?);
            table.signs.clear();
            table.fill_from(0, control)?;
        } else if !unchecked.is_empty() {
            let more: Vec<_> = unchecked
                .iter()
                .map(|&at| table.candidates[at].clone())
                .collect();
            let known = table.points.len();
            table.points.extend(witnesses(&more)?);
            table.fill_from(known, control)?;
            checked.push(unchecked);
        }
    }
    Ok(shapes.into_iter().flatten().collect())
}

/// Most candidates are vertical lines, whose signs one comparison gives for a whole column of points.
enum SignTest {
    /// For x - c, with bounds on c.
    LeftOf([Rational; 2]),
    Curve(SurdBivariate),
}

impl SignTest {
    fn of(candidate: &Polynomial, control: &Control) -> Result<Self> {
        let Some(position) = Polynomial::from(Variable::X).minus(candidate).to_constant() else {
            return Ok(Self::Curve(SurdBivariate::from_polynomial(candidate)));
        };
        let bounds = position.enclosure(control)?;
        Ok(Self::LeftOf(bounds.map(|bound| {
            bound.to_gmp().expect("an enclosure is rational")
        })))
    }
}

struct SignTable {
    points: Vec<Witness>,
    candidates: Vec<Polynomial>,
    /// The distinct rows: a point's label, and whether each candidate is at most zero there.
    signs: BTreeSet<(usize, Vec<bool>)>,
}

impl SignTable {
    fn fill_from(&mut self, first: usize, control: &Control) -> Result<()> {
        let test = |candidate| SignTest::of(candidate, control);
        let tests: Vec<SignTest> = self.candidates.iter().map(test).collect::<Result<_>>()?;
        'columns: for column in self.points[first..].chunk_by(|a, b| a.1[0] == b.1[0]) {
            control.check()?;
            let x = &column[0].1[0];
            let (mut row, mut fibres) = (vec![false; tests.len()], Vec::new());
            for (at, test) in tests.iter().enumerate() {
                match test {
                    SignTest::LeftOf([low, _]) if x <= low => row[at] = true,
                    SignTest::LeftOf([_, high]) if x > high => {}
                    // If the line's x is a real, its midpoint may put a point within its error on the wrong side.
                    SignTest::LeftOf(_) if self.candidates[at].kind() == Kind::Real => {
                        continue 'columns;
                    }
                    SignTest::LeftOf(_) => {
                        row[at] = !self.candidates[at]
                            .at(&[Number::from_gmp(x), 0.into()])
                            .is_positive();
                    }
                    SignTest::Curve(curve) => fibres.push((at, curve.fibre(x))),
                }
            }
            for (label, [_, y]) in column {
                for (at, fibre) in &fibres {
                    row[*at] = fibre.sign_at(y).is_le();
                }
                self.signs.insert((*label, row.clone()));
            }
        }
        Ok(())
    }

    fn signed_points(&self, wanted: usize) -> Vec<SignedPoint<'_>> {
        let rows = self.signs.iter();
        rows.map(|(label, is_below)| SignedPoint {
            is_wanted: *label == wanted,
            is_below,
        })
        .collect()
    }
}

/// Polynomials whose signs tell all sectors apart. The simplest come first, since the tree takes the first of
/// equally good ones.
fn separators(decomposition: &Decomposition, control: &Control) -> Result<Vec<Polynomial>> {
    let vertical = |x: Number| Polynomial::from(Variable::X).minus(&x.into());
    let stacks = decomposition.stacks.iter();
    let mut all: Vec<_> = stacks
        .map(|stack| vertical(Number::from_gmp(&stack.x)))
        .collect();

    for curve in &decomposition.curves {
        let next = |polynomial: &Polynomial| Some(polynomial.derivative(Variable::Y));
        let derivatives =
            std::iter::successors(Some(curve.component.polynomial.to_polynomial()), next);
        all.extend(
            derivatives
                .take_while(|derivative| derivative.degree() > 0)
                .map(|derivative| derivative.normalized()),
        );
    }
    let mut positions = Vec::new();
    for (critical_value, beside) in decomposition
        .critical_values
        .iter()
        .zip(decomposition.stacks.windows(2))
    {
        positions.push(critical_value_position(
            critical_value,
            beside[1].x.minus(&beside[0].x),
            control,
        )?);
    }
    positions.sort_by_key(Number::kind);
    all.extend(positions.into_iter().map(vertical));
    Ok(all)
}

/// A critical value as a number: exact if it can be, and else a real whose digits are counted from the width of
/// its stacks.
fn critical_value_position(
    critical_value: &CriticalValue,
    width: Rational,
    control: &Control,
) -> Result<Number> {
    let digits = control.digits() + digits_to_locate(&critical_value.x.low, &width);
    Ok(critical_value
        .x
        .to_exact(control)?
        .unwrap_or_else(|| critical_value.x.clone().enclose(digits)))
}

/// The pairs of one wanted point and one that is not.
fn mixed_pairs(points: &[&SignedPoint]) -> usize {
    let wanted = points.iter().filter(|point| point.is_wanted).count();
    wanted * (points.len() - wanted)
}

impl SignTree {
    /// Each split leaves the fewest mixed pairs. The first `preferred` candidates go before any other.
    fn grown(points: &[&SignedPoint], preferred: usize) -> Self {
        let halves =
            |at: usize| -> (Vec<_>, Vec<_>) { points.iter().partition(|point| point.is_below[at]) };
        let best_of = |candidates: std::ops::Range<usize>| {
            candidates
                .map(|at| (at, halves(at)))
                .map(|(at, (below, above))| (mixed_pairs(&below) + mixed_pairs(&above), at))
                .filter(|(left, _)| *left < mixed_pairs(points))
                .min()
        };

        match best_of(0..preferred).or_else(|| best_of(preferred..points[0].is_below.len())) {
            Some((_, at)) => {
                let (below, above) = halves(at);
                Self::Split(
                    at,
                    Box::new([below, above].map(|half| Self::grown(&half, preferred))),
                )
            }
            None => Self::Leaf(points[0].is_wanted),
        }
    }

    /// Whether it gives the right answer for a point.
    fn decides(&self, point: &SignedPoint) -> bool {
        match self {
            Self::Leaf(is_wanted) => *is_wanted == point.is_wanted,
            Self::Split(at, halves) => halves[usize::from(!point.is_below[*at])].decides(point),
        }
    }

    fn add_candidates_to(&self, used: &mut BTreeSet<usize>) {
        if let Self::Split(at, halves) = self {
            used.insert(*at);
            halves.iter().for_each(|half| half.add_candidates_to(used));
        }
    }

    /// `None` for the empty set. A leaf that is wanted has no shape of its own: it is its parent's half.
    fn shape(&self, candidates: &[Polynomial]) -> Result<Option<Shape>> {
        let Self::Split(at, halves) = self else {
            return Ok(None);
        };
        let mut parts = Vec::new();
        for (half, sign) in halves.iter().zip([1, -1]) {
            let side = Shape::inequality(candidates[*at].times_int(sign))?;
            match (half, half.shape(candidates)?) {
                (Self::Leaf(true), _) => parts.push(side),
                (_, Some(inner)) => parts.push(side.intersection(&inner)?),
                (_, None) => {}
            }
        }
        match parts.as_slice() {
            [first, second] => first.union(second).map(Some),
            _ => Ok(parts.pop()),
        }
    }
}
