//! Fitting text and numbers into the width of a screen.

use unicode_width::UnicodeWidthStr;

use crate::number::real::{Real, bits_for};
use crate::number::{Kind, Number};

pub const GAP: &str = "…";

/// Text cut to `lines` lines of the screen, with its middle left out.
pub fn abridged(text: String, width: Option<usize>, lines: usize) -> String {
    let (room, length) = (
        width.map_or(usize::MAX, |width| width * lines),
        text.chars().count(),
    );
    if length <= room {
        return text;
    }
    let note = if room > 120 {
        format!(" {GAP} ({length} characters; print shows all) {GAP} ")
    } else {
        GAP.to_owned()
    };
    let kept = room.saturating_sub(note.chars().count());
    let (head, tail): (String, String) = (
        text.chars().take(kept - kept / 4).collect(),
        text.chars().skip(length - kept / 4).collect(),
    );
    format!("{head}{note}{tail}")
}

/// Broken at spaces into lines of a width, if there is one, with `indent` spaces before each but the first. A sign
/// stays with its term.
pub fn wrapped(text: &str, width: Option<usize>, indent: usize) -> String {
    let (mut result, mut used, mut piece) = (String::new(), 0, String::new());
    let mut words = text.split_inclusive(' ').peekable();
    while let Some(word) = words.next() {
        piece += word;
        if matches!(word, "+ " | "- ") && words.peek().is_some() {
            continue;
        }
        if used > 0 && width.is_some_and(|width| used + piece.trim_end().width() > width) {
            result = format!("{}\n{}", result.trim_end(), " ".repeat(indent));
            used = 0;
        }
        used += piece.width();
        result += &std::mem::take(&mut piece);
    }
    result
}

/// Names and values in two columns.
pub fn fields<'a>(
    entries: impl IntoIterator<Item = (&'a str, String)>,
    width: Option<usize>,
) -> String {
    let entries: Vec<_> = entries.into_iter().collect();
    let indent = entries
        .iter()
        .map(|entry| entry.0.width())
        .fold(0, usize::max)
        + 2;
    let room = width.map(|width| width.saturating_sub(indent).max(10));
    let line = |(name, value): (&str, String)| {
        format!(
            "{name}{}{}",
            " ".repeat(indent - name.width()),
            wrapped(&abridged(value, room, 3), room, indent)
        )
    };
    entries.into_iter().map(line).collect::<Vec<_>>().join("\n")
}

/// A float to about three digits.
pub fn short(number: &Number) -> String {
    let value = number.to_f64();
    match value.abs() {
        _ if number.kind() != Kind::Float || !value.is_finite() || value == 0.0 => {
            number.to_string()
        }
        10.0..1e4 => format!("{value:.1}"),
        1.0..10.0 => format!("{value:.2}"),
        1e-2..1.0 => format!("{value:.3}"),
        _ => format!("{value:.1e}"),
    }
}

/// As `short`, but rounded if it is longer than the room. Cutting out its middle could hide a decimal point or a `/`.
pub fn fitted(number: &Number, room: usize) -> String {
    /// With a sign, a point and an exponent, this many digits fit the narrowest cell.
    const DIGITS: u32 = 10;

    let text = short(number);
    if text.chars().count() <= room {
        return text;
    }
    let rounded = Real {
        digits: DIGITS,
        ..number.ball(bits_for(DIGITS), DIGITS)
    };
    format!("≈{}", Number::from_real(rounded))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::number::Ring;

    #[test]
    fn a_number_that_does_not_fit_keeps_its_size() {
        let power = |base: i64, exponent| Number::from(base).powers(exponent).remove(exponent);
        assert_eq!(
            fitted(&power(2, 100), 31),
            "1267650600228229401496703205376"
        );
        assert_eq!(fitted(&power(2, 100), 30), "≈1.267650600e30");
    }

    #[test]
    fn a_line_breaks_between_terms() {
        assert_eq!(
            wrapped("x^2 + 105*x*y - 210", Some(15), 2),
            "x^2 + 105*x*y\n  - 210"
        );
        assert_eq!(wrapped("a  b - ", None, 2), "a  b - ");
    }
}
