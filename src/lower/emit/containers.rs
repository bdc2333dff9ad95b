//! TypeScript's enums and namespaces, as objects.

use super::Emitter;
use super::instructions::string;
use crate::ir::*;
use crate::lower::scopes::{BindingId, Role};
use crate::lower::tree::{enum_member_name, span_of};
use swc_ecma_ast as ast;

impl<'a> Emitter<'a> {
    fn container(&mut self, name: &ast::Ident, fill: impl FnOnce(&mut Self, Reg)) {
        let (object, span) = (self.code.mark(), span_of(name));
        if self.scopes.merged.contains(&span.start) {
            let earlier = self.read_ident(name, Purpose::Use);
            self.code.copy(object, earlier);
            self.code.reuse(object);
        } else {
            self.new_object(span);
            self.initialise(BindingId::of(name), Operand::Reg(object), span);
        }
        let scope = self.open_block(span);
        self.initialise_role(&scope, Role::Container, Operand::Reg(object), span);
        fill(self, object);
        self.close_block(scope);
        self.code.release(object);
    }

    pub(super) fn enumeration(&mut self, decl: &'a ast::TsEnumDecl) {
        self.container(&decl.id, |this, object| {
            let dst = this.code.mark();
            let mut value = Operand::Int(-1);
            for member in &decl.members {
                value = match (&member.init, value) {
                    (Some(init), _) => {
                        this.code.release(dst);
                        this.value(init)
                    }
                    (None, Operand::Int(last)) => last.checked_add(1).map_or(Operand::Number, Operand::Int),
                    (None, last) => this.binary(dst, BinaryOp::Add, last, Operand::Int(1)),
                };
                let (name, span) = (Operand::Name(enum_member_name(member)), span_of(member));
                this.define(object, name, value, span);
                // A number also leads back to its name.
                if !decl.is_const && !matches!(value, Operand::Name(_)) {
                    let done = this.code.label();
                    if let Operand::Reg(_) = value {
                        this.code.leave_if(Test::TypeOf(value, Name::new("number")), false, done);
                    }
                    this.define(object, value, name, span);
                    this.code.place(done);
                }
            }
        });
    }

    pub(super) fn namespace(&mut self, name: &ast::Ident, body: &'a ast::TsNamespaceBody) {
        self.container(name, |this, _| match body {
            ast::TsNamespaceBody::TsNamespaceDecl(inner) => this.namespace(&inner.id, &inner.body),
            ast::TsNamespaceBody::TsModuleBlock(block) => {
                this.hoist_items(&block.body);
                this.items(&block.body);
            }
        });
    }

    /// The `a.b.c` of `import alias = a.b.c`.
    pub(super) fn entity(&mut self, name: &ast::TsEntityName) -> Operand {
        match name {
            ast::TsEntityName::Ident(ident) => self.read_ident(ident, Purpose::Use),
            ast::TsEntityName::TsQualifiedName(qualified) => {
                let (dst, container) = (self.code.mark(), self.entity(&qualified.left));
                self.get_for(dst, container, string(&qualified.right.sym), span_of(name), Purpose::Use)
            }
        }
    }
}
