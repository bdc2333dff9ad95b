//! What the interpreter tells its store as it goes.

use super::{Role, Source};
use crate::domain::{Addr, Args, Value};
use crate::facts::FileMode;
use crate::ir::{Name, Purpose};

#[derive(Clone, Copy, Debug)]
pub enum Observation<'a> {
    Listen {
        source: Source,
        target: Addr,
        name: &'a Value,
        callback: &'a Value,
        listener: Addr,
        once: bool,
    },
    /// Comes before the listeners run. `heard` is whether any may.
    Emit {
        source: Source,
        target: Addr,
        name: &'a Value,
        heard: bool,
        payload: &'a Value,
    },
    /// With no `callback`, it removes every listener of the name.
    Remove {
        source: Source,
        target: Addr,
        name: &'a Value,
        callback: Option<&'a Value>,
    },
    /// A listener starts to run, and then ends.
    Fire {
        source: Source,
        target: Addr,
        listener: Addr,
        name: &'a Value,
        callback: &'a Value,
    },
    Fired,
    Removed {
        listener: Addr,
    },
    /// A call of a method with an emitter's name, whatever it turns out to be.
    EventCall {
        role: Role,
        source: Source,
        receiver: &'a Value,
        callee: &'a Value,
        name: &'a Value,
        callback: &'a Value,
    },
    /// A method of an unknown value is called.
    UnknownMethodCall {
        method: Name,
    },
    /// The listeners of an event are handed out as an array.
    ListenersRead {
        target: Addr,
        name: &'a Value,
    },
    /// A member is read that the object's model lacks. It may lead back to the object.
    MissingMember {
        object: Addr,
    },
    /// A method whose name is not known is called.
    ComputedCall {
        receiver: &'a Value,
    },
    /// A call of something that is not one known function.
    UncertainCall {
        callee: &'a Value,
    },
    /// The project's code reads or writes a variable or a property. A collection's content is `slot::ELEMENTS`.
    Read {
        object: Addr,
        key: Name,
        value: &'a Value,
        purpose: Purpose,
    },
    Write {
        object: Addr,
        key: Name,
        value: &'a Value,
    },
    /// An expression has a value.
    Evaluated {
        value: &'a Value,
    },
    /// A call is made with these. Locals among them have no instruction, and so no `Evaluated`, of their own.
    Passed {
        receiver: &'a Value,
        args: &'a Args,
    },
    /// A value is called, or a property of it is read or written.
    Used {
        value: &'a Value,
        is_call: bool,
    },
    /// A property of `null` or `undefined` is used, or something that is not a function is called.
    Crash,
    /// `path` lies in `directory`.
    Path {
        path: &'a Value,
        directory: &'a Value,
    },
    File {
        operation: Addr,
        path: &'a Value,
        mode: FileMode,
    },
    FileDone {
        operation: Addr,
    },
    Ended {
        stream: Addr,
    },
    WroteAfterEnd {
        stream: Addr,
    },
    Attempts {
        emitter: Addr,
    },
    Piped {
        source: Addr,
        destination: Addr,
    },
    Runs {
        worker: Addr,
        script: &'a Value,
    },
    Exit,
}
