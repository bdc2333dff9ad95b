//! TypeScript's types, as terms.

use super::builder::{Builder, atom};
use super::*;
use crate::lower::tree::span_of;
use swc_ecma_ast::{self as ast, TsKeywordTypeKind as Keyword, TsType};

impl Builder<'_> {
    /// `any` says nothing, so what is assigned counts instead.
    pub fn annotation(&mut self, written: Option<&ast::TsTypeAnn>) -> Option<TermId> {
        written.map(|written| self.ty(&written.type_ann)).filter(|&term| term != UNKNOWN)
    }

    pub fn ty(&mut self, written: &TsType) -> TermId {
        self.nested(|this| this.unguarded_type(written))
    }

    fn unguarded_type(&mut self, written: &TsType) -> TermId {
        let term = match written {
            TsType::TsKeywordType(keyword) => return keyword_type(keyword.kind),
            TsType::TsThisType(_) => return self.this,
            TsType::TsFnOrConstructorType(ast::TsFnOrConstructorType::TsFnType(it)) => {
                Term::Function(self.signature(it.type_params.as_deref(), &it.params, Some(&it.type_ann)))
            }
            TsType::TsFnOrConstructorType(ast::TsFnOrConstructorType::TsConstructorType(it)) => {
                let signature = self.signature(it.type_params.as_deref(), &it.params, Some(&it.type_ann));
                let shape = self.new_shape(None, span_of(it));
                self.out[shape].constructors.push(signature);
                Term::Object(shape)
            }
            TsType::TsTypeRef(reference) => {
                let args = self.type_args(reference.type_params.as_deref());
                match (&reference.type_name, &args[..]) {
                    (ast::TsEntityName::Ident(name), &[promise]) if name.sym == "Awaited" => Term::Await(promise),
                    (name, _) => Term::Instance(self.entity(name, Meaning::Type, None), args),
                }
            }
            TsType::TsTypeQuery(query) => {
                return match &query.expr_name {
                    ast::TsTypeQueryExpr::TsEntityName(name) => self.entity(name, Meaning::Value, None),
                    ast::TsTypeQueryExpr::Import(import) => self.imported_entity(import),
                };
            }
            TsType::TsImportType(import) => {
                Term::Instance(self.imported_entity(import), self.type_args(import.type_args.as_deref()))
            }
            TsType::TsTypeLit(literal) => {
                let shape = self.new_shape(None, span_of(literal));
                self.type_members(shape, &literal.members);
                Term::Object(shape)
            }
            TsType::TsArrayType(array) => {
                let element = self.ty(&array.elem_type);
                return self.global_type("Array", element);
            }
            TsType::TsTupleType(tuple) => Term::Tuple(tuple.elem_types.iter().map(|it| self.ty(&it.ty)).collect()),
            TsType::TsOptionalType(ast::TsOptionalType { type_ann, .. })
            | TsType::TsParenthesizedType(ast::TsParenthesizedType { type_ann, .. }) => return self.ty(type_ann),
            TsType::TsUnionOrIntersectionType(ast::TsUnionOrIntersectionType::TsUnionType(union)) => {
                Term::Union(self.types(&union.types))
            }
            TsType::TsUnionOrIntersectionType(ast::TsUnionOrIntersectionType::TsIntersectionType(parts)) => {
                Term::Intersection(self.types(&parts.types))
            }
            TsType::TsConditionalType(it) => self.scoped(|this| {
                let outer = std::mem::replace(&mut this.conditional_scope, this.scope);
                let [check, extends, then, otherwise] =
                    [&it.check_type, &it.extends_type, &it.true_type, &it.false_type].map(|it| this.ty(it));
                this.conditional_scope = outer;
                Term::Conditional { check, extends, then, otherwise }
            }),
            TsType::TsInferType(inferred) => {
                let inner = std::mem::replace(&mut self.scope, self.conditional_scope);
                let parameter = self.type_parameter(&inferred.type_param);
                self.scope = inner;
                Term::Instance(self.term(Term::Symbol(parameter)), Vec::new())
            }
            TsType::TsTypeOperator(operator) => match operator.op {
                ast::TsTypeOperatorOp::KeyOf => Term::KeyOf(self.ty(&operator.type_ann)),
                _ => return self.ty(&operator.type_ann),
            },
            TsType::TsIndexedAccessType(it) => Term::Index(self.ty(&it.obj_type), self.ty(&it.index_type)),
            TsType::TsMappedType(mapped) => self.scoped(|this| {
                let key = this.type_parameter(&mapped.type_param);
                let listed = this.out[key].type_parameter.and_then(|it| it.constraint).unwrap_or(UNKNOWN);
                let keys = mapped.name_type.as_ref().map_or(listed, |renamed| this.ty(renamed));
                Term::Mapped { key, keys, value: mapped.type_ann.as_ref().map_or(UNKNOWN, |it| this.ty(it)) }
            }),
            TsType::TsLitType(literal) => match &literal.lit {
                ast::TsLit::Str(string) => Term::Literal(atom(string)),
                ast::TsLit::Number(number) => Term::Literal(number.value.to_string().into()),
                ast::TsLit::Tpl(template) => {
                    let holes = self.types(&template.types);
                    self.template(&template.quasis, &holes)
                }
                _ => return PRIMITIVE,
            },
            TsType::TsTypePredicate(_) => return PRIMITIVE,
            TsType::TsRestType(_) => return UNKNOWN,
        };
        self.term(term)
    }

    fn types(&mut self, written: &[Box<TsType>]) -> Vec<TermId> {
        written.iter().map(|it| self.ty(it)).collect()
    }

    pub fn type_args(&mut self, written: Option<&ast::TsTypeParamInstantiation>) -> Vec<TermId> {
        written.map(|it| self.types(&it.params)).unwrap_or_default()
    }

    /// A dotted name, in `module` if one is given.
    pub fn entity(&mut self, name: &ast::TsEntityName, meaning: Meaning, module: Option<TermId>) -> TermId {
        match (name, module) {
            (ast::TsEntityName::Ident(ident), None) => self.name(&ident.sym, meaning),
            (ast::TsEntityName::Ident(ident), Some(module)) => self.member(module, ident.sym.clone()),
            (ast::TsEntityName::TsQualifiedName(name), _) => {
                let meaning = if meaning == Meaning::Type { Meaning::Namespace } else { meaning };
                let left = self.nested(|this| this.entity(&name.left, meaning, module));
                self.member(left, name.right.sym.clone())
            }
        }
    }

    fn imported_entity(&mut self, import: &ast::TsImportType) -> TermId {
        let module = self.term(Term::Module(atom(&import.arg)));
        import.qualifier.as_ref().map_or(module, |name| self.entity(name, Meaning::Type, Some(module)))
    }

    /// A type after `extends` in an interface, or after `implements`.
    pub fn heritage(&mut self, written: &ast::TsExprWithTypeArgs) -> TermId {
        let term = Term::Instance(self.dotted_type(&written.expr), self.type_args(written.type_args.as_deref()));
        self.term(term)
    }

    /// A name that may be a type's, where the grammar has an expression.
    pub fn dotted_type(&mut self, written: &ast::Expr) -> TermId {
        match written {
            ast::Expr::Ident(ident) => self.name(&ident.sym, Meaning::Type),
            ast::Expr::Member(ast::MemberExpr { obj, prop: ast::MemberProp::Ident(name), .. }) => {
                let left = self.nested(|this| match &**obj {
                    ast::Expr::Ident(ident) => this.name(&ident.sym, Meaning::Namespace),
                    other => this.dotted_type(other),
                });
                self.member(left, name.sym.clone())
            }
            other => self.expr(other),
        }
    }

    pub fn type_params(&mut self, written: Option<&ast::TsTypeParamDecl>) -> Vec<SymbolId> {
        written.iter().flat_map(|it| &it.params).map(|it| self.type_parameter(it)).collect()
    }

    fn type_parameter(&mut self, written: &ast::TsTypeParam) -> SymbolId {
        let constraint = written.constraint.as_ref().map(|it| self.ty(it));
        let default = written.default.as_ref().map(|it| self.ty(it));
        let symbol = self.declare(&written.name.sym);
        self.out[symbol].type_parameter = Some(TypeParameter { constraint, default });
        symbol
    }

    pub fn type_members(&mut self, shape: ShapeId, members: &[ast::TsTypeElement]) {
        use ast::TsTypeElement::*;
        self.out[shape].is_type = true;
        for member in members {
            let (key, is_computed, declared) = match member {
                TsCallSignatureDecl(it) => {
                    let signature = self.signature(it.type_params.as_deref(), &it.params, it.type_ann.as_deref());
                    self.out[shape].calls.push(signature);
                    continue;
                }
                TsConstructSignatureDecl(it) => {
                    let signature = self.signature(it.type_params.as_deref(), &it.params, it.type_ann.as_deref());
                    self.out[shape].constructors.push(signature);
                    continue;
                }
                TsIndexSignature(it) => {
                    self.out[shape].index = self.annotation(it.type_ann.as_deref()).or(Some(UNKNOWN));
                    continue;
                }
                TsSetterSignature(_) => continue,
                TsPropertySignature(it) => (&it.key, it.computed, self.annotation(it.type_ann.as_deref())),
                TsGetterSignature(it) => (&it.key, it.computed, self.annotation(it.type_ann.as_deref())),
                TsMethodSignature(it) => {
                    let signature = self.signature(it.type_params.as_deref(), &it.params, it.type_ann.as_deref());
                    (&it.key, it.computed, Some(self.term(Term::Function(signature))))
                }
            };
            let declared = declared.unwrap_or(UNKNOWN);
            let name = match &**key {
                ast::Expr::Lit(ast::Lit::Str(string)) => atom(string),
                ast::Expr::Ident(ident) if !is_computed => ident.sym.clone(),
                key => {
                    self.computed_member(shape, key, declared);
                    continue;
                }
            };
            self.out[shape].members.entry(name).or_default().declared.push(declared);
        }
    }

    /// A member such as `[Events.Ready]: …` is a base that maps that key to its type.
    fn computed_member(&mut self, shape: ShapeId, key: &ast::Expr, value: TermId) {
        if !key.as_member().is_some_and(|it| it.obj.is_ident_ref_to("Symbol")) {
            let parameter = Symbol { type_parameter: Some(TypeParameter::default()), ..Symbol::default() };
            let mapped = Term::Mapped { key: self.out.add(parameter), keys: self.expr(key), value };
            let base = self.term(mapped);
            self.out[shape].bases.push(base);
        }
    }
}

fn keyword_type(keyword: Keyword) -> TermId {
    match keyword {
        Keyword::TsStringKeyword => TEXT,
        Keyword::TsNumberKeyword | Keyword::TsBooleanKeyword | Keyword::TsBigIntKeyword | Keyword::TsSymbolKeyword => {
            PRIMITIVE
        }
        Keyword::TsVoidKeyword | Keyword::TsUndefinedKeyword | Keyword::TsNullKeyword | Keyword::TsNeverKeyword => {
            NOTHING
        }
        _ => UNKNOWN,
    }
}
