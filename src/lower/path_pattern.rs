//! What the text of an expression says of the path that it computes.

use super::tree::{bare, literal_string, property_label};
use crate::ir::Name;
use rustc_hash::FxHashMap;
use swc_ecma_ast as ast;

/// Stands for any text.
pub const HOLE: char = '*';
/// These start a path: the folder of the file, and the working directory.
pub const FOLDER: char = '\u{1}';
pub const CWD: char = '\u{2}';

const MAX_DEPTH: usize = 24;
const MAX_BYTES: usize = 1024;

/// Remembers the variables that have been declared so far.
#[derive(Default)]
pub struct PathPatterns(FxHashMap<ast::Id, String>);

impl PathPatterns {
    pub fn declare(&mut self, name: &ast::Ident, value: &ast::Expr) {
        let pattern = self.of(value);
        if pattern.contains(|letter| letter != HOLE) {
            self.0.insert(name.to_id(), pattern);
        }
    }

    pub fn of(&self, expr: &ast::Expr) -> String {
        self.within(expr, MAX_DEPTH)
    }

    fn within(&self, expr: &ast::Expr, depth: usize) -> String {
        let pattern = depth.checked_sub(1).and_then(|depth| self.evaluate(bare(expr), depth));
        pattern.filter(|pattern| pattern.len() <= MAX_BYTES).unwrap_or_else(|| HOLE.into())
    }

    fn evaluate(&self, expr: &ast::Expr, depth: usize) -> Option<String> {
        let of = |expr: &ast::Expr| self.within(expr, depth);
        let this_file = || format!("{FOLDER}/{HOLE}");
        Some(match expr {
            ast::Expr::Lit(_) => literal_string(expr)?.into_owned(),
            ast::Expr::Bin(sum) if sum.op == ast::BinaryOp::Add => of(&sum.left) + &of(&sum.right),
            ast::Expr::Tpl(template) => {
                let values = template.exprs.iter().map(|expr| of(expr)).chain([String::new()]);
                template.quasis.iter().zip(values).map(|(text, value)| format!("{}{value}", text.raw)).collect()
            }
            ast::Expr::Ident(name) if name.sym == "__dirname" => FOLDER.into(),
            ast::Expr::Ident(name) if name.sym == "__filename" => this_file(),
            ast::Expr::Ident(name) => self.0.get(&name.to_id())?.clone(),
            ast::Expr::Member(member) => match (&*member.prop.as_ident()?.sym, member.obj.is_meta_prop()) {
                ("dirname", true) => FOLDER.into(),
                ("url" | "filename", true) => this_file(),
                ("href" | "pathname", false) => of(&member.obj),
                ("sep", false) => "/".into(),
                _ => return None,
            },
            ast::Expr::New(new) if new.callee.is_ident_ref_to("URL") => {
                let [path, base] = new.args.as_deref()? else { return None };
                (of(&base.expr) == this_file()).then(|| format!("{FOLDER}/{}", of(&path.expr)))?
            }
            ast::Expr::Call(call) => self.call(call, depth)?,
            _ => return None,
        })
    }

    /// The functions of `path` and `url` are known by name.
    fn call(&self, call: &ast::CallExpr, depth: usize) -> Option<String> {
        let callee = bare(call.callee.as_expr()?);
        let receiver = callee.as_member().map(|member| &*member.obj);
        let name = match callee {
            ast::Expr::Ident(name) => Name::known(&name.sym),
            _ => property_label(&callee.as_member()?.prop)?,
        };
        let is = |names: &[&str]| names.iter().any(|known| Name::known(known) == name);
        let mut arguments = call.args.iter().map(|argument| self.within(&argument.expr, depth));
        let is_on_require = receiver.is_some_and(|receiver| receiver.is_ident_ref_to("require"));
        if is(&["fileURLToPath", "pathToFileURL", "normalize"]) || (is(&["resolve"]) && is_on_require) {
            arguments.next()
        } else if is(&["join", "resolve"]) {
            let parts: Vec<String> = arguments.collect();
            let is_absolute =
                |part: &String| part.starts_with([FOLDER, CWD]) || (is(&["resolve"]) && part.starts_with('/'));
            Some(match parts.iter().rposition(is_absolute) {
                Some(start) => parts[start..].join("/"),
                None => format!("{CWD}/{}", parts.join("/")),
            })
        } else if is(&["dirname"]) {
            Some(arguments.next()?.rsplit_once('/')?.0.to_owned())
        } else if is(&["toString"]) {
            Some(self.within(receiver?, depth))
        } else {
            is(&["cwd"]).then(|| CWD.into())
        }
    }
}
