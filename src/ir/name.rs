//! Interned strings and symbols.
//!
//! A name is a hash of its text, so its identity and its order do not depend on which thread met it first.

use rustc_hash::FxHashMap;
use std::borrow::Cow;
use std::cell::Cell;
use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{LazyLock, PoisonError, RwLock};

/// A string or a symbol: a property key, a variable or an event name. The top bit is always clear.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
// Aligned as a register is, which makes every instruction smaller.
#[repr(Rust, packed(4))]
pub struct Name(u64);

const PAYLOAD: u64 = (1 << 60) - 1;
const TEXT: u64 = 1 << 60;
const SYMBOL: u64 = 2 << 60;
const HIDDEN: u64 = 3 << 60;
const INDEX: u64 = 4 << 60;

type Shard = RwLock<FxHashMap<u64, &'static str>>;
static TEXTS: LazyLock<[Shard; 64]> = LazyLock::new(|| std::array::from_fn(|_| Shard::default()));
/// Names that are known to be in `TEXTS`, which spares most of them the lock.
static RECENT: [AtomicU64; 1 << 14] = [const { AtomicU64::new(0) }; 1 << 14];
thread_local! {
    /// The texts that this thread has read lately. Threads that share a lock slow each other down even if they only read.
    static READ: [Cell<(u64, &'static str)>; 1 << 10] = const { [const { Cell::new((0, "")) }; 1 << 10] };
}

const fn hash(text: &str) -> u64 {
    let bytes = text.as_bytes();
    let mut state: u64 = 0xcbf2_9ce4_8422_2325;
    let mut at = 0;
    while at < bytes.len() {
        state = (state ^ bytes[at] as u64).wrapping_mul(0x0100_0000_01b3);
        at += 1;
    }
    (state ^ (state >> 31)).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 4
}

fn as_index(text: &str) -> Option<u32> {
    let canonical = text == "0" || matches!(text.as_bytes().first(), Some(b'1'..=b'9'));
    if canonical { text.parse().ok() } else { None }
}

impl Name {
    /// The key under which an object keeps its prototype.
    pub const PROTO: Name = Name::slot("prototype");

    /// The event that Node treats apart from all others.
    pub const ERROR: Name = Name::known("error");

    /// What a `yield` gives when its generator's `return` is called.
    pub const RETURN: Name = Name::slot("return");

    pub const TO_JSON: Name = Name::known("toJSON");

    /// The string `text`.
    pub fn new(text: &str) -> Name {
        as_index(text).map_or_else(|| Name(TEXT | hash(text)).remember(text), Name::index)
    }

    /// `Name::new(text)` at compile time, to compare with, for any text but an array index. It has no text until `new`
    /// has seen the same string.
    pub const fn known(text: &str) -> Name {
        Name(TEXT | hash(text))
    }

    /// The string that spells `index`.
    pub const fn index(index: u32) -> Name {
        Name(INDEX | index as u64)
    }

    /// A symbol. Two symbols are the same when both `identity` and `description` are.
    pub fn symbol(identity: u64, description: &str) -> Name {
        Name(SYMBOL | ((hash(description) ^ identity.wrapping_mul(0x9e37_79b9_7f4a_7c15)) & PAYLOAD))
            .remember(description)
    }

    /// `Name::symbol(0, description)` at compile time, as in `Name::well_known("Symbol.iterator")`.
    pub const fn well_known(description: &str) -> Name {
        Name(SYMBOL | hash(description))
    }

    /// A key that no reflection reaches: a `#private` name, or a model's `$field`.
    pub fn hidden(text: &str) -> Name {
        Name::slot(text).remember(text)
    }

    /// A hidden key that differs from others with the same text: the `#name` of one class.
    pub fn private(identity: u64, text: &str) -> Name {
        Name(HIDDEN | (Name::symbol(identity, text).0 & PAYLOAD)).remember(text)
    }

    /// `Name::hidden(text)` at compile time.
    pub const fn slot(text: &str) -> Name {
        Name(HIDDEN | hash(text))
    }

    pub const fn bits(self) -> u64 {
        self.0
    }

    pub const fn from_bits(bits: u64) -> Name {
        Name(bits)
    }

    pub fn is_string(self) -> bool {
        matches!(self.0 & !PAYLOAD, TEXT | INDEX)
    }

    pub fn is_symbol(self) -> bool {
        self.0 & !PAYLOAD == SYMBOL
    }

    pub fn is_hidden(self) -> bool {
        self.0 & !PAYLOAD == HIDDEN
    }

    pub fn as_index(self) -> Option<u32> {
        (self.0 & !PAYLOAD == INDEX).then_some(self.0 as u32)
    }

    /// The string itself, or a symbol's description.
    pub fn text(self) -> Cow<'static, str> {
        if let Some(index) = self.as_index() {
            return Cow::Owned(index.to_string());
        }
        let text = READ.with(|read| {
            let slot = &read[self.0 as usize % read.len()];
            if slot.get().0 != self.0 {
                slot.set((self.0, self.shard().read().unwrap_or_else(PoisonError::into_inner).get(&self.bits())?));
            }
            Some(slot.get().1)
        });
        Cow::Borrowed(text.unwrap_or_default())
    }

    /// As a message writes it.
    pub fn quoted(self) -> String {
        if self.is_string() { format!("'{self}'") } else { self.to_string() }
    }

    fn shard(self) -> &'static Shard {
        &TEXTS[(self.0 >> 20) as usize % TEXTS.len()]
    }

    fn remember(self, text: &str) -> Name {
        let recent = &RECENT[self.0 as usize % RECENT.len()];
        if recent.load(Ordering::Acquire) != self.0 {
            let mut texts = self.shard().write().unwrap_or_else(PoisonError::into_inner);
            texts.entry(self.0).or_insert_with(|| Box::leak(text.into()));
            recent.store(self.0, Ordering::Release);
        }
        self
    }
}

impl fmt::Display for Name {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if self.is_symbol() { write!(out, "Symbol({})", self.text()) } else { out.write_str(&self.text()) }
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "'{self}'")
    }
}
