//! Prints the public items in a rustdoc JSON file, one a line, for `cargo xtask api`.

use std::collections::HashSet;

use anyhow::{Context, Result};

/// Traits that the compiler implements unasked, and on which no user of a driver builds. `Send`
/// and `Sync` are listed.
const UNLISTED: [&str; 6] = [
    "::Freeze for ",
    "::RefUnwindSafe for ",
    "::StructuralPartialEq for ",
    "::Unpin for ",
    "::UnsafeUnpin for ",
    "::UnwindSafe for ",
];

fn main() -> Result<()> {
    let path = std::env::args().nth(1).context("usage: list-api FILE")?;
    let api = public_api::Builder::from_rustdoc_json(path)
        .omit_blanket_impls(true)
        .build()?;

    let mut trait_impls = HashSet::new();
    for item in api.items() {
        let line = item.to_string();
        if line.starts_with("impl") && line.contains(" for ") {
            trait_impls.insert(item.id());
        }
        // The trait fixes the methods' signatures, so the `impl` line says it all.
        let in_trait_impl = item.parent_id().is_some_and(|id| trait_impls.contains(&id));
        if in_trait_impl && line.contains("fn ") || UNLISTED.iter().any(|t| line.contains(t)) {
            continue;
        }
        if starts_paragraph(&line) {
            println!();
        }
        println!("{line}");
    }
    Ok(())
}

fn starts_paragraph(line: &str) -> bool {
    let declaration = line.rsplit("] ").next().unwrap_or(line);
    ["pub mod ", "pub struct ", "pub enum ", "pub trait "]
        .iter()
        .any(|start| declaration.starts_with(start))
}
