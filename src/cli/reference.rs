//! The function reference, made by running the example of every built-in.

use std::sync::mpsc::channel;

use super::console::Console;
use super::exit_status::{FAILED, SUCCEEDED};
use crate::lang::builtins::{Builtin, GROUPS};
use crate::lang::{ScriptError, Session};

const PREFACE: &str = "\
# Functions

<!-- Made by `algs reference` from the built-ins' records. Edit those, not this page. -->

An argument with `=` is optional, and any argument may be given by name. `help(name)` shows the
same entries in the shell.";

fn transcript(builtin: &Builtin) -> Result<String, ScriptError> {
    let (record, lines) = channel();
    let (shown, plain) = (record.clone(), Console::new(false));
    let mut session = Session::new()
        .with_listener(move |output| drop(shown.send(plain.render(output, None, false))));
    for line in builtin.example.lines() {
        drop(record.send(Some(format!("algs> {line}"))));
        session.run_named(builtin.name(), line)?;
    }
    Ok(lines.try_iter().flatten().collect::<Vec<_>>().join("\n"))
}

fn page() -> Result<String, ScriptError> {
    // Some examples write files.
    let scratch =
        tempfile::tempdir().and_then(|folder| std::env::set_current_dir(&folder).map(|()| folder));
    let _scratch = scratch.map_err(|error| {
        ScriptError::unplaced(format!("cannot make a scratch folder: {error}"), None)
    })?;
    let mut page = format!("{PREFACE}\n\n| Group | Functions |\n| --- | --- |\n");
    for (title, members) in GROUPS {
        let links: Vec<String> = members
            .iter()
            .map(|builtin| format!("[{0}](#{0})", builtin.name()))
            .collect();
        page += &format!("| {title} | {} |\n", links.join(", "));
    }
    for (title, members) in GROUPS {
        page += &format!("\n## {title} functions\n");
        for builtin in *members {
            let example = transcript(builtin)?;
            page += &format!(
                "\n### {}\n\n`{}`\n\n{}\n\n```\n{example}\n```\n",
                builtin.name(),
                builtin.signature,
                builtin.summary
            );
        }
    }
    Ok(page)
}

pub fn write(console: &Console) -> u8 {
    match page() {
        Ok(page) => {
            console.write(page.trim_end());
            SUCCEEDED
        }
        Err(error) => {
            console.report(&error);
            FAILED
        }
    }
}
