//! Small components that a fit may have grown only to follow the noise, and how to remove one.

use std::collections::BTreeSet;

use super::consistency::{Fit, State, normal_equations, step_metric};
use super::problem::{Problem, monomials};
use crate::sampling::jacobian::Jacobian;

/// A component that cuts more cells than this is paid for many times over by its own samples.
const LARGEST_SPECK: usize = 14;

type Cell = [usize; 2];

/// The cells that the curve cuts, grouped into pieces that do not touch.
pub fn components(state: &State) -> Vec<Vec<Cell>> {
    let mut unvisited: BTreeSet<Cell> = state.cover.arcs.iter().map(|arc| arc.cell).collect();
    let mut components = Vec::new();
    while let Some(seed) = unvisited.pop_first() {
        let (mut cells, mut next) = (vec![seed], 0);
        while let Some(&[column, row]) = cells.get(next) {
            let around = (column.saturating_sub(1)..=column + 1)
                .flat_map(|x| (row.saturating_sub(1)..=row + 1).map(move |y| [x, y]));
            cells.extend(around.filter(|cell| unvisited.remove(cell)));
            next += 1;
        }
        components.push(cells);
    }
    components
}

/// For each small component, the fit that changes sign there and disturbs the rest of the curve least.
pub fn removals(problem: &Problem, state: &State) -> Vec<Fit> {
    let all = components(state);
    all.iter()
        .filter(|cells| all.len() > 1 && cells.len() <= LARGEST_SPECK)
        .filter_map(|cells| without(problem, state, cells))
        .collect()
}

fn without(problem: &Problem, state: &State, cells: &[Cell]) -> Option<Fit> {
    const SIDE: usize = 7;
    let (table, coefficients) = (problem.table(state.fit.blur, state.accuracy), &state.fit.coefficients);
    let model = problem.model(&table);
    let place = |axis: usize, at: usize| {
        let spans = &model.axes[axis].spans;
        let first = &spans[cells.iter().map(|cell| cell[axis]).fold(usize::MAX, usize::min).saturating_sub(1)];
        let last = &spans[(cells.iter().map(|cell| cell[axis]).fold(0, usize::max) + 1).min(spans.len() - 1)];
        let (low, high) = (first.centre + first.half * first.inside[0], last.centre + last.half * last.inside[1]);
        low + (high - low) * at as f64 / (SIDE - 1) as f64
    };
    let points: Vec<[f64; 2]> = (0..SIDE * SIDE).map(|at| [place(0, at % SIDE), place(1, at / SIDE)]).collect();
    let basis = monomials(&points, state.fit.degree());
    let values = &basis * coefficients;
    let surroundings = values.map(f64::signum).sum().signum();
    let (deepest, depth) = (&values * surroundings).argmin();

    let mut rest = state.clone();
    rest.cover.arcs.retain(|arc| !cells.contains(&arc.cell));
    let size = coefficients.len();
    let stiffness = normal_equations(problem, &rest, &mut Jacobian::default()).0.resize(size, size, 0.0);
    let direction = (stiffness + step_metric(problem, coefficients) * state.cost)
        .cholesky()?
        .solve(&basis.row(deepest).transpose());
    // Well past zero, so that the speck does not come straight back.
    let change = surroundings * (2.0 * depth.abs() + 0.3 * values.abs().mean());
    let step = &direction * (change / basis.row(deepest).transpose().dot(&direction));
    step.norm().is_finite().then(|| Fit { coefficients: coefficients + step, ..state.fit.clone() })
}
