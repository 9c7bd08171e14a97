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
x, y, t and k are the indeterminates of polynomials, and cannot be assigned.
2x and 3(x + 1) are products.
x^2 + y^2 <= 1 is a shape, and shapes combine with `and`, `or` and `not`.";

const NUMBERS: &str = "\
There are three kinds of number, and kind(v) tells which you have.
exact  Every literal (0.1 is 1/10), pi, sqrt(2). Shown with no decimal point.
real   From real(v, digits) or a digits= argument. Every digit shown is right.
float  A double, from float(v), sampling, noise or a fit.
Arithmetic on two kinds gives the less precise kind.";

const METHODS: &str = "\
reconstruct(d, degree, method=...) takes one of these methods:
  \"moments\"      annihilation with plain moments (the paper's Algorithm 1)
  \"generalized\"  annihilation with generalized moments over sliding windows
  \"signs\"        the same, with points kept inside or outside as samples show
  \"consistent\"   the same, then refined on the samples: the paper's pipeline
  \"best\"         the default: a search for the least-squares fit to the samples
The first four solve annihilation equations, and solver= says how:
  \"paper\"        least squares, with the constant coefficient fixed at 1
  \"weighted\"     the default: weights each equation by its noise
  \"signed\"       the same, with a penalty for each point on the wrong side";

const MODELS: &str = "\
reconstruct(d, model=...) fits one of these models:
  \"polynomial\"  the default: a shape p <= 0. It needs a degree
  \"circle\"      the result has `center` and `radius`
  \"polygon\"     the result has `vertices`, counter-clockwise
  \"outline\"     a free outline with any holes and parts; it has `corners`
`errors` has a standard error for each of those fields, and for the `area`.
vertices=n sets a polygon's number of vertices; by default the fit chooses it.
start= takes a disk or a polygon, and the fit then only refines that shape.
If the status is \"poor fit\", it also names a better model.
A polygon also has method=\"moments\", the classical method of complex moments.
reconstruct_each, stability and cramer_rao take a model too.";

const SHELL: &str = "\
:vars         list the variables
:time [CODE]  time CODE, or turn the timing of every input on or off
:load FILE    run a script
:save FILE    save the statements that succeeded as a script
:reset        forget the variables and the history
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
