//! The functions built into the interpreter. Models call them by their `$` names, and the prelude builds the
//! language's library from them.

mod array;
mod collection;
mod error;
mod events;
mod function;
mod host;
mod object;
mod promise;
mod reflect;
mod sort;
mod tasks;
mod text;

pub use events::{event_names, name_tag};
pub use tasks::Queue;

use super::{Completion, Interp, Invocation, Store};
use crate::domain::{Addr, Kind};
use crate::ir::Name;
use rustc_hash::FxHashMap;
use std::sync::LazyLock;

/// Declares a family of natives, each with its name.
macro_rules! natives {
    ($family:ident { $($(#[$doc:meta])* $variant:ident = $name:literal,)* }) => {
        #[derive(Clone, Copy, PartialEq, Eq, Debug)]
        pub enum $family { $($(#[$doc])* $variant,)* }

        impl $family {
            pub const ALL: &[($family, &str)] = &[$(($family::$variant, $name),)*];
        }
    };
}
use natives;

#[derive(Clone, Copy, Debug)]
pub enum Native {
    Array(array::ArrayOp),
    Collection(collection::CollectionOp),
    Error(error::ErrorOp),
    Event(events::EventOp),
    Function(function::FunctionOp),
    Host(host::HostOp),
    Object(object::ObjectOp),
    Promise(promise::PromiseOp),
    Reflect(reflect::ReflectOp),
    Task(tasks::TaskOp),
    Text(text::TextOp),
}

static TABLE: LazyLock<Vec<(Native, &str)>> = LazyLock::new(|| {
    fn family<T: Copy>(all: &[(T, &'static str)], wrap: fn(T) -> Native) -> Vec<(Native, &'static str)> {
        all.iter().map(|&(op, name)| (wrap(op), name)).collect()
    }
    [
        family(array::ArrayOp::ALL, Native::Array),
        family(collection::CollectionOp::ALL, Native::Collection),
        family(error::ErrorOp::ALL, Native::Error),
        family(events::EventOp::ALL, Native::Event),
        family(function::FunctionOp::ALL, Native::Function),
        family(host::HostOp::ALL, Native::Host),
        family(object::ObjectOp::ALL, Native::Object),
        family(promise::PromiseOp::ALL, Native::Promise),
        family(reflect::ReflectOp::ALL, Native::Reflect),
        family(tasks::TaskOp::ALL, Native::Task),
        family(text::TextOp::ALL, Native::Text),
    ]
    .concat()
});

impl Native {
    pub fn named(name: Name) -> Option<Addr> {
        static BY_NAME: LazyLock<FxHashMap<Name, u32>> =
            LazyLock::new(|| TABLE.iter().map(|entry| Name::known(entry.1)).zip(0..).collect());
        BY_NAME.get(&name).map(|&number| Addr::fixed(Kind::Native, number))
    }

    pub fn at(addr: Addr) -> Native {
        TABLE[addr.site() as usize].0
    }
}

impl<S: Store> Interp<'_, S> {
    pub(super) fn call_native(&mut self, native: Native, call: Invocation) -> Completion {
        match native {
            Native::Array(op) => self.array_op(op, call),
            Native::Collection(op) => self.collection_op(op, call),
            Native::Error(op) => self.error_op(op, call),
            Native::Event(op) => self.event_op(op, call.args),
            Native::Function(op) => self.function_op(op, call),
            Native::Host(op) => self.host_op(op, call.args),
            Native::Object(op) => self.object_op(op, call),
            Native::Promise(op) => self.promise_op(op, call),
            Native::Reflect(op) => self.reflect_op(op, call),
            Native::Task(op) => self.task_op(op, call.args),
            Native::Text(op) => self.text_op(op, call),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_intrinsic_that_the_validator_allows_exists() {
        let missing: Vec<_> =
            crate::ir::INTRINSICS.iter().filter(|it| Native::named(Name::new(it)).is_none()).collect();
        assert!(missing.is_empty(), "{missing:?}");
    }
}
