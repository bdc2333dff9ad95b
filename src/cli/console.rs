//! Standard output and error, written in a way that no pipe or disk can turn into a panic.

use crate::error::{Error, Result};
use crate::project::files::{MAX_FILE_BYTES, describe};
use crate::report::inert;
use std::env;
use std::io::{self, ErrorKind, IsTerminal, Read, Write};
use std::time::Duration;

const ERASE_LINE: &str = "\r\x1b[2K";

fn is_capable(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && env::var_os("TERM").is_none_or(|name| name != "dumb")
}

pub fn is_interactive() -> bool {
    is_capable(&io::stdout())
}

pub fn uses_color() -> bool {
    let setting = |name| env::var_os(name).filter(|value| !value.is_empty());
    setting("NO_COLOR").is_none() && setting("FORCE_COLOR").map_or_else(is_interactive, |level| level != "0")
}

/// Gives whether anyone still reads: a reader such as `head` may have seen enough, which is no failure.
pub fn print(text: &str) -> Result<bool> {
    match write_patiently(&mut io::stdout().lock(), text.as_bytes()) {
        Ok(()) => Ok(true),
        Err(error) if matches!(error.kind(), ErrorKind::BrokenPipe | ErrorKind::ConnectionReset) => Ok(false),
        Err(error) => Err(Error(format!("cannot write the output: {}", describe(&error)))),
    }
}

/// If this fails, there is nowhere left to say so.
pub fn print_aside(text: &str) {
    _ = write_patiently(&mut io::stderr().lock(), text.as_bytes());
}

pub fn complain(message: &str) {
    print_aside(&format!("radar: {}\n", inert(message)));
}

/// Shows what Radar is busy with, on a terminal only. An empty text removes the line.
pub fn progress(activity: &str) {
    if is_capable(&io::stderr()) {
        print_aside(&if activity.is_empty() {
            ERASE_LINE.to_owned()
        } else {
            format!("{ERASE_LINE}radar: {activity}…")
        });
    }
}

/// Asks only on a terminal. Anything but a yes is a no.
pub fn confirm(question: &str) -> bool {
    let mut answer = String::new();
    if io::stdin().is_terminal() && io::stderr().is_terminal() {
        print_aside(&format!("{} [y/N] ", inert(question)));
        _ = io::stdin().read_line(&mut answer);
    }
    matches!(answer.trim().to_lowercase().as_str(), "y" | "yes")
}

/// All of standard input, or enough of it to show that it is past the limit for a file.
pub fn read_input() -> Result<Vec<u8>> {
    let (mut bytes, mut input) = (Vec::new(), io::stdin().lock().take(MAX_FILE_BYTES + 1));
    loop {
        match input.read_to_end(&mut bytes) {
            Ok(_) => return Ok(bytes),
            Err(error) if error.kind() == ErrorKind::WouldBlock => std::thread::sleep(Duration::from_millis(1)),
            Err(error) => return Err(Error(format!("cannot read standard input: {}", describe(&error)))),
        }
    }
}

/// A Node process that shares the pipe may have made it non-blocking.
fn write_patiently(stream: &mut impl Write, mut bytes: &[u8]) -> io::Result<()> {
    loop {
        let step = if bytes.is_empty() { stream.flush().map(|()| None) } else { stream.write(bytes).map(Some) };
        match step {
            Ok(None) => return Ok(()),
            Ok(Some(0)) => return Err(ErrorKind::WriteZero.into()),
            Ok(Some(written)) => bytes = &bytes[written..],
            Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => {
                std::thread::sleep(Duration::from_millis(1));
            }
            Err(error) => return Err(error),
        }
    }
}
