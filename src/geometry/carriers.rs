//! Makes the carriers of all a solid's leaves into curves of which no two share a component.

use rug::Float;

use super::solid::Carrier;
use crate::control::{Control, Result};
use crate::number::{Kind, Ring};

/// Carriers with the same zeros as these, and no factor in common.
pub fn arranged(carriers: Vec<Carrier>, control: &Control) -> Result<Vec<Carrier>> {
    Ok(distinct(coprime(carriers, control)?))
}

/// A number that multiples of a polynomial share to about 60 bits, and other polynomials seldom
/// do. It spares most pairs of irrational carriers the exact comparison.
fn signature(carrier: &Carrier) -> Float {
    let polynomial = &carrier.polynomial;
    let sum = polynomial.fibre(&3.into()).map(|part| part.at(&7.into()));
    sum.to_float(64) / polynomial.leading().leading().to_float(64)
}

fn distinct(carriers: Vec<Carrier>) -> Vec<Carrier> {
    let mut kept: Vec<(Carrier, Option<Float>)> = Vec::new();
    for carrier in carriers {
        let is_rational = carrier.polynomial.single_layer().is_some();
        let new_signature = (!is_rational).then(|| signature(&carrier));
        let is_same = |(known, other): &&mut (Carrier, Option<Float>)| {
            let differ = |(a, b): (&Float, &Float)| a.minus(b).abs() << 48u32 > *a.as_abs();
            !new_signature
                .as_ref()
                .zip(other.as_ref())
                .is_some_and(differ)
                && known.polynomial.is_same_curve(&carrier.polynomial)
        };
        match kept.iter_mut().find(is_same) {
            Some((known, _)) => {
                known.span = [
                    known.span[0].min(carrier.span[0]),
                    known.span[1].max(carrier.span[1]),
                ];
                known.is_doubled |= carrier.is_doubled;
            }
            None => kept.push((carrier, new_signature)),
        }
    }
    kept.into_iter().map(|(carrier, _)| carrier).collect()
}

/// Carriers from leaves with different fields can share a factor without being equal, as
/// y^2 - 2 x^2 and y - sqrt(2) x do. Splits those that do, over the field of both.
fn coprime(carriers: Vec<Carrier>, control: &Control) -> Result<Vec<Carrier>> {
    let is_rational = |carrier: &Carrier| carrier.polynomial.single_layer().is_some();
    let is_line = |carrier: &Carrier| carrier.polynomial.total_degree() == 1;
    if carriers.iter().all(is_rational) || carriers.iter().all(is_line) {
        return Ok(carriers);
    }

    let (mut pending, mut kept) = (distinct(carriers), Vec::<Carrier>::new());
    pending.reverse();
    'carriers: while let Some(carrier) = pending.pop() {
        for index in 0..kept.len() {
            let pair = [&carrier, &kept[index]];
            if pair.into_iter().all(is_line) || pair.into_iter().all(is_rational) {
                continue;
            }
            let [polynomial, other] = pair.map(|carrier| &carrier.polynomial);
            let Some(parts) = polynomial.split_against(other, control)? else {
                continue;
            };

            for (whole, parts) in [carrier, kept.remove(index)].into_iter().zip(parts) {
                let is_split = parts.len() > 1;
                pending.extend(parts.into_iter().map(|polynomial| {
                    Carrier {
                        polynomial,
                        written: whole
                            .written
                            .clone()
                            .filter(|p| !is_split || p.kind() != Kind::Exact),
                        ..whole.clone()
                    }
                }));
            }
            continue 'carriers;
        }
        kept.push(carrier);
    }
    Ok(kept)
}
