//! Random edits that keep a file's meaning.

use proptest::prelude::RngExt;
use proptest::test_runner::TestRng;
use std::collections::{BTreeMap, BTreeSet};
use swc_common::{BytePos, Spanned};
use swc_ecma_ast as ast;
use swc_ecma_parser::{Parser, StringInput, Syntax};
use swc_ecma_visit::{Visit, VisitWith};

#[derive(Default)]
struct Survey {
    /// Where each name starts.
    uses: BTreeMap<String, Vec<BytePos>>,
    variables: BTreeSet<String>,
    /// Names that are also keys or exports.
    fixed: BTreeSet<String>,
    is_in_fixed: bool,
    /// Where white space and comments can go.
    gaps: Vec<BytePos>,
}

impl Survey {
    /// Empty for a file that is not code, does not parse, or has comments that name variables or count lines.
    fn of(path: &str, text: &str) -> Survey {
        let mut survey = Survey::default();
        let syntax = if path.ends_with("ts") { Syntax::Typescript(Default::default()) } else { Syntax::default() };
        let input = || StringInput::new(text, BytePos(1), BytePos(1 + text.len() as u32));
        // swc panics on some text that is not plain JavaScript.
        let parse = || std::panic::catch_unwind(|| Parser::new(syntax, input(), None).parse_program().ok());
        let is_fragile = path.ends_with(".json") || ["/**", "radar-", "eval"].iter().any(|word| text.contains(word));
        if let (false, Ok(Some(program))) = (is_fragile, parse()) {
            program.visit_with(&mut survey);
        }
        survey
    }

    fn visit_fixed(&mut self, node: &impl VisitWith<Survey>) {
        let outer = std::mem::replace(&mut self.is_in_fixed, true);
        node.visit_children_with(self);
        self.is_in_fixed = outer;
    }
}

impl Visit for Survey {
    fn visit_ident(&mut self, ident: &ast::Ident) {
        self.uses.entry(ident.sym.to_string()).or_default().push(ident.span.lo);
        self.fixed.extend(self.is_in_fixed.then(|| ident.sym.to_string()));
    }

    fn visit_pat(&mut self, pattern: &ast::Pat) {
        self.variables.extend(pattern.as_ident().map(|binding| binding.sym.to_string()));
        pattern.visit_children_with(self);
    }

    fn visit_prop(&mut self, property: &ast::Prop) {
        if property.is_shorthand() { self.visit_fixed(property) } else { property.visit_children_with(self) }
    }

    fn visit_assign_pat_prop(&mut self, property: &ast::AssignPatProp) {
        self.visit_fixed(property);
    }

    fn visit_module_decl(&mut self, declaration: &ast::ModuleDecl) {
        self.visit_fixed(declaration);
    }

    fn visit_ts_param_prop(&mut self, property: &ast::TsParamProp) {
        self.visit_fixed(property);
    }

    fn visit_stmt(&mut self, statement: &ast::Stmt) {
        self.gaps.push(statement.span_lo());
        statement.visit_children_with(self);
    }

    fn visit_expr_or_spread(&mut self, item: &ast::ExprOrSpread) {
        self.gaps.push(item.span_lo());
        item.visit_children_with(self);
    }

    fn visit_member_expr(&mut self, member: &ast::MemberExpr) {
        self.gaps.extend(member.prop.as_ident().map(|name| name.span.lo));
        member.visit_children_with(self);
    }
}

/// Each edit is a position, how many bytes go, and what comes.
fn apply(text: &mut String, mut edits: Vec<(BytePos, usize, String)>) {
    edits.sort();
    edits.dedup_by_key(|edit| edit.0);
    for (position, length, replacement) in edits.into_iter().rev() {
        let start = position.0 as usize - 1;
        text.replace_range(start..start + length, &replacement);
    }
}

pub fn rename(path: &str, text: &mut String, random: &mut TestRng) {
    // A variable may shadow one of these, and the survey knows no scopes.
    const PREDEFINED: [&str; 7] = ["this", "exports", "module", "require", "process", "arguments", "undefined"];
    let Survey { uses, variables, fixed, .. } = Survey::of(path, text);
    let mut edits = Vec::new();
    for name in variables
        .difference(&fixed)
        .filter(|name| !PREDEFINED.contains(&name.as_str()) && !name.starts_with(char::is_uppercase))
    {
        let new_name = format!("v{:x}", random.random::<u32>());
        edits.extend(uses[name].iter().map(|&position| (position, name.len(), new_name.clone())));
    }
    apply(text, edits);
}

pub fn reformat(path: &str, text: &mut String, random: &mut TestRng) {
    const FILLERS: [&str; 6] = ["", " ", "\n", "\r\n\t", " /* é */ ", " // note\n"];
    let gaps = Survey::of(path, text).gaps;
    apply(
        text,
        gaps.into_iter().map(|gap| (gap, 0, FILLERS[random.random_range(0..FILLERS.len())].to_owned())).collect(),
    );
}
