//! Shows oxc's resolver the same files as the rest of the run.

use super::files::{Files, Kind, real_path};
use oxc_resolver::{FileMetadata, FileSystem, ResolveError};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub struct ResolverFiles(pub Arc<Files>);

fn metadata(kind: Option<Kind>) -> io::Result<FileMetadata> {
    let kind = kind.ok_or(io::ErrorKind::NotFound)?;
    Ok(FileMetadata::new(kind == Kind::File, kind == Kind::Folder, kind == Kind::Link))
}

impl FileSystem for ResolverFiles {
    fn new() -> Self {
        ResolverFiles(Arc::default())
    }

    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.read_to_string(path).map(String::into_bytes)
    }

    /// The resolver reads only manifests, and would fail every import under a broken one.
    fn read_to_string(&self, path: &Path) -> io::Result<String> {
        let text = self.0.read(path)?;
        let is_object =
            text.trim_start().starts_with('{') && serde_json::from_str::<serde::de::IgnoredAny>(&text).is_ok();
        Ok(if is_object { text } else { "{}".to_owned() })
    }

    fn metadata(&self, path: &Path) -> io::Result<FileMetadata> {
        metadata(self.0.kind(path))
    }

    fn symlink_metadata(&self, path: &Path) -> io::Result<FileMetadata> {
        metadata(self.0.own_kind(path))
    }

    fn read_link(&self, path: &Path) -> Result<PathBuf, ResolveError> {
        Ok(dunce::simplified(&std::fs::read_link(path)?).to_owned())
    }

    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf> {
        Ok(real_path(path))
    }
}
