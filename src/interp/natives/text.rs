//! The string methods that event names are built with, and symbols.

use super::natives;
use crate::domain::{Args, Types, Value};
use crate::interp::operators::to_key;
use crate::interp::{Completion, Interp, Invocation, Store};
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

/// The result for one constant string, if the arguments are constants too.
fn evaluate(op: TextOp, text: &str, args: &Args) -> Option<Value> {
    let string = |index| args.get(index).as_name().filter(|name| name.is_string()).map(Name::text);
    let offset = |index, default: usize| match args.get(index) {
        value if value.is_only(Types::UNDEFINED) => Some(default),
        value => {
            value.as_int().map(|at| if at < 0 { text.len().saturating_add_signed(at as isize) } else { at as usize })
        }
    };
    let part = |start: usize, end: usize| {
        text.is_ascii().then(|| Value::text(text.get(start..end.min(text.len())).unwrap_or_default()))
    };
    let replacement = || string(1).filter(|it| !it.contains('$'));
    let needle = || string(0).filter(|_| args.known.len() == 1);
    Some(match op {
        TextOp::Lower => Value::text(&text.to_lowercase()),
        TextOp::Upper => Value::text(&text.to_uppercase()),
        TextOp::Trim => Value::text(text.trim()),
        TextOp::Slice => part(offset(0, 0)?, offset(1, text.len())?)?,
        TextOp::Substr => part(offset(0, 0)?, offset(0, 0)? + offset(1, text.len())?)?,
        TextOp::CharAt => part(offset(0, 0)?, offset(0, 0)? + 1)?,
        TextOp::Replace => Value::text(&text.replacen(&*string(0)?, &replacement()?, 1)),
        TextOp::ReplaceAll => Value::text(&text.replace(&*string(0)?, &replacement()?)),
        TextOp::StartsWith => text.starts_with(&*needle()?).into(),
        TextOp::EndsWith => text.ends_with(&*needle()?).into(),
        TextOp::Includes => text.contains(&*needle()?).into(),
        TextOp::IndexOf if text.is_ascii() => Value::int(text.find(&*needle()?).map_or(-1, |at| at as i32)),
        _ => return None,
    })
}

impl<S: Store> Interp<'_, S> {
    pub(super) fn text_op(&mut self, op: TextOp, Invocation { this, args, .. }: Invocation) -> Completion {
        let first = args.get(0);
        let symbol = |identity: u64| match first.as_name() {
            None if first.is_only(Types::UNDEFINED) => Name::symbol(identity, "").into(),
            None => Value::UNKNOWN,
            Some(description) => Name::symbol(identity, &description.text()).into(),
        };
        let range = match op {
            TextOp::Convert => return Some(to_key(&first)),
            TextOp::ToString => return Some(to_key(this)),
            TextOp::WellKnownSymbol => return Some(symbol(0)),
            TextOp::SymbolFor => return Some(symbol(1)),
            TextOp::Symbol => return Some(symbol(2 + u64::from(self.at.site.0))),
            TextOp::Concat => {
                return Some(args.values().fold(to_key(this), |all, it| self.concatenate(&all, &to_key(it))));
            }
            TextOp::Split => return Some(self.split(this, &first)),
            TextOp::StartsWith | TextOp::EndsWith | TextOp::Includes => Value::BOOLEAN,
            TextOp::IndexOf => Value::NUMBER,
            _ => Value::STRING,
        };
        let replacer = args.get(1).only_objects(|object| object.kind().is_callable());
        if !replacer.is_none() {
            let groups = Args::any_number_of(Value::STRING);
            self.repeatedly(|this| this.call(&replacer, &Value::UNDEFINED, &groups))?;
        }
        let results = this.names().map(|text| evaluate(op, &text.text(), args));
        let constants = results.collect::<Option<Value>>().filter(|it| !it.is_none() && !this.has_unlisted_names());
        Some(constants.unwrap_or_else(|| self.derived(range, 64 + op as u64, args.values().chain([this]))))
    }

    fn split(&mut self, text: &Value, separator: &Value) -> Value {
        let pieces = |text: Name, separator: Name| {
            Args::of(text.text().split(&*separator.text()).map(Value::text).collect::<Vec<_>>())
        };
        let items = match separator.as_name().filter(|name| *name != Name::known("") && !text.has_unlisted_names()) {
            Some(separator) => match text.as_name() {
                Some(text) => pieces(text, separator),
                None => Args::any_number_of(text.names().map(|text| pieces(text, separator).merged()).collect()),
            },
            None => Args::any_number_of(Value::STRING),
        };
        self.new_array(&items, 0).into()
    }
}
