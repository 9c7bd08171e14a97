//! Help by topic and by function, made from the records of the built-ins.

use super::builtins;
use super::builtins::{Builtin, GROUPS};
use super::fault::{Fault, Outcome, suggestion};
use crate::control::limits;

const LANGUAGE: &str = "\
A statement ends at a line end, or at `;`, which hides its value.
  a = 3/4                      assign; `#` starts a comment
  f(a, b) = a^2 + b            define a function
  for i in 1..3 { print(i) }   ranges include both ends; lists count from 0
  while a < 9 { a = 2a }       `break` and `continue` work in both loops
  v[0] = 7                     change an item; v[-1] is the last
  A[0..1, 1]                   a slice
  if a < 1 { 1 } else { 2 }    also an expression
  [i^2 for i in 1..5]          make a list
  noise(d, 22, seed=1)         a named argument
  r.shape                      a field; `ans` is the last value
x, y, t and k are indeterminates. 2x and 3(x + 1) multiply.
x^2 + y^2 <= 1 is a shape, and shapes combine with `and`, `or` and `not`.";

const NUMBERS: &str = "\
exact  every literal (0.1 is 1/10), pi, sqrt(2). It has no decimal point.
real   real(v, digits), or any digits= argument. Every digit shown is right.
float  float(v), sampling, noise, fits. A double, shown so that it reads back.
Mixing gives the less precise kind. kind(v) tells which you have.";

const METHODS: &str = "\
reconstruct(d, degree, method=...) stops after:
  \"moments\"      annihilation with plain moments (the paper's Algorithm 1)
  \"generalized\"  annihilation with generalized moments over sliding windows
  \"signs\"        the same, constrained by the signs that the samples show
  \"consistent\"   then refined against the samples: the paper's whole pipeline
  \"best\"         the default: a search for the least-squares fit to the samples
The first four solve annihilation equations, by one of these solvers:
  \"paper\"        least squares with a00 = 1
  \"weighted\"     the default: allows for each equation's noise
  \"signed\"       the same, with a price on each point of the wrong sign";

const MODELS: &str = "\
reconstruct(d, model=...) fits one of these, and its record also has:
  \"polynomial\"  the default, p <= 0. It needs a degree
  \"circle\"      `center` and `radius`
  \"polygon\"     `vertices`, anticlockwise. Give vertices=n, or let it choose
  \"outline\"     `corners`. Its shape is a path, with any holes and parts
`errors` has a standard error for each of those, and for the `area`.
A status of \"poor fit\" names a better model. start= refines a disk or polygon.
A polygon also has method=\"moments\", the classical method of complex moments.
reconstruct_each, stability and cramer_rao take a model too.";

const SHELL: &str = "\
:vars         list the variables
:time [CODE]  time CODE, or every input
:load FILE    run a script
:save FILE    write the lines that succeeded
:reset        forget everything
:quit         leave (or Ctrl-D)
Tab completes names, arguments, fields and paths. Ctrl-R searches the history.
Ctrl-C stops a computation and keeps the variables.";

pub const TOPICS: [&str; 6] = [
    "language", "numbers", "methods", "models", "limits", "shell",
];

/// Help fits 80 columns, with a margin.
const WIDTH: usize = 78;

fn wrapped(text: &str, indent: usize) -> String {
    super::display::wrapped(text, Some(WIDTH - indent), indent)
}

pub fn entry(builtin: &Builtin) -> String {
    format!(
        "{}\n  {}\nExample:\n  {}",
        wrapped(builtin.signature, 4),
        wrapped(builtin.summary, 2),
        builtin.example.replace('\n', "\n  ")
    )
}

pub fn overview() -> String {
    let line = |(title, members): &(&str, &[Builtin])| {
        format!(
            "  {title:<13}{}\n",
            wrapped(
                &members
                    .iter()
                    .map(Builtin::name)
                    .collect::<Vec<_>>()
                    .join(" "),
                15
            )
        )
    };
    format!(
        "Shapes with algebraic boundaries. Try: verify(difference(disk(2), disk(1)))\n\n{}\n\
         help(verify) explains a function, and help(\"shapes\") a group.\nOther topics: {}.",
        GROUPS.iter().map(line).collect::<String>(),
        TOPICS.join(", ")
    )
}

pub fn topic(name: &str) -> Outcome<String> {
    let group = GROUPS
        .iter()
        .find(|group| group.0.eq_ignore_ascii_case(name))
        .map(|(title, members)| {
            let line = |builtin: &Builtin| {
                format!(
                    "\n{}\n    {}",
                    wrapped(builtin.signature, 2),
                    wrapped(
                        builtin
                            .summary
                            .split_inclusive(". ")
                            .next()
                            .unwrap_or_default()
                            .trim_end(),
                        4
                    )
                )
            };
            format!("{title}:{}", members.iter().map(line).collect::<String>())
        });
    Ok(match (name, builtins::find(name), group) {
        (_, Some(builtin), _) => entry(builtin),
        ("numbers", _, Some(group)) => format!("{NUMBERS}\n\n{group}"),
        (.., Some(group)) => group,
        ("language", ..) => LANGUAGE.to_owned(),
        ("methods", ..) => METHODS.to_owned(),
        ("models", ..) => MODELS.to_owned(),
        ("shell", ..) => SHELL.to_owned(),
        ("limits", ..) => limits::ALL
            .iter()
            .map(|limit| format!("{:>10}  {}", limit.max, limit.name))
            .collect::<Vec<_>>()
            .join("\n"),
        _ => {
            let known = builtins::all()
                .map(Builtin::name)
                .chain(TOPICS)
                .chain(GROUPS.iter().map(|group| group.0));
            let hint = super::foreign_names::advice(name)
                .or_else(|| suggestion(name, known))
                .unwrap_or_else(|| "help() lists every function and topic".to_owned());
            return Err(Fault::runtime(format!("there is no help on `{name}`")).with_hint(hint));
        }
    })
}
