//! Finds the scripts in a component or a page. The markup around them is only scanned, since a template is not HTML.

use super::Host;
use crate::ir::Span;
use rustc_hash::FxHashSet;

/// An element whose content is text, in which `<script` starts nothing.
const TEXT_ELEMENTS: [&str; 3] = ["style", "textarea", "title"];
const FENCE: &str = "---";

pub struct Script<'a> {
    /// From the start of the opening tag to the end of the code.
    pub span: Span,
    pub code: Span,
    attributes: Vec<(&'a str, &'a str)>,
    /// The code between the `---` lines of an Astro component.
    pub is_frontmatter: bool,
}

impl<'a> Script<'a> {
    pub fn attribute(&self, name: &str) -> Option<&'a str> {
        self.attributes.iter().find(|(key, _)| key.eq_ignore_ascii_case(name)).map(|&(_, value)| value)
    }

    pub fn has_type(&self, name: &str) -> bool {
        self.attribute("type").is_some_and(|kind| kind.trim().eq_ignore_ascii_case(name))
    }

    /// A browser runs no script of another type, such as JSON or a template.
    fn is_code(&self) -> bool {
        let kind = self.attribute("type").unwrap_or_default().to_ascii_lowercase();
        let subtype = kind.split(';').next().and_then(|kind| kind.trim().rsplit('/').next()).unwrap_or_default();
        matches!(subtype, "" | "module" | "javascript" | "x-javascript" | "ecmascript" | "babel" | "jsx" | "typescript")
    }
}

fn span(start: usize, end: usize) -> Span {
    Span { start: start as u32, end: end as u32 }
}

pub fn scripts(text: &str, host: Host) -> Vec<Script<'_>> {
    let mut found: Vec<Script> = (host == Host::Astro).then(|| frontmatter(text)).flatten().into_iter().collect();
    let mut at = found.first().map_or(0, |script| script.code.end as usize);
    let lower = text.to_ascii_lowercase();
    let find = |needle: &str, from: usize| lower[from..].find(needle).map_or(text.len(), |offset| from + offset);
    while let Some(offset) = text[at..].find('<') {
        let start = at + offset;
        at = start + 1;
        let name = lower[at..].split(|letter: char| !letter.is_ascii_alphanumeric() && !"-:".contains(letter)).next();
        let name = name.unwrap_or_default();
        // In a component, `<Script>` is another component, and `{a<b}` or `{'<script>'}` is no tag.
        let is_tag =
            host == Host::Page || (text[at..].starts_with(name) && !text[..start].ends_with(['\'', '"', '`', '\\']));
        if text[at..].starts_with("!--") {
            at = find("-->", at + 1);
        } else if !is_tag || !name.starts_with(|letter: char| letter.is_ascii_alphabetic()) {
            continue;
        } else if name == "script" || TEXT_ELEMENTS.contains(&name) {
            let (attributes, content) = read_attributes(text, at + name.len());
            let is_empty = host != Host::Page && text[..content].ends_with("/>");
            at = if is_empty { content } else { find(&format!("</{name}"), content) };
            let script = Script { span: span(start, at), code: span(content, at), attributes, is_frontmatter: false };
            found.extend((name == "script" && script.is_code()).then_some(script));
        } else if host == Host::Svelte && name == "svelte:head" {
            // Its scripts belong to the page, not to the component.
            at = find("</svelte:head", at);
        } else {
            at = read_attributes(text, at + name.len()).1;
        }
    }
    found
}

fn frontmatter(text: &str) -> Option<Script<'_>> {
    let start = text.len() - text.trim_start().len();
    let code = text[start..].starts_with(FENCE).then_some(start + FENCE.len())?;
    let mut fences = text[code..].match_indices(FENCE).map(|(offset, _)| code + offset);
    let end = fences.find(|&at| text[..at].trim_end_matches([' ', '\t']).ends_with(['\n', '\r']))?;
    Some(Script { span: span(start, end), code: span(code, end), attributes: Vec::new(), is_frontmatter: true })
}

/// Gives the attributes of the tag whose name ends at `from`, and the offset after the tag.
fn read_attributes(text: &str, from: usize) -> (Vec<(&str, &str)>, usize) {
    let (mut attributes, mut rest) = (Vec::new(), &text[from..]);
    loop {
        rest = rest.trim_start_matches(|letter: char| letter.is_whitespace() || matches!(letter, '/' | '='));
        if rest.is_empty() || rest.starts_with('>') {
            return (attributes, text.len() - rest.len().saturating_sub(1));
        }
        // `a<b` in a template's expression started no tag, and here is the next.
        if rest.strip_prefix('<').is_some_and(|tag| !tag.starts_with(['%', '?'])) {
            return (attributes, text.len() - rest.len());
        }
        // A server's placeholder, such as `<%= nonce %>`.
        if rest.starts_with('<') {
            rest = rest.split_once('>').map_or("", |(_, after)| after);
            continue;
        }
        let name;
        (name, rest) = split_before(rest, |letter| letter.is_whitespace() || matches!(letter, '/' | '=' | '<' | '>'));
        let mut value = "";
        if let Some(assigned) = rest.trim_start().strip_prefix('=').map(str::trim_start) {
            (value, rest) = match assigned.chars().next() {
                Some(quote @ ('"' | '\'')) => assigned[1..].split_once(quote).unwrap_or((&assigned[1..], "")),
                _ => split_before(assigned, |letter| letter.is_whitespace() || letter == '>'),
            };
        }
        attributes.push((name, value));
    }
}

fn split_before(text: &str, is_end: impl Fn(char) -> bool) -> (&str, &str) {
    text.split_at(text.find(is_end).unwrap_or(text.len()))
}

/// The words that stand outside the code of the scripts.
pub struct Words(FxHashSet<String>);

impl Words {
    pub fn outside(text: &str, scripts: &[Script]) -> Words {
        let starts = [0].into_iter().chain(scripts.iter().map(|script| script.code.end as usize));
        let ends = scripts.iter().map(|script| script.code.start as usize).chain([text.len()]);
        let is_gap = |letter: char| !letter.is_alphanumeric() && !"_$-".contains(letter);
        let runs = starts.zip(ends).flat_map(|(start, end)| text[start..end].split(is_gap));
        let runs: FxHashSet<&str> = runs.collect();
        Words(runs.into_iter().flat_map(|run| run.split('-').chain([run])).map(Words::key).collect())
    }

    /// `MyList` may be written `<my-list>`, `vFocus` as `v-focus`, and a Svelte store as `$store`.
    pub fn mention(&self, name: &str) -> bool {
        self.0.contains(&Words::key(name))
    }

    fn key(word: &str) -> String {
        word.trim_start_matches('$').replace('-', "").to_lowercase()
    }
}
