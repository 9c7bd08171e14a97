//! Printing, checks, text and other scripts.

use std::path::PathBuf;

use super::Builtin;
use crate::algebra::polynomial::text::{Decimals, parse_with};
use crate::control::{ensure, limits};
use crate::data::latex;
use crate::lang::display::show;
use crate::lang::fault::Fault;
use crate::lang::interpreter::Emission;
use crate::lang::value::Origin;
use crate::lang::{Value, help};
use crate::number::Number;

/// Each symbol that is the value of a variable, by its own name.
fn symbols_in_variables(call: &super::Call) -> Vec<(String, Number)> {
    let numbers = call
        .interpreter
        .globals
        .values()
        .filter_map(Value::as_number);
    let named = |number: Number| {
        let symbol = Number::symbols_of([&number])
            .pop()
            .filter(|&symbol| number == symbol.into())?;
        Some((symbol.name().to_owned(), number))
    };
    numbers.filter_map(named).collect()
}

pub const BUILTINS: &[Builtin] = &[
    Builtin {
        signature: "print(values...)",
        summary: "Writes the values on one line, with spaces between them. Nothing is abridged, and text has no quotes.",
        example: "print(\"area:\", area(disk(2)))",
        run: |call| {
            let text = |value: &Value| match (value, value.origin()) {
                (Value::Table(_), _)
                | (_, Origin::Verification(_) | Origin::Reconstruction(_) | Origin::ModelFit(_)) => {
                    show(value, None)
                }
                _ => value.to_string(),
            };
            call.interpreter.emit(Emission::Text(
                &call
                    .collected()?
                    .iter()
                    .map(text)
                    .collect::<Vec<_>>()
                    .join(" "),
            ));
            Ok(Value::Void)
        },
    },
    Builtin {
        signature: "assert(c, message=)",
        summary: "Stops with an error unless the condition is true.",
        example: "assert(0.1 + 0.2 == 3/10, \"literals are exact\")",
        run: |call| {
            let message = call
                .optional::<Value>("message")?
                .map_or(String::new(), |message| format!(": {message}"));
            ensure!(call.get("c")?, "assertion failed{message}");
            Ok(Value::Void)
        },
    },
    Builtin {
        signature: "help(topic=)",
        summary: "Explains a function, a group of functions or a topic. With no argument it lists them all.",
        example: "help(disk)",
        run: |call| {
            let text = match call.optional("topic")? {
                None => help::overview(),
                Some(Value::Builtin(builtin)) => help::entry(builtin),
                Some(Value::Text(name)) => help::topic(&name)?,
                Some(Value::Function(function, _)) => function.text.clone(),
                Some(other) => {
                    let fault = Fault::runtime(format!(
                        "help takes a function or a topic, not {}",
                        other.description()
                    ));
                    return Err(fault
                        .with_hint("put the name in quotes, as in help(\"shapes\")".to_owned()));
                }
            };
            call.interpreter.emit(Emission::Text(&text));
            Ok(Value::Void)
        },
    },
    Builtin {
        signature: "number(text)",
        summary: "Reads a number exactly from text, such as a script's argument. It also reads a printed polynomial, and a formula whose symbols are held in variables.",
        example: "number(\"0.25\") + number(\"pi/2\")",
        run: |call| {
            let value = parse_with(
                &call.get::<String>("text")?,
                Decimals::Exact,
                &symbols_in_variables(call),
                call.control(),
            )?;
            Ok(Value::simplest(value))
        },
    },
    Builtin {
        signature: "text(v)",
        summary: "A value as text that the language can read back. Use `+` to join texts.",
        example: "\"trial-\" + text(7) + \".csv\"",
        run: |call| {
            let text = call.get::<Value>("v")?.to_string();
            Ok(limits::TEXT_LENGTH
                .check(text.len())
                .map(|()| text.into())?)
        },
    },
    Builtin {
        signature: "latex(v)",
        summary: "A value as LaTeX, for math mode. Tables and records become `tabular`.",
        example: "print(latex(pi*x^2/4 - sqrt(2)*y))",
        run: |call| Ok(latex::formula(&call.get::<Value>("v")?.to_data()).into()),
    },
    Builtin {
        signature: "clock()",
        summary: "Seconds since the program started, as a float.",
        example: "start = clock()\nclock() >= start",
        run: |call| Ok(call.interpreter.started.elapsed().as_secs_f64().into()),
    },
    Builtin {
        signature: "include(path)",
        summary: "Runs another script, and keeps what it defines. A relative path is looked for beside the including script first.",
        example: "save(\"double(a) = 2a\", \"double.algs\")\ninclude(\"double.algs\")\ndouble(21)",
        run: |call| {
            let (path, span) = (
                call.interpreter
                    .beside_script(&call.get::<PathBuf>("path")?, call.span),
                call.span,
            );
            call.interpreter
                .run_file(&path)
                .map(|_| Value::Void)
                .map_err(|fault| fault.called_from(span))
        },
    },
];
