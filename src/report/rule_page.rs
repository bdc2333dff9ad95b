//! A rule's page of documentation, for `radar explain RULE` and `docs/rules/`.

use crate::rules::Rule;

pub fn render(rule: &Rule) -> String {
    let default = if rule.on_by_default {
        "On by default.".to_owned()
    } else {
        format!("Off by default: switch it on with `--rule {}=warn`.", rule.name)
    };
    format!("# {}\n\n{}. {default}\n\n{}\n", rule.name, capitalized(rule.summary), rule.documentation.trim())
}

/// The table of all the rules, with links to their pages.
pub fn index(rules: &[&Rule]) -> String {
    let row = |rule: &&Rule| {
        let default = if rule.on_by_default { "on" } else { "off" };
        format!("| [`{0}`]({0}.md) | {1} | {default} |\n", rule.name, rule.summary)
    };
    let rows: String = rules.iter().map(row).collect();
    format!(
        "# Rules\n\nA finding is an error when it is proved, and a warning when it rests on a named \
         [heuristic](../limits.md#heuristics).\n `radar explain RULE` prints a rule's page.\n\n\
         | Rule | Finds | Default |\n| --- | --- | --- |\n{rows}"
    )
}

fn capitalized(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}
