//! The `algs` program: its arguments, the script runner and the shell.

mod arguments;
mod commands;
mod console;
mod editor;
mod examples;
mod exit_status;
mod reference;
mod shell;

use std::ffi::OsString;
use std::io::{IsTerminal, Read};
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;

use clap::{CommandFactory, Parser};

use crate::control::{invalid, limits};
use crate::lang::{ScriptError, ScriptValue, Session, Severity};
use arguments::{Arguments, Command};
use console::Console;
use exit_status::{BAD_USAGE, FAILED, INTERRUPTED, SUCCEEDED};

/// Where a program comes from.
enum Program {
    Code(String, String),
    File(PathBuf),
    Piped(Result<Vec<u8>, ScriptError>),
}

impl Program {
    fn run(&self, session: &mut Session) -> Result<Option<ScriptValue>, ScriptError> {
        match self {
            Self::Code(name, code) => session.run_named(name, code),
            Self::File(path) => session.run_file(path),
            Self::Piped(bytes) => {
                session.run_bytes("<stdin>", bytes.as_ref().map_err(Clone::clone)?)
            }
        }
    }

    /// Reads at once, while Ctrl-C still ends the program.
    fn from_standard_input() -> Self {
        let mut bytes = Vec::new();
        let read = std::io::stdin()
            .take(limits::TEXT_LENGTH.max as u64 + 1)
            .read_to_end(&mut bytes);
        let read = read.map_err(|error| invalid!("cannot read standard input: {error}"));
        let checked = read.and_then(|length| limits::TEXT_LENGTH.check(length));
        Self::Piped(
            checked
                .map(|()| bytes)
                .map_err(|error| ScriptError::unplaced(error, None)),
        )
    }
}

/// Prepares the process to run code: Ctrl-C calls `interrupt`, and a panic prints nothing.
fn catch_interrupts_and_panics(interrupt: impl Fn() + Send + 'static) {
    // Without the handler Ctrl-C still works: it ends the program.
    drop(ctrlc::set_handler(interrupt));
    // The session reports a panic as an error, which leaves the shell running.
    std::panic::set_hook(Box::new(|_| {}));
}

/// A session that shows its output on the console, and that Ctrl-C interrupts.
fn open_session(arguments: &[String], console: &Arc<Console>) -> Session {
    let console = console.clone();
    let session =
        Session::with_arguments(arguments).with_listener(move |output| console.show(output));
    let interrupter = session.interrupter();
    // A script must not miss a Ctrl-C that comes before its run has started.
    interrupter.begin_input();
    catch_interrupts_and_panics(move || interrupter.interrupt());
    session
}

/// Runs the kernel, or with no connection file registers it.
#[cfg(feature = "jupyter")]
fn jupyter(
    connection_file: Option<PathBuf>,
    launcher: Option<Vec<OsString>>,
    console: &Arc<Console>,
) -> u8 {
    let outcome = match connection_file {
        Some(file) => crate::jupyter::serve(&file, Session::new(), catch_interrupts_and_panics),
        None => crate::jupyter::install(launcher).map(|folder| {
            console.write(&format!(
                "registered the kernel algs in {}",
                folder.display()
            ))
        }),
    };
    outcome.map_or_else(
        |error| {
            console.report(&ScriptError::unplaced(error, None));
            FAILED
        },
        |()| SUCCEEDED,
    )
}

/// The whole program, for the `algs` binary. It is no part of the library's stable interface.
pub fn main() -> ExitCode {
    run(std::env::args_os().collect(), None).into()
}

/// The program's exit status for a command line. `launcher` is the command that starts the program when it is
/// not an executable file, as under Python.
pub fn run(command_line: Vec<OsString>, launcher: Option<Vec<OsString>>) -> u8 {
    #[cfg(not(feature = "jupyter"))]
    drop(launcher);
    let arguments = Arguments::parse_from(command_line);
    if let Some(threads) = arguments.threads {
        // Building fails only if a pool already exists, and none does yet.
        drop(
            rayon::ThreadPoolBuilder::new()
                .num_threads(threads.into())
                .build_global(),
        );
    }
    let console = Arc::new(Console::new(arguments.json));
    let script = |file: PathBuf| {
        if file.as_os_str() == "-" {
            Program::from_standard_input()
        } else {
            Program::File(file)
        }
    };
    let mut words = arguments.words;
    let program = match (arguments.command, arguments.code, arguments.example) {
        (Some(Command::Completions { shell }), ..) => {
            let mut text = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "algs", &mut text);
            console.write(String::from_utf8_lossy(&text).trim_end());
            return SUCCEEDED;
        }
        #[cfg(feature = "jupyter")]
        (
            Some(Command::Jupyter {
                connection_file, ..
            }),
            ..,
        ) => return jupyter(connection_file, launcher, &console),
        (Some(Command::Reference), ..) => return reference::write(&console),
        (Some(Command::Reconstruct(options)), ..) => Some(Program::Code(
            "algs reconstruct".into(),
            options.to_script(),
        )),
        (
            Some(Command::Run {
                file,
                words: script_words,
            }),
            ..,
        ) => {
            words = script_words;
            Some(script(file))
        }
        (None, Some(code), _) => {
            words.splice(
                0..0,
                arguments
                    .file
                    .map(|first| first.to_string_lossy().into_owned()),
            );
            Some(Program::Code("-e".into(), code))
        }
        (None, None, Some(name)) => {
            words.splice(
                0..0,
                arguments
                    .file
                    .map(|first| first.to_string_lossy().into_owned()),
            );
            Some(Program::Code(
                format!("{name}.algs"),
                examples::text(&name).to_owned(),
            ))
        }
        (None, None, None) => arguments.file.map(script).or_else(|| {
            (!arguments.interactive && !std::io::stdin().is_terminal())
                .then(Program::from_standard_input)
        }),
    };
    let mut session = open_session(&words, &console);
    let Some(program) = program else {
        return shell::run(session, &console);
    };
    let is_missing = matches!(&program, Program::File(path) if !path.exists() || path.is_dir());
    let outcome = console.attend(|| program.run(&mut session));
    match outcome.err().map(|error| error.severity()) {
        _ if arguments.interactive => shell::run(session, &console),
        None => SUCCEEDED,
        Some(Severity::Runtime) if !is_missing => FAILED,
        Some(Severity::Interrupted) => INTERRUPTED,
        Some(_) => BAD_USAGE,
    }
}
