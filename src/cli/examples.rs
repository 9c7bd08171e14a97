//! The example scripts, built in so that an installed `algs` has them.

macro_rules! examples {
    ($($name:literal),+ $(,)?) => {
        const EXAMPLES: &[(&str, &str)] = &[$(($name, include_str!(concat!("../../examples/", $name, ".algs")))),+];
    };
}

examples!(
    "tour",
    "gallery",
    "counterexamples",
    "quadrilaterals",
    "rounding",
    "why",
    "signed",
    "limit",
    "polygons",
    "polygon-limit",
    "prior",
    "floors",
    "lattice",
    "study",
    "algorithm-1",
    "own-method",
    "paper/coefficients",
    "paper/weights",
    "paper/noiseless",
    "paper/noise-17db",
    "paper/noise-22db",
    "paper/kernels",
    "paper/unbounded",
    "paper/overfitting",
    "paper/bezier",
    "paper/table"
);

pub fn names() -> impl Iterator<Item = &'static str> {
    EXAMPLES.iter().map(|example| example.0)
}

pub fn text(name: &str) -> &'static str {
    EXAMPLES
        .iter()
        .find(|example| example.0 == name)
        .map_or("", |example| example.1)
}
