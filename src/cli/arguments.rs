//! The command line.

use std::path::PathBuf;

use clap::builder::PossibleValuesParser;
use clap::{Args, Parser, Subcommand, ValueHint};

use super::examples;
use crate::lang::display::quoted;

/// Flags that every command has are listed after its own.
const LAST: usize = 100;

/// A research shell for shapes with algebraic boundaries, {p(x, y) <= 0}.
///
/// With no script it opens the shell, or runs what is piped to it. In the shell, type `help`.
#[derive(Parser)]
#[command(name = "algs", version, disable_help_subcommand = true)]
#[command(
    after_help = "Exit status: 0 for success; 1 for a run-time error; 2 for bad usage or syntax; 130 when interrupted."
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    /// The script to run; `-` is standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: Option<PathBuf>,
    /// Arguments for the script, which reads them from the list `args`
    #[arg(value_name = "ARG", allow_hyphen_values = true)]
    pub words: Vec<String>,
    /// Run this code
    #[arg(
        short = 'e',
        long = "eval",
        value_name = "CODE",
        allow_hyphen_values = true
    )]
    pub code: Option<String>,
    /// Run a built-in example
    #[arg(long, value_name = "NAME", conflicts_with = "code", value_parser = PossibleValuesParser::new(examples::names()))]
    pub example: Option<String>,
    /// Open the shell after the script has run
    #[arg(short, long, global = true, display_order = LAST)]
    pub interactive: bool,
    /// Show each value as one line of JSON
    #[arg(long, global = true, display_order = LAST)]
    pub json: bool,
    /// Use this many threads [default: all cores]
    #[arg(long, global = true, display_order = LAST, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Run a script
    Run {
        /// The script; `-` is standard input
        #[arg(value_hint = ValueHint::FilePath)]
        file: PathBuf,
        /// Arguments for the script, which reads them from the list `args`
        #[arg(value_name = "ARG", allow_hyphen_values = true)]
        words: Vec<String>,
    },
    /// Load a grid or a picture, and recover its shape
    Reconstruct(Box<Reconstruct>),
    /// Register the Jupyter kernel, or run it
    #[cfg(feature = "jupyter")]
    Jupyter {
        /// Register the kernel `algs` for this user
        #[arg(long)]
        install: bool,
        /// The file that Jupyter gives a kernel that it starts
        #[arg(value_hint = ValueHint::FilePath, required_unless_present = "install", conflicts_with = "install")]
        connection_file: Option<PathBuf>,
        /// Some front ends pass on their own arguments.
        #[arg(hide = true, allow_hyphen_values = true, trailing_var_arg = true)]
        ignored: Vec<String>,
    },
    /// Print a completion script for a command shell
    Completions {
        /// The command shell
        shell: clap_complete::Shell,
    },
    /// Print the function reference, running every example
    #[command(hide = true)]
    Reference,
}

#[derive(Args)]
pub struct Reconstruct {
    /// The samples: delimited text, .npy, .npz, MATLAB, Octave, FITS, TIFF, PNG, JPEG, BMP or PGM
    #[arg(value_hint = ValueHint::FilePath)]
    file: String,
    /// The degree of the boundary, or `auto` [default: auto]
    #[arg(long, value_parser = count)]
    degree: Option<String>,
    /// The kind of shape to fit [default: polynomial]
    #[arg(long, value_parser = crate::recover::models::MODELS.map(|model| model.0))]
    model: Option<String>,
    /// How many vertices a polygon has, or `auto` [default: auto]
    #[arg(long, value_name = "N", value_parser = count)]
    vertices: Option<String>,
    /// The sampling kernel, such as 'bspline(6)' [default: as saved, or a fitted Gaussian]
    #[arg(long)]
    kernel: Option<String>,
    /// Assume that the shape lies within [-L, L]^2
    #[arg(long, alias = "half_width", value_name = "L")]
    half_width: Option<String>,
    /// The distance between samples
    #[arg(long)]
    step: Option<String>,
    /// The part of the picture to use
    #[arg(long, value_name = "LEFT,TOP,WIDTH,HEIGHT")]
    crop: Option<String>,
    /// The grey levels outside and inside the shape, or `auto`
    #[arg(long, value_name = "OUTSIDE,INSIDE", allow_hyphen_values = true)]
    levels: Option<String>,
    /// The array to read, if the file has several
    #[arg(long, value_name = "NAME")]
    variable: Option<String>,
    /// Whether the first row of a text file is a header
    #[arg(long, value_name = "BOOL")]
    header: Option<bool>,
    /// Whether the first column of a text file is an index
    #[arg(long, value_name = "BOOL")]
    index: Option<bool>,
    /// The decimal mark of a text file: `.` or `,`
    #[arg(long, value_name = "MARK", value_parser = [".", ","], hide_possible_values = true)]
    decimal: Option<String>,
    /// The page to read from a stack, counting from 0
    #[arg(long, value_name = "N")]
    page: Option<usize>,
    /// The tone curve to undo: `srgb`, or a power such as 2.2
    #[arg(long, value_name = "CURVE")]
    gamma: Option<String>,
    /// Leave out the samples at which this picture is not zero
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    mask: Option<String>,
    /// A measured point-spread function: a centred picture of the blur, at the same pixel size
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    psf: Option<String>,
    /// The colour channel: `red`, `green`, `blue`, or a number from 0 [default: the brightness]
    #[arg(long)]
    channel: Option<String>,
    /// Find every object in the picture, and fit each
    #[arg(long, conflicts_with_all = ["method", "solver", "weight", "start"])]
    each: bool,
    /// The method of recovery; help("methods") in the shell explains each [default: best]
    #[arg(long, value_parser = crate::recover::METHODS.map(|method| method.1))]
    method: Option<String>,
    /// How annihilation equations are solved [default: weighted]
    #[arg(long, value_parser = crate::recover::SOLVERS.map(|solver| solver.0))]
    solver: Option<String>,
    /// The weight for generalized moments, such as 'design_weight(bspline(6), 6)'
    #[arg(long, allow_hyphen_values = true)]
    weight: Option<String>,
    /// Refine this shape or polynomial, and do not search
    #[arg(long, allow_hyphen_values = true)]
    start: Option<String>,
    /// Draw the result to this .png or .svg
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    plot: Option<String>,
    /// Save the result to this .json, .csv, .npy or .tex
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    save: Option<String>,
}

fn count(text: &str) -> Result<String, &'static str> {
    match text.parse::<u32>() {
        Ok(count) => Ok(count.to_string()),
        Err(_) if text == "auto" => Ok(quoted(text)),
        Err(_) => Err("expected a whole number or `auto`"),
    }
}

impl Reconstruct {
    /// The script that the flags stand for, so that the two cannot drift apart.
    pub fn to_script(&self) -> String {
        let text = |flag: &Option<String>| flag.as_deref().map(quoted);
        let number_or_text = |flag: &Option<String>| {
            flag.clone()
                .filter(|word| word.parse::<f64>().is_ok())
                .or(text(flag))
        };
        let list = |flag: &Option<String>| {
            flag.as_deref().map(|items| {
                if items == "auto" {
                    quoted(items)
                } else {
                    format!("[{}]", items.trim_matches(['[', ']']))
                }
            })
        };
        let named = |options: &[(&str, Option<String>)]| -> String {
            options
                .iter()
                .filter_map(|(name, value)| Some(format!(", {name}={}", value.as_ref()?)))
                .collect()
        };
        let loading = named(&[
            ("kernel", self.kernel.clone()),
            ("half_width", self.half_width.clone()),
            ("step", self.step.clone()),
            ("crop", list(&self.crop)),
            ("levels", list(&self.levels)),
            ("variable", text(&self.variable)),
            ("header", self.header.map(|truth| truth.to_string())),
            ("index", self.index.map(|truth| truth.to_string())),
            ("decimal", text(&self.decimal)),
            ("page", self.page.map(|page| page.to_string())),
            ("gamma", number_or_text(&self.gamma)),
            ("psf", text(&self.psf)),
            ("channel", number_or_text(&self.channel)),
            ("mask", text(&self.mask)),
        ]);
        let fitting = named(&[
            ("method", text(&self.method)),
            ("solver", text(&self.solver)),
            ("weight", self.weight.clone()),
            ("start", self.start.clone()),
            ("model", text(&self.model)),
            ("vertices", self.vertices.clone()),
        ]);
        let is_polynomial = self
            .model
            .as_ref()
            .is_none_or(|model| model == "polynomial");
        let degree = self
            .degree
            .clone()
            .or(is_polynomial.then(|| quoted("auto")));
        let (function, drawn) = if self.each {
            ("reconstruct_each", "d, r")
        } else {
            ("reconstruct", "r")
        };
        let mut script = format!(
            "d = load({}{loading})\nr = {function}(d{}{fitting})\nr\n",
            quoted(&self.file),
            degree.map_or(String::new(), |degree| format!(", {degree}"))
        );
        script.extend(text(&self.plot).map(|file| format!("plot({drawn}, file={file})\n")));
        script.extend(text(&self.save).map(|file| format!("save(r, {file})\n")));
        script
    }
}
