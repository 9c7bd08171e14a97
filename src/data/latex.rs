//! Values as LaTeX that needs only amsmath.

use super::latex_symbols::{is_plain_latin, symbol};
use super::{Data, Table};
use crate::algebra::Polynomial;
use crate::kernel::piecewise::Piecewise;
use crate::number::formula::{Notation, Symbol};
use crate::number::surd::Term;
use crate::number::{Kind, Number};

fn escaped(text: &str) -> String {
    let escape = |character: char| match character {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{character}"),
        '\\' => "\\textbackslash{}".into(),
        '~' => "\\textasciitilde{}".into(),
        '^' => "\\textasciicircum{}".into(),
        '<' => "\\textless{}".into(),
        '>' => "\\textgreater{}".into(),
        '|' => "\\textbar{}".into(),
        // After a row's \\ these would be read as its options.
        '[' | '*' => format!("{{{character}}}"),
        _ if character.is_control() => " ".into(),
        _ if character.is_ascii() || is_plain_latin(character) => character.to_string(),
        _ => symbol(character),
    };
    text.chars().map(escape).collect()
}

fn power(base: &str, exponent: u32) -> Option<String> {
    match exponent {
        0 => None,
        1 => Some(base.to_owned()),
        _ => Some(format!("{base}^{{{exponent}}}")),
    }
}

/// Joins terms that may each start with a minus.
fn signed_sum(terms: impl Iterator<Item = String>) -> String {
    let join = |sum: String, term: String| match term.strip_prefix('-') {
        Some(size) => format!("{sum} - {size}"),
        None => format!("{sum} + {term}"),
    };
    terms.reduce(join).unwrap_or_else(|| "0".to_owned())
}

fn term(
    Term {
        coefficient,
        pi_power,
        radicand,
    }: &Term,
) -> String {
    let unless_one = |value: &rug::Integer| (*value != 1).then(|| value.to_string());
    let product = |factors: &[Option<String>]| {
        factors
            .iter()
            .flatten()
            .cloned()
            .collect::<Vec<_>>()
            .join(" ")
    };
    let root = unless_one(radicand).map(|radicand| format!("\\sqrt{{{radicand}}}"));
    let above = product(&[
        unless_one(&coefficient.numer().as_abs()),
        power("\\pi", (*pi_power).max(0) as u32),
        root,
    ]);
    let below = product(&[
        unless_one(coefficient.denom()),
        power("\\pi", (-pi_power).max(0) as u32),
    ]);
    let (sign, above) = (
        if coefficient.is_negative() { "-" } else { "" },
        if above.is_empty() { "1" } else { &above },
    );
    if below.is_empty() {
        format!("{sign}{above}")
    } else {
        format!("{sign}\\frac{{{above}}}{{{below}}}")
    }
}

/// A Greek letter by its name, and any other name in italics.
fn name(symbol: Symbol) -> String {
    const GREEK: &str = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi psi omega";
    let (stem, index) = symbol.name().split_at(
        symbol
            .name()
            .trim_end_matches(|c: char| c.is_ascii_digit())
            .len(),
    );
    let stem = stem
        .strip_suffix('_')
        .filter(|_| !index.is_empty())
        .unwrap_or(stem);
    let stem = match stem {
        _ if GREEK.split(' ').any(|letter| letter == stem) => format!("\\{stem}"),
        _ if stem.len() == 1 => stem.to_owned(),
        _ => format!("\\textit{{{}}}", escaped(stem)),
    };
    if index.is_empty() {
        stem
    } else {
        format!("{stem}_{{{index}}}")
    }
}

const NOTATION: Notation = Notation {
    number,
    power: |symbol, exponent| power(&name(symbol), exponent).unwrap_or_default(),
    times: " ",
    brackets: ["\\left(", "\\right)"],
    fraction: |above, below| format!("\\frac{{{}}}{{{}}}", above.bare, below.bare),
};

fn number(number: &Number) -> String {
    if let Some(formula) = number.as_formula() {
        return formula.written(&NOTATION);
    }
    if let Some(surd) = number.to_surd() {
        return signed_sum(surd.terms.iter().map(term));
    }
    let text = number
        .to_string()
        .replace("inf", "\\infty")
        .replace("nan", "\\mathrm{NaN}");
    text.split_once('e')
        .map_or(text.clone(), |(digits, exponent)| {
            format!("{digits} \\times 10^{{{exponent}}}")
        })
}

fn polynomial(polynomial: &Polynomial) -> String {
    signed_sum(
        polynomial
            .terms_for_display()
            .into_iter()
            .map(|(exponents, coefficient)| {
                let factor = |(name, &exponent): (&&str, &u16)| {
                    power(name, exponent.into())
                        .map(|text| if name.len() > 1 { text + " t" } else { text })
                };
                let monomial = ["x", "y", "t", "k", "\\cos", "\\sin"]
                    .iter()
                    .zip(exponents)
                    .filter_map(factor)
                    .collect::<Vec<_>>()
                    .join(" ");
                match number(coefficient).as_str() {
                    text if monomial.is_empty() => text.to_owned(),
                    "1" => monomial,
                    "-1" => format!("-{monomial}"),
                    text if coefficient.term_count() > 1 => {
                        format!("\\left({text}\\right) {monomial}")
                    }
                    text => format!("{text} {monomial}"),
                }
            }),
    )
}

fn cases(spline: Piecewise<Number>) -> String {
    let case = |(piece, ends): (&Polynomial, &[Number])| {
        format!(
            "{} & {} < x < {} \\\\\n",
            polynomial(piece),
            number(&ends[0]),
            number(&ends[1])
        )
    };
    let (pieces, knots) = (spline.pieces_in_x(), &spline.knots);
    let body: String = pieces.iter().zip(knots.windows(2)).map(case).collect();
    let [first, last] = [0, pieces.len()].map(|at| number(&knots[at]));
    format!("\\begin{{cases}}\n{body}0 & x < {first} \\text{{ or }} x > {last}\n\\end{{cases}}")
}

fn cell(data: &Data) -> String {
    match data {
        Data::Text(text) => escaped(text),
        Data::Nothing => "--".to_owned(),
        // A table in a paper has no use for 17 digits.
        Data::Number(value) if value.kind() == Kind::Float => {
            format!(
                "${}$",
                number(
                    &format!("{:.3e}", value.to_f64())
                        .parse()
                        .unwrap_or(f64::NAN)
                        .into()
                )
            )
        }
        other => format!("${}$", formula(other)),
    }
}

fn tabular(
    columns: usize,
    header: Option<String>,
    rows: impl Iterator<Item = Vec<String>>,
) -> String {
    let body: String = rows.map(|row| row.join(" & ") + " \\\\\n").collect();
    let header = header.map_or(String::new(), |header| format!("{header} \\\\\n\\hline\n"));
    format!(
        "\\begin{{tabular}}{{{}}}\n\\hline\n{header}{body}\\hline\n\\end{{tabular}}",
        "r".repeat(columns.max(1))
    )
}

/// From one row of formulas or more.
pub fn matrix(rows: &[Vec<String>]) -> String {
    let lines: Vec<String> = rows.iter().map(|row| row.join(" & ")).collect();
    let body = lines.join(" \\\\\n");
    // amsmath's matrices stop at ten columns.
    match rows[0].len() {
        ..=10 => format!("\\begin{{pmatrix}}\n{body}\n\\end{{pmatrix}}"),
        columns => format!(
            "\\left(\\begin{{array}}{{{}}}\n{body}\n\\end{{array}}\\right)",
            "c".repeat(columns)
        ),
    }
}

/// For math mode; tables and records are `tabular`, which works in either mode.
pub fn formula(data: &Data) -> String {
    let text = |text: &str| format!("\\text{{{}}}", escaped(text));
    match data {
        Data::Nothing => text("none"),
        Data::Bool(truth) => text(&truth.to_string()),
        Data::Text(words) => text(words),
        Data::Number(scalar) => number(scalar),
        Data::Polynomial(expression) => polynomial(expression),
        Data::Kernel(kernel) => kernel
            .in_numbers()
            .map_or_else(|| text(&kernel.to_string()), cases),
        Data::Shape(shape) => shape.polynomial().map_or_else(
            || text(&shape.to_string()),
            |boundary| {
                let plane = shape.half_width().map_or(String::new(), |half| {
                    format!(", \\quad |x|, |y| \\le {}", number(&half))
                });
                format!("{} \\le 0{plane}", polynomial(boundary))
            },
        ),
        Data::List(items) => format!(
            "\\left[{}\\right]",
            items.iter().map(formula).collect::<Vec<_>>().join(", ")
        ),
        Data::Matrix(_) | Data::Samples(_) => {
            let rows: Vec<Vec<String>> = data
                .number_rows()
                .into_iter()
                .flatten()
                .map(|row| row.iter().map(number).collect())
                .collect();
            matrix(&rows)
        }
        Data::Record(fields) => tabular(
            2,
            None,
            fields
                .iter()
                .map(|(name, field)| vec![escaped(name), cell(field)]),
        ),
        Data::Table(Table { columns, rows }) => {
            let header = columns
                .iter()
                .map(|name| escaped(name))
                .collect::<Vec<_>>()
                .join(" & ");
            tabular(
                columns.len(),
                Some(header),
                rows.iter().map(|row| row.iter().map(cell).collect()),
            )
        }
    }
}

/// A fragment to `\input` in running text. A reconstruction gives its inequality.
pub fn fragment(data: &Data) -> String {
    match data
        .field("shape")
        .filter(|_| data.polynomial().is_some())
        .unwrap_or(data)
    {
        table @ (Data::Table(_) | Data::Record(_)) => formula(table),
        other => format!("\\[\n{}\n\\]", formula(other)),
    }
}
