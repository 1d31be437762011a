//! Python environments with pinned packages, kept under the target directory.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};

use crate::{shell, workspace};

/// A Python interpreter that has the packages in `project`'s `requirements.txt`.
///
/// The environment is made on first use, and again whenever that file changes.
pub(crate) fn interpreter(project: &Path) -> Result<Command> {
    let requirements = project.join("requirements.txt");
    let wanted = fs::read_to_string(&requirements)
        .with_context(|| format!("cannot read {}", requirements.display()))?;
    let name = project.file_name().context("a project has a name")?;
    let venv = workspace::target_dir().join("venv").join(name);
    let python = venv.join(if cfg!(windows) {
        "Scripts/python.exe"
    } else {
        "bin/python"
    });

    // Written last, so that an interrupted installation is started over.
    let installed = venv.join("installed.txt");
    if !python.exists() || !fs::read_to_string(&installed).is_ok_and(|have| have == wanted) {
        shell::run(
            Command::new("python3")
                .args(["-m", "venv", "--clear"])
                .arg(&venv),
        )
        .context("this task needs Python 3.10 or later with venv (Debian: python3-venv)")?;
        shell::run(
            Command::new(&python)
                .args(["-m", "pip", "install", "--quiet", "--requirement"])
                .arg(&requirements),
        )?;
        fs::write(&installed, wanted)?;
    }

    let mut command = Command::new(python);
    command.env("PYTHONDONTWRITEBYTECODE", "1");
    Ok(command)
}
