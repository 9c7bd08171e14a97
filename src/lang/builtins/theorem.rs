//! The annihilation matrix and its theorem.

use super::arguments::{FromValue, expected};
use super::{Builtin, Call, moments};
use crate::control::{Result, ensure, invalid};
use crate::lang::fault::Outcome;
use crate::lang::value::{Origin, Value};
use crate::shape::Shape;
use crate::theorem::{
    RowSet, Rows, VerifyOptions, annihilation, annihilation_up_to, least_rows, verify,
    verify_samples,
};
use crate::weight::Weight;

/// A name, or the largest r + s.
impl FromValue for RowSet {
    fn from_value(value: &Value) -> Result<Self> {
        match value {
            Value::Text(_) => Rows::from_value(value).map(Self::from),
            Value::Number(_) => usize::from_value(value).map(Self::up_to),
            _ => Err(expected("\"full\", \"balanced\" or a number", value)),
        }
    }
}

fn rows_of(call: &Call) -> Outcome<RowSet> {
    Ok(call.optional("rows")?.unwrap_or(Rows::Full.into()))
}

pub const BUILTINS: &[Builtin] = &[
    Builtin {
        signature: "annihilation(s, degree, rows=\"full\", weight=, digits=)",
        summary: "The matrix M with M a = 0 for the coefficients a of the boundary, from a shape, samples or moments. Rows are \"full\" (r + s <= 2n - 1; from samples, those that the kernel allows), \"balanced\" (r, s <= n/2), or a number N for r + s <= N.",
        example: "polynomial(nullspace(annihilation(ellipse(2, 1), 2))[0])",
        run: |call| {
            let (degree, rows): (usize, _) = (call.get("degree")?, rows_of(call)?);
            let moments = match (call.get("s")?, call.optional::<Weight>("weight")?) {
                (Value::Moments(given), weight) => {
                    ensure!(
                        call.digits()?.is_none(),
                        "these moments already have their digits"
                    );
                    weight.map_or(Ok((*given).clone()), |weight| {
                        given.weighted(&weight, call.control())
                    })?
                }
                _ => moments::of_argument(call, rows.order(degree)?)?,
            };
            let matrix = match rows.highest {
                Some(highest) => annihilation_up_to(&moments, degree, highest),
                None => annihilation(&moments, degree, rows.family),
            };
            Ok(matrix?.into())
        },
    },
    Builtin {
        signature: "verify(s, degree=, rows=\"full\", weight=, digits=, shape=)",
        summary: "Checks that the equations of a shape, or of samples, have a solution and that every solution contains the boundary. `proved` says whether the verdict is a proof, by exact moments or by enclosures, and `exact` whether the moments were exact; `digits` asks for enclosures. Rows are as in `annihilation`, and the degree is by default the boundary's. Loaded samples need the true `shape`. The record has `holds`, `proved`, `exact`, `size`, `rank`, `nullity`, `basis`, `contains`, `boundary`, `witness`, `residual`, `gap` and `failed_hypotheses`. For a shape with symbols the verdict is for the whole family, and `exceptions` lists the polynomials at whose zeros the rank drops.",
        example: "verify(difference(disk(2), disk(1)), rows=\"balanced\")",
        run: |call| {
            let rows = rows_of(call)?;
            let options = VerifyOptions {
                degree: call.optional("degree")?,
                rows: rows.family,
                highest_row: rows.highest,
                weight: call.optional("weight")?,
                digits: call.digits()?,
            };
            let truth: Option<Shape> = call.optional("shape")?;
            let result = if let Value::Samples(samples) = call.get("s")? {
                let unknown = || {
                    invalid!(
                        "these samples do not come from sample, so there is no boundary to compare with; give shape="
                    )
                };
                verify_samples(
                    &samples.0,
                    &truth.or(samples.1.clone()).ok_or_else(unknown)?,
                    &options,
                    call.control(),
                )?
            } else {
                ensure!(truth.is_none(), "shape= is for samples");
                verify(&call.get("s")?, &options, call.control())?
            };
            Ok(Value::of_result(Origin::Verification(result.into()))?)
        },
    },
    Builtin {
        signature: "least_rows(s, degree=, weight=)",
        summary: "The least N at which the theorem's conclusion holds for a shape with the rows r + s <= N. It warns when that, or the failure of fewer rows, is only numerical evidence.",
        example: "least_rows(x^4 + y^4 <= 1)",
        run: |call| {
            let options = VerifyOptions {
                degree: call.optional("degree")?,
                weight: call.optional("weight")?,
                ..VerifyOptions::default()
            };
            Ok(least_rows(&call.get("s")?, &options, call.control())?.into())
        },
    },
];
