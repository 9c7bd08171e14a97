//! Making symbols, and giving them values.

use super::{Builtin, FromValue};
use crate::algebra::Polynomial;
use crate::control::{ensure, invalid};
use crate::lang::Value;
use crate::lang::syntax::tokens::INDETERMINATES;
use crate::number::Number;
use crate::number::formula::Symbol;

pub const BUILTINS: &[Builtin] = &[
    Builtin {
        signature: "symbol(name, near=1)",
        summary: "A symbol: a real parameter that stays a letter in results. Arithmetic on symbols gives exact rational functions, which can be used in polynomials, matrices, kernels and shapes. `near` is a typical value. It decides signs, orientations and which outline lies inside which. So a shape's formulas hold for as long as the shape is arranged as it is at that value.",
        example: "a = symbol(\"a\", near=2); b = symbol(\"b\")\n[(a^2 - b^2) / (a - b), area(ellipse(a, b))]",
        run: |call| {
            let near = call.optional("near")?.unwrap_or(Number::from(1));
            Ok(Number::from(Symbol::new(&call.get::<String>("name")?, &near)?).into())
        },
    },
    Builtin {
        signature: "substitute(v, values=...)",
        summary: "Replaces symbols by the values given under their names, all at once. It works on a number, polynomial, list, matrix, table, kernel, shape or moments. A new value may be a number, another formula, or a polynomial such as x. In polynomials, x, y, t and k can be replaced too.",
        example: "a = symbol(\"a\"); b = symbol(\"b\")\nsubstitute([a/b, a*x^2 + b*y], a=3)",
        run: |call| {
            let mut values = Vec::new();
            for argument in &call.rest {
                let name = argument.name.as_deref().unwrap_or_default();
                let value = Polynomial::from_value(&argument.value)
                    .map_err(|error| invalid!("the value of `{name}`: {error}"))?;
                if !INDETERMINATES.contains(&name) {
                    ensure!(
                        name != "pi" && Symbol::named(name).is_some(),
                        "no symbol is named `{name}`"
                    );
                }
                ensure!(
                    values.iter().all(|(known, _)| *known != name),
                    "`{name}` is given twice"
                );
                values.push((name, value));
            }
            Ok(call
                .get::<Value>("v")?
                .substituted(&values, call.control())?)
        },
    },
];
