//! The function reference, made by running the example of every built-in.

use std::process::ExitCode;
use std::sync::{Arc, Mutex};

use super::console::Console;
use crate::control::Control;
use crate::lang::builtins::{Builtin, GROUPS};
use crate::lang::{Fault, Interpreter};

const PREFACE: &str = "\
# Functions

<!-- Made by `algs reference` from the built-ins' records. Edit those, not this page. -->

An argument with `=` is optional, and any argument may be given by name. `help(name)` shows the
same entries in the shell.";

fn transcript(builtin: &Builtin) -> Result<String, Fault> {
    let lines = Arc::new(Mutex::new(Vec::new()));
    let record = |lines: &Mutex<Vec<String>>, line: String| {
        lines.lock().into_iter().for_each(|mut lines| lines.push(line.clone()))
    };
    let (mut interpreter, shown, plain) = (Interpreter::new(&[]), lines.clone(), Console::new(false));
    interpreter.connect(&Control::default(), move |output| record(&shown, plain.render(&output, None, false)));
    for line in builtin.example.lines() {
        record(&lines, format!("algs> {line}"));
        interpreter.run(builtin.name(), line)?;
    }
    Ok(lines.lock().map(|lines| lines.join("\n")).unwrap_or_default())
}

fn page() -> Result<String, Fault> {
    // Some examples write files.
    let scratch = tempfile::tempdir().and_then(|folder| std::env::set_current_dir(&folder).map(|()| folder));
    let _scratch = scratch.map_err(|error| Fault::runtime(format!("cannot make a scratch folder: {error}")))?;
    let mut page = format!("{PREFACE}\n\n| Group | Functions |\n| --- | --- |\n");
    for (title, members) in GROUPS {
        let links: Vec<String> = members.iter().map(|builtin| format!("[{0}](#{0})", builtin.name())).collect();
        page += &format!("| {title} | {} |\n", links.join(", "));
    }
    for (title, members) in GROUPS {
        page += &format!("\n## {title} functions\n");
        for builtin in *members {
            let example = transcript(builtin).map_err(|fault| {
                Fault::runtime(format!("the example of {}: {}", builtin.name(), fault.details().message))
            })?;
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

pub fn write(console: &Console) -> ExitCode {
    match page() {
        Ok(page) => {
            console.write(page.trim_end());
            ExitCode::SUCCESS
        }
        Err(fault) => {
            console.report(&fault, &Interpreter::new(&[]));
            super::FAILED.into()
        }
    }
}
