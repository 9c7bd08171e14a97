//! The architecture holds: each layer uses only those above it, only `cli` prints, no files
//! form a circle, and a type's name means one thing.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use crate::support::{files_under, project};

const LAYERS: [&str; 20] = [
    "control",
    "number",
    "algebra",
    "kernel",
    "shape",
    "geometry",
    "quadrature",
    "sampling",
    "weight",
    "moments",
    "theorem",
    "recover",
    "experiment",
    "data",
    "io",
    "plot",
    "lang",
    "jupyter",
    "cli",
    "python",
];

#[test]
fn no_layer_uses_a_later_one_and_only_the_command_line_prints() {
    for (rank, layer) in LAYERS.iter().enumerate() {
        for file in files_under(&project("src").join(layer), "rs") {
            let text = std::fs::read_to_string(&file).unwrap();
            let code: String = text
                .lines()
                .filter(|line| !line.trim_start().starts_with("//"))
                .collect();
            let later = LAYERS[rank + 1..]
                .iter()
                .map(|later| format!("crate::{later}"));
            let printing = ["println!", "print!", "dbg!", "stdout()", "stderr()"]
                .map(String::from)
                .into_iter()
                .filter(|_| *layer != "cli");
            for forbidden in later.chain(printing) {
                assert!(
                    !code.contains(&forbidden),
                    "{} has {forbidden}",
                    file.display()
                );
            }
        }
    }
}

/// Each source file's module path and its code, without the tests at its end.
fn modules() -> BTreeMap<String, String> {
    let module = |file: PathBuf| {
        let text = std::fs::read_to_string(&file).unwrap();
        let name = file
            .strip_prefix(project("src"))
            .unwrap()
            .with_extension("");
        let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
        (
            name.to_str().unwrap().replace(['/', '\\'], "::"),
            code.to_owned(),
        )
    };
    files_under(&project("src"), "rs")
        .into_iter()
        .map(module)
        .collect()
}

/// The files that a file imports from by their own names. A folder's `mod.rs` is never among them:
/// it both declares its files and serves them.
fn imports<'a>(name: &str, modules: &'a BTreeMap<String, String>) -> Vec<&'a str> {
    let own = name.strip_suffix("::mod").unwrap_or(name);
    let folder = own.rsplit_once("::").map_or("", |(folder, _)| folder);
    let mut paths = Vec::new();
    for statement in modules[name].split("\nuse ").skip(1) {
        let path: String = statement
            .split(';')
            .next()
            .unwrap()
            .split_whitespace()
            .collect();
        let path = path.replace("crate::", "").replace("super", folder);
        let (head, names) = path.split_once('{').unwrap_or(("", &path));
        paths.extend(
            names
                .split([',', '}'])
                .map(|name| format!("{head}{name}::")),
        );
    }
    let is_imported = |other: &&str| {
        paths
            .iter()
            .any(|path| path.starts_with(&format!("{other}::")))
    };
    modules
        .keys()
        .map(String::as_str)
        .filter(is_imported)
        .collect()
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let modules = modules();
    let direct: BTreeMap<&str, Vec<&str>> = modules
        .keys()
        .map(|name| (name.as_str(), imports(name, &modules)))
        .collect();
    assert!(direct["plot::terminal"].contains(&"plot::figure"));
    for (start, first) in &direct {
        let (mut reached, mut pending) = (BTreeSet::new(), first.clone());
        while let Some(next) = pending.pop() {
            if reached.insert(next) {
                pending.extend(&direct[next]);
            }
        }
        assert!(!reached.contains(start), "{start} is in a circle");
    }
}

#[test]
fn no_two_types_share_a_name() {
    let mut homes = BTreeMap::new();
    for (module, code) in modules() {
        for line in code.lines().filter(|line| !line.starts_with(' ')) {
            let mut words = line.split([' ', '<', '(', ':', ';']);
            let kinds = ["struct", "enum", "type", "trait"];
            if !line.starts_with("//") && words.any(|word| kinds.contains(&word)) {
                let name = words.next().unwrap().to_owned();
                let other = homes.insert(name.clone(), module.clone());
                assert_eq!(other, None, "{module} has a type {name} too");
            }
        }
    }
    assert_eq!(homes["Shape"], "shape::mod");
}
