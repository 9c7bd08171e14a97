//! Every built-in is called as in its own example, but with one odd argument at a time.
//!
//! The other arguments stay valid, so the odd one gets past their checks and into the work.

use std::path::Path;
use std::time::Duration;

use super::{attempt, run};
use crate::lang::Value;
use crate::lang::builtins::{self, Builtin};
use crate::lang::interpreter::Interpreter;
use crate::lang::syntax::{Action, Expression, ExpressionForm, Name, Span, Suffix, parse};

/// An odd argument can ask for work that is merely long. It is cancelled after this.
const PATIENCE: Duration = Duration::from_millis(250);

/// What some of the odd values are made from.
const SETUP: &str = "
    grid = sample(disk(2), bspline(3), half_width=3)
    weight = design_weight(bspline(3), 3)
    fit = reconstruct(grid, 2)";

const ODD_VALUES: &[&str] = &[
    "0",
    "1",
    "2",
    "3",
    "-1",
    "1/2",
    "17",
    "10^9",
    "10^30",
    "-10^400",
    "1e-400",
    "pi",
    "inf",
    "nan",
    "float(1e308)",
    "float(1e-320)",
    "real(2, 5)",
    "real(1) - real(1)",
    "exp(10^8)",
    "true",
    "none",
    "''",
    "'auto'",
    "'balanced'",
    "'signs'",
    "x",
    "0*x",
    "k^200",
    "x*y - 1",
    "1 - x^2",
    "cos(t)",
    "nan*x",
    "[]",
    "[[]]",
    "[0, 0]",
    "[1, nan]",
    "[x, 1]",
    "[[0, 0], [1, 0], [0, 1]]",
    "[[1e300, 1], [2, 10^400]]",
    "matrix([[0]])",
    "matrix([[1, inf]])",
    "matrix([[x, 1], [1, y]])",
    "diff(bspline(2))",
    "path('M0 0Q1 2 2 0A2 1 10 0 0 0 0')",
    "record()",
    "table([])",
    "table([record(a=1)])",
    "bspline(0)",
    "bspline(3)",
    "gaussian('auto')",
    "disk(1)",
    "y <= x^3",
    "0*x <= 0",
    "x^2 < -1",
    "disk(1e-300)",
    "disk(1, center=[1e300, 0])",
    "clip(x*y >= 0, 1)",
    "grid",
    "samples([[0]])",
    "samples([[1, 0, 1e300]], kernel=bspline(1), half_width=1e-9)",
    "noise(grid, -50)",
    "moments(disk(1), 2)",
    "weight",
    "fit",
    "sqrt",
];

/// The arguments of the first call of `callee` that depends on no loop variable or parameter.
fn find_call<'a>(
    expression: &'a Expression,
    callee: &str,
) -> Option<&'a [(Option<Name>, Expression, Span)]> {
    let parts: Vec<&Expression> = match &expression.form {
        ExpressionForm::Suffixed(head, suffixes) => match (&head.form, suffixes.first()) {
            (ExpressionForm::Name(name), Some((Suffix::Call(arguments), _))) => {
                if &**name == callee {
                    return Some(arguments);
                }
                arguments.iter().map(|(_, value, _)| value).collect()
            }
            _ => vec![head],
        },
        ExpressionForm::Chain(first, rest) | ExpressionForm::Comparison(first, rest) => {
            let others = rest.iter().map(|(_, operand)| operand);
            others.chain([&**first]).collect()
        }
        ExpressionForm::List(items) => items.iter().collect(),
        _ => Vec::new(),
    };
    parts.into_iter().find_map(|part| find_call(part, callee))
}

/// The example, with each quoted file name moved into a folder.
fn with_files_in(folder: &Path, example: &str) -> String {
    let is_file_name = |text: &str| {
        let extension = Path::new(text).extension().and_then(|end| end.to_str());
        extension.is_some_and(|end| end.starts_with(char::is_alphabetic))
    };
    let pieces = example.split('"').enumerate().map(|(index, piece)| {
        if index % 2 == 1 && is_file_name(piece) {
            folder.join(piece).display().to_string()
        } else {
            piece.to_owned()
        }
    });
    pieces.collect::<Vec<_>>().join("\"")
}

/// One argument of a call, whose value is held by a variable.
#[derive(Clone)]
struct Passed {
    /// The parameter that takes it; `None` for one of a list of any length.
    parameter: Option<String>,
    variable: String,
}

/// The call in a built-in's example, and an interpreter that is ready to make it.
struct ValidCall {
    builtin: &'static Builtin,
    interpreter: Interpreter,
    arguments: Vec<Passed>,
}

impl ValidCall {
    /// Runs the example up to the call, and then evaluates the call's arguments.
    fn of(builtin: &'static Builtin, folder: &Path) -> Option<Self> {
        let example = with_files_in(folder, builtin.example);
        let statements = parse(&crate::lang::syntax::Source::new(
            "",
            example.to_string(),
            None,
        ))
        .unwrap();
        let (start, given) = statements
            .iter()
            .find_map(|statement| match &statement.action {
                Action::Evaluate(value) | Action::Assign(_, value) => {
                    Some((statement.span.start, find_call(value, builtin.name())?))
                }
                _ => None,
            })?;

        let mut interpreter = Interpreter::new(&[]);
        interpreter.run("example", &example[..start]).unwrap();

        let takes_a_list = builtin.signature.contains("...");
        let mut in_order = builtin.parameter_names().filter(|_| !takes_a_list);
        let mut arguments = Vec::new();
        for (index, (name, value, _)) in given.iter().enumerate() {
            let variable = format!("given{index}");
            let code = format!(
                "{variable} = {}",
                &example[value.span.start..value.span.end]
            );
            interpreter.run("argument", &code).unwrap();
            let parameter = name
                .as_deref()
                .or_else(|| in_order.next())
                .map(String::from);
            arguments.push(Passed {
                parameter,
                variable,
            });
        }

        Some(Self {
            builtin,
            interpreter,
            arguments,
        })
    }

    fn code(&self, arguments: &[Passed]) -> String {
        let written = arguments.iter().map(|argument| match &argument.parameter {
            Some(parameter) => format!("{parameter}={}", argument.variable),
            None => argument.variable.clone(),
        });
        format!(
            "{}({})",
            self.builtin.name(),
            written.collect::<Vec<_>>().join(", ")
        )
    }

    /// The call with the variable `odd` in place of each argument, and as each one that it lacks.
    fn altered(&self) -> Vec<String> {
        let mut calls = Vec::new();
        for index in 0..self.arguments.len() {
            let mut arguments = self.arguments.clone();
            arguments[index].variable = "odd".to_owned();
            calls.push(self.code(&arguments));
        }

        for written in self.builtin.parameters() {
            let name = written
                .split('=')
                .next()
                .filter(|name| !name.ends_with("..."));
            let is_given = |argument: &Passed| argument.parameter.as_deref() == name;
            if name.is_none() || !self.arguments.iter().any(is_given) {
                let added = Passed {
                    parameter: name.map(String::from),
                    variable: "odd".to_owned(),
                };
                calls.push(self.code(&[&[added], &self.arguments[..]].concat()));
            }
        }
        calls
    }
}

#[test]
fn no_builtin_panics_or_hangs_on_odd_arguments() {
    let folder = tempfile::tempdir().unwrap();
    let mut prepared = Interpreter::new(&[]);
    prepared.run("setup", SETUP).unwrap();
    let evaluate = |code| {
        prepared
            .run("odd", code)
            .unwrap_or_else(|fault| panic!("`{code}`: {fault:?}"))
    };
    let odd_values: Vec<Value> = ODD_VALUES.iter().copied().map(evaluate).collect();

    let (mut accepted, mut refused, mut problems) = (0, 0, Vec::new());
    for builtin in builtins::all() {
        let name = builtin.name();
        let mut call = ValidCall::of(builtin, folder.path())
            .unwrap_or_else(|| panic!("the example of {name} must call it outside any loop"));
        if let Err(fault) = run(&call.interpreter, &call.code(&call.arguments)) {
            panic!("the call in the example of {name} fails: {fault:?}");
        }

        for code in call.altered() {
            let is_path = code.contains("path=odd") || code.contains("file=odd");
            for (text, value) in ODD_VALUES.iter().zip(&odd_values) {
                let odd = match value {
                    Value::Text(file) if is_path => {
                        folder.path().join(&**file).display().to_string().into()
                    }
                    _ => value.clone(),
                };
                call.interpreter.set_global("odd", odd).unwrap();
                match attempt(&call.interpreter, &code, PATIENCE) {
                    Ok(Ok(_)) => accepted += 1,
                    Ok(Err(_)) => refused += 1,
                    Err(problem) => problems.push(format!("`{code}` {problem} with odd = {text}")),
                }
            }
        }
    }

    assert!(problems.is_empty(), "{}", problems.join("\n"));
    assert!(accepted > 1000 && refused > 1000, "{accepted}, {refused}");
}
