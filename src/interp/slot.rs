//! The interpreter's own slots and objects, which no program can name.

use crate::domain::{Addr, Kind};
use crate::ir::Name;

/// What is stored under keys that are not known.
pub const ELEMENTS: Name = Name::slot("elements");
/// A closure's scope, and a scope's parent.
pub const SCOPE: Name = Name::slot("scope");
/// On a model's prototype: the description that `$class` was given.
pub const CLASS: Name = Name::slot("class");
/// On a model's prototype or exports: a member that is missing is unknown.
pub const OPEN: Name = Name::slot("open");
/// On an object that is frozen or sealed, or has a read-only property.
pub const LOCKED: Name = Name::slot("locked");
pub const GETTER: Name = Name::slot("getter");
pub const SETTER: Name = Name::slot("setter");
/// On an object that has a setter of its own.
pub const HAS_SETTER: Name = Name::slot("has setter");
/// On an array: its elements may have moved from the indices that they are stored under. In the survey, also on
/// an object that has a property deleted.
pub const UNORDERED: Name = Name::slot("unordered");
/// On an object whose heirs are not followed exactly. It holds what escapes with each of them.
pub const HEIRS_ESCAPE: Name = Name::slot("heirs escape");
/// On the prototype of a class with decorators: the names of its decorated fields.
pub const DECORATED: Name = Name::slot("decorated");
/// On an instance: a parent's constructor has returned another object in its place.
pub const REPLACED: Name = Name::slot("replaced");
/// On an iterator: the map or set whose changes it has to see.
pub const COLLECTION: Name = Name::slot("$collection");

pub const CALLBACK: Name = Name::slot("callback");
pub const THIS: Name = Name::slot("this");
pub const ARGUMENTS: Name = Name::slot("arguments");
pub const EVENT: Name = Name::slot("event");
/// Stands for the name of an event that a peer chooses.
pub const ANY_EVENT: Name = Name::slot("any event");
/// On a listener: whether it is removed when it fires, and `null` once it has been. On a reaction: that its promise
/// adopts the outcome.
pub const ONCE: Name = Name::slot("once");

/// By its holder: a promise's state, that a resolver fulfils, that a generator is async, that an object is a map or a
/// set, or that a module has started.
pub const STATE: Name = Name::slot("state");
pub const VALUE: Name = Name::slot("value");
/// On a generator: what it returns.
pub const REASON: Name = Name::slot("reason");
pub const ON_REJECTED: Name = Name::slot("on rejected");
/// The promise that a resolver, a reaction or an async call settles.
pub const PROMISE: Name = Name::slot("promise");
/// The promise that a reaction waits for.
pub const AWAITED: Name = Name::slot("awaited");
pub const FRAME: Name = Name::slot("frame");
pub const GENERATOR: Name = Name::slot("generator");
/// The function and block at which a frame resumes.
pub const RESUME: Name = Name::slot("resume");
pub const DELAY: Name = Name::slot("delay");
pub const REPEATS: Name = Name::slot("repeats");

pub const LENGTH: Name = Name::known("length");
pub const PROTOTYPE: Name = Name::known("prototype");
pub const EXPORTS: Name = Name::known("exports");

const fn builtin(number: u32) -> Addr {
    Addr::fixed(Kind::Builtin, number)
}

pub const GLOBAL: Addr = builtin(0);
pub const OBJECT_PROTOTYPE: Addr = builtin(1);
pub const FUNCTION_PROTOTYPE: Addr = builtin(2);
pub const ARRAY_PROTOTYPE: Addr = builtin(3);
pub const STRING_PROTOTYPE: Addr = builtin(4);
pub const PROMISE_PROTOTYPE: Addr = builtin(5);
pub const GENERATOR_PROTOTYPE: Addr = builtin(6);
pub const REGEXP_PROTOTYPE: Addr = builtin(7);
/// What the prelude has in place of the helpers that compilers emit. It also holds `require.main`, and in a replay
/// the count of each site's symbols and what has been written to unknown values.
pub const HELPERS: Addr = builtin(8);
/// The prototype of an iterator over an array, a map or a set.
pub const ITERATOR_PROTOTYPE: Addr = builtin(9);
/// In the survey, has each key for which some object has a setter.
pub const SETTERS: Addr = Addr::fixed(Kind::Scope, 0);
/// Marks an unknown value that comes from a module whose name is computed. No unit has this number.
pub const COMPUTED_IMPORT: Addr = Addr::fixed(Kind::Foreign, u32::MAX);

pub const fn queue(number: u32) -> Addr {
    builtin(16 + number)
}

/// The scope of a unit's top level.
pub const fn module_scope(unit: u32) -> Addr {
    builtin(32 + 2 * unit)
}

/// The unit whose `module_scope` it is.
pub fn unit_of_scope(addr: Addr) -> Option<u32> {
    (addr.kind() == Kind::Builtin && addr.site() >= 32 && addr.site().is_multiple_of(2)).then(|| (addr.site() - 32) / 2)
}

/// Holds a unit's `module` object once the unit has started.
pub const fn module_record(unit: u32) -> Addr {
    builtin(33 + 2 * unit)
}

/// Whether it is one of the language's own objects, rather than one of the program's.
pub fn is_language(addr: Addr) -> bool {
    addr.kind() == Kind::Builtin && addr.site() < 32
}

pub fn is_module_scope(addr: Addr) -> bool {
    unit_of_scope(addr).is_some()
}
