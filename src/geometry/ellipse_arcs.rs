//! Arcs of one ellipse over which polynomials integrate exactly.
//!
//! The ellipse is x = cx + a cos(t), y = cy + b cos(t) + d sin(t). An integral along its arcs is a
//! polynomial in the cosines and sines at their ends, plus a multiple of the angle that they sweep
//! together. So it is exact if those are in the ring of exact numbers and that one angle is a multiple
//! of pi/12, the finest whose cosine and sine the ring both holds. Each end's own angle may be anything.

use super::conic::Conic;
use crate::algebra::Polynomial;
use crate::control::{Control, Result};
use crate::number::{Kind, Number, Ring};

const STEPS_IN_PI: i64 = 12;

/// An arc along one half of the ellipse, with the shape on its left.
pub struct HalfArc {
    pub is_upper: bool,
    /// The x at which it starts, and at which it ends.
    pub ends: [Number; 2],
}

pub struct ArcEnd {
    /// 1 where an arc ends, and -1 where one starts.
    pub sign: i64,
    pub cos: Number,
    pub sin: Number,
}

pub struct EllipseArcs {
    /// In cos(t) and sin(t).
    pub x: Polynomial,
    pub y: Polynomial,
    pub ends: Vec<ArcEnd>,
    /// The sum of the changes in t.
    pub angle: Number,
}

impl EllipseArcs {
    /// `None` if a number that is needed is not exact.
    pub fn of(conic: &Conic, arcs: &[HalfArc], control: &Control) -> Result<Option<Self>> {
        let Conic {
            centre,
            spread: [xx, xy, _],
            determinant,
        } = conic;
        let Some((a, root)) = exact_sqrt(xx, control)?.zip(exact_sqrt(determinant, control)?)
        else {
            return Ok(None);
        };
        let Some((b, d)) = xy.divide_in_kind(&a).zip(root.divide_in_kind(&a)) else {
            return Ok(None);
        };

        let (mut ends, mut rough_angle) = (Vec::new(), 0.0);
        for arc in arcs {
            let side = if arc.is_upper { 1 } else { -1 };
            for (x, sign) in arc.ends.iter().zip([-1, 1]) {
                let Some(cos) = (x - &centre[0]).divide_in_kind(&a) else {
                    return Ok(None);
                };
                let Some(height) = exact_sqrt(&(&Number::from(1) - &(&cos * &cos)), control)?
                else {
                    return Ok(None);
                };
                rough_angle += (sign * side) as f64 * height.to_f64().atan2(cos.to_f64());
                ends.push(ArcEnd {
                    sign,
                    cos,
                    sin: height.times_int(side),
                });
            }
        }

        let [cos, sin] = [Polynomial::COS, Polynomial::SIN].map(Polynomial::of_slot);
        let x = cos.scaled(&a).plus(&centre[0].clone().into());
        let y = cos
            .scaled(&b)
            .plus(&sin.scaled(&d))
            .plus(&centre[1].clone().into());
        let is_exact = x.kind().max(y.kind()) == Kind::Exact;
        let angle = exact_angle(&ends, rough_angle, control)?.filter(|_| is_exact);
        Ok(angle.map(|angle| Self { x, y, ends, angle }))
    }
}

/// Doubles name the multiple of pi/12, and the exact product of the ends' rotations confirms it.
fn exact_angle(ends: &[ArcEnd], rough: f64, control: &Control) -> Result<Option<Number>> {
    // Far more than the rounding of a sum of angles. It only saves hopeless products.
    const NEAR: f64 = 1e-9;
    let steps = rough * STEPS_IN_PI as f64 / std::f64::consts::PI;
    if (steps - steps.round()).abs() > NEAR {
        return Ok(None);
    }
    let angle = &Number::pi() * &Number::fraction(steps.round() as i64, STEPS_IN_PI);

    let (mut cos, mut sin) = (Number::from(1), Number::from(0));
    for end in ends {
        control.check()?;
        let turn = end.sin.times_int(end.sign);
        (cos, sin) = (
            &(&cos * &end.cos) - &(&sin * &turn),
            &(&sin * &end.cos) + &(&cos * &turn),
        );
        // Ends with many different square roots: the product would double in length with each.
        if cos.clone().within_limits().is_err() {
            return Ok(None);
        }
    }
    Ok((cos.is_same(&angle.cos(control)?) && sin.is_same(&angle.sin(control)?)).then_some(angle))
}

fn exact_sqrt(value: &Number, control: &Control) -> Result<Option<Number>> {
    if value.kind() != Kind::Exact || value.is_negative() {
        return Ok(None);
    }
    Ok(Some(value.sqrt_of_sum(control)?).filter(|root| root.kind() == Kind::Exact))
}
