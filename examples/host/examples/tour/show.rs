//! How the tour prints.

use fieldwire_sim::LogEntry;

/// Bytes in one row of output.
const ROW: usize = 20;

/// Starts a section.
pub(crate) fn heading(title: &str) {
    println!("\n{title}\n{}", "─".repeat(title.chars().count()));
}

/// Prints what a link has carried. A long frame goes on in further rows.
pub(crate) fn wire(log: Vec<LogEntry>) {
    for entry in log {
        let (line, hex) = (entry.to_string(), entry.hex());
        let mut margin = line.trim_end_matches(&hex).to_owned();
        for row in hex.split(' ').collect::<Vec<_>>().chunks(ROW) {
            println!("{margin}{}", row.join(" "));
            margin = " ".repeat(margin.len());
        }
    }
}
