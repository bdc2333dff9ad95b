//! The string methods that event names are built with, and symbols.

use super::natives;
use crate::domain::{Args, Lattice, Types, Value};
use crate::facts::GapKind;
use crate::interp::conversion::Hint;
use crate::interp::operators::{EXACT_BYTES, to_key};
use crate::interp::{Completion, Interp, Invocation, Store, Update, slot};
use crate::ir::Name;

natives!(TextOp {
    Convert = "String.convert",
    Symbol = "String.symbol",
    SymbolFor = "String.symbolFor",
    WellKnownSymbol = "String.wellKnownSymbol",
    ToString = "String.toString",
    Lower = "String.toLowerCase",
    Upper = "String.toUpperCase",
    Trim = "String.trim",
    Slice = "String.slice",
    Substring = "String.substring",
    Substr = "String.substr",
    CharAt = "String.charAt",
    Concat = "String.concat",
    Replace = "String.replace",
    ReplaceAll = "String.replaceAll",
    Split = "String.split",
    StartsWith = "String.startsWith",
    EndsWith = "String.endsWith",
    Includes = "String.includes",
    IndexOf = "String.indexOf",
});

/// Where an index points in a text. A negative one counts from the end if `wraps`.
fn offset(text: &str, index: &Value, default: usize, wraps: bool) -> Option<usize> {
    match index.as_int() {
        Some(at) if at < 0 => Some(if wraps { text.len().saturating_add_signed(at as isize) } else { 0 }),
        Some(at) => Some(text.len().min(at as usize)),
        None => index.is_only(Types::UNDEFINED).then_some(default),
    }
}

/// The result for one constant string, if the arguments are constants too. Indices count bytes, so it must be ASCII.
fn evaluate(op: TextOp, text: &str, args: &Args) -> Option<Value> {
    let (first, second, length) = (args.get(0), args.get(1), text.len());
    let string = |value: &Value| value.as_name().filter(|name| name.is_string()).map(Name::text);
    let range = |wraps| offset(text, &first, 0, wraps).zip(offset(text, &second, length, wraps));
    let part = |start: usize, end: usize| Value::text(text.get(start..end.min(length)).unwrap_or_default());
    let replacement = || string(&second).filter(|it| !it.contains('$') && length.max(it.len()) <= EXACT_BYTES);
    let needle = || string(&first).filter(|_| second.is_only(Types::UNDEFINED));
    Some(match op {
        TextOp::Replace => Value::text(&text.replacen(&*string(&first)?, &replacement()?, 1)),
        TextOp::StartsWith => text.starts_with(&*needle()?).into(),
        TextOp::EndsWith => text.ends_with(&*needle()?).into(),
        TextOp::Includes => text.contains(&*needle()?).into(),
        _ if !text.is_ascii() => return None,
        TextOp::Lower if args.known.is_empty() => Value::text(&text.to_lowercase()),
        TextOp::Upper if args.known.is_empty() => Value::text(&text.to_uppercase()),
        TextOp::Trim => Value::text(text.trim()),
        TextOp::Slice => range(true).map(|(start, end)| part(start, end))?,
        TextOp::Substring => range(false).map(|(start, end)| part(start.min(end), start.max(end)))?,
        TextOp::Substr => {
            let start = offset(text, &first, 0, true)?;
            part(start, start + offset(text, &second, length, false)?)
        }
        TextOp::CharAt if first.as_int().is_some_and(i32::is_negative) => Value::text(""),
        TextOp::CharAt => offset(text, &first, 0, false).map(|start| part(start, start + 1))?,
        TextOp::ReplaceAll => Value::text(&text.replace(&*string(&first)?, &replacement()?)),
        TextOp::IndexOf => Value::int(text.find(&*needle()?).map_or(-1, |at| at as i32)),
        _ => return None,
    })
}

/// `String(value)`, of a value whose objects have been converted.
fn to_text(value: &Value) -> Value {
    let keys = to_key(value);
    let symbols: Value = keys.names().filter(|name| name.is_symbol()).map(|it| Value::text(&it.to_string())).collect();
    if symbols.is_none() { keys } else { keys.filter(Types::all(), Name::is_string, |_| true).joined(&symbols) }
}

/// Whether a value is nothing but constant strings.
fn is_constant(text: &Value) -> bool {
    text.types().is_empty() && text.shape().is_none() && !text.has_objects() && text.names().all(Name::is_string)
}

impl<S: Store> Interp<'_, S> {
    pub(super) fn text_op(&mut self, op: TextOp, Invocation { this, args, new_target }: Invocation) -> Completion {
        let first = args.get(0);
        let range = match op {
            TextOp::Convert if new_target.has_objects() => return Some(self.unknown()),
            TextOp::Convert if args.values().next().is_none() => return Some(Value::text("")),
            TextOp::Convert => return Some(to_text(&self.primitive(&first, Hint::String)?)),
            // A number takes a radix.
            TextOp::ToString if first.is_only(Types::UNDEFINED) || !this.has(Types::NUMERIC) => {
                return Some(to_text(this));
            }
            TextOp::WellKnownSymbol | TextOp::SymbolFor | TextOp::Symbol => return Some(self.symbol(op, &first)),
            TextOp::Concat if args.is_exact() => {
                let mut text = to_key(this);
                for part in &args.known {
                    let part = self.property_key(part)?;
                    text = self.concatenate(&text, &part);
                }
                return Some(text);
            }
            TextOp::Split => return Some(self.split(this, args)),
            TextOp::StartsWith | TextOp::EndsWith | TextOp::Includes => Value::BOOLEAN,
            TextOp::IndexOf => Value::NUMBER,
            _ => Value::STRING,
        };
        let replacer = args.get(1).only_objects(|object| object.kind().is_callable());
        if Self::EXACT {
            self.escape(&replacer, GapKind::BuiltIn);
        } else if !replacer.is_none() {
            let groups = Args::any_number_of(Value::STRING.with(Types::NUMBER));
            self.repeatedly(|this| this.call(&replacer, &Value::UNDEFINED, &groups))?;
        }
        let text = this.clone().without(Types::NULLISH);
        let results = text.names().map(|text| evaluate(op, &text.text(), args));
        let constants = results.collect::<Option<Value>>().filter(|it| !it.is_none() && is_constant(&text));
        Some(constants.unwrap_or_else(|| self.derived(range, 64 + op as u64, args.values().chain([this]))))
    }

    fn symbol(&mut self, op: TextOp, description: &Value) -> Value {
        let text = match description.as_name() {
            Some(description) => description.text(),
            None if description.is_only(Types::UNDEFINED) => "".into(),
            None => return self.unknown(),
        };
        let identity = match op {
            TextOp::WellKnownSymbol => 0,
            TextOp::SymbolFor => 1,
            _ => 2 + u64::from(self.at.site.0),
        };
        let symbol = Name::symbol(identity, &text);
        if !Self::EXACT || op != TextOp::Symbol {
            return symbol.into();
        }
        // Only a replay tells apart the symbols of one site.
        let earlier = self.store.read(slot::HELPERS, symbol).as_int().unwrap_or(0);
        self.store.write(slot::HELPERS, symbol, Value::int(earlier + 1), Update::Strong);
        Name::symbol(identity | (earlier as u64) << 32, &text).into()
    }

    fn split(&mut self, text: &Value, args: &Args) -> Value {
        let (text, limit) = (text.clone().without(Types::NULLISH), args.get(1));
        let pieces = |text: Name, separator: Name| {
            Args::of(text.text().split(&*separator.text()).map(Value::text).collect::<Vec<_>>())
        };
        let mut items = match args.get(0).as_name().filter(|name| *name != Name::known("") && is_constant(&text)) {
            Some(separator) => match text.as_name() {
                Some(text) => pieces(text, separator),
                None => Args::any_number_of(text.names().map(|text| pieces(text, separator).merged()).collect()),
            },
            None => Args::any_number_of(Value::STRING),
        };
        match limit.as_int().and_then(|limit| usize::try_from(limit).ok()) {
            Some(limit) => items.known.truncate(limit),
            None if limit.is_only(Types::UNDEFINED) => {}
            None => items = Args::any_number_of(items.merged()),
        }
        self.new_array(&items, 0).into()
    }
}
