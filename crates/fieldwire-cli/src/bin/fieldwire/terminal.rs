//! The standard streams and Ctrl-C. Nothing here panics when a stream is closed, as `println!` does.

use std::fmt::Display;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;
use std::{process, thread};

use crate::failure::{Cause, Failure, Result};

/// How long a command is given to wind up after Ctrl-C. It may be stuck in a full pipe.
const GRACE: Duration = Duration::from_secs(2);

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// Prints `text` and a line feed in one write, so that no reader sees half a record.
pub(crate) fn print(text: &str) -> Result {
    let mut stdout = io::stdout().lock();
    let written = stdout.write_all(format!("{text}\n").as_bytes());
    written.and_then(|()| stdout.flush()).map_err(output_failed)
}

pub(crate) fn output_failed(error: io::Error) -> Failure {
    match error.kind() {
        ErrorKind::BrokenPipe => Cause::ClosedPipe.because(error),
        _ => Cause::Output.because(format!("cannot write the output: {error}")),
    }
}

/// Writes to standard error. If that fails, there is nobody left to tell.
pub(crate) fn print_aside(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

pub(crate) fn tell(label: &str, text: impl Display) {
    print_aside(&format!("{label}: {text}\n"));
}

/// Asks on the terminal. Anything but a yes is a no, and so is input that no person types.
pub(crate) fn confirm(warning: &str) -> Result {
    if !io::stdin().is_terminal() {
        return Err(Cause::NotConfirmed
            .because(format!("not confirmed, so nothing was changed. {warning}"))
            .cure("there is no terminal to ask on: add --yes to go ahead"));
    }
    let question = format!("{warning}\nGo ahead? [y/N] ");
    print_aside(&question);
    // Where standard error goes to a log, an unseen question would look like a hang.
    #[cfg(unix)]
    if !io::stderr().is_terminal() {
        let _ = rustix::io::write(io::stdin(), question.as_bytes());
    }
    let mut answer = String::new();
    let answered = io::stdin().read_line(&mut answer).is_ok();
    if answered && matches!(answer.trim().to_lowercase().as_str(), "y" | "yes") {
        return Ok(());
    }
    Err(Cause::NotConfirmed.because("not confirmed, so nothing was changed"))
}

/// Makes Ctrl-C and a request to terminate the normal end of a command that runs until stopped.
pub(crate) fn catch_interrupt() {
    // Without a handler the signal still ends the program.
    let _ = ctrlc::set_handler(|| {
        INTERRUPTED.store(true, Ordering::Relaxed);
        thread::sleep(GRACE);
        process::exit(0);
    });
}

/// Whether the user has asked for the end, or the reader of the output has gone.
pub(crate) fn should_stop() -> bool {
    INTERRUPTED.load(Ordering::Relaxed) || reader_has_gone()
}

#[cfg(unix)]
fn reader_has_gone() -> bool {
    use rustix::event::{PollFd, PollFlags, Timespec, poll};

    let stdout = io::stdout();
    let mut fds = [PollFd::new(&stdout, PollFlags::OUT)];
    poll(&mut fds, Some(&Timespec::default())).is_ok()
        && fds[0].revents().intersects(PollFlags::ERR | PollFlags::HUP)
}

/// Here only the next write finds out.
#[cfg(not(unix))]
fn reader_has_gone() -> bool {
    false
}
