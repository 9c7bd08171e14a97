//! The `algs` program: its arguments, the script runner and the shell.

mod arguments;
mod console;
mod editor;
mod examples;
mod reference;
mod runner;
mod shell;

use std::io::{IsTerminal, Read};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::control::limits;
use crate::lang::{Fault, Interpreter, Severity};
use arguments::{Arguments, Command};
use console::Console;
use runner::Runner;

const FAILED: u8 = 1;
const BAD_USAGE: u8 = 2;
const INTERRUPTED: u8 = 130;

/// Where a program comes from.
enum Program {
    Code(String, String),
    File(PathBuf),
    StandardInput,
}

impl Program {
    fn run(&self, interpreter: &mut Interpreter) -> Result<(), Fault> {
        match self {
            Self::Code(name, code) => interpreter.run(name, code),
            Self::File(path) => interpreter.run_file(path),
            Self::StandardInput => {
                let mut bytes = Vec::new();
                let read = std::io::stdin().take(limits::TEXT_LENGTH.max as u64 + 1).read_to_end(&mut bytes);
                read.map_err(|error| Fault::runtime(format!("cannot read standard input: {error}")))?;
                limits::TEXT_LENGTH.check(bytes.len())?;
                interpreter.run_bytes("<stdin>", &bytes, None)
            }
        }
    }
}

/// The whole program, for the `algs` binary. It is no part of the library's stable interface.
pub fn main() -> ExitCode {
    let arguments = Arguments::parse();
    if let Some(threads) = arguments.threads {
        // Building fails only if a pool already exists, and none does yet.
        drop(rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global());
    }
    let console = Console::new(arguments.json);
    let script = |file: PathBuf| if file.as_os_str() == "-" { Program::StandardInput } else { Program::File(file) };
    let mut words = arguments.words;
    let program = match (arguments.command, arguments.code, arguments.example) {
        (Some(Command::Completions { shell }), ..) => {
            let mut text = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "algs", &mut text);
            console.write(String::from_utf8_lossy(&text).trim_end());
            return ExitCode::SUCCESS;
        }
        (Some(Command::Reference), ..) => return reference::write(&console),
        (Some(Command::Reconstruct(options)), ..) => {
            Some(Program::Code("algs reconstruct".into(), options.to_script()))
        }
        (Some(Command::Run { file, words: own }), ..) => {
            words = own;
            Some(script(file))
        }
        (None, Some(code), _) => {
            words.splice(0..0, arguments.file.map(|first| first.to_string_lossy().into_owned()));
            Some(Program::Code("-e".into(), code))
        }
        (None, None, Some(name)) => {
            words.splice(0..0, arguments.file.map(|first| first.to_string_lossy().into_owned()));
            Some(Program::Code(format!("{name}.algs"), examples::text(&name).to_owned()))
        }
        (None, None, None) => arguments
            .file
            .map(script)
            .or((!arguments.interactive && !std::io::stdin().is_terminal()).then_some(Program::StandardInput)),
    };
    let mut runner = Runner::new(Interpreter::new(&words), console);
    let Some(program) = program else { return shell::run(runner, &words) };
    let is_missing = matches!(&program, Program::File(path) if !path.exists() || path.is_dir());
    let outcome = runner.run(move |interpreter| program.run(interpreter));
    match outcome {
        _ if arguments.interactive => shell::run(runner, &words),
        None => ExitCode::SUCCESS,
        Some(Severity::Runtime) if !is_missing => FAILED.into(),
        Some(Severity::Interrupted) => INTERRUPTED.into(),
        Some(_) => BAD_USAGE.into(),
    }
}
