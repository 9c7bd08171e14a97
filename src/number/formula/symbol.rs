//! A real parameter: a name, and the typical value at which signs are decided.

use std::cmp::Ordering;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::control::{Lazy, Result, ensure, limits};
use crate::number::{Kind, Number};

/// These mean something else in a formula that is read back.
const RESERVED: &str =
    "pi inf nan sqrt cos sin for in if else and or not while break continue true false none";

/// Each symbol is stored once, for the life of the program, so that monomials are cheap to copy and compare.
static ALL: Mutex<Vec<Symbol>> = Mutex::new(Vec::new());
static ANY: AtomicBool = AtomicBool::new(false);

#[derive(Debug)]
struct Declaration {
    name: String,
    near: Number,
}

/// Symbols are ordered by name. Two of one name are different if their `near` values are.
#[derive(Debug, Clone, Copy)]
pub struct Symbol(&'static Declaration);

impl Symbol {
    pub fn new(name: &str, near: &Number) -> Result<Self> {
        let is_name = name.starts_with(char::is_alphabetic)
            && name
                .chars()
                .all(|c| c.is_alphabetic() || c.is_ascii_digit() || c == '_');
        ensure!(
            is_name,
            "a symbol's name is a letter, and then letters, digits or underscores; {name:?} is not"
        );
        ensure!(
            !["x", "y", "t", "k"].contains(&name),
            "`{name}` is an indeterminate, so a symbol needs another name"
        );
        ensure!(
            !RESERVED.split(' ').any(|word| word == name),
            "`{name}` has a meaning of its own, so a symbol needs another name"
        );
        let is_exact = near.kind() == Kind::Exact && !near.is_formula();
        ensure!(
            is_exact,
            "`near` must be an exact number, such as 3/2, and {near} is not"
        );
        limits::SHAPE_DIGITS.check_estimate(near.storage_digits())?;
        let symbol = Self::restored(name, near);
        let mut all = Self::all();
        all.retain(|other| *other != symbol);
        all.push(symbol);
        Ok(symbol)
    }

    /// No other thread can make or find a symbol while this is held.
    pub fn all() -> MutexGuard<'static, Vec<Self>> {
        ALL.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// One that was checked when it was made, perhaps by another process.
    pub fn restored(name: &str, near: &Number) -> Self {
        ANY.store(true, Relaxed);
        Self::stored(name, near)
    }

    /// With no check of its name, for what is only treated as a symbol.
    pub fn stored(name: &str, near: &Number) -> Self {
        let mut all = Self::all();
        let known = all
            .iter()
            .find(|symbol| symbol.name() == name && symbol.near().is_same(near));
        known.copied().unwrap_or_else(|| {
            let (name, near) = (name.to_owned(), near.clone());
            all.push(Self(Box::leak(Box::new(Declaration { name, near }))));
            all[all.len() - 1]
        })
    }

    /// Since pi is transcendental, it obeys no more relations than a symbol does.
    pub fn pi() -> Self {
        static PI: Lazy<Symbol> = Lazy::new(|| Symbol::stored("pi", &Number::pi()));
        *PI
    }

    /// Until a symbol is made, no value needs to be searched for symbols.
    pub fn any_exists() -> bool {
        ANY.load(Relaxed)
    }

    /// The last one that was made with this name.
    pub fn named(name: &str) -> Option<Self> {
        let all = Self::all();
        all.iter().rfind(|symbol| symbol.name() == name).copied()
    }

    pub fn name(self) -> &'static str {
        &self.0.name
    }

    pub fn near(self) -> &'static Number {
        &self.0.near
    }

    /// Such as `a = 2, b = 1/2`.
    pub fn near_values(symbols: &[Self]) -> String {
        Vec::from_iter(
            symbols
                .iter()
                .map(|symbol| format!("{} = {}", symbol.name(), symbol.near())),
        )
        .join(", ")
    }

    /// Fails unless these symbols, which are in order, may stand in one value.
    pub fn check_together(symbols: &[Self]) -> Result<()> {
        for pair in symbols.windows(2) {
            let (name, [first, second]) = (pair[0].name(), [pair[0].near(), pair[1].near()]);
            ensure!(
                name != pair[1].name(),
                "there are two symbols named `{name}`, near {first} and near {second}; rename one, or compute again what was made from the older"
            );
        }
        limits::SYMBOLS.check(symbols.len())
    }
}

impl Ord for Symbol {
    fn cmp(&self, other: &Self) -> Ordering {
        if self == other {
            return Ordering::Equal;
        }
        (self.name().cmp(other.name())).then_with(|| self.near().nominal_order(other.near()))
    }
}

impl PartialOrd for Symbol {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Symbol {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Symbol {}
