//! The names of an emitter's methods.

use super::Name;

/// What a method's name suggests that it does.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Role {
    Listen,
    Emit,
    Remove,
}

impl Role {
    /// The role of the other end. A removal's is the listen that it undoes.
    pub fn opposite(self) -> Role {
        if self == Role::Listen { Role::Emit } else { Role::Listen }
    }

    /// The one method that takes an event in place of its name.
    pub const DISPATCH: Name = Name::known("dispatchEvent");

    /// The one method that takes no listener, and gives a promise.
    pub const WAIT: Name = Name::known("waitForEvent");

    pub const METHODS: [(Name, Role); 12] = [
        (Name::known("on"), Role::Listen),
        (Name::known("once"), Role::Listen),
        (Name::known("addListener"), Role::Listen),
        (Name::known("prependListener"), Role::Listen),
        (Name::known("prependOnceListener"), Role::Listen),
        (Name::known("addEventListener"), Role::Listen),
        (Role::WAIT, Role::Listen),
        (Name::known("emit"), Role::Emit),
        (Role::DISPATCH, Role::Emit),
        (Name::known("off"), Role::Remove),
        (Name::known("removeListener"), Role::Remove),
        (Name::known("removeEventListener"), Role::Remove),
    ];

    pub fn of(method: Name) -> Option<Role> {
        Role::METHODS.iter().find(|entry| entry.0 == method).map(|entry| entry.1)
    }
}
