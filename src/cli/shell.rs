//! The interactive loop: line editing and its history.

use std::io::IsTerminal;
use std::path::PathBuf;

use etcetera::base_strategy::{BaseStrategy, choose_native_strategy};
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{ColorMode, CompletionType, Config, Editor};

use super::commands::Shell;
use super::console::Console;
use super::editor::Assistant;
use super::exit_status::{FAILED, SUCCEEDED};
use crate::lang::Session;

fn history_file() -> Option<PathBuf> {
    let folder = choose_native_strategy().ok()?.data_dir().join("algs");
    std::fs::create_dir_all(&folder)
        .ok()
        .map(|()| folder.join("history"))
}

pub fn run(session: Session, console: &Console) -> u8 {
    match converse(&mut Shell::new(session, console)) {
        Ok(()) => SUCCEEDED,
        Err(error) => {
            console.aside(&format!("error: cannot use the terminal: {error}"));
            FAILED
        }
    }
}

fn converse(shell: &mut Shell) -> rustyline::Result<()> {
    let colour = if shell.console.has_colour[0] {
        ColorMode::Enabled
    } else {
        ColorMode::Disabled
    };
    let config = Config::builder()
        .completion_type(CompletionType::List)
        .color_mode(colour)
        .max_history_size(10_000)?
        .build();
    let mut editor: Editor<Assistant, FileHistory> = Editor::with_config(config)?;
    let history = std::io::stdin().is_terminal().then(history_file).flatten();
    if let Some(path) = &history {
        // There is no file on the first run, and the shell works without one.
        drop(editor.load_history(path));
    }
    if std::io::stdin().is_terminal() {
        shell.console.aside(&format!(
            "algs {}: shapes with algebraic boundaries. Type help, or :quit.",
            env!("CARGO_PKG_VERSION")
        ));
    }
    loop {
        editor.set_helper(Some(Assistant::new(&shell.session)));
        let line = match editor.readline("algs> ") {
            Ok(line) => line,
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => return Ok(()),
            Err(ReadlineError::Io(error)) if error.kind() == std::io::ErrorKind::InvalidData => {
                shell.console.aside("error: that input is not UTF-8");
                continue;
            }
            Err(error) => return Err(error),
        };
        if let (true, Some(path)) = (
            !line.trim().is_empty() && editor.add_history_entry(&line)?,
            &history,
        ) {
            drop(editor.append_history(path));
        }
        if !shell.respond(line.trim()) {
            return Ok(());
        }
    }
}
