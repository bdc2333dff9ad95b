//! Embeds `node-models/` in the library.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    if env::var_os("CARGO_FEATURE_ADDON").is_some() {
        napi_build::setup();
    }
    println!("cargo::rerun-if-changed=node-models");
    let mut models = Vec::new();
    let root = PathBuf::from(env::var("CARGO_MANIFEST_DIR")?).join("node-models");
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
