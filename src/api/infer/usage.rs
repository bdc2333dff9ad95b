//! The class of a receiver that nothing declares, where the way in which it is used leaves no doubt.

use super::Inference;
use super::ty::{Env, Ty};
use crate::api::library::{File, Home};
use crate::api::outline::{Call, Meaning, Outline, SymbolId, Term, TermId};
use std::sync::Arc;
use swc_atoms::Atom;

/// How many calls and variables a selection is followed back through.
const MAX_LINKS: u32 = 12;
/// With more calls of one method than this in a file, the rest are not looked at.
const MAX_CALLS: usize = 200;

/// Only jQuery, and the libraries that copy it, have these.
const SELECTION_METHODS: [&str; 17] = [
    "addClass",
    "appendTo",
    "attr",
    "classed",
    "css",
    "fadeIn",
    "fadeOut",
    "hasClass",
    "html",
    "parents",
    "prependTo",
    "prop",
    "removeAttr",
    "removeClass",
    "siblings",
    "toggleClass",
    "val",
];
/// These give something other than a selection.
const GETTERS: [&str; 6] = ["attr", "data", "get", "prop", "triggerHandler", "val"];

const REQUESTS: &[&str] = &["req", "request", "_req", "_request"];
const RESPONSES: &[&str] = &["res", "response", "_res", "_response"];

fn symbol(outline: &Outline, term: TermId) -> Option<SymbolId> {
    if let Term::Name(scope, name, meaning) = &outline[term] { outline.lookup(*scope, name, *meaning) } else { None }
}

/// Whether an expression is a parameter with one of `names`, of a function that also has one of `others`.
fn is_handler_parameter(outline: &Outline, term: TermId, names: &[&str], others: &[&str]) -> bool {
    let Term::Name(scope, name, meaning) = &outline[term] else { return false };
    let function_of = |name: &str| outline[outline.lookup(*scope, &name.into(), *meaning)?].parameter_of;
    names.contains(&&**name)
        && function_of(name).is_some_and(|own| others.iter().any(|it| function_of(it) == Some(own)))
}

/// Whether two expressions are the same variable followed by the same names.
fn is_same_place(outline: &Outline, one: TermId, other: TermId) -> bool {
    match (&outline[one], &outline[other]) {
        (Term::Member(left, name), Term::Member(right, same)) => name == same && is_same_place(outline, *left, *right),
        (Term::Name(_, name, _), Term::Name(_, same, _)) => {
            name == same && symbol(outline, one) == symbol(outline, other)
        }
        (Term::Instance(..), _) => one == other,
        _ => false,
    }
}

/// Whether a call is one that only a selection takes: `css(…)`, `find('.menu')`, `on('click', 'a', listener)`, or a
/// listen for one of Bootstrap's events.
fn is_selection_call(outline: &Outline, method: &str, args: &[TermId]) -> bool {
    let is_text = |term: &TermId| matches!(outline[*term], Term::Literal(_) | Term::Concat(_));
    let is_selector = |term: &TermId| matches!(&outline[*term], Term::Literal(text) if !text.starts_with('/'));
    match (method, args) {
        ("find", [selector]) => is_text(selector),
        ("on", [_, selector, _]) => is_selector(selector),
        ("on", [name, _]) => matches!(&outline[*name], Term::Literal(text) if text.contains(".bs.")),
        _ => SELECTION_METHODS.contains(&method),
    }
}

impl Inference<'_> {
    /// For a receiver of `method`: a selection of jQuery's, or what its name stands for everywhere.
    pub(super) fn class_by_use(&mut self, file: &Arc<File>, receiver: TermId, method: &str) -> Option<Ty> {
        let name = file.outline.last_name(receiver).map_or("", |it| it);
        let is_member = matches!(file.outline[receiver], Term::Member(..));
        match (method, name) {
            ("addEventListener", _) if name == "signal" || name.ends_with("Signal") => {
                self.global_class(file, "AbortSignal")
            }
            ("on" | "once", "stdout" | "stderr") if is_member => self.class_of_module(file, "stream", "Duplex"),
            ("on" | "once", _) if is_handler_parameter(&file.outline, receiver, REQUESTS, RESPONSES) => {
                self.class_of_module(file, "http", "IncomingMessage")
            }
            ("on" | "once", _) if is_handler_parameter(&file.outline, receiver, RESPONSES, REQUESTS) => {
                self.class_of_module(file, "http", "ServerResponse")
            }
            ("on", _) if self.is_selection(file, receiver, MAX_LINKS) => self.global_class(file, "JQuery"),
            _ => None,
        }
    }

    fn is_selection(&mut self, file: &Arc<File>, term: TermId, links: u32) -> bool {
        let outline = &file.outline;
        let follow = |this: &mut Self, term: TermId| {
            let is_jquery =
                |ty: &Ty| matches!(ty, Ty::Instance(it, _) if it.0.home == Home::Browser && it.name == "JQuery");
            links > 0
                && this.guarded(false, |this| {
                    this.is_selection(file, term, links - 1)
                        || this.value(file, term, &Env::default()).alternatives().iter().any(is_jquery)
                })
        };
        if let Some(call) = outline.call(term).filter(|it| !it.is_new) {
            let Some(callee) = outline.last_name(call.callee) else { return false };
            let Term::Member(object, method) = &outline[call.callee] else {
                return callee == "$" || callee == "jQuery";
            };
            // A plugin gives its selection back, unless a string asks it for something else.
            let is_asked = call.args.first().is_some_and(|&it| matches!(outline[it], Term::Literal(_)));
            let is_chained = matches!(&**method, "on" | "off" | "one") || !is_asked && !GETTERS.contains(&&**method);
            let is_read = GETTERS.contains(&&**method) && call.args.len() < 2;
            return is_selection_call(outline, method, &call.args) && !is_read || is_chained && follow(self, *object);
        }
        let methods = SELECTION_METHODS.iter().chain(&["find", "on"]);
        let calls =
            methods.filter_map(|&it| outline.calls.get(&Atom::from(it))).flat_map(|it| it.iter().take(MAX_CALLS));
        let is_used = calls.filter_map(|&it| outline.call(it)).any(|call| {
            matches!(&outline[call.callee], Term::Member(object, method)
                if is_same_place(outline, *object, term) && is_selection_call(outline, method, &call.args))
        });
        let assigned = symbol(outline, term).and_then(|it| outline[it].variable.as_ref()).map(|it| &it.assigned[..]);
        is_used || matches!(assigned, Some(&[value]) if follow(self, value))
    }

    /// For a call of something unknown. Packages such as fs-extra copy Node's functions, and `x.of('/chat')` gives a
    /// namespace of socket.io's.
    pub(super) fn result_by_use(&mut self, file: &Arc<File>, call: &Call) -> Option<Ty> {
        let is_path = |&term: &TermId| matches!(&file.outline[term], Term::Literal(text) if text.starts_with('/'));
        let is_imported = |this: &mut Self| matches!(this.value(file, call.callee, &Env::default()), Ty::Foreign(..));
        let like_nodes =
            |this: &mut Self, class| Some(Ty::union(vec![this.class_of_module(file, "fs", class)?, Ty::Unknown]));
        match (&**file.outline.last_name(call.callee)?, &call.args[..]) {
            ("of", [name]) if is_path(name) => self.class_of_module(file, "socket.io", "Namespace"),
            ("createReadStream", _) if is_imported(self) => like_nodes(self, "ReadStream"),
            ("createWriteStream", _) if is_imported(self) => like_nodes(self, "WriteStream"),
            _ => None,
        }
    }

    fn class_of_module(&mut self, file: &Arc<File>, specifier: &str, name: &str) -> Option<Ty> {
        let module = self.module(file, &specifier.into());
        let class = self.member(&module, &name.into())?;
        Some(self.as_type(class, &[], &Env::default()))
    }

    fn global_class(&mut self, file: &Arc<File>, name: &str) -> Option<Ty> {
        self.library.global(file, &name.into(), Meaning::Type).map(|it| Ty::Instance(it, [].into()))
    }
}
