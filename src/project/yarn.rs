//! Yarn's Plug'n'Play: the table in `.pnp.cjs`, which is read and never run, and the archives that it points into.

use super::files::Kind;
use super::memo::Memo;
use crate::error::catch_panic;
use pnp::fs::{FileType, LruZipCache, VPath, VPathInfo, ZipCache, open_zip_via_read_p};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

const OPEN_ARCHIVES: u64 = 64;

#[derive(Default)]
pub struct Yarn {
    tables: Memo<Option<Arc<pnp::Manifest>>>,
    archives: OnceLock<LruZipCache<Vec<u8>>>,
}

impl Yarn {
    /// The folder of the package that `name` means in `folder`, by the table in or above `project`.
    pub fn package_folder(&self, project: &Path, folder: &Path, name: &str) -> Option<PathBuf> {
        let table = self.table(project)?;
        let found =
            catch_panic(|| pnp::resolve_to_unqualified_via_manifest(&table, name, &folder.join("package.json")));
        let pnp::Resolution::Resolved(package, _) = found.ok()?.ok()? else { return None };
        // A virtual path gives a package its peers. Only an archive is read through one.
        Some(match VPath::from(&package).ok()? {
            VPath::Virtual(alias) => alias.physical_base_path(),
            _ => package.components().collect(),
        })
    }

    fn table(&self, folder: &Path) -> Option<Arc<pnp::Manifest>> {
        self.tables.get(folder, || {
            let path = folder.join(".pnp.cjs");
            if !path.is_file() {
                return self.table(folder.parent()?);
            }
            catch_panic(|| read_table(&path)).ok()?.map(Arc::new)
        })
    }

    /// What is at a path that leads into an archive.
    pub fn kind(&self, path: &Path) -> Option<Kind> {
        let file_type = self.in_archive(path, |archives, archive, inner| archives.file_type(archive, inner))?.ok()?;
        Some(if file_type == FileType::File { Kind::File } else { Kind::Folder })
    }

    /// Nothing if the path leads into no archive.
    pub fn read(&self, path: &Path) -> Option<io::Result<Vec<u8>>> {
        self.in_archive(path, |archives, archive, inner| archives.read(archive, inner))
    }

    fn in_archive<T>(&self, path: &Path, act: impl FnOnce(&LruZipCache<Vec<u8>>, PathBuf, &str) -> T) -> Option<T> {
        let path = path.to_str().filter(|text| text.contains(".zip")).map(Path::new)?;
        let VPath::Zip(place) = VPath::from(path).ok()? else { return None };
        let archive = Some(place.physical_base_path()).filter(|archive| archive.is_file())?;
        let archives = self.archives.get_or_init(|| LruZipCache::new(OPEN_ARCHIVES, open_zip_via_read_p));
        // The reader panics on a damaged archive.
        catch_panic(|| act(archives, archive, &place.zip_path)).ok()
    }
}

/// With `pnpEnableInlining: false`, the table stands in a file of its own.
fn read_table(path: &Path) -> Option<pnp::Manifest> {
    pnp::load_pnp_manifest(path).ok().or_else(|| {
        let mut table = serde_json::from_slice(&std::fs::read(path.with_file_name(".pnp.data.json")).ok()?).ok()?;
        pnp::init_pnp_manifest(&mut table, path);
        Some(table)
    })
}
