//! Which slabs on the two sides of a cut are open to each other, decided exactly.
//!
//! A *level* is a rational y at which a short horizontal segment crosses the cut and meets no curve. It
//! proves that the slabs at its two ends are joined. The levels show every such pair if they separate all the
//! points at which curves meet the cut. They are proposed in two ways:
//!
//! - Between the branches on two vertical lines near the cut. That is enough if the branches between each two
//!   levels are shown to reach one point, as they are at a simple tangent or a simple crossing.
//! - Between the roots of a resultant that has the y of every such point. That is always enough, but costly
//!   at a cut of high degree.

use std::cmp::Ordering;

use rug::Rational;

use super::decomposition::{Branch, Decomposition};
use super::strokes::Carrier;
use crate::algebra::{RealRoot, SurdBivariate, SurdPolynomial};
use crate::control::{Control, Result};
use crate::number::{Number, Ring, simplest_between};

/// The near lines are first these many bits closer to the cut than its strips' own lines. A branch moves by
/// the square root of that at a tangent. The second try is for thin shapes.
const APPROACH_BITS: [u32; 2] = [24, 200];

/// The pairs of slabs, left and right of a cut, that share a stretch of it. The slabs are those between the
/// `walls`, which are some branches of each strip from below. Vertical lines are no walls.
fn open_slabs(
    decomposition: &Decomposition,
    cut: usize,
    walls: [Vec<&Branch>; 2],
    control: &Control,
) -> Result<Vec<[usize; 2]>> {
    let mut curves: Vec<usize> = walls.iter().flatten().map(|branch| branch.curve).collect();
    curves.sort_unstable();
    curves.dedup();
    let carriers: Vec<&Carrier> = curves
        .iter()
        .map(|&curve| &decomposition.curves[curve].carrier)
        .collect();
    let quick = match decomposition.cuts[cut].x.degree() {
        // The resultant costs next to nothing.
        0..=2 => None,
        _ => Passage::by_near_lines(decomposition, cut, &carriers, control)?,
    };
    let passage = quick.map_or_else(
        || Passage::by_resultant(decomposition, cut, &carriers, control),
        Ok,
    )?;
    let walls_below = |level: &Level, side: usize| {
        let place = |wall: &Branch| curves.partition_point(|&curve| curve < wall.curve);
        walls[side]
            .iter()
            .filter(|wall| wall.rank < level.below[side][place(wall)])
            .count()
    };
    Ok(passage
        .levels
        .iter()
        .map(|level| [0, 1].map(|side| walls_below(level, side)))
        .collect())
}

/// Rationals that interleave the y of all points of the curves above the roots of `cut`.
fn exact_levels(
    cut: &SurdPolynomial,
    carriers: &[&Carrier],
    control: &Control,
) -> Result<Vec<Rational>> {
    let (mut heights, cut) = (Vec::new(), cut.in_x().transposed());
    for carrier in carriers {
        let sideways: SurdBivariate = carrier.polynomial.transposed();
        let resultant = match sideways.degree() {
            0 => sideways.coefficient(0),
            _ => sideways.resultant_in_y(&cut, control)?,
        };
        heights.extend(RealRoot::all(resultant.square_free(control)?, control)?);
    }
    interleaving(heights, control)
}

fn interleaving(roots: Vec<RealRoot>, control: &Control) -> Result<Vec<Rational>> {
    let labelled = roots.into_iter().map(|root| (root, Vec::<()>::new()));
    let sorted = RealRoot::sort_merging(labelled.collect(), control)?;
    Ok(RealRoot::separators(sorted.iter().map(|(root, _)| root)))
}

/// How many of some increasing roots are below a value.
pub fn count_below<'a>(roots: impl IntoIterator<Item = &'a RealRoot>, value: &Rational) -> usize {
    roots
        .into_iter()
        .take_while(|root| root.is_below(value))
        .count()
}

struct Level {
    /// On each side, how many branches of each curve are below it.
    below: [Vec<usize>; 2],
}

/// The band between two vertical lines, one in each strip beside a cut.
struct Passage<'a> {
    carriers: &'a [&'a Carrier],
    lines: [Rational; 2],
    /// On each line, every real branch of each curve.
    heights: [Vec<Vec<RealRoot>>; 2],
    /// From below.
    levels: Vec<Level>,
}

impl<'a> Passage<'a> {
    /// `None` unless the levels are shown to separate all points.
    fn by_near_lines(
        decomposition: &Decomposition,
        cut: usize,
        carriers: &'a [&'a Carrier],
        control: &Control,
    ) -> Result<Option<Self>> {
        for bits in APPROACH_BITS {
            let mut passage = Self::new(decomposition, cut, carriers, bits, control)?;
            passage.add_levels(&passage.gaps(control)?, control)?;
            if passage.separates_all_points(control)? {
                return Ok(Some(passage));
            }
        }
        Ok(None)
    }

    fn by_resultant(
        decomposition: &Decomposition,
        cut: usize,
        carriers: &'a [&'a Carrier],
        control: &Control,
    ) -> Result<Self> {
        let polynomial = decomposition.cuts[cut].x.least_polynomial(control)?;
        let levels = exact_levels(&polynomial, carriers, control)?;
        // No curve meets the cut at these levels, so they are all clear once the lines are near enough.
        let mut bits = APPROACH_BITS[0];
        loop {
            let mut passage = Self::new(decomposition, cut, carriers, bits, control)?;
            passage.add_levels(&levels, control)?;
            if passage.levels.len() == levels.len() {
                return Ok(passage);
            }
            bits *= 2;
        }
    }

    fn new(
        decomposition: &Decomposition,
        cut: usize,
        carriers: &'a [&'a Carrier],
        bits: u32,
        control: &Control,
    ) -> Result<Self> {
        let mut root = decomposition.cuts[cut].x.clone();
        let [left, right] = [cut, cut + 1].map(|strip| &decomposition.strips[strip].x);
        let approach = root.low.minus(left).min(right.minus(&root.high)) >> bits;
        root.narrow_to(&approach);
        let lines = [
            simplest_between(
                root.low.minus(&approach) - &approach,
                root.low.minus(&approach),
            ),
            simplest_between(
                root.high.plus(&approach),
                root.high.plus(&approach) + &approach,
            ),
        ];
        let heights_on = |x: &Rational| -> Result<Vec<Vec<RealRoot>>> {
            let branches = |carrier: &&Carrier| {
                RealRoot::all(carrier.polynomial.fibre(x).primitive(), control)
            };
            carriers.iter().map(branches).collect()
        };
        Ok(Self {
            carriers,
            heights: [heights_on(&lines[0])?, heights_on(&lines[1])?],
            lines,
            levels: Vec::new(),
        })
    }

    /// A y in each gap between the branches on both lines.
    fn gaps(&self, control: &Control) -> Result<Vec<Rational>> {
        interleaving(
            self.heights.iter().flatten().flatten().cloned().collect(),
            control,
        )
    }

    /// Keeps those of some increasing heights that are proved to be levels.
    fn add_levels(&mut self, heights: &[Rational], control: &Control) -> Result<()> {
        for y in heights {
            control.check()?;
            if self
                .carriers
                .iter()
                .all(|carrier| self.is_clear(carrier, y))
            {
                let counts = |curves: &Vec<Vec<RealRoot>>| {
                    curves
                        .iter()
                        .map(|branches| count_below(branches, y))
                        .collect()
                };
                self.levels.push(Level {
                    below: self.heights.each_ref().map(counts),
                });
            }
        }
        Ok(())
    }

    /// True only if the curve's polynomial keeps one sign along the segment: its value at the left end
    /// outweighs all the other terms of its Taylor series there.
    fn is_clear(&self, carrier: &Carrier, y: &Rational) -> bool {
        let [left, right] = &self.lines;
        let along = carrier.polynomial.transposed().fibre(y);
        if along.sign_at(left) != along.sign_at(right) {
            return false;
        }
        let series = along.to_numbers().along(
            &Number::from_gmp(left),
            &Number::from_gmp(&right.minus(left)),
        );
        let others = series.coefficients().iter().skip(1);
        others
            .fold(series.coefficient(0).abs(), |rest, term| {
                rest.minus(&term.abs())
            })
            .is_positive()
    }

    /// True only if no branch lies outside the levels, and those between each two reach one point.
    fn separates_all_points(&self, control: &Control) -> Result<bool> {
        let Some((lowest, highest)) = self.levels.first().zip(self.levels.last()) else {
            return Ok(false);
        };
        let is_all_inside = (0..2).all(|side| {
            let totals = self.heights[side].iter().map(Vec::len);
            lowest.below[side].iter().all(|&count| count == 0)
                && totals.eq(highest.below[side].iter().copied())
        });
        if !is_all_inside {
            return Ok(false);
        }
        for pair in self.levels.windows(2) {
            if !self.reach_one_point(&pair[0], &pair[1], control)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// An even number of branches of a real curve end at each of its points, so two that are alone share one.
    /// Two curves that change places have crossed, and within their spans they cross only on a cut.
    fn reach_one_point(&self, lower: &Level, upper: &Level, control: &Control) -> Result<bool> {
        let counts =
            |curve: usize| [0, 1].map(|side| upper.below[side][curve] - lower.below[side][curve]);
        let present: Vec<usize> = (0..self.carriers.len())
            .filter(|&curve| counts(curve) != [0, 0])
            .collect();
        let passes = |curve: usize| {
            counts(curve) == [1, 1] && self.lines.iter().all(|x| self.carriers[curve].spans(x))
        };
        Ok(match present[..] {
            [] => true,
            [only] => counts(only).iter().sum::<usize>() == 2,
            [first, second] if passes(first) && passes(second) => {
                let order_on = |side: usize| -> Result<Ordering> {
                    let [mut a, mut b] = [first, second]
                        .map(|curve| self.heights[side][curve][lower.below[side][curve]].clone());
                    a.separate(&mut b, control)
                };
                order_on(0)? != order_on(1)?
            }
            _ => false,
        })
    }
}

/// Disjoint sets of the numbers below a count. Each set goes by its least member.
struct Partition(Vec<usize>);

impl Partition {
    fn new(count: usize) -> Self {
        Self((0..count).collect())
    }

    fn least(&self, mut member: usize) -> usize {
        while self.0[member] != member {
            member = self.0[member];
        }
        member
    }

    fn join(&mut self, members: [usize; 2]) {
        let [first, second] = members.map(|member| self.least(member));
        for member in members.into_iter().chain([first, second]) {
            self.0[member] = first.min(second);
        }
    }
}

/// For each strip, a label for each slab between its `walls`. Slabs have one label if a chain of those that
/// `may_join` across a cut leads from one to the other. The labels rise from left to right.
pub fn connected_slabs<'a>(
    decomposition: &Decomposition,
    walls: impl Fn(usize) -> Vec<&'a Branch>,
    may_join: impl Fn(usize, [usize; 2]) -> bool,
    control: &Control,
) -> Result<Vec<Vec<usize>>> {
    let mut next = 0..;
    let numbered = |strip: usize| next.by_ref().take(walls(strip).len() + 1).collect();
    let mut labels: Vec<Vec<usize>> = (0..decomposition.strips.len()).map(numbered).collect();
    let mut partition = Partition::new(next.start);
    for cut in 0..decomposition.cuts.len() {
        let sides = [walls(cut), walls(cut + 1)];
        for [left, right] in open_slabs(decomposition, cut, sides, control)? {
            if may_join(cut, [left, right]) {
                partition.join([labels[cut][left], labels[cut + 1][right]]);
            }
        }
    }
    labels
        .iter_mut()
        .flatten()
        .for_each(|label| *label = partition.least(*label));
    Ok(labels)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Views;
    use crate::geometry::testing::{grid_shape, seeds};

    #[test]
    fn levels_from_the_near_lines_join_what_those_of_the_resultant_do() {
        let (control, mut compared) = (Control::default(), 0);
        for views in seeds(40).map(|seed| Views::new(&grid_shape(seed))) {
            let decomposition = &views.over_x(&control).unwrap().decomposition;
            let curves = decomposition.curves.iter().map(|curve| &curve.carrier);
            let carriers: Vec<_> = curves
                .filter(|carrier| carrier.polynomial.degree() > 0)
                .collect();
            for cut in 0..decomposition.cuts.len() {
                let Some(quick) =
                    Passage::by_near_lines(decomposition, cut, &carriers, &control).unwrap()
                else {
                    continue;
                };
                let general =
                    Passage::by_resultant(decomposition, cut, &carriers, &control).unwrap();
                let [quick, general] = [quick, general].map(|passage| {
                    let mut pairs: Vec<_> = passage
                        .levels
                        .into_iter()
                        .map(|level| level.below)
                        .collect();
                    pairs.dedup();
                    pairs
                });
                assert_eq!(quick, general, "{} at cut {cut}", views.shape);
                compared += 1;
            }
        }
        assert!(compared > 100);
    }
}
