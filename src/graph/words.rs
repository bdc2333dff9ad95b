//! Places, objects and values in the user's words.

use super::Facts;
use crate::domain::{Addr, Kind, Types, Value};
use crate::interp::{Func, Site};
use crate::ir::{Name, Place};

/// How many alternatives a description of a value lists.
const ALTERNATIVES: usize = 12;

pub fn quoted(name: Name) -> String {
    if name.is_string() { format!("'{name}'") } else { name.to_string() }
}

fn with_article(noun: &str) -> String {
    let is_spelled_out = noun.starts_with("HTTP");
    let article = if is_spelled_out || noun.starts_with(['a', 'e', 'i', 'o', 'A', 'E', 'I', 'O']) { "an" } else { "a" };
    format!("{article} {noun}")
}

impl Facts<'_> {
    /// Where to point: a call at its method's name, so that the calls of a chain differ.
    pub fn focus(&self, site: Site) -> Place {
        let whole = self.code.place(site);
        let is_new =
            self.code.text(whole).starts_with("new ") && self.code.syntax(site).is_some_and(|it| it.receiver.is_none());
        self.code.syntax(site).filter(|_| !is_new).map_or(whole, |syntax| Place { span: syntax.name_span, ..whole })
    }

    /// A call's argument, as it is written.
    pub fn argument(&self, site: Site, index: usize) -> Option<Place> {
        Some(Place { unit: self.code.unit_of(site), span: *self.code.syntax(site)?.args.get(index)? })
    }

    /// The source of an expression, if it is short enough to quote.
    pub fn excerpt(&self, place: Place) -> Option<&str> {
        Some(self.code.text(place)).filter(|text| text.len() <= 48 && !text.contains(['\n', '\r']))
    }

    pub fn label(&self, target: Addr) -> String {
        let emitter = self.emitter(target);
        let own = emitter.constructor.and_then(|func| self.code.function(func).ir.name).map(|name| name.to_string());
        own.or(emitter.class.as_ref().map(|class| class.label.clone())).unwrap_or_else(|| "object".to_owned())
    }

    /// "a write stream" for one of Node's classes, all of which behave alike; "this Queue" for the program's own.
    pub fn subject(&self, target: Addr) -> String {
        let emitter = self.emitter(target);
        let is_stock =
            emitter.constructor.is_none() && emitter.class.as_ref().is_some_and(|it| it.events.len() > 2 && !it.shared);
        if is_stock { with_article(&self.label(target)) } else { format!("this {}", self.label(target)) }
    }

    pub fn any(&self, label: &str) -> String {
        with_article(label)
    }

    /// The related location of where an emitter is made.
    pub fn creation(&self, target: Addr) -> Option<(Place, String)> {
        Some((self.focus(self.emitter(target).created?), format!("the {} is created here", self.label(target))))
    }

    pub fn describe(&self, value: &Value) -> String {
        let types = [
            (Types::UNDEFINED, "undefined"),
            (Types::NULL, "null"),
            (Types::BOOLEAN, "a boolean"),
            (Types::NUMBER, "a number"),
            (Types::STRING, "a string"),
            (Types::UNKNOWN, "a value from code that Radar has not read"),
        ];
        let mut parts: Vec<String> = value.names().map(quoted).collect();
        parts.sort();
        parts.extend(value.int_part().map(|int| int.to_string()));
        parts.extend(value.shape().map(|shape| format!("a string that starts with {}", quoted(shape.prefix()))));
        parts.extend(value.objects().map(|object| self.describe_object(object)));
        parts.extend(types.into_iter().filter(|entry| value.has(entry.0)).map(|entry| entry.1.to_owned()));
        parts.dedup();
        if parts.len() > ALTERNATIVES {
            parts.splice(ALTERNATIVES.., ["more".to_owned()]);
        }
        parts.join(" or ")
    }

    fn describe_object(&self, object: Addr) -> String {
        match object.kind() {
            _ if self.survey.emitters.contains_key(&object) => with_article(&self.label(object)),
            Kind::Function => match self.code.function(Func(object.site())).ir.name {
                Some(name) => format!("the function {name}"),
                None => "a function".to_owned(),
            },
            Kind::Native | Kind::Bound | Kind::Resolver => "a function".to_owned(),
            Kind::Emitter => "an emitter".to_owned(),
            Kind::Array => "an array".to_owned(),
            Kind::Promise => "a promise".to_owned(),
            _ => "an object".to_owned(),
        }
    }
}
