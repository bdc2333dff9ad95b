//! A JSON file, as a CommonJS module that exports its value.

use super::builder::Builder;
use super::emit::number;
use super::scopes::{MODULE, TOP_PARAMETERS};
use super::{MAX_JSON_VALUES, SyntaxError};
use crate::ir::*;
use serde_json::Value;

/// A longer file is checked, but not worth building in memory only to be counted.
const MAX_BUILT_BYTES: usize = 1 << 20;

struct Emitter {
    code: Builder,
    sites: Vec<Site>,
    span: Span,
}

pub fn lower(text: &str) -> Result<Module, SyntaxError> {
    serde_json::from_str::<serde::de::IgnoredAny>(text).map_err(|error| describe(&error, text))?;
    // Valid JSON can still fail here: by its depth, or by a lone surrogate.
    let value = (text.len() <= MAX_BUILT_BYTES).then(|| serde_json::from_str::<Value>(text).ok()).flatten();

    let params = TOP_PARAMETERS.len() as u32;
    let span = Span { start: 0, end: text.len() as u32 };
    let mut emitter = Emitter { code: Builder::new(params), sites: Vec::new(), span };
    let site = emitter.site();
    let src = match value.filter(|value| size(value) <= MAX_JSON_VALUES) {
        Some(value) => emitter.value(&value),
        None => {
            let dst = emitter.code.register();
            emitter.code.emit(Instr::Unknown { dst, operands: Box::default() });
            Operand::Reg(dst)
        }
    };
    let (object, key) = (Operand::Reg(MODULE), Operand::Name(Name::new("exports")));
    let export = Instr::Set { object, key, src, site: emitter.site() };
    emitter.code.emit(export);
    let (registers, blocks) = emitter.code.finish();
    let top = Function { params, registers, blocks, ..super::emit::empty_function(FunctionKind::Module, site) };
    Ok(Module { functions: vec![top], sites: emitter.sites, ..Module::default() })
}

fn size(value: &Value) -> usize {
    1 + match value {
        Value::Array(items) => items.iter().map(size).sum(),
        Value::Object(properties) => properties.values().map(size).sum(),
        _ => 0,
    }
}

fn describe(error: &serde_json::Error, text: &str) -> SyntaxError {
    let line_start: usize = text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
    let start = text.floor_char_boundary(line_start + error.column().saturating_sub(1));
    let span = Span { start: start as u32, end: text.ceil_char_boundary(start + 1) as u32 };
    let message = error.to_string();
    let reason = message.split(" at line ").next().unwrap_or_default();
    SyntaxError { span, message: format!("Invalid JSON: {reason}"), is_limit: false }
}

impl Emitter {
    fn site(&mut self) -> SiteId {
        self.sites.push(Site { span: self.span, function: FunctionId(0), purpose: Purpose::Use, call: None });
        SiteId(self.sites.len() as u32 - 1)
    }

    fn value(&mut self, value: &Value) -> Operand {
        let dst = self.code.mark();
        match value {
            Value::Null => return Operand::Null,
            Value::Bool(truth) => return Operand::Bool(*truth),
            Value::Number(value) => return value.as_f64().map_or(Operand::Number, number),
            Value::String(text) => return Operand::Name(Name::new(text)),
            Value::Array(items) => {
                let items = items.iter().map(|item| Argument::Plain(self.value(item))).collect();
                let site = self.site();
                self.code.emit(Instr::Array { dst, items, site });
            }
            Value::Object(properties) => {
                let site = self.site();
                self.code.emit(Instr::Object { dst, site });
                for (key, value) in properties {
                    self.code.reuse(dst);
                    let (key, src, site) = (Operand::Name(Name::new(key)), self.value(value), self.site());
                    self.code.emit(Instr::Define { object: dst, key, src, definition: Definition::Value, site });
                }
            }
        }
        Operand::Reg(self.code.reuse(dst))
    }
}
