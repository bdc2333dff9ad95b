//! The protocol's URIs and positions, to and from Radar's.

use crate::project::files::real_path;
use crate::report::{Location, encode_uri_path};
use percent_encoding::percent_decode_str;
use serde_json::{Value, json};
use std::path::{Path, PathBuf};

pub const FULL_SYNC: u8 = 1;
pub const ERROR: u8 = 1;
pub const WARNING: u8 = 2;
pub const INFORMATION: u8 = 3;

/// The real path of a `file:` URI.
pub fn path_of(uri: &str) -> Option<PathBuf> {
    let (_, rest) = uri.split_once(':').filter(|(scheme, _)| scheme.eq_ignore_ascii_case("file"))?;
    // `file:/a`, `file:///a` and `file://localhost/a` are one file.
    let rest = rest
        .strip_prefix("//localhost")
        .filter(|path| path.starts_with('/'))
        .or(rest.strip_prefix("//"))
        .unwrap_or(rest);
    let path = percent_decode_str(rest).decode_utf8().ok()?;
    let path = match path.strip_prefix('/') {
        Some(with_drive) if cfg!(windows) => with_drive.to_owned(),
        Some(_) => path.into_owned(),
        None if cfg!(windows) => format!("//{path}"),
        None => return None,
    };
    Some(real_path(Path::new(&path)))
}

pub fn uri_of(path: &Path) -> String {
    let path = path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
    format!("file://{}{}", if path.starts_with('/') { "" } else { "/" }, encode_uri_path(&path))
}

/// The line and the column, from 1.
pub fn read_position(position: &Value) -> Option<(u32, u32)> {
    let number = |key| u32::try_from(position.get(key)?.as_u64()?).ok()?.checked_add(1);
    number("line").zip(number("character"))
}

pub fn position(line: u32, column: u32) -> Value {
    json!({ "line": line - 1, "character": column - 1 })
}

pub fn range(location: &Location) -> Value {
    json!({ "start": position(location.line, location.column), "end": position(location.end_line, location.end_column) })
}
