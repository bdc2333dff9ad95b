//! Questions that a path alone can answer.

use std::path::{Component, Path, PathBuf};

pub const SOURCE_EXTENSIONS: [&str; 8] = ["js", "ts", "mjs", "cjs", "jsx", "tsx", "mts", "cts"];
const COMPONENT_EXTENSIONS: [&str; 3] = ["vue", "svelte", "astro"];
const PAGE_EXTENSIONS: [&str; 2] = ["html", "htm"];
/// Files with scripts that Radar searches as text, and does not parse.
const TEMPLATE_EXTENSIONS: [&str; 11] =
    ["coffee", "ejs", "erb", "es6", "hbs", "marko", "mdx", "njk", "php", "pug", "tpl"];

/// Removes `.` and `..` without asking the file system.
pub fn normalize(path: &Path) -> PathBuf {
    let mut normal = PathBuf::with_capacity(path.as_os_str().len());
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir => _ = normal.pop(),
            other => normal.push(other),
        }
    }
    normal
}

/// `path` as seen from the folder `base`, with `/`.
pub fn relative(path: &Path, base: &Path) -> String {
    let shared = path.components().zip(base.components()).take_while(|(a, b)| a == b).count();
    if shared == 0 {
        return path.to_string_lossy().replace('\\', "/");
    }
    let ups = base.components().skip(shared).map(|_| "..".into());
    let parts: Vec<_> =
        ups.chain(path.components().skip(shared).map(|part| part.as_os_str().to_string_lossy())).collect();
    if parts.is_empty() { ".".to_owned() } else { parts.join("/") }
}

pub fn name(path: &Path) -> &str {
    path.file_name().and_then(|name| name.to_str()).unwrap_or_default()
}

pub fn extension(path: &Path) -> &str {
    path.extension().and_then(|extension| extension.to_str()).unwrap_or_default()
}

pub fn folder(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

pub fn is_template(path: &Path) -> bool {
    TEMPLATE_EXTENSIONS.contains(&extension(path))
}

pub fn is_declaration_file(path: &Path) -> bool {
    let name = name(path);
    [".d.ts", ".d.mts", ".d.cts"].iter().any(|suffix| name.ends_with(suffix))
}

/// Where Node looks for a package from a folder, the nearest first.
pub fn installations(from: &Path, package: &str) -> impl Iterator<Item = PathBuf> {
    from.ancestors().map(move |folder| folder.join("node_modules").join(package))
}

pub fn is_page(path: &Path) -> bool {
    PAGE_EXTENSIONS.contains(&extension(path))
}

/// Whether the name is that of a source file, a declaration or a model.
pub fn may_hold_code(path: &Path) -> bool {
    let extension = extension(path);
    [&SOURCE_EXTENSIONS[..], &COMPONENT_EXTENSIONS, &PAGE_EXTENSIONS].iter().any(|kind| kind.contains(&extension))
}

/// Whether the path is that of a file with code that runs: declarations, also Flow's, and Radar's models have none.
pub fn is_source(path: &Path) -> bool {
    let is_flows =
        || may_have(path, "flow-typed") && path.ancestors().skip(1).take(3).any(|it| name(it) == "flow-typed");
    may_hold_code(path) && !is_declaration_file(path) && !name(path).ends_with(".tiny.js") && !is_flows()
}

/// A search of the text is far quicker than a walk over the components.
fn may_have(path: &Path, name: &str) -> bool {
    path.to_str().is_none_or(|text| text.contains(name))
}

/// The folder in a `node_modules` that holds `path`. `installed::root` knows whether it is an installed package.
pub fn installed_root(path: &Path) -> Option<&Path> {
    if !may_have(path, "node_modules") {
        return None;
    }
    path.ancestors().find(|candidate| {
        let parent = folder(candidate);
        let is_scoped = name(parent).starts_with('@') && name(folder(parent)) == "node_modules";
        is_scoped || (name(parent) == "node_modules" && !name(candidate).starts_with('@'))
    })
}

/// Splits `@scope/name/sub/path` into the package's name and `/sub/path`.
pub fn split_specifier(specifier: &str) -> (&str, &str) {
    let slashes_in_name = usize::from(specifier.starts_with('@'));
    specifier.split_at(specifier.match_indices('/').nth(slashes_in_name).map_or(specifier.len(), |(at, _)| at))
}

/// `name/sub/path` for Deno's `npm:name@version/sub/path`.
pub fn without_npm_scheme(specifier: &str) -> Option<String> {
    let (name, subpath) = split_specifier(specifier.strip_prefix("npm:")?.trim_start_matches('/'));
    let version = name.rfind('@').filter(|&at| at > 0).unwrap_or(name.len());
    Some(format!("{}{subpath}", &name[..version])).filter(|plain| !plain.starts_with("npm:"))
}

/// What the `*` of `pattern` stands for in `text`. A pattern without one must equal the text.
pub fn match_star<'a>(pattern: &str, text: &'a str) -> Option<&'a str> {
    match pattern.split_once('*') {
        Some((before, after)) => text.strip_prefix(before)?.strip_suffix(after),
        None => (pattern == text).then_some(""),
    }
}
