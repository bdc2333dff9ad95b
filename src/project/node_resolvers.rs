//! oxc's resolvers, which follow Node's rules. The packages of a run share them, and so what they have seen on disk.

use super::conditions;
use super::files::Files;
use super::paths::SOURCE_EXTENSIONS;
use super::resolver_files::ResolverFiles;
use oxc_resolver::{ResolveOptions, ResolverGeneric};
use std::sync::Arc;

pub(super) type NodeResolver = ResolverGeneric<ResolverFiles>;

pub struct NodeResolvers {
    pub(super) for_import: NodeResolver,
    pub(super) for_require: NodeResolver,
    pub(super) for_types: NodeResolver,
}

impl NodeResolvers {
    pub fn new(files: Arc<Files>) -> NodeResolvers {
        let for_import = ResolverGeneric::new_with_file_system(ResolverFiles(files), options(false));
        let condition_names = ["types", "node", "import", "require"].map(str::to_owned).into();
        let of_types = ResolveOptions { condition_names, node_path: false, ..ResolveOptions::default() };
        NodeResolvers {
            for_require: for_import.clone_with_options(options(true)),
            for_types: for_import.clone_with_options(of_types),
            for_import,
        }
    }
}

fn options(is_require: bool) -> ResolveOptions {
    let list = |items: &[&str]| items.iter().map(|item| (*item).to_owned()).collect::<Vec<_>>();
    let dotted = SOURCE_EXTENSIONS.iter().chain(&["json", "node", "vue"]).map(|extension| format!(".{extension}"));
    ResolveOptions {
        condition_names: [list(&conditions::CERTAIN), list(&[conditions::own(is_require)])].concat(),
        extensions: dotted.collect(),
        extension_alias: vec![
            (".js".to_owned(), list(&[".js", ".ts", ".tsx", ".jsx"])),
            (".jsx".to_owned(), list(&[".jsx", ".tsx"])),
            (".mjs".to_owned(), list(&[".mjs", ".mts"])),
            (".cjs".to_owned(), list(&[".cjs", ".cts"])),
        ],
        main_fields: list(&["main", "module"]),
        builtin_modules: true,
        node_path: false,
        ..ResolveOptions::default()
    }
}
