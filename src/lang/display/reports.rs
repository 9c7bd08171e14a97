//! Results in words: what was proved, and what a weight is.

use super::layout::{fields, short, wrapped};
use crate::algebra::Polynomial;
use crate::number::Kind;
use crate::number::formula::Symbol;
use crate::theorem::{Rows, Verification};
use crate::weight::Window;

/// A verdict, with named details.
pub struct Account {
    pub headline: String,
    pub entries: Vec<(&'static str, String)>,
}

impl Account {
    pub fn into_text(self, width: Option<usize>) -> String {
        let details = fields(self.entries, width.map(|width| width - 2));
        format!(
            "{}\n  {}",
            wrapped(&self.headline, width, 4),
            details.replace('\n', "\n  ")
        )
    }
}

pub fn verification(result: &Verification) -> Account {
    // More solutions than this would bury the verdict; `.basis` has them all.
    const MOST_LISTED: usize = 6;
    let Verification {
        basis,
        contains,
        degree,
        size: [rows, columns],
        ..
    } = result;
    // A solution from a singular vector has a long tail of digits that say nothing here.
    const SHOWN_DIGITS: u32 = 8;
    let brief = |polynomial: &Polynomial| match polynomial.kind() {
        Kind::Real => polynomial
            .map(|c| c.to_real(SHOWN_DIGITS).unwrap_or(c.clone()))
            .to_string(),
        Kind::Exact | Kind::Float => polynomial.to_string(),
    };
    let verdict = match (result.holds, basis.len(), &result.witness) {
        (true, 1, _) => "holds: the only solution contains the boundary",
        (true, ..) => "holds: every solution contains the boundary",
        (false, ..) if result.proved && result.is_basis_estimated => {
            "fails: the equations cannot single out the boundary"
        }
        (false, 0, _) => "fails: the equations have no solution",
        (false, _, Some(_)) => "fails: a solution misses the boundary",
        (false, ..) => "fails: there is no boundary to recover",
    };
    let standing = match (result.exact, result.proved) {
        (true, _) if result.system.is_some() => "proved exactly, for the family",
        (true, _) => "proved exactly",
        (_, true) if result.is_basis_estimated => "proved",
        (_, true) => "proved by enclosures",
        _ => "numerical evidence, not a proof",
    };
    let rows = match result.highest_row {
        Some(highest) => format!("{rows} rows with r + s <= {highest}"),
        None => format!("{rows} {} rows", result.rows.name()),
    };
    let short_by = if result.rows_left_out > 0 {
        format!(" (the kernel cannot supply {} more)", result.rows_left_out)
    } else {
        String::new()
    };
    let mut entries = vec![
        (
            "system",
            format!(
                "{rows}{short_by}, {columns} unknowns of degree {degree}: rank {}, nullity {}",
                columns - basis.len(),
                basis.len()
            ),
        ),
        ("boundary", result.boundary.to_string()),
    ];
    for (at, (solution, contains)) in basis.iter().zip(contains).enumerate().take(MOST_LISTED) {
        entries.push((
            if at == 0 { "basis" } else { "" },
            format!(
                "{}  {}",
                if *contains {
                    "contains it:"
                } else {
                    "misses it:  "
                },
                brief(solution)
            ),
        ));
    }
    if basis.len() > MOST_LISTED {
        let missing = contains[MOST_LISTED..]
            .iter()
            .filter(|contains| !**contains)
            .count();
        entries.push((
            "",
            format!(
                "and {} more, of which {missing} miss it",
                basis.len() - MOST_LISTED
            ),
        ));
    }
    entries.extend(
        result
            .witness
            .as_ref()
            .map(|witness| ("counterexample", brief(witness))),
    );
    for (at, ground) in result.grounds.iter().enumerate() {
        entries.push((if at == 0 { "proof" } else { "" }, ground.clone()));
    }
    match (&result.gap, result.proved) {
        (Some(gap), false) => entries.push((
            "singular values",
            format!(
                "zero to within {} of the largest; the next is {gap} times that",
                result.residual
            ),
        )),
        (_, true) if result.is_basis_estimated => entries.push((
            "note",
            "the rank and the solutions shown are numerical evidence".to_owned(),
        )),
        (None, false) if basis.is_empty() => entries.push((
            "singular values",
            format!("the smallest is {} of the largest", result.residual),
        )),
        _ => {}
    }
    let symbols = result.symbols();
    if !symbols.is_empty() {
        let near = Symbol::near_values(&symbols);
        entries.push(("values", format!("all at which the shape keeps the arrangement that it has near {near}, but for the zeros of the polynomials in .exceptions")));
    }
    entries.extend(
        result
            .failed_hypotheses
            .iter()
            .map(|failure| ("hypothesis", failure.clone())),
    );
    if result.rows == Rows::Balanced && result.witness.is_some() {
        entries.push((
            "note",
            "the theorem is about the full rows, r + s <= 2n - 1".to_owned(),
        ));
    }
    Account {
        headline: format!("{verdict} ({standing})"),
        entries,
    }
}

pub fn window(window: &Window) -> String {
    let (taps, order) = (window.taps(), window.order());
    let table = format!(
        "{} rows, for k = {}..{}",
        order + 1,
        taps.start,
        taps.end - 1
    );
    let entries = vec![
        ("cost", short(&window.cost().into())),
        ("coefficients", table.clone()),
        ("derivative_coefficients", table),
    ];
    let headline = format!(
        "weight for {}, order {order}, window {}",
        window.kernel(),
        taps.count()
    );
    Account { headline, entries }.into_text(None)
}
