//! Enums and namespaces, whose members are properties that can be named like variables.

use super::declare::exported_members;
use super::{Resolver, Write};
use crate::ir::Name;
use crate::lower::scopes::*;
use crate::lower::tree::{enum_member_name, span_of};
use swc_ecma_ast as ast;
use swc_ecma_visit::VisitMutWith;

impl Resolver<'_> {
    pub(super) fn enumeration(&mut self, decl: &mut ast::TsEnumDecl) {
        let names = decl.members.iter().map(enum_member_name).collect();
        self.container(&mut decl.id, names, |this| {
            decl.members.iter_mut().for_each(|member| member.init.visit_mut_with(this));
        });
    }

    pub(super) fn namespace(&mut self, name: &mut ast::Ident, body: &mut ast::TsNamespaceBody) {
        self.nested(body, |this, body| match body {
            ast::TsNamespaceBody::TsModuleBlock(block) => this.container(name, exported_members(&block.body), |this| {
                this.declare_items(&block.body);
                block.body.visit_mut_with(this);
            }),
            ast::TsNamespaceBody::TsNamespaceDecl(inner) => {
                let members = vec![Name::new(&inner.id.sym)];
                this.container(name, members, |this| this.namespace(&mut inner.id, &mut inner.body));
            }
        });
    }

    fn container(&mut self, name: &mut ast::Ident, own_members: Vec<Name>, visit: impl FnOnce(&mut Self)) {
        let Some(binding) = self.lookup(&name.sym) else { return };
        let span = span_of(name);
        let mut path = match (self.scopes[binding].kind, &self.container) {
            (BindingKind::Member(_), Some(outer)) => outer.clone(),
            _ => (self.scope, Vec::new()),
        };
        path.1.push(Name::known(&name.sym));
        if self.scopes[binding].is_initialised || self.members.contains_key(&path) {
            self.scopes.merged.insert(span.start);
            self.read_ident(name);
        } else {
            self.write_ident(name, Write::Initialise);
        }

        let members = self.members.entry(path.clone()).or_default();
        members.extend(own_members);
        let members = members.clone();
        if !self.spend(members.len(), span) {
            return;
        }
        let outer = self.container.replace(path);
        self.block(span, |this| {
            let container = this.implicit(this.scope, Role::Container);
            this.read(container);
            for member in members {
                this.declare_name(member, BindingKind::Member(container));
            }
            visit(this);
        });
        self.container = outer;
    }
}
