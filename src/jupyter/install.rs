//! Registering the kernel with the user's Jupyter.

use std::ffi::OsString;
use std::path::PathBuf;

use etcetera::base_strategy::{BaseStrategy, choose_native_strategy};
use serde_json::json;

use crate::control::{Result, invalid};
use crate::io::write_atomically;

/// Where Jupyter itself looks.
fn data_folder() -> Option<PathBuf> {
    if let Some(given) = std::env::var_os("JUPYTER_DATA_DIR").filter(|given| !given.is_empty()) {
        return Some(given.into());
    }
    let folders = choose_native_strategy().ok()?;
    Some(if cfg!(target_os = "macos") {
        folders.home_dir().join("Library/Jupyter")
    } else {
        folders.data_dir().join("jupyter")
    })
}

/// Writes the kernel's description, and gives its folder. It names `launcher`, or else this very program.
pub fn install(launcher: Option<Vec<OsString>>) -> Result<PathBuf> {
    let this_program = || {
        std::env::current_exe()
            .map(|path| vec![path.into()])
            .map_err(|error| invalid!("cannot find this program's own path: {error}"))
    };
    let launcher = launcher.map_or_else(this_program, Ok)?;
    let words = launcher.iter().map(|word| word.to_str());
    let command: Vec<&str> = (words.chain(["jupyter", "{connection_file}"].map(Some)))
        .collect::<Option<_>>()
        .ok_or_else(|| invalid!("this program's path is not Unicode, which Jupyter needs"))?;
    let description = json!({
        "argv": command,
        "display_name": "algs",
        "language": "algs",
        "interrupt_mode": "message",
    });

    let folder =
        data_folder().ok_or_else(|| invalid!("there is no home folder; set JUPYTER_DATA_DIR"))?;
    let folder = folder.join("kernels").join("algs");
    std::fs::create_dir_all(&folder)
        .map_err(|error| invalid!("cannot make {}: {error}", folder.display()))?;
    write_atomically(
        &folder.join("kernel.json"),
        format!("{description:#}\n").as_bytes(),
    )?;
    Ok(folder)
}
