//! `cargo xtask footprint`: flash, instructions and stack on Cortex-M0, beside the peers'.
//!
//! This module builds the images. `tests/footprint/measure` knows the jobs, runs and judges them.

use std::collections::BTreeMap;
use std::fs;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::toolchain::{CORTEX_M0, Toolchain};
use crate::{python, shell, workspace};

/// An image to build: `binary`, kept as `name.elf`.
struct Job<'a> {
    name: &'a str,
    binary: &'a str,
}

pub(crate) fn run(args: &[String]) -> Result<()> {
    let toolchain = Toolchain::find(CORTEX_M0)?;
    let project = workspace::root().join("tests/footprint");
    let images = workspace::target_dir().join("footprint");
    let measure = || -> Result<Command> {
        let mut command = python::interpreter(&project)?;
        command.current_dir(&project);
        command.args(["-m", "measure"]).args(args);
        Ok(command)
    };

    let plan = shell::output(measure()?.arg("--plan"))?;
    fs::create_dir_all(&images)?;
    for (feature, jobs) in by_feature(&plan)? {
        let mut cargo = toolchain.cargo("build", &project);
        cargo.args(["--quiet", "--release", "--features", feature]);
        cargo.args(jobs.iter().flat_map(|job| ["--bin", job.binary]));
        shell::run(&mut cargo)?;
        for Job { name, binary } in jobs {
            let built = toolchain.output_dir("release").join(binary);
            fs::copy(built, images.join(name).with_extension("elf"))?;
        }
    }

    let status = measure()?
        .args(["--compiler", &toolchain.version()?, "--images"])
        .arg(&images)
        .status()?;
    ensure!(status.success(), "the footprint is not as it should be");
    Ok(())
}

/// Sorts the lines `NAME BINARY [FEATURE]` into one build for each feature.
fn by_feature(plan: &str) -> Result<BTreeMap<&str, Vec<Job<'_>>>> {
    let mut builds = BTreeMap::<_, Vec<_>>::new();
    for line in plan.lines() {
        let mut words = line.split_whitespace();
        let (name, binary) = words.next().zip(words.next()).context("a bad plan")?;
        let feature = words.next().unwrap_or_default();
        builds
            .entry(feature)
            .or_default()
            .push(Job { name, binary });
    }
    Ok(builds)
}
