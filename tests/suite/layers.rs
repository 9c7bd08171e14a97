//! The architecture holds: each layer uses only those above it, only `cli` prints, only the listed
//! files form circles, and a type's name means one thing.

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

/// The words and punctuation of Rust code, without its comments, strings and characters.
fn tokens(mut code: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    while let Some(first) = code.chars().next() {
        let is_in_word = |c: char| c.is_alphanumeric() || c == '_';
        let past = |end: &str, from: usize| from + code[from..].find(end).unwrap() + end.len();
        let past_quote = || {
            let mut characters = code.char_indices().skip(1);
            loop {
                match characters.next().unwrap() {
                    (_, '\\') => drop(characters.next()),
                    (at, c) if c == first => return at + 1,
                    _ => {}
                }
            }
        };
        let is_character = || code.starts_with("'\\") || code.chars().nth(2) == Some('\'');
        let (length, is_kept) = match first {
            '/' if code.starts_with("//") => (past("\n", 0), false),
            'r' if code.starts_with("r\"") => (past("\"", 2), false),
            'r' if code.starts_with("r#\"") => (past("\"#", 3), false),
            '"' => (past_quote(), false),
            '\'' if is_character() => (past_quote(), false),
            ':' if code.starts_with("::") => (2, true),
            _ if is_in_word(first) => {
                (code.len() - code.trim_start_matches(is_in_word).len(), true)
            }
            _ => (first.len_utf8(), !first.is_whitespace()),
        };
        tokens.extend(is_kept.then(|| &code[..length]));
        code = &code[length..];
    }
    tokens
}

type ItemPath<'a> = Vec<&'a str>;

/// Reads one path, or a tree of them as in `a::{b, c as d}`. Each is added under the name that it goes by.
fn read_paths<'a>(
    tokens: &mut &[&'a str],
    mut path: ItemPath<'a>,
    found: &mut Vec<(&'a str, ItemPath<'a>)>,
) {
    while let [segment, "::", rest @ ..] = *tokens {
        path.push(segment);
        *tokens = rest;
    }
    let last = tokens.split_off_first().unwrap();
    if *last == "{" {
        while tokens[0] != "}" {
            read_paths(tokens, path.clone(), found);
            *tokens = tokens.strip_prefix(&[","]).unwrap_or(tokens);
        }
        *tokens = &tokens[1..];
        return;
    }
    path.extend((*last != "self" || path.is_empty()).then_some(last));
    let mut name = path[path.len() - 1];
    if let ["as", alias, rest @ ..] = *tokens {
        (name, *tokens) = (alias, rest);
    }
    found.push((name, path));
}

/// What one file names.
#[derive(Default)]
struct SourceFile<'a> {
    /// What its `use` statements bring in, by name.
    imports: BTreeMap<&'a str, ItemPath<'a>>,
    /// The paths that its code uses. A name that it only passes on by `pub use` is not among them.
    used: Vec<ItemPath<'a>>,
}

impl<'a> SourceFile<'a> {
    fn new(code: &'a str) -> Self {
        let (all, mut file) = (tokens(code), Self::default());
        let (mut rest, mut in_code) = (&all[..], Vec::new());
        while let Some(&token) = rest.first() {
            let before = all[..all.len() - rest.len()].last().copied();
            if token == "use" && rest[1] != "<" {
                let mut imported = Vec::new();
                rest = &rest[1..];
                read_paths(&mut rest, Vec::new(), &mut imported);
                if !matches!(before, Some("pub" | ")")) {
                    file.used
                        .extend(imported.iter().map(|(_, path)| path.clone()));
                }
                file.imports.extend(imported);
            } else if token.starts_with(char::is_alphabetic) && !matches!(before, Some("." | "mod"))
            {
                read_paths(&mut rest, Vec::new(), &mut in_code);
            } else {
                rest = &rest[1..];
            }
        }
        // A lone word is a variable, and not a module, unless it was imported.
        let paths = in_code.into_iter().map(|(_, path)| path);
        file.used
            .extend(paths.filter(|path| path.len() > 1 || file.imports.contains_key(path[0])));
        file
    }
}

/// The files of a crate, by the paths of their modules.
struct Crate<'a>(BTreeMap<ItemPath<'a>, SourceFile<'a>>);

impl<'a> Crate<'a> {
    /// Files that hold only tests are left out.
    fn new(modules: &'a BTreeMap<String, String>) -> Self {
        let file = |(name, code): (&'a String, &'a String)| {
            let segments = name
                .split("::")
                .filter(|part| !["mod", "lib"].contains(part));
            (segments.collect::<ItemPath>(), SourceFile::new(code))
        };
        let is_test = |part: &&str| ["tests", "testing", "fixtures"].contains(part);
        let files = modules.iter().map(file);
        Self(
            files
                .filter(|(path, _)| !path.iter().any(is_test))
                .collect(),
        )
    }

    /// The module that defines what a path names, through any re-exports, and whether the path names an item in it.
    /// A path into another crate stays in `module`.
    fn resolve(&self, module: &[&'a str], path: &[&'a str]) -> (ItemPath<'a>, bool) {
        let Some((&first, rest)) = path.split_first() else {
            return (module.to_vec(), false);
        };
        let child = [module, &[first]].concat();
        let import = self.0[module]
            .imports
            .get(first)
            .filter(|path| path[..] != [first]);
        match (first, import) {
            ("crate", _) => self.resolve(&[], rest),
            ("self", _) => self.resolve(module, rest),
            ("super", _) => self.resolve(&module[..module.len() - 1], rest),
            // A function may be re-exported under the name of its file.
            _ if self.0.contains_key(&child) && (import.is_none() || !rest.is_empty()) => {
                self.resolve(&child, rest)
            }
            (_, Some(import)) if import[0] != first || self.0.contains_key(&child) => {
                match self.resolve(module, import) {
                    (home, false) => self.resolve(&home, rest),
                    item => item,
                }
            }
            _ => (module.to_vec(), true),
        }
    }

    /// The other files whose items a file uses.
    fn dependencies(&self, module: &[&'a str]) -> BTreeSet<ItemPath<'a>> {
        let homes = self.0[module]
            .used
            .iter()
            .map(|path| self.resolve(module, path));
        homes
            .filter(|(home, is_item)| *is_item && home != module)
            .map(|(home, _)| home)
            .collect()
    }

    /// Each largest group of files that all depend on each other, directly or not.
    fn circles(&self) -> BTreeSet<Vec<String>> {
        let direct: BTreeMap<_, _> = self
            .0
            .keys()
            .map(|module| (module, self.dependencies(module)))
            .collect();
        let reached_from = |start| {
            let (mut reached, mut pending) = (BTreeSet::new(), Vec::from_iter(&direct[start]));
            while let Some(next) = pending.pop() {
                if reached.insert(next) {
                    pending.extend(&direct[next]);
                }
            }
            reached
        };
        let reached: BTreeMap<_, _> = self
            .0
            .keys()
            .map(|module| (module, reached_from(module)))
            .collect();
        let circle_of = |module| -> Vec<String> {
            let members = reached[module]
                .iter()
                .filter(|other| reached[**other].contains(module));
            members.map(|member| member.join("::")).collect()
        };
        self.0
            .keys()
            .map(circle_of)
            .filter(|circle| !circle.is_empty())
            .collect()
    }
}

/// The evaluator calls the built-ins, which call back into it, and a value can be a built-in.
const EVALUATOR_AND_BUILT_INS: &str = "lang::{
    call, display, display::screen, help, host, interpreter, matrices, operators, symbols, value,
    builtins::{
        self, algebra, arguments, experiments, files, general, kernels, lists, matrices, moments, numbers,
        polynomials, recovery, sampling, sequences, shapes, storage, symbols, theorem, transforms,
    },
}";

/// Circles that the design does not need. Most arise where a `mod.rs` both defines a type for its files and calls
/// them. Remove a circle from this list when it is broken, and add none.
const OTHER_CIRCLES: &[&str] = &[
    "control::{error, limits}",
    "kernel::{self, family}",
    "moments::{self, of_family, of_samples, of_shape}",
    "number::{self, ring, formula::{self, gcd, symbol, terms, text}}",
    "plot::{self, charts}",
    "recover::{self, models, objects}",
    "recover::family::outline::{self, crossing}",
    "recover::family::polynomial::{self, ellipse}",
    "sampling::{self, doubles, exact, precise, samples, tally}",
    "sampling::cover::{self, accuracy, cell_box, graph, ridge, ridge::panels, subdivision, tile, walk}",
    "shape::{self, affine, loops, path::{self, ellipse, segment, svg}}",
];

/// The modules that a tree of paths names, in order.
fn members(tree: &str) -> Vec<String> {
    let mut found = Vec::new();
    read_paths(&mut &tokens(tree)[..], Vec::new(), &mut found);
    found.sort_by(|a, b| a.1.cmp(&b.1));
    found.iter().map(|(_, path)| path.join("::")).collect()
}

/// A file depends on another if it names one of its items. A call of a method names no file, and is not seen.
#[test]
fn only_the_listed_files_import_each_other_in_a_circle() {
    let listed = OTHER_CIRCLES.iter().chain([&EVALUATOR_AND_BUILT_INS]);
    let listed: BTreeSet<_> = listed.map(|tree| members(tree)).collect();
    let found = Crate::new(&modules()).circles();
    let [new, gone] = [found.difference(&listed), listed.difference(&found)].map(Vec::from_iter);
    assert!(
        new.is_empty() && gone.is_empty(),
        "circles that are not listed: {new:?}\nlisted, but not found: {gone:?}"
    );
}

#[test]
fn a_circle_is_seen_however_its_paths_are_written() {
    let circles_with = |code: &str| {
        let files = [
            ("lib", "mod a; mod b; pub use b::Second;"),
            ("a::mod", "mod first; pub use first::First;"),
            (
                "a::first",
                "use crate::b::Second; pub struct First(Second);",
            ),
            (
                "b::mod",
                "pub mod second; pub(crate) use second::{Second}; pub use crate::a::First as Renamed;",
            ),
            ("b::second", code),
        ];
        let modules = files.map(|(name, code)| (name.to_owned(), code.to_owned()));
        Vec::from_iter(Crate::new(&modules.into()).circles())
    };
    for code in [
        "use crate::a::First;",
        "use crate::{a::{self, First as Other}};",
        "use super::Renamed;",
        "use crate::a; fn f(_: a::First) {}",
        "fn f() { use super::super::a::First; }",
        "fn f<'a>(_: &'a u8) { g('\"', crate::a::First::new()); }",
    ] {
        assert_eq!(circles_with(code), [["a::first", "b::second"]], "{code}");
    }
    for code in [
        "use crate::a;",
        "// crate::a::First\n",
        "const A: &str = \"crate::a::First\";",
    ] {
        assert!(circles_with(code).is_empty(), "{code}");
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
