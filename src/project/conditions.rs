//! The conditions of `exports` and `imports`: those that hold, and those that may.

use super::manifest::{Manifest, strings};
use serde_json::Value;

/// What holds whenever Node loads a file, beside `import` or `require`.
pub const CERTAIN: [&str; 2] = ["node", "node-addons"];
/// It holds from Node 20.19 and 22.12 on.
const BY_VERSION: &str = "module-sync";

/// A file that an entry of `exports` or `imports` may lead to.
pub struct Choice<'a> {
    pub target: &'a str,
    /// The uncertain condition under which it does.
    pub condition: Option<&'a str>,
}

/// The conditions that Node's version or the package's npm scripts may switch on.
pub fn optional(manifest: &Manifest) -> Vec<String> {
    let words = strings(manifest.field("scripts")).into_iter().flat_map(|script| script.split([' ', '=', '"', '\'']));
    let words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
    let named = words.windows(2).filter(|pair| matches!(pair[0], "--conditions" | "-C")).map(|pair| pair[1]);
    named.chain([BY_VERSION]).map(str::to_owned).collect()
}

/// The choices in the order of the entry. Only the last can be certain.
pub fn choices<'a>(entry: &'a Value, is_require: bool, may_hold: &dyn Fn(&str) -> bool) -> Vec<Choice<'a>> {
    let branches: Vec<(&str, &Value)> = match entry {
        Value::String(target) => return vec![Choice { target, condition: None }],
        Value::Array(fallbacks) => fallbacks.iter().map(|fallback| ("default", fallback)).collect(),
        Value::Object(conditions) => conditions.iter().map(|(name, branch)| (name.as_str(), branch)).collect(),
        _ => Vec::new(),
    };
    let mut found = Vec::new();
    for (name, branch) in branches {
        let inner = || choices(branch, is_require, may_hold);
        if name == "default" || name == own(is_require) || CERTAIN.contains(&name) {
            found.extend(inner());
        } else if !matches!(name, "import" | "require" | "types") && may_hold(name) {
            found.extend(inner().into_iter().map(|choice| Choice { condition: Some(name), ..choice }));
        }
        if found.last().is_some_and(|choice| choice.condition.is_none()) {
            break;
        }
    }
    found
}

pub fn own(is_require: bool) -> &'static str {
    if is_require { "require" } else { "import" }
}
