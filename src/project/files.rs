//! The file system as a run sees it: the disk, under unsaved or staged contents.

use super::children::Children;
use super::decode::decode;
use super::manifest::Manifest;
use super::memo::Memo;
use super::paths;
use super::tracked::Tracked;
use super::tsconfig::TsConfig;
use super::workspace::Workspaces;
use super::yarn::Yarn;
use ignore::gitignore::Gitignore;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::fs;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub const MAX_FILE_BYTES: u64 = crate::lower::MAX_SOURCE_BYTES as u64;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Kind {
    File,
    Folder,
    Link,
}

impl Kind {
    /// Sockets, pipes and devices have no kind: reading one could block for ever.
    fn of(file_type: fs::FileType) -> Option<Kind> {
        let kinds = [
            (file_type.is_file(), Kind::File),
            (file_type.is_dir(), Kind::Folder),
            (file_type.is_symlink(), Kind::Link),
        ];
        kinds.into_iter().find_map(|(holds, kind)| holds.then_some(kind))
    }
}

#[derive(Default)]
pub struct Files {
    contents: FxHashMap<PathBuf, Vec<u8>>,
    /// The children that `contents` gives to each folder.
    children: FxHashMap<PathBuf, BTreeMap<OsString, Kind>>,
    hidden: FxHashSet<PathBuf>,
    /// With `--staged`. These count although a `.gitignore` lists them.
    pub(super) tracked: Tracked,
    listings: Memo<Arc<Children>>,
    /// What the disk has at the paths that no listing answers for.
    unlisted: Memo<Option<Kind>>,
    /// The files that `text` has read, each with its size on disk.
    texts: Memo<(Arc<str>, u64)>,
    pub(super) yarn: Yarn,
    /// Whether a `node_modules` holds the project's own sources.
    pub(super) own_modules: Memo<bool>,
    pub(super) gitignores: Memo<Option<Arc<Gitignore>>>,
    pub(super) manifests: Memo<Option<Result<Manifest, String>>>,
    pub(super) tsconfigs: Memo<Option<Arc<TsConfig>>>,
    pub(super) workspaces: Memo<Workspaces>,
}

impl Files {
    /// Puts `bytes` in place of what the disk has at `path`, which need not exist.
    pub fn overlay(&mut self, path: PathBuf, bytes: Vec<u8>) {
        let mut kind = Kind::File;
        for child in path.ancestors() {
            if let (Some(parent), Some(name)) = (child.parent(), child.file_name()) {
                self.children.entry(parent.to_owned()).or_default().insert(name.to_owned(), kind);
            }
            kind = Kind::Folder;
        }
        self.contents.insert(path, bytes);
        self.forget_contents();
    }

    pub fn hide(&mut self, path: PathBuf) {
        self.contents.remove(&path);
        if let Some((siblings, name)) = self.children.get_mut(paths::folder(&path)).zip(path.file_name()) {
            siblings.remove(name);
        }
        self.hidden.insert(path);
        self.forget_contents();
    }

    fn forget_contents(&mut self) {
        (self.listings, self.texts, self.manifests) = Default::default();
    }

    /// What is at `path`, after following links.
    pub fn kind(&self, path: &Path) -> Option<Kind> {
        match self.own_kind(path)? {
            Kind::Link => self.kind_on_disk(path, fs::metadata(path)),
            kind => Some(kind),
        }
    }

    fn kind_on_disk(&self, path: &Path, metadata: io::Result<fs::Metadata>) -> Option<Kind> {
        metadata.map_or_else(|_| self.yarn.kind(path), |metadata| Kind::of(metadata.file_type()))
    }

    /// What is at `path` itself.
    pub fn own_kind(&self, path: &Path) -> Option<Kind> {
        if self.contents.contains_key(path) {
            return Some(Kind::File);
        } else if self.children.contains_key(path) {
            return Some(Kind::Folder);
        } else if self.hidden.contains(path) {
            return None;
        }
        // A path that ends in a separator asks for a folder.
        let ends_path = |name: &&OsStr| path.as_os_str().as_encoded_bytes().ends_with(name.as_encoded_bytes());
        match path.file_name().filter(ends_path).zip(self.listings.known(paths::folder(path))) {
            Some((name, siblings)) if siblings.surely_lacks(name) => self.yarn.kind(path),
            Some((name, siblings)) if let Some(kind) = siblings.kind(name) => Some(kind),
            // The search for a package asks about many paths in folders that are not there.
            _ if path.parent().is_some_and(|it| !self.hidden.contains(it) && self.own_kind(it).is_none()) => {
                self.yarn.kind(path)
            }
            _ => self.unlisted.get(path, || self.kind_on_disk(path, fs::symlink_metadata(path))),
        }
    }

    pub fn is_file(&self, path: &Path) -> bool {
        self.kind(path) == Some(Kind::File)
    }

    /// The nearest file called `name` in `folder` or above it.
    pub fn find_upward(&self, folder: &Path, name: &str) -> Option<PathBuf> {
        folder.ancestors().map(|ancestor| ancestor.join(name)).find(|path| self.is_file(path))
    }

    pub fn size(&self, path: &Path) -> u64 {
        let known = self.contents.get(path).map(|bytes| bytes.len() as u64);
        known.or_else(|| Some(self.texts.known(path)?.1)).unwrap_or_else(|| match fs::metadata(path) {
            Ok(metadata) => metadata.len(),
            Err(_) => self.yarn.read(path).and_then(Result::ok).map_or(0, |bytes| bytes.len() as u64),
        })
    }

    /// The decoded text. A file past the limit on size is refused unread, as `FileTooLarge`.
    pub fn read(&self, path: &Path) -> io::Result<String> {
        self.bytes(path).map(decode)
    }

    /// The same, kept for the rest of the run.
    pub fn text(&self, path: &Path) -> io::Result<Arc<str>> {
        let read = || self.bytes(path).map(|bytes| (bytes.len() as u64, decode(bytes)));
        Ok(self.texts.try_get(path, || read().map(|(size, text)| (text.into(), size)))?.0)
    }

    /// Looks at the text without keeping it, unless it is kept already.
    pub fn with_text<T>(&self, path: &Path, look: impl FnOnce(&str) -> T) -> io::Result<T> {
        Ok(match self.texts.known(path) {
            Some((text, _)) => look(&text),
            None => look(&self.read(path)?),
        })
    }

    fn bytes(&self, path: &Path) -> io::Result<Vec<u8>> {
        if let Some(bytes) = self.contents.get(path) {
            return check_size(bytes.len() as u64).map(|()| bytes.clone());
        }
        if self.hidden.contains(path) {
            return Err(io::ErrorKind::NotFound.into());
        }
        let file = match fs::File::open(path) {
            Ok(file) => file,
            Err(error) => return self.yarn.read(path).unwrap_or(Err(error)),
        };
        let size = file.metadata()?.len();
        check_size(size)?;
        // Left to `read_to_end` alone, a file would come in many small pieces.
        let (mut bytes, mut file) = (vec![0; size as usize], file.take(MAX_FILE_BYTES));
        let length = file.read(&mut bytes).unwrap_or(0);
        bytes.truncate(length);
        file.read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    pub fn is_source(&self, path: &Path) -> bool {
        paths::is_source(path) || (path.extension().is_none() && self.is_node_script(path))
    }

    /// Whether the file starts with a `#!` line that runs Node.
    pub fn is_node_script(&self, path: &Path) -> bool {
        const HEAD: usize = 256;
        let mut head = Vec::with_capacity(HEAD);
        match self.contents.get(path) {
            Some(bytes) => head.extend(bytes.iter().take(HEAD)),
            None => _ = fs::File::open(path).and_then(|file| file.take(HEAD as u64).read_to_end(&mut head)),
        }
        let head = decode(head);
        let line = head.split(['\n', '\r']).next().unwrap_or_default();
        line.starts_with("#!") && line.split([' ', '\t', '/']).any(|word| matches!(word, "node" | "nodejs"))
    }

    pub fn list(&self, folder: &Path) -> io::Result<Arc<Children>> {
        self.listings.try_get(folder, || self.read_folder(folder).map(|kinds| Arc::new(Children::new(kinds))))
    }

    /// The paths of a folder's children. There are none if it cannot be listed.
    pub fn paths_in(&self, folder: &Path) -> Vec<PathBuf> {
        self.list(folder).unwrap_or_default().names().map(|name| folder.join(name)).collect()
    }

    fn read_folder(&self, folder: &Path) -> io::Result<BTreeMap<OsString, Kind>> {
        let mut children = BTreeMap::new();
        let overlaid = self.children.get(folder);
        match fs::read_dir(folder) {
            Ok(entries) => {
                for entry in entries {
                    let entry = entry?;
                    let is_hidden = !self.hidden.is_empty() && self.hidden.contains(&entry.path());
                    if let Some(kind) = Kind::of(entry.file_type()?).filter(|_| !is_hidden) {
                        children.insert(entry.file_name(), kind);
                    }
                }
            }
            Err(error) if overlaid.is_none() => return Err(error),
            Err(_) => {}
        }
        children.extend(overlaid.cloned().unwrap_or_default());
        Ok(children)
    }
}

fn check_size(size: u64) -> io::Result<()> {
    if size <= MAX_FILE_BYTES {
        return Ok(());
    }
    let message =
        format!("the file's size is {} MB, past the limit of {} MB", size.div_ceil(1 << 20), MAX_FILE_BYTES >> 20);
    Err(io::Error::new(io::ErrorKind::FileTooLarge, message))
}

/// An absolute `path` with its links followed, as far as it exists.
pub fn real_path(path: &Path) -> PathBuf {
    let real = path
        .ancestors()
        .find_map(|ancestor| Some(dunce::canonicalize(ancestor).ok()?.join(path.strip_prefix(ancestor).ok()?)));
    paths::normalize(real.as_deref().unwrap_or(path))
}

/// A crash, a full disk or Ctrl-C leaves the old file whole.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let create = |path: &Path| fs::File::create_new(path);
    let mut draft = tempfile::Builder::new().prefix(".radar-draft").make_in(paths::folder(path), create)?;
    draft.as_file_mut().write_all(bytes)?;
    if let Ok(old) = fs::metadata(path) {
        draft.as_file().set_permissions(old.permissions())?;
    }
    draft.as_file().sync_all()?;
    draft.persist(path).map(drop).map_err(|error| error.error)
}

/// An I/O error without the number that the system gives it.
pub fn describe(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or(&text).to_owned()
}
