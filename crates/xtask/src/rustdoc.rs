//! Rustdoc with the options that only a nightly compiler has.

use std::path::PathBuf;
use std::process::Command;

use crate::{shell, workspace};

/// `cargo rustdoc` for one library, on a compiler that takes itself for a nightly.
pub(crate) fn nightly(package: &str) -> Command {
    let mut command = shell::cargo();
    command
        .env("RUSTC_BOOTSTRAP", "1")
        .env("CARGO_TARGET_DIR", build_dir())
        .args(["rustdoc", "--quiet", "--lib", "--package", package]);
    command
}

/// Where [`nightly`] writes.
pub(crate) fn output_dir() -> PathBuf {
    build_dir().join("doc")
}

/// Apart from the usual one: build scripts notice the change of compiler, and would rebuild it.
fn build_dir() -> PathBuf {
    workspace::target_dir().join("nightly")
}
