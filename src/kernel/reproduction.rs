//! Which polynomials the shifts of a kernel reproduce, and with which coefficients.

use super::piecewise::{Piecewise, Scalar};
use crate::algebra::Univariate;
use crate::control::{Control, Result};
use crate::number::{Ring, binomials};

/// The highest degree reproduced; `None` if not even constants are.
///
/// Degree n is reproduced exactly when, for each i <= n, the sum over k of (x - k)^i phi(x - k) is constant. That
/// sum is periodic and piecewise polynomial, so it is constant just if it has no jump in any derivative. Its
/// jump at a point is the sum of those of x^i phi at the knots that are a whole number away.
pub fn proved_degree<T: Scalar>(kernel: &Piecewise<T>, control: &Control) -> Result<Option<usize>> {
    let mut classes: Vec<Vec<(&T, Univariate<T>)>> = Vec::new();
    for (index, knot) in kernel.knots.iter().enumerate() {
        let jump = kernel
            .piece(Some(index))
            .minus(&kernel.piece(index.checked_sub(1)))
            .shifted(knot);
        match classes
            .iter_mut()
            .find(|class| class[0].0.minus(knot).is_whole())
        {
            Some(class) => class.push((knot, jump)),
            None => classes.push(vec![(knot, jump)]),
        }
    }
    let mut proved = None;
    for degree in 0..=kernel.degree() {
        let cancels = |class: &Vec<(&T, Univariate<T>)>| {
            class
                .iter()
                .fold(Univariate::from_int(0), |sum, (_, jump)| sum.plus(jump))
                .is_zero()
        };
        if !classes.iter().all(cancels) {
            break;
        }
        proved = Some(degree);
        for (knot, jump) in classes.iter_mut().flatten() {
            control.check()?;
            *jump = Univariate::new(vec![(*knot).clone(), T::from_int(1)]).times(jump);
        }
    }
    Ok(proved)
}

/// For each i up to `highest`, the polynomial c(k) = i! [z^i] e^(kz) / m(z), where m is the
/// kernel's moment generating function taken at -z.
pub fn coefficients<T: Scalar>(kernel: &Piecewise<T>, highest: usize) -> Vec<Univariate<T>> {
    let (moments, choose) = (kernel.moments(highest), binomials::<T>(highest));
    let signed = |j: usize| moments[j].times_int(if j.is_multiple_of(2) { 1 } else { -1 });
    let mut inverse = vec![T::from_int(1).divided(&moments[0])];
    for n in 1..=highest {
        let terms = (1..=n).map(|j| signed(j).times(&choose[n][j]).times(&inverse[n - j]));
        inverse.push(
            terms
                .fold(T::from_int(0), |sum, term| sum.minus(&term))
                .divided(&moments[0]),
        );
    }
    let polynomial = |i: usize| {
        (0..=i)
            .map(|power| choose[i][power].times(&inverse[i - power]))
            .collect()
    };
    (0..=highest).map(polynomial).collect()
}
