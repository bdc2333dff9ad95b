//! What a folder holds. Once it is listed, most questions about the paths in it need no call to the system.

use super::files::Kind;
use rustc_hash::{FxHashSet, FxHasher};
use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::hash::Hasher;

#[derive(Default)]
pub struct Children {
    kinds: BTreeMap<OsString, Kind>,
    /// The hashes of the names, without their case.
    folded: FxHashSet<u64>,
}

fn fold(name: &OsStr) -> u64 {
    let mut hasher = FxHasher::default();
    name.as_encoded_bytes().iter().for_each(|byte| hasher.write_u8(byte.to_ascii_lowercase()));
    hasher.finish()
}

impl Children {
    pub fn new(kinds: BTreeMap<OsString, Kind>) -> Children {
        Children { folded: kinds.keys().map(|name| fold(name)).collect(), kinds }
    }

    /// By name.
    pub fn iter(&self) -> impl Iterator<Item = (&OsStr, Kind)> {
        self.kinds.iter().map(|(name, &kind)| (name.as_os_str(), kind))
    }

    pub fn names(&self) -> impl Iterator<Item = &OsStr> {
        self.iter().map(|child| child.0)
    }

    pub fn kind(&self, name: impl AsRef<OsStr>) -> Option<Kind> {
        self.kinds.get(name.as_ref()).copied()
    }

    pub fn has(&self, name: &str) -> bool {
        self.kind(name).is_some()
    }

    /// Whether the name is missing even on a file system that ignores case and the forms of Unicode.
    pub fn surely_lacks(&self, name: &OsStr) -> bool {
        name.is_ascii() && !self.folded.contains(&fold(name))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn leaves_another_spelling_of_a_name_to_the_file_system() {
        let children = Children::new([("Bus.js".into(), Kind::File), ("e\u{301}.js".into(), Kind::File)].into());
        let lacks = |name: &str| children.surely_lacks(name.as_ref());
        assert!(lacks("Bus.ts") && !lacks("Bus.js") && !lacks("bus.js") && !lacks("\u{e9}.js"));
    }
}
