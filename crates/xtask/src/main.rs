//! The workspace's chores. `cargo xtask` lists them.

mod cross;
mod python;
mod shell;
mod toolchain;
mod workspace;

use std::process::ExitCode;

use anyhow::{Result, bail};

/// One subcommand. Its code is the module of the same name.
struct Task {
    name: &'static str,
    arguments: &'static str,
    about: &'static str,
    run: fn(&[String]) -> Result<()>,
}

const TASKS: &[Task] = &[Task {
    name: "cross",
    arguments: "",
    about: "build every no_std crate for Cortex-M0",
    run: cross::run,
}];

fn main() -> ExitCode {
    let args: Vec<String> = std::env::args().skip(1).collect();
    match dispatch(&args) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn dispatch(args: &[String]) -> Result<()> {
    let wants_help = args
        .iter()
        .any(|arg| matches!(arg.as_str(), "help" | "-h" | "--help"));
    let Some((name, rest)) = args.split_first().filter(|_| !wants_help) else {
        println!("{}", usage());
        return Ok(());
    };
    let Some(task) = TASKS.iter().find(|task| task.name == name) else {
        bail!("there is no task `{name}`\n\n{}", usage());
    };
    if task.arguments.is_empty() && !rest.is_empty() {
        bail!("`{name}` takes no arguments");
    }
    (task.run)(rest)
}

fn usage() -> String {
    let mut text = String::from("Usage: cargo xtask TASK\n");
    for task in TASKS {
        let call = format!("{} {}", task.name, task.arguments);
        text += &format!("\n  {}\n      {}", call.trim_end(), task.about);
    }
    text
}
