//! Bytes to text, the one place that knows how people's editors save files.

use jsonc_parser::ParseOptions;
use serde_json::Value;
use std::iter::repeat_n;
use std::ops::Range;
use unicode_normalization::UnicodeNormalization;

/// Drops a byte-order mark, follows it to UTF-16, and reads any byte that is not UTF-8 as Latin-1.
pub fn decode(mut bytes: Vec<u8>) -> String {
    match bytes.as_slice() {
        [0xff, 0xfe, rest @ ..] => return utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => return utf16(rest, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, ..] => _ = bytes.drain(..3),
        _ => {}
    }
    String::from_utf8(bytes).unwrap_or_else(|error| {
        let mut text = String::new();
        for chunk in error.as_bytes().utf8_chunks() {
            text.push_str(chunk.valid());
            text.extend(chunk.invalid().iter().map(|&byte| char::from(byte)));
        }
        text
    })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let units = bytes.as_chunks().0.iter().map(|&pair| unit(pair));
    char::decode_utf16(units).map(|decoded| decoded.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

/// Replaces stretches of `decode(bytes)`, which are in order and apart, and leaves every other byte as it is.
/// Nothing if the file's encoding cannot be trusted to hold a replacement.
pub fn splice(bytes: &[u8], edits: &[(Range<usize>, &str)]) -> Option<Vec<u8>> {
    type ByteOrder = fn(u16) -> [u8; 2];
    let (mark, unit): (usize, Option<ByteOrder>) = match bytes {
        [0xff, 0xfe, ..] => (2, Some(u16::to_le_bytes)),
        [0xfe, 0xff, ..] => (2, Some(u16::to_be_bytes)),
        [0xef, 0xbb, 0xbf, ..] => (3, None),
        _ => (0, None),
    };
    let text = decode(bytes.to_vec());
    let is_legacy = unit.is_none() && str::from_utf8(bytes).is_err();
    // A byte that is not UTF-8 has become two in the text.
    let stored_offset = |offset: usize| match unit {
        Some(_) => mark + 2 * text[..offset].encode_utf16().count(),
        None => {
            let chunks = bytes[mark..].utf8_chunks();
            let mut widths = chunks.flat_map(|it| repeat_n(1, it.valid().len()).chain(repeat_n(2, it.invalid().len())));
            let (mut stored, mut decoded) = (mark, 0);
            while decoded < offset
                && let Some(width) = widths.next()
            {
                (stored, decoded) = (stored + 1, decoded + width);
            }
            stored
        }
    };
    let (mut spliced, mut copied) = (Vec::with_capacity(bytes.len()), 0);
    for (range, replacement) in edits {
        if is_legacy && !replacement.is_ascii() {
            return None;
        }
        spliced.extend(bytes.get(copied..stored_offset(range.start))?);
        match unit {
            Some(unit) => spliced.extend(replacement.encode_utf16().flat_map(unit)),
            None => spliced.extend(replacement.bytes()),
        }
        copied = stored_offset(range.end);
    }
    spliced.extend(bytes.get(copied..)?);
    Some(spliced)
}

/// For comparing names: macOS may spell `é` in a file's name as two characters, where an editor writes one.
pub fn composed(text: &str) -> String {
    text.nfc().collect()
}

pub const NOT_TEXT: &str = "this is a binary file, or text in an encoding other than UTF-8 or UTF-16 with a BOM";

/// Parses JSON that may have comments and trailing commas. An empty text is `null`.
pub fn parse_jsonc(text: &str) -> Result<Value, String> {
    if text.contains('\0') {
        return Err(NOT_TEXT.to_owned());
    }
    // The parser ends a line comment only at a line feed.
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let options = ParseOptions { allow_missing_commas: false, ..ParseOptions::default() };
    jsonc_parser::parse_to_serde_value(&text, &options).map_err(|error| error.to_string())
}
