//! Which of the theorem's hypotheses an example breaks.

use crate::algebra::{Polynomial, RealRoot, SurdPolynomial, Univariate, Variable};
use crate::control::{Control, Result};
use crate::geometry::{Boundary, Views};
use crate::number::Number;
use crate::weight::{Factor, Weight};

const AXES: [Variable; 2] = [Variable::X, Variable::Y];
const NAMES: [&str; 2] = ["x", "y"];

/// One sentence for each hypothesis that fails.
pub fn failures(
    views: &Views,
    boundary: &Boundary,
    degree: usize,
    weight: Option<&Weight>,
    control: &Control,
) -> Result<Vec<String>> {
    let mut failed = Vec::new();
    if degree < boundary.degree() {
        failed.push(format!(
            "the degree is too low: {degree} was tried, and the boundary has degree {}",
            boundary.degree()
        ));
    }
    for edge in &boundary.singular_edges {
        failed.push(format!(
            "the shape has a singular edge, {edge} = 0: the colour does not change there, so no moment sees it"
        ));
    }
    if boundary.factors.is_empty() {
        failed.push("the shape has no boundary: it is empty, or fills its plane".to_owned());
    }
    let mut open_sides = Vec::new();
    for (axis, sides) in boundary.frame_contacts.iter().enumerate() {
        let vanishes = |side: &&Number| match weight.map(|weight| &weight.factors[axis]) {
            Some(Factor::Polynomial(factor)) => factor.at(side).may_be_zero(),
            Some(Factor::Window(window)) => side.to_f64().abs() >= window.design().scale,
            None => false,
        };
        open_sides.extend(
            sides
                .iter()
                .filter(|side| !vanishes(side))
                .map(|side| format!("{} = {side}", NAMES[axis])),
        );
    }
    if let Some(half_width) = views.shape.half_width().filter(|_| !open_sides.is_empty()) {
        let problem = if weight.is_some() {
            "the weight does not vanish there"
        } else {
            "there is no weight that vanishes there"
        };
        let (sides, square) = (open_sides.join(", "), &half_width * &half_width);
        failed.push(format!(
            "the shape reaches the border at {sides}, and {problem}; try weight={square} - x^2"
        ));
    }
    if let Some(factors) = weight.and_then(Weight::polynomials) {
        failed.extend(where_not_positive(views, factors, control)?);
    }
    Ok(failed)
}

/// Looks inside the image plane or, without one, across the shape.
fn where_not_positive(
    views: &Views,
    factors: [&Univariate<Number>; 2],
    control: &Control,
) -> Result<Option<String>> {
    let ranges = match views.shape.plane(control)? {
        Some(half_width) => {
            let ends = [
                RealRoot::of_number(&-&half_width, control)?,
                RealRoot::of_number(&half_width, control)?,
            ];
            Some([ends.clone(), ends])
        }
        None => views.exactly_or_enclosed(control.digits(), |views| views.extremes(control))?,
    };
    let Some(ranges) = ranges else {
        return Ok(None);
    };
    let mut sign = 1;
    for (axis, [mut low, mut high]) in ranges.into_iter().enumerate() {
        let exact = SurdPolynomial::from_numbers(factors[axis]);
        // A zero on the border itself is allowed.
        for mut root in RealRoot::all(exact.square_free(control)?, control)? {
            if root.separate(&mut low, control)?.is_gt()
                && root.separate(&mut high, control)?.is_lt()
            {
                let factor = Polynomial::from_univariate(factors[axis], AXES[axis]);
                let zero = root.refine_to(64).to_f64();
                return Ok(Some(format!(
                    "the weight is not positive inside the plane: {factor} vanishes near {} = {zero:.4}",
                    NAMES[axis]
                )));
            }
        }
        low.separate(&mut high, control)?;
        sign *= exact.sign_at(&RealRoot::separators([&low, &high])[1]) as i32;
    }
    Ok((sign < 0).then(|| {
        "the weight is not positive inside the plane: it is negative throughout".to_owned()
    }))
}
