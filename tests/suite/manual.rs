//! The manual is true: its transcripts run, and its generated pages have not drifted.

use crate::support::{ALGS, Scratch, files_under, project};

/// How far a float that is printed in full may move, as a share of its size: some tens of units in
/// its last place.
///
/// Exact numbers, reals and our own vector code give the same bits everywhere. But nalgebra's
/// products add in an order that depends on the processor, and the system's `cos`, `exp` and `ln`
/// may round differently. A transcript must round any result that magnifies this, such as a fit.
const FLOAT_TOLERANCE: f64 = 1e-14;

/// The value of a word that is a double with all its digits. A real of 15 to 17 digits can look
/// the same, so the manual should show none.
fn full_float(word: &str) -> Option<f64> {
    let mantissa = word.split('e').next()?.replace('.', "");
    let is_long = mantissa.trim_start_matches('0').len() >= 15;
    printed_float(word).filter(|_| is_long)
}

fn printed_float(word: &str) -> Option<f64> {
    let value: f64 = word.parse().ok()?;
    (format!("{value:?}") == word).then_some(value)
}

/// A line in pieces that join up to it, with each unsigned number as one piece.
fn pieces(line: &str) -> Vec<&str> {
    let mut pieces = Vec::new();
    let mut start = 0;
    for (at, character) in line.char_indices() {
        let is_exponent_sign = character == '-' && line[..at].ends_with('e');
        if !(character.is_ascii_alphanumeric() || character == '.' || is_exponent_sign) {
            let end = at + character.len_utf8();
            pieces.extend([&line[start..at], &line[at..end]]);
            start = end;
        }
    }
    pieces.push(&line[start..]);
    pieces
}

/// Every character is the same, but for the last digits of floats that are printed in full.
fn is_same_line(expected: &str, actual: &str) -> bool {
    let is_same = |(a, b): (&&str, &&str)| match (full_float(a), printed_float(b)) {
        (Some(x), Some(y)) => (x - y).abs() <= FLOAT_TOLERANCE * x,
        _ => a == b,
    };
    let (expected, actual) = (pieces(expected), pieces(actual));
    expected.len() == actual.len() && expected.iter().zip(&actual).all(is_same)
}

/// A line `...` stands for any lines.
fn matches(expected: &[&str], actual: &[&str]) -> bool {
    match (expected, actual) {
        (["...", rest @ ..], _) => {
            (0..=actual.len()).any(|skipped| matches(rest, &actual[skipped..]))
        }
        ([first, rest @ ..], [line, others @ ..]) => {
            is_same_line(first, line) && matches(rest, others)
        }
        _ => expected.is_empty() && actual.is_empty(),
    }
}

#[test]
fn the_comparison_of_transcripts_allows_only_the_last_digits_of_a_full_float() {
    for (expected, actual) in [
        ("[0.6653042565568886, 1/3]", "[0.6653042565568891, 1/3]"),
        ("-2.784121897371569e-13*x", "-2.78412189737157e-13*x"),
        ("│ ⢀⣀⠤ │", "│ ⢀⣀⠤ │"),
    ] {
        assert!(matches(&[expected], &[actual]), "{expected}");
    }

    for (what, expected, actual) in [
        ("a fraction", "259/240", "259/241"),
        ("a long integer", "100000000000000001", "100000000000000002"),
        ("a short real", "0.3333333333", "0.3333333334"),
        (
            "a long real",
            "1.6180339887498948482",
            "1.6180339887498948483",
        ),
        (
            "a real's length",
            "1.50000000000000000000",
            "1.5000000000000000000",
        ),
        ("a rounded float", "[4, 25.2]", "[4, 25.3]"),
        ("a float in a report", "(RMS 2.2e-1)", "(RMS 2.3e-1)"),
        (
            "a float's 13th digit",
            "0.6653042565568886",
            "0.6653042565569886",
        ),
        (
            "a float's sign",
            "0.6653042565568886",
            "-0.6653042565568886",
        ),
        (
            "a float's exponent",
            "2.784121897371569e-13",
            "2.784121897371569e-14",
        ),
        (
            "a float's kind",
            "0.6653042565568886",
            "0.66530425655688860000",
        ),
        ("a dot of a picture", "│ ⢀⣀⠤ │", "│ ⢀⣀⠄ │"),
        ("a place in a picture", "│ ⢀⣀⠤ │", "│⢀⣀⠤  │"),
        ("the mark of an error", "  │ ^", "  │ ^^"),
        ("brackets", "[[1, 2], 3]", "[1, [2, 3]]"),
    ] {
        assert!(!matches(&[expected], &[actual]), "{what}");
    }
}

#[test]
fn the_comparison_of_transcripts_skips_lines_only_where_told() {
    assert!(matches(&["a", "...", "d"], &["a", "b", "c", "d"]));
    assert!(!matches(&["a", "...", "d"], &["a", "b", "c"]));
    assert!(!matches(&["a"], &["a", "b"]));
    assert!(!matches(&["a", "b"], &["a"]));
}

/// Each page is typed into one shell, so its blocks share variables.
#[test]
fn every_transcript_is_what_the_shell_prints() {
    const END: &str = "<end>";
    let mut checked = 0;
    for page in files_under(&project("docs"), "md")
        .into_iter()
        .chain([project("README.md")])
        .filter(|page| !page.ends_with("functions.md"))
    {
        let text = std::fs::read_to_string(&page).unwrap();
        let blocks = text
            .split("```")
            .skip(1)
            .step_by(2)
            .filter_map(|block| block.strip_prefix("\nalgs> "));
        let steps: Vec<Vec<&str>> = blocks
            .flat_map(|block| block.split("\nalgs> "))
            .map(|step| step.lines().collect())
            .collect();
        let input: String = steps
            .iter()
            .map(|step| format!("{}\nprint('{END}')\n", step[0]))
            .collect();
        let ran = Scratch::new().launch("sh", &["-c", "exec \"$0\" -i 2>&1", ALGS], &input);
        let outputs: Vec<&str> = ran.out.split_terminator(&format!("{END}\n")).collect();
        assert_eq!(outputs.len(), steps.len(), "{}", page.display());
        for (step, output) in steps.iter().zip(outputs) {
            assert!(
                matches(&step[1..], &output.lines().collect::<Vec<_>>()),
                "{}: `{}` now gives\n{output}",
                page.display(),
                step[0]
            );
            checked += 1;
        }
    }
    assert!(checked > 50);
}

#[test]
fn the_function_reference_is_current() {
    let made = Scratch::new().algs(&["reference"]);
    assert_eq!(made.status, Some(0), "{}", made.err);
    let is_current = made.out == std::fs::read_to_string(project("docs/functions.md")).unwrap();
    assert!(is_current, "run: scripts/run reference > docs/functions.md");
}

#[test]
fn every_link_in_the_manual_leads_somewhere() {
    for page in files_under(&project("docs"), "md")
        .into_iter()
        .chain([project("README.md")])
    {
        let text = std::fs::read_to_string(&page).unwrap();
        let prose = text.split('`').step_by(2).collect::<String>();
        for target in prose
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split([')', '#']).next())
        {
            assert!(
                target.starts_with("https://") || page.with_file_name(target).exists(),
                "{}: {target}",
                page.display()
            );
        }
    }
}
