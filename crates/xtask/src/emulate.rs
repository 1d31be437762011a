//! `cargo xtask emulate`: runs the examples for the boards in rp2040js and QEMU.
//!
//! This prepares the images and the tools. Each test starts its own emulator, and stops it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::firmware::{PICO, STM32};
use crate::{python, shell, workspace};

pub(crate) fn run(filters: &[String]) -> Result<()> {
    require("qemu-system-arm", "QEMU for Arm (Debian: qemu-system-arm)")?;
    require("node", "Node.js 18 or later (Debian: nodejs)")?;
    let runner = workspace::root().join("tests/emulators");
    install_rp2040js(&runner)?;
    let python = python::interpreter(&workspace::root().join("tests/interop"))?;

    let (pico, stm32) = (PICO.build()?, STM32.build()?);
    PICO.build_in(&copy_without_timed_hold()?)?;
    shell::run(
        shell::cargo()
            .current_dir(runner)
            .env("CARGO_TARGET_DIR", workspace::target_dir())
            .env("PICO_IMAGES", pico)
            .env("STM32_IMAGES", stm32)
            .env("PYMODBUS_PYTHON", python.get_program())
            .args(["test", "--test=runs", "--"])
            .args(filters),
    )
}

fn require(program: &str, what: &str) -> Result<()> {
    let version = shell::output(Command::new(program).arg("--version"));
    version.with_context(|| format!("this task needs {what}"))?;
    Ok(())
}

/// Installs on first use, and again whenever the lock file changes.
fn install_rp2040js(runner: &Path) -> Result<()> {
    let wanted = fs::read_to_string(runner.join("package-lock.json"))?;
    let installed = runner.join("node_modules/installed.json");
    if !fs::read_to_string(&installed).is_ok_and(|have| have == wanted) {
        require("npm", "npm (Debian: npm)")?;
        let arguments = ["ci", "--omit=dev", "--no-audit", "--no-fund"];
        shell::run(Command::new("npm").current_dir(runner).args(arguments))?;
        fs::write(installed, wanted)?;
    }
    Ok(())
}

/// A project with one program, `rs485_bus_untimed`, on which the driver-enable check must fail.
fn copy_without_timed_hold() -> Result<PathBuf> {
    let (original, copy) = (PICO.project(), workspace::target_dir().join("untimed"));
    let read = |name: &str| fs::read_to_string(original.join(name));
    // Files that are already right keep their dates, so that nothing is rebuilt.
    let write = |name: &str, text: String| {
        let path = copy.join(name);
        if fs::read_to_string(&path).is_ok_and(|have| have == text) {
            return Ok(());
        }
        fs::create_dir_all(path.parent().unwrap_or(&copy))?;
        fs::write(path, text)
    };

    for name in [".cargo/config.toml", "Cargo.lock", "build.rs", "memory.x"] {
        write(name, read(name)?)?;
    }
    let crates = workspace::root().join("crates").display().to_string();
    let manifest = read("Cargo.toml")?.replace("../../crates", &crates);
    // The same name at the same place in its workspace would pass for the original.
    let rename = |text: String| text.replace("\"fieldwire-pico\"", "\"fieldwire-pico-untimed\"");
    write("Cargo.toml", rename(manifest))?;

    let mut source = read("src/bin/rs485_bus.rs")?;
    for part in [
        ".timed_hold(Character::TenBits)",
        "use dtpml::serial::Character;",
    ] {
        ensure!(source.contains(part), "rs485_bus.rs has no `{part}`");
        source = source.replace(part, "");
    }
    write("src/bin/rs485_bus_untimed.rs", source)?;
    Ok(copy)
}
