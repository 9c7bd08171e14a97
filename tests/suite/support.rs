//! Running the binary in a scratch folder.

use std::path::{Path, PathBuf};
use std::time::Duration;

use assert_cmd::Command;

pub const ALGS: &str = env!("CARGO_BIN_EXE_algs");

pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// Every file with this extension under a folder of the project.
pub fn files_under(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for path in std::fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path())
    {
        if path.is_dir() {
            found.extend(files_under(&path, extension));
        } else if path.extension().is_some_and(|found| found == extension) {
            found.push(path);
        }
    }
    found.sort();
    found
}

#[derive(Debug)]
pub struct Ran {
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> &Self {
        std::fs::write(self.path(name), bytes).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// The timeout only turns a hang into a failure.
    pub fn launch(
        &self,
        program: impl AsRef<std::ffi::OsStr>,
        arguments: &[&str],
        input: &str,
    ) -> Ran {
        let mut command = Command::new(program);
        command
            .current_dir(&self.0)
            .env("ALGS", ALGS)
            .args(arguments)
            .write_stdin(input);
        let output = command.timeout(Duration::from_secs(600)).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Ran {
            status: output.status.code(),
            out: text(output.stdout),
            err: text(output.stderr),
        }
    }

    pub fn algs(&self, arguments: &[&str]) -> Ran {
        self.launch(ALGS, arguments, "")
    }

    /// What code that must succeed prints.
    #[track_caller]
    pub fn output(&self, code: &str) -> String {
        let ran = self.launch(ALGS, &[], code);
        assert_eq!(ran.status, Some(0), "{}", ran.err);
        ran.out.trim_end().to_owned()
    }

    #[track_caller]
    pub fn json(&self, code: &str) -> serde_json::Value {
        let ran = self.launch(ALGS, &["--json"], code);
        serde_json::from_str(&ran.out).unwrap_or_else(|_| panic!("{ran:?}"))
    }

    /// Checks that code fails at run time with a message that has `cause` in it.
    #[track_caller]
    pub fn refuses(&self, code: &str, cause: &str) {
        let ran = self.launch(ALGS, &[], code);
        let message = ran
            .err
            .lines()
            .find(|line| line.starts_with("error"))
            .unwrap_or_default();
        assert!(
            ran.status == Some(1) && message.contains(cause),
            "{code}: expected {cause:?}, got {ran:?}"
        );
    }
}

/// The cases of a seeded sweep: the first `quick`, or those that `SWEEP=from..to` names.
pub fn sweep(quick: u64) -> std::ops::Range<u64> {
    let Ok(text) = std::env::var("SWEEP") else {
        return 0..quick;
    };
    let (from, to) = text.split_once("..").expect("SWEEP is written from..to");
    from.parse().unwrap()..to.parse().unwrap()
}
