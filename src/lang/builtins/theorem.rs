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
        summary: "The annihilation matrix M of a shape, samples or moments. The coefficients a of the boundary satisfy M a = 0. Each pair of powers (r, s) gives equations, and `rows` picks the pairs. For degree n, \"full\" takes r + s <= 2n - 1, or from samples as many as the kernel allows. \"balanced\" takes r, s <= n/2. A number N takes r + s <= N.",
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
        summary: "Checks the annihilation theorem on a shape or on samples. The theorem holds if the annihilation equations have a solution, and every solution vanishes on the boundary. `rows` is as in `annihilation`, and the default degree is that of the boundary. `digits` asks for moments with proved error bounds in place of exact ones. Samples from a file need the true `shape`. In the record, `holds` is the verdict, `proved` says whether it is a proof, and `exact` says whether the moments were exact. The other fields are `size`, `rank`, `nullity`, `basis`, `contains`, `boundary`, `witness`, `residual`, `gap` and `failed_hypotheses`. For a shape with symbols the verdict covers the whole family, and `exceptions` lists the polynomials at whose zeros the rank drops.",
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
        summary: "The smallest N for which the rows r + s <= N make the theorem hold for a shape. It warns if that, or the failure with fewer rows, rests on numerical evidence and is not proved.",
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
