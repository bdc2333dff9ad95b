//! Messages over standard input and output. An editor's buffer may hold text that JSON parsers refuse.

use lsp_server::{Connection, Message};
use std::io::{self, BufRead, Read};
use std::thread::{self, JoinHandle};

const SURROGATES: std::ops::Range<u16> = 0xd800..0xe000;
const FIRST_LOW_SURROGATE: u16 = 0xdc00;

/// The handle is that of the writer, which ends once the connection's sender is gone and all is written.
pub fn stdio() -> (Connection, JoinHandle<io::Result<()>>) {
    let (connection, Connection { sender, receiver }) = Connection::memory();
    thread::spawn(move || {
        let mut input = io::stdin().lock();
        while let Some(body) = read_frame(&mut input) {
            match serde_json::from_str::<Message>(&without_lone_surrogates(&String::from_utf8_lossy(&body))) {
                Ok(message) => _ = sender.send(message),
                Err(error) => {
                    _ = io::Write::write_all(
                        &mut io::stderr(),
                        format!("radar: a message is passed over: {error}\n").as_bytes(),
                    )
                }
            }
        }
    });
    (connection, thread::spawn(move || receiver.iter().try_for_each(|message| message.write(&mut io::stdout().lock()))))
}

/// Nothing once the input has ended, or has lost its framing.
fn read_frame(input: &mut impl BufRead) -> Option<Vec<u8>> {
    let mut length = None;
    loop {
        let mut line = String::new();
        input.read_line(&mut line).ok().filter(|&read| read > 0)?;
        match line.split_once(':') {
            Some((name, value)) if name.eq_ignore_ascii_case("content-length") => length = value.trim().parse().ok(),
            Some(_) => {}
            None => break,
        }
    }
    let mut body = Vec::new();
    input.take(length?).read_to_end(&mut body).ok().map(|_| body)
}

/// U+FFFD takes the place of each, and is one UTF-16 unit too, so no column moves.
fn without_lone_surrogates(json: &str) -> String {
    let surrogate = |text: &str| {
        let unit = u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok()?;
        SURROGATES.contains(&unit).then_some(unit)
    };
    let (mut mended, mut rest) = (String::with_capacity(json.len()), json);
    while let Some(at) = rest.find('\\') {
        mended.push_str(&rest[..at]);
        rest = &rest[at..];
        let (kept, length) = match surrogate(rest) {
            Some(..FIRST_LOW_SURROGATE) if surrogate(&rest[6..]) >= Some(FIRST_LOW_SURROGATE) => (&rest[..12], 12),
            Some(_) => ("\\ufffd", 6),
            None if rest.starts_with("\\\\") => ("\\\\", 2),
            None => ("\\", 1),
        };
        mended.push_str(kept);
        rest = &rest[length..];
    }
    mended + rest
}
