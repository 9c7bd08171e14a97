//! A `match` over the kinds of shape names every kind, so that the compiler lists what a new one must change.
//!
//! Clippy's `wildcard_enum_match_arm` cannot be limited to some enums, so this test reads the source. It relies
//! on rustfmt's layout.

use crate::support::{files_under, project};

/// The enums that have a variant for each kind of shape, or of a part of one.
const KINDS: [&str; 4] = ["Region", "Solid", "Slicer", "OutlinePiece"];

fn indent(line: &str) -> usize {
    line.len() - line.trim_start().len()
}

/// The number and the text of each line directly inside the block that opens on line `opening`.
fn lines_inside<'a>(lines: &[&'a str], opening: usize) -> Vec<(usize, &'a str)> {
    let depth = indent(lines[opening]);
    (1..)
        .zip(lines)
        .skip(opening + 1)
        .map(|(number, line)| (number, *line))
        .take_while(|(_, line)| line.is_empty() || indent(line) > depth)
        .filter(|(_, line)| indent(line) == depth + 4 && !line.trim_start().starts_with("//"))
        .collect()
}

/// For each match over one of the `KINDS`, the line numbers of the arms that would take a new kind unnoticed.
fn catch_all_arms(code: &str) -> Vec<Vec<usize>> {
    let lines: Vec<&str> = code.lines().collect();
    let (mut matches, mut is_self_a_kind) = (Vec::new(), false);
    for (opening, line) in lines.iter().enumerate() {
        if line.starts_with("impl") {
            is_self_a_kind = KINDS
                .iter()
                .any(|kind| line.ends_with(&format!(" {kind} {{")));
        }
        if !line.ends_with('{') {
            continue;
        }
        let names_a_kind = |pattern: &str| {
            pattern
                .split(|c: char| !c.is_alphanumeric())
                .any(|word| KINDS.contains(&word) || (is_self_a_kind && word == "Self"))
        };
        let patterns: Vec<(usize, &str)> = lines_inside(&lines, opening)
            .into_iter()
            .filter_map(|(number, line)| Some((number, line.split_once(" =>")?.0.trim())))
            .collect();
        if patterns.iter().any(|(_, pattern)| names_a_kind(pattern)) {
            // An arm with a guard does not count toward a match being exhaustive.
            let is_catch_all = |pattern: &str| {
                !names_a_kind(pattern) && pattern != "None" && !pattern.contains(" if ")
            };
            let arms = patterns.iter().filter(|(_, pattern)| is_catch_all(pattern));
            matches.push(arms.map(|(number, _)| *number).collect());
        }
    }
    matches
}

#[test]
fn no_match_over_the_kinds_of_shape_has_a_catch_all_arm() {
    let (mut source, mut match_count, mut offenders) = (String::new(), 0, Vec::new());
    for file in files_under(&project("src"), "rs") {
        let code = std::fs::read_to_string(&file).unwrap();
        let matches = catch_all_arms(&code);
        match_count += matches.len();
        offenders.extend(
            matches
                .concat()
                .iter()
                .map(|line| format!("{}:{line}", file.display())),
        );
        source += &code;
    }
    assert!(offenders.is_empty(), "name every kind at {offenders:#?}");
    assert!(match_count > 20, "only {match_count} matches were found");
    for kind in KINDS {
        assert!(
            source.contains(&format!("enum {kind} {{")),
            "there is no enum {kind}"
        );
    }
}

#[test]
fn wildcards_and_bindings_are_found_but_not_guards_or_other_enums() {
    let code = "\
impl Solid {
    match self {
        _ if is_empty => 0,
        Self::Polygon(_) => match count {
            0 => 0,
            _ => 1,
        },
        _ => 2,
    }
}
impl Kind {
    match self {
        Self::Exact => 0,
        _ => 1,
    }
    match (shape.region(), is_simple) {
        (Region::Loop(_), true) => 0,

        other => 1,
    }
}";
    assert_eq!(catch_all_arms(code), [[8], [19]]);
}
