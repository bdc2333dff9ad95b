//! What an expression can be, in as much detail as a message needs.

use crate::ir::{Name, SiteRef};
use std::fmt;

/// How many alternatives a description lists.
const LISTED: usize = 12;

#[derive(Clone, PartialEq, Debug)]
pub enum Alternative {
    Name(Name),
    Integer(i32),
    Prefix(Name),
    /// With its class's label.
    Emitter(String),
    Function(Option<Name>),
    Array,
    Promise,
    Object,
    Undefined,
    Null,
    Boolean,
    Number,
    String,
    Unknown,
}

#[derive(Clone, PartialEq, Debug, Default)]
pub struct Alternatives(pub Vec<Alternative>);

/// All that is called at a site, or all that has a property used there.
#[derive(Clone)]
pub struct Operand {
    pub site: SiteRef,
    pub is_call: bool,
    pub value: Alternatives,
}

impl Alternatives {
    /// Whether one that is no string becomes this name when it is used as a key.
    pub fn may_be_spelled(&self, name: Name) -> bool {
        let text = name.text();
        self.0.iter().any(|alternative| match alternative {
            Alternative::Undefined => text == "undefined",
            Alternative::Null => text == "null",
            Alternative::Boolean => text == "true" || text == "false",
            Alternative::Array => true,
            Alternative::Object => text.starts_with(['[', '/']) || text.contains("Error: "),
            _ => false,
        })
    }

    pub fn may_be_nullish(&self) -> bool {
        self.0.iter().any(|it| matches!(it, Alternative::Undefined | Alternative::Null))
    }
}

impl fmt::Display for Alternative {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Alternative::Name(name) => out.write_str(&name.quoted()),
            Alternative::Integer(integer) => write!(out, "{integer}"),
            Alternative::Prefix(prefix) => write!(out, "a string that starts with {}", prefix.quoted()),
            Alternative::Emitter(label) => out.write_str(&crate::api::with_article(label)),
            Alternative::Function(Some(name)) => write!(out, "the function {name}"),
            Alternative::Function(None) => out.write_str("a function"),
            Alternative::Array => out.write_str("an array"),
            Alternative::Promise => out.write_str("a promise"),
            Alternative::Object => out.write_str("an object"),
            Alternative::Undefined => out.write_str("undefined"),
            Alternative::Null => out.write_str("null"),
            Alternative::Boolean => out.write_str("a boolean"),
            Alternative::Number => out.write_str("a number"),
            Alternative::String => out.write_str("a string"),
            Alternative::Unknown => out.write_str("a value from code that Radar has not read"),
        }
    }
}

impl fmt::Display for Alternatives {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let listed = self.0.iter().take(LISTED).map(Alternative::to_string);
        let parts: Vec<String> = listed.chain((self.0.len() > LISTED).then(|| "more".to_owned())).collect();
        out.write_str(&parts.join(" or "))
    }
}
