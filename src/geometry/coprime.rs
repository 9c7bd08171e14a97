//! Merges and splits the curves of all a solid's leaves, until no two have a factor in common.

use rug::Float;

use super::solid::IrreducibleComponent;
use crate::control::{Control, Result};
use crate::number::{Kind, Ring};

/// Components with the same zeros as these, and no factor in common.
pub fn arranged(
    components: Vec<IrreducibleComponent>,
    control: &Control,
) -> Result<Vec<IrreducibleComponent>> {
    Ok(distinct(coprime(components, control)?))
}

/// A number that multiples of a polynomial share to about 60 bits, and other polynomials seldom
/// do. It spares most pairs of irrational components the exact comparison.
fn signature(component: &IrreducibleComponent) -> Float {
    let polynomial = &component.polynomial;
    let sum = polynomial.fibre(&3.into()).map(|part| part.at(&7.into()));
    sum.to_float(64) / polynomial.leading().leading().to_float(64)
}

fn distinct(components: Vec<IrreducibleComponent>) -> Vec<IrreducibleComponent> {
    let mut kept: Vec<(IrreducibleComponent, Option<Float>)> = Vec::new();
    for component in components {
        let is_rational = component.polynomial.single_layer().is_some();
        let new_signature = (!is_rational).then(|| signature(&component));
        let is_same = |(known, other): &&mut (IrreducibleComponent, Option<Float>)| {
            let differ = |(a, b): (&Float, &Float)| a.minus(b).abs() << 48u32 > *a.as_abs();
            !new_signature
                .as_ref()
                .zip(other.as_ref())
                .is_some_and(differ)
                && known.polynomial.is_same_curve(&component.polynomial)
        };
        match kept.iter_mut().find(is_same) {
            Some((known, _)) => {
                known.span = [
                    known.span[0].min(component.span[0]),
                    known.span[1].max(component.span[1]),
                ];
                known.is_doubled |= component.is_doubled;
            }
            None => kept.push((component, new_signature)),
        }
    }
    kept.into_iter().map(|(component, _)| component).collect()
}

/// Components from leaves with different fields can share a factor without being equal, as
/// y^2 - 2 x^2 and y - sqrt(2) x do. Splits those that do, over the field of both.
fn coprime(
    components: Vec<IrreducibleComponent>,
    control: &Control,
) -> Result<Vec<IrreducibleComponent>> {
    let is_rational =
        |component: &IrreducibleComponent| component.polynomial.single_layer().is_some();
    let is_line = |component: &IrreducibleComponent| component.polynomial.total_degree() == 1;
    if components.iter().all(is_rational) || components.iter().all(is_line) {
        return Ok(components);
    }

    let (mut pending, mut kept) = (distinct(components), Vec::<IrreducibleComponent>::new());
    pending.reverse();
    'components: while let Some(component) = pending.pop() {
        for index in 0..kept.len() {
            let pair = [&component, &kept[index]];
            if pair.into_iter().all(is_line) || pair.into_iter().all(is_rational) {
                continue;
            }
            let [polynomial, other] = pair.map(|component| &component.polynomial);
            let Some(parts) = polynomial.split_against(other, control)? else {
                continue;
            };

            for (whole, parts) in [component, kept.remove(index)].into_iter().zip(parts) {
                let is_split = parts.len() > 1;
                pending.extend(parts.into_iter().map(|polynomial| {
                    IrreducibleComponent {
                        polynomial,
                        written: whole
                            .written
                            .clone()
                            .filter(|p| !is_split || p.kind() != Kind::Exact),
                        ..whole.clone()
                    }
                }));
            }
            continue 'components;
        }
        kept.push(component);
    }
    Ok(kept)
}
