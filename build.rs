//! Embeds `node-models/` in the library, and gives the build a fingerprint.

use std::fmt::Write;
use std::hash::{DefaultHasher, Hasher};
use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    if env::var_os("CARGO_FEATURE_ADDON").is_some() {
        napi_build::setup();
    }
    let package = PathBuf::from(env::var("CARGO_MANIFEST_DIR")?);
    let mut hasher = DefaultHasher::new();
    for input in ["src", "node-models", "Cargo.toml"] {
        println!("cargo::rerun-if-changed={input}");
        hash_contents(&package.join(input), &mut hasher)?;
    }
    println!("cargo::rustc-env=RADAR_FINGERPRINT={:x}", hasher.finish());

    let mut models = Vec::new();
    let root = package.join("node-models");
    if root.is_dir() {
        collect(&root, "", &mut models)?;
    }
    models.sort();

    let mut table = String::from("&[\n");
    for (name, path) in models {
        let text = fs::read_to_string(&path)?;
        let globals = if name.starts_with("globals/") { exported_names(&text) } else { Vec::new() };
        writeln!(table, "Embedded {{ name: {name:?}, text: {text:?}, globals: &{globals:?} }},")?;
    }
    table.push(']');
    Ok(fs::write(PathBuf::from(env::var("OUT_DIR")?).join("models.rs"), table)?)
}

/// Two builds of one version can find different things, so a cache goes by what they were built from.
fn hash_contents(path: &Path, hasher: &mut DefaultHasher) -> io::Result<()> {
    if path.is_file() {
        hasher.write(&fs::read(path)?);
    } else if path.is_dir() {
        let mut children = fs::read_dir(path)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
        children.sort();
        children.iter().try_for_each(|child| hash_contents(child, hasher))?;
    }
    Ok(())
}

fn collect(folder: &Path, prefix: &str, models: &mut Vec<(String, PathBuf)>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = format!("{prefix}{}", entry.file_name().to_string_lossy());
        if entry.file_type()?.is_dir() {
            collect(&entry.path(), &format!("{name}/"), models)?;
        } else if let Some(name) = name.strip_suffix(".tiny.js") {
            models.push((name.to_owned(), entry.path()));
        }
    }
    Ok(())
}

/// The NAME of each line that starts with `exports.NAME =`.
fn exported_names(text: &str) -> Vec<&str> {
    let assigned = text.lines().filter_map(|line| Some(line.strip_prefix("exports.")?.split_once(" =")?.0));
    assigned.filter(|name| name.chars().all(|letter| letter.is_alphanumeric() || letter == '_')).collect()
}
