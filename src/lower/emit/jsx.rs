//! JSX, which hands its tag, attributes and children to a library that Radar does not follow.

use super::Emitter;
use super::instructions::string;
use crate::ir::*;
use crate::lower::tree::span_of;
use swc_ecma_ast as ast;

impl<'a> Emitter<'a> {
    pub(super) fn jsx_element(&mut self, element: &'a ast::JSXElement) -> Operand {
        let (dst, until) = (self.code.mark(), span_of(element).end);
        let mut operands = Vec::new();
        operands.extend(match &element.opening.name {
            ast::JSXElementName::Ident(tag) if !tag.sym.starts_with(char::is_lowercase) => {
                Some(self.read_ident(tag, Purpose::Use))
            }
            ast::JSXElementName::JSXMemberExpr(member) => Some(self.jsx_member(member)),
            _ => None,
        });
        for attribute in &element.opening.attrs {
            operands.extend(match attribute {
                ast::JSXAttrOrSpread::SpreadElement(spread) => {
                    Some(self.value_until(&spread.expr, until, Purpose::Use))
                }
                ast::JSXAttrOrSpread::JSXAttr(attribute) => match &attribute.value {
                    Some(ast::JSXAttrValue::JSXExprContainer(container)) => self.jsx_container(container, until),
                    Some(ast::JSXAttrValue::JSXElement(element)) => Some(self.jsx_element(element)),
                    Some(ast::JSXAttrValue::JSXFragment(fragment)) => Some(self.jsx_fragment(fragment)),
                    Some(ast::JSXAttrValue::Str(_)) | None => None,
                },
            });
        }
        operands.extend(element.children.iter().filter_map(|child| self.jsx_child(child, until)));
        self.unknown(dst, operands)
    }

    pub(super) fn jsx_fragment(&mut self, fragment: &'a ast::JSXFragment) -> Operand {
        let (dst, until) = (self.code.mark(), span_of(fragment).end);
        let operands: Vec<_> = fragment.children.iter().filter_map(|child| self.jsx_child(child, until)).collect();
        self.unknown(dst, operands)
    }

    fn jsx_member(&mut self, member: &ast::JSXMemberExpr) -> Operand {
        let dst = self.code.mark();
        let object = match &member.obj {
            ast::JSXObject::Ident(ident) if ident.sym == "this" => self.this(span_of(ident)),
            ast::JSXObject::Ident(ident) => self.read_ident(ident, Purpose::Use),
            ast::JSXObject::JSXMemberExpr(inner) => self.jsx_member(inner),
        };
        self.get_for(dst, object, string(&member.prop.sym), span_of(member), Purpose::Use)
    }

    fn jsx_child(&mut self, child: &'a ast::JSXElementChild, until: u32) -> Option<Operand> {
        match child {
            ast::JSXElementChild::JSXText(_) => None,
            ast::JSXElementChild::JSXExprContainer(container) => self.jsx_container(container, until),
            ast::JSXElementChild::JSXSpreadChild(spread) => Some(self.value_until(&spread.expr, until, Purpose::Use)),
            ast::JSXElementChild::JSXElement(element) => Some(self.jsx_element(element)),
            ast::JSXElementChild::JSXFragment(fragment) => Some(self.jsx_fragment(fragment)),
        }
    }

    fn jsx_container(&mut self, container: &'a ast::JSXExprContainer, until: u32) -> Option<Operand> {
        match &container.expr {
            ast::JSXExpr::Expr(expr) => Some(self.value_until(expr, until, Purpose::Use)),
            ast::JSXExpr::JSXEmptyExpr(_) => None,
        }
    }
}
