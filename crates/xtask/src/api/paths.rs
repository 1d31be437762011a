//! Takes private modules out of a listing's paths.
//!
//! Rustdoc names another crate's item by the place of its definition. With such paths, moving a
//! file, here or in the standard library, would look like a change of the interface.

use std::collections::BTreeSet;

/// The paths of the crates and public modules that `listings` declare.
pub(super) fn public_modules<'a>(listings: impl Iterator<Item = &'a String>) -> BTreeSet<String> {
    let lines = listings.flat_map(|listing| listing.lines());
    let modules = lines.filter_map(|line| line.strip_prefix("pub mod "));
    modules.map(str::to_owned).collect()
}

pub(super) fn shorten(listing: &str, modules: &BTreeSet<String>) -> String {
    let is_in_path = |c: char| c.is_alphanumeric() || c == '_' || c == ':';
    let words = listing.split_inclusive(|c| !is_in_path(c));
    words.map(|word| shorten_path(word, modules)).collect()
}

fn shorten_path(path: &str, modules: &BTreeSet<String>) -> String {
    let segments: Vec<&str> = path.split("::").collect();
    let is_type = |segment: &&str| segment.starts_with(char::is_uppercase);
    let item = segments.iter().position(is_type);
    let (parents, item) = segments.split_at(item.unwrap_or(segments.len() - 1));
    let kept = match parents.first() {
        // `fmt::Error`, `io::Error` and `error::Error` would be one without their module.
        Some(&("core" | "alloc" | "std")) if item[0].starts_with("Error") => {
            &parents[1..parents.len().min(2)]
        }
        Some(&("core" | "alloc" | "std")) => &[],
        Some(&root) if modules.contains(root) => {
            let is_public = |&len: &usize| modules.contains(&parents[..len].join("::"));
            &parents[..(1..=parents.len()).rfind(is_public).unwrap_or(1)]
        }
        _ => parents,
    };
    [kept, item].concat().join("::")
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_public_modules_stay() {
        let modules = ["line", "line::asynch"].map(String::from).into();
        let long = "fn line::asynch::open<M: line::asynch::master::Master>(nb::inner::Port) \
                    -> core::result::Result<line::reply::Reply, std::io::error::Error>\n";
        let short = "fn line::asynch::open<M: line::asynch::Master>(nb::inner::Port) \
                     -> Result<line::Reply, io::Error>\n";
        assert_eq!(super::shorten(long, &modules), short);
    }
}
