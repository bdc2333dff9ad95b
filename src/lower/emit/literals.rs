//! Literals, templates and property keys.

use super::Emitter;
use super::functions::Owner;
use super::instructions::string;
use super::receivers::unique_path;
use crate::ir::*;
use crate::lower::Language;
use crate::lower::scopes::Role;
use crate::lower::tree::{span_of, string_name};
use swc_ecma_ast as ast;

pub fn number(value: f64) -> Operand {
    if f64::from(value as i32) == value { Operand::Int(value as i32) } else { Operand::Number }
}

/// The name that a function takes from the key that it is defined under.
pub fn key_name(key: Operand) -> Option<Name> {
    if let Operand::Name(name) = key { Some(name) } else { None }
}

fn cooked(text: &ast::TplElement) -> Operand {
    text.cooked.as_ref().map_or(Operand::Undefined, |cooked| string(&cooked.to_string_lossy()))
}

impl<'a> Emitter<'a> {
    pub(super) fn literal(&mut self, literal: &ast::Lit) -> Operand {
        match literal {
            ast::Lit::Str(text) => Operand::Name(string_name(text)),
            ast::Lit::JSXText(text) => string(&text.raw),
            ast::Lit::Bool(truth) => Operand::Bool(truth.value),
            ast::Lit::Null(_) => Operand::Null,
            ast::Lit::Num(literal) => number(literal.value),
            ast::Lit::BigInt(_) => self.unknown(self.code.mark(), []),
            ast::Lit::Regex(regex) => {
                let (dst, site) = (self.code.mark(), self.site(span_of(regex)));
                self.produce(
                    dst,
                    Instr::RegExp { dst, source: Name::new(&regex.exp), flags: Name::new(&regex.flags), site },
                )
            }
        }
    }

    /// The key for a property name that is not computed.
    pub(super) fn written_key(&self, name: &str) -> Operand {
        let is_private = self.source.language == Language::TinyScript && name.starts_with('$');
        if is_private { Operand::Name(Name::hidden(name)) } else { string(name) }
    }

    pub(super) fn property_key(&mut self, key: &'a ast::PropName, until: u32) -> Operand {
        match key {
            ast::PropName::Ident(name) => self.written_key(&name.sym),
            ast::PropName::Str(name) => self.written_key(&name.value.to_string_lossy()),
            ast::PropName::Num(index) => string(&index.value.to_string()),
            ast::PropName::BigInt(index) => string(&index.value.to_string()),
            ast::PropName::Computed(computed) => self.value_until(&computed.expr, until, Purpose::Use),
        }
    }

    pub(super) fn array(&mut self, array: &'a ast::ArrayLit) -> Operand {
        let (dst, span) = (self.code.mark(), span_of(array));
        let hole = Argument::Plain(Operand::Undefined);
        let items = array.elems.iter().map(|item| item.as_ref().map_or(hole, |item| self.argument(item, span.end)));
        let items = items.collect();
        self.new_array(dst, items, span)
    }

    pub(super) fn object(&mut self, literal: &'a ast::ObjectLit) -> Operand {
        let span = span_of(literal);
        let object = self.new_object(span);
        let scope = self.open_block(span);
        self.initialise_role(&scope, Role::Home, Operand::Reg(object), span);
        let mark = self.code.mark();
        for property in &literal.props {
            match property {
                ast::PropOrSpread::Prop(property) => self.property(object, property, Owner::at(unique_path(span))),
                ast::PropOrSpread::Spread(spread) => {
                    let src = self.value(&spread.expr);
                    self.code.emit(Instr::Assign { object, src, except: Box::default() });
                }
            }
            self.code.release(mark);
        }
        self.close_block(scope);
        Operand::Reg(object)
    }

    fn property(&mut self, object: Reg, property: &'a ast::Prop, owner: Owner<'a>) {
        let span = span_of(property);
        let (key, function, definition) = match property {
            ast::Prop::Shorthand(name) => {
                let value = self.read_ident(name, Purpose::Use);
                return self.define(object, self.written_key(&name.sym), value, span);
            }
            ast::Prop::KeyValue(pair) => {
                let mut key = self.property_key(&pair.key, span.end);
                let value = self.value_owned(&pair.value, key_name(key), owner);
                if key == Operand::Name(Name::known("__proto__")) && !pair.key.is_computed() {
                    key = Operand::Name(Name::PROTO);
                }
                return self.define(object, key, value, span);
            }
            ast::Prop::Assign(_) => return,
            ast::Prop::Method(method) => (&method.key, &method.function, Definition::Value),
            ast::Prop::Getter(getter) => (&getter.key, &getter.function, Definition::Getter),
            ast::Prop::Setter(setter) => (&setter.key, &setter.function, Definition::Setter),
        };
        let key = self.property_key(key, 0);
        let method = self.function(function, FunctionKind::Method, key_name(key), owner);
        self.define_as(definition, object, key, method, span);
    }

    pub(super) fn template(&mut self, template: &'a ast::Tpl, purpose: Purpose) -> Operand {
        let (dst, empty) = (self.code.mark(), string(""));
        let join = |this: &mut Self, left: Operand, right: Operand| match (left, right) {
            (only, other) | (other, only) if other == empty => only,
            _ => this.binary(dst, BinaryOp::Add, left, right),
        };
        let mut texts = template.quasis.iter().map(cooked);
        let mut result = texts.next().unwrap_or(empty);
        for (expr, text) in template.exprs.iter().zip(texts) {
            let mark = self.code.mark();
            let value = self.value_for(expr, purpose);
            let substitution = self.unary(mark, UnaryOp::ToString, value);
            result = join(self, result, substitution);
            result = join(self, result, text);
        }
        result
    }

    pub(super) fn tagged_template(&mut self, tagged: &'a ast::TaggedTpl) -> Operand {
        let (dst, span, texts) = (self.code.mark(), span_of(tagged), &tagged.tpl.quasis);
        let (callee, this) = self.callee(&tagged.tag, None, span.end, Purpose::Use);
        let strings = self.code.mark();
        let mut args = vec![self.new_array(strings, texts.iter().map(cooked).map(Argument::Plain).collect(), span)];
        let raw = texts.iter().map(|text| Argument::Plain(string(&text.raw))).collect();
        let raw = self.new_array(self.code.mark(), raw, span);
        self.define(strings, string("raw"), raw, span);
        self.code.reuse(strings);
        args.extend(tagged.tpl.exprs.iter().map(|expr| self.value_until(expr, span.end, Purpose::Use)));

        let mut syntax = self.call_syntax(&tagged.tag, &[]);
        syntax.args = std::iter::once(span_of(&tagged.tpl)).chain(tagged.tpl.exprs.iter().map(span_of)).collect();
        let (args, site) = (args.into_iter().map(Argument::Plain).collect(), self.written_call(span, syntax));
        self.produce(dst, Instr::Call { dst, callee, this, args, site })
    }
}
