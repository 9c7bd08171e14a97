//! Which sectors on the two sides of a critical line are open to each other, decided exactly.
//!
//! A *level* is a rational y at which a short horizontal segment crosses the critical line and meets no curve.
//! It proves that the sectors at its two ends are joined. The levels show every such pair if they separate all
//! the points at which curves meet that line. They are proposed in two ways:
//!
//! - Between the branches on two vertical lines near the critical line. That is enough if the branches between
//!   each two levels are shown to reach one point, as they are at a simple tangent or a simple crossing.
//! - Between the roots of a resultant that has the y of every such point. That is always enough, but costly at
//!   a critical value of high degree.

use std::cmp::Ordering;

use rug::Rational;

use super::decomposition::{Branch, Decomposition};
use super::strokes::IrreducibleComponent;
use crate::algebra::{RealRoot, SurdBivariate, SurdPolynomial};
use crate::control::{Control, Result};
use crate::number::{Number, Ring, simplest_between};

/// The two near lines start 2^bits times closer to the critical line than the sample points of its stacks are.
/// At a tangent, a branch moves by the square root of that distance. The second try is for thin shapes.
const APPROACH_BITS: [u32; 2] = [24, 200];

/// The pairs of sectors, left and right of a critical line, that share a segment of it. Only the `walls`, which
/// are some branches of each stack from below, count as dividing sectors. A vertical line is never a wall.
fn open_sectors(
    decomposition: &Decomposition,
    critical_value: usize,
    walls: [Vec<&Branch>; 2],
    control: &Control,
) -> Result<Vec<[usize; 2]>> {
    let mut curves: Vec<usize> = walls.iter().flatten().map(|branch| branch.curve).collect();
    curves.sort_unstable();
    curves.dedup();
    let components: Vec<&IrreducibleComponent> = curves
        .iter()
        .map(|&curve| &decomposition.curves[curve].component)
        .collect();
    let quick = match decomposition.critical_values[critical_value].x.degree() {
        // At so low a degree the resultant costs next to nothing.
        0..=2 => None,
        _ => Passage::by_near_lines(decomposition, critical_value, &components, control)?,
    };
    let passage = quick.map_or_else(
        || Passage::by_resultant(decomposition, critical_value, &components, control),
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

/// Rationals that interleave the y of all points of the curves above the roots of `critical_value`.
fn exact_levels(
    critical_value: &SurdPolynomial,
    components: &[&IrreducibleComponent],
    control: &Control,
) -> Result<Vec<Rational>> {
    let (mut heights, critical_value) = (Vec::new(), critical_value.in_x().transposed());
    for component in components {
        let sideways: SurdBivariate = component.polynomial.transposed();
        let resultant = match sideways.degree() {
            0 => sideways.coefficient(0),
            _ => sideways.resultant_in_y(&critical_value, control)?,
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

/// A horizontal segment that crosses the critical line and meets no curve.
struct Level {
    /// On each side, how many branches of each curve are below it.
    below: [Vec<usize>; 2],
}

/// The band between two vertical lines, one in each stack beside a critical line.
struct Passage<'a> {
    components: &'a [&'a IrreducibleComponent],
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
        critical_value: usize,
        components: &'a [&'a IrreducibleComponent],
        control: &Control,
    ) -> Result<Option<Self>> {
        for bits in APPROACH_BITS {
            let mut passage = Self::new(decomposition, critical_value, components, bits, control)?;
            passage.add_levels(&passage.gaps(control)?, control)?;
            if passage.separates_all_points(control)? {
                return Ok(Some(passage));
            }
        }
        Ok(None)
    }

    fn by_resultant(
        decomposition: &Decomposition,
        critical_value: usize,
        components: &'a [&'a IrreducibleComponent],
        control: &Control,
    ) -> Result<Self> {
        let polynomial = decomposition.critical_values[critical_value]
            .x
            .least_polynomial(control)?;
        let levels = exact_levels(&polynomial, components, control)?;
        // No curve meets the critical line at these levels, so they are all clear once the lines are near enough.
        let mut bits = APPROACH_BITS[0];
        loop {
            let mut passage = Self::new(decomposition, critical_value, components, bits, control)?;
            passage.add_levels(&levels, control)?;
            if passage.levels.len() == levels.len() {
                return Ok(passage);
            }
            bits *= 2;
        }
    }

    fn new(
        decomposition: &Decomposition,
        critical_value: usize,
        components: &'a [&'a IrreducibleComponent],
        bits: u32,
        control: &Control,
    ) -> Result<Self> {
        let mut root = decomposition.critical_values[critical_value].x.clone();
        let [left, right] =
            [critical_value, critical_value + 1].map(|stack| &decomposition.stacks[stack].x);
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
            let branches = |component: &&IrreducibleComponent| {
                RealRoot::all(component.polynomial.fibre(x).primitive(), control)
            };
            components.iter().map(branches).collect()
        };
        Ok(Self {
            components,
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
                .components
                .iter()
                .all(|component| self.is_clear(component, y))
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
    fn is_clear(&self, component: &IrreducibleComponent, y: &Rational) -> bool {
        let [left, right] = &self.lines;
        let along = component.polynomial.transposed().fibre(y);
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
    /// Two curves that change places have crossed, and within their spans they cross only on a critical line.
    fn reach_one_point(&self, lower: &Level, upper: &Level, control: &Control) -> Result<bool> {
        let counts =
            |curve: usize| [0, 1].map(|side| upper.below[side][curve] - lower.below[side][curve]);
        let present: Vec<usize> = (0..self.components.len())
            .filter(|&curve| counts(curve) != [0, 0])
            .collect();
        let passes = |curve: usize| {
            counts(curve) == [1, 1] && self.lines.iter().all(|x| self.components[curve].spans(x))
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

/// For each stack, a label for each sector between its `walls`. Sectors have one label if a chain of those that
/// `may_join` across a critical line leads from one to the other. The labels rise from left to right.
pub fn connected_sectors<'a>(
    decomposition: &Decomposition,
    walls: impl Fn(usize) -> Vec<&'a Branch>,
    may_join: impl Fn(usize, [usize; 2]) -> bool,
    control: &Control,
) -> Result<Vec<Vec<usize>>> {
    let mut next = 0..;
    let numbered = |stack: usize| next.by_ref().take(walls(stack).len() + 1).collect();
    let mut labels: Vec<Vec<usize>> = (0..decomposition.stacks.len()).map(numbered).collect();
    let mut partition = Partition::new(next.start);
    for critical_value in 0..decomposition.critical_values.len() {
        let sides = [walls(critical_value), walls(critical_value + 1)];
        for [left, right] in open_sectors(decomposition, critical_value, sides, control)? {
            if may_join(critical_value, [left, right]) {
                partition.join([
                    labels[critical_value][left],
                    labels[critical_value + 1][right],
                ]);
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
            let curves = decomposition.curves.iter().map(|curve| &curve.component);
            let components: Vec<_> = curves
                .filter(|component| component.polynomial.degree() > 0)
                .collect();
            for critical_value in 0..decomposition.critical_values.len() {
                let Some(quick) =
                    Passage::by_near_lines(decomposition, critical_value, &components, &control)
                        .unwrap()
                else {
                    continue;
                };
                let general =
                    Passage::by_resultant(decomposition, critical_value, &components, &control)
                        .unwrap();
                let [quick, general] = [quick, general].map(|passage| {
                    let mut pairs: Vec<_> = passage
                        .levels
                        .into_iter()
                        .map(|level| level.below)
                        .collect();
                    pairs.dedup();
                    pairs
                });
                assert_eq!(
                    quick, general,
                    "{} at critical value {critical_value}",
                    views.shape
                );
                compared += 1;
            }
        }
        assert!(compared > 100);
    }
}
