//! Any text, as a model: it is refused at a place inside it, or else it is JavaScript too.

#![no_main]

mod parser_panics;

use radar::lower::{Language, lower};

libfuzzer_sys::fuzz_target!(init: parser_panics::allow(), |text: &str| {
    match lower(text, Language::TinyScript, false) {
        Ok(_) => assert_eq!(lower(text, Language::JavaScript, false).err(), None),
        Err(error) => assert!(!error.message.is_empty() && error.span.start as usize <= text.len(), "{error:?}"),
    }
});
