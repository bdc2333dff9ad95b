//! The places where Radar lost sight of the program. `docs/limits.md` lists the kinds.

use super::EmitterId;
use crate::ir::{Name, Role, SiteRef};
use rustc_hash::FxHashMap;
use std::path::PathBuf;

/// The order matters: the kinds up to `Overflow` are escapes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum GapKind {
    Export,
    Global,
    UnreadCode,
    ComputedImport,
    Decorator,
    /// `eval`, `with`, JSX, and whatever else is lowered to `Instr::Unknown`.
    Construct,
    /// The survey does not follow exceptions.
    Exception,
    BuiltIn,
    ComputedCall,
    SkippedFunction,
    UncalledFunction,
    Overflow,
    MissingMember,
    LoadedByName,
    UnknownBase,
    EscapedClass,
    ListenersRead,
    TestDouble,
    UnknownReceiver,
    UnfollowedText,
    OtherProgram,
    Budget,
}

impl GapKind {
    /// Each with its name, and with what has happened, as a clause.
    pub const ALL: &[(GapKind, &str, &str)] = &[
        (GapKind::Export, "export", "the package exports the emitter"),
        (GapKind::Global, "global", "a global variable leads to the emitter"),
        (GapKind::UnreadCode, "unread-code", "the emitter is handed to code that was not read"),
        (GapKind::ComputedImport, "computed-import", "the emitter is handed to a module whose name is computed"),
        (GapKind::Decorator, "decorator", "a decorator can change what the emitter does"),
        (GapKind::Construct, "construct", "the emitter goes through eval, with, a Proxy or JSX"),
        (GapKind::Exception, "exception", "the emitter is thrown, or is part of a rejection"),
        (GapKind::BuiltIn, "built-in", "the emitter goes through a built-in whose result is not known"),
        (GapKind::ComputedCall, "computed-call", "a method of the emitter is called by a computed name"),
        (GapKind::SkippedFunction, "skipped-function", "the emitter is handed to a function far from any event"),
        (GapKind::UncalledFunction, "uncalled-function", "a function that nothing calls returns the emitter"),
        (GapKind::Overflow, "overflow", "the emitter is one of more objects than a variable keeps apart"),
        (GapKind::MissingMember, "missing-member", "the program reads a member that the emitter's model lacks"),
        (GapKind::LoadedByName, "loaded-by-name", "an import with a computed name may lead to the emitter"),
        (GapKind::UnknownBase, "unknown-base", "the emitter extends a class that was not read"),
        (GapKind::EscapedClass, "escaped-class", "the emitter's class is handed to code that was not read"),
        (GapKind::ListenersRead, "listeners-read", "the program takes the listeners, and may call them itself"),
        (GapKind::TestDouble, "test-double", "only a test is known to supply the emitter"),
        (GapKind::UnknownReceiver, "unknown-receiver", "the name is used on an object that is not known"),
        (GapKind::UnfollowedText, "unfollowed-text", "code that was not followed uses the name"),
        (GapKind::OtherProgram, "other-program", "a file that may be given the emitter uses the name"),
        (GapKind::Budget, "budget", "the survey ran out of budget"),
    ];

    pub fn description(self) -> &'static str {
        GapKind::ALL.iter().find(|entry| entry.0 == self).map_or("", |entry| entry.2)
    }

    /// Whether the object has gone where Radar does not follow it, so that any unknown value may be it.
    pub fn is_escape(self) -> bool {
        self <= GapKind::Overflow
    }

    /// Whether the object was handed to code of which nothing is known.
    pub fn is_unread_code(self) -> bool {
        matches!(self, GapKind::UnreadCode | GapKind::ComputedImport | GapKind::Construct)
    }

    /// Whether what holds the object is the program's own code, which can do anything with it.
    pub fn is_internal(self) -> bool {
        self.is_escape() && !matches!(self, GapKind::Export | GapKind::Global | GapKind::UnreadCode)
    }
}

#[derive(Clone, PartialEq, Eq, Debug)]
pub enum GapLocation {
    Nowhere,
    Site(SiteRef),
    File(PathBuf),
}

#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Gap {
    pub kind: GapKind,
    pub location: GapLocation,
}

/// What a gap could touch. The default is the whole program.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default)]
pub struct Scope {
    /// `None` for any object.
    pub emitter: Option<EmitterId>,
    /// What may happen there unseen; `None` for anything.
    pub event: Option<(Role, Name)>,
}

impl Scope {
    pub fn emitter(emitter: EmitterId) -> Scope {
        Scope { emitter: Some(emitter), event: None }
    }

    pub fn event(role: Role, name: Name) -> Scope {
        Scope { emitter: None, event: Some((role, name)) }
    }
}

#[derive(Clone, Default)]
pub struct Gaps(FxHashMap<Scope, Vec<Gap>>);

impl Gaps {
    /// Keeps the first gap of each kind in a scope.
    pub fn add(&mut self, scope: Scope, gap: Gap) {
        let known = self.0.entry(scope).or_default();
        if known.iter().all(|other| other.kind != gap.kind) {
            known.push(gap);
        }
    }

    pub fn within(&self, scope: Scope) -> impl Iterator<Item = &Gap> + Clone {
        self.0.get(&scope).into_iter().flatten()
    }

    pub fn on_emitter(&self, emitter: EmitterId) -> impl Iterator<Item = &Gap> + Clone {
        self.within(Scope::emitter(emitter))
    }

    pub fn on_program(&self) -> Option<&Gap> {
        self.within(Scope::default()).next()
    }

    /// Those in which the event may be emitted, or heard, on this emitter or on any.
    pub fn on_event(&self, emitter: EmitterId, role: Role, name: Name) -> impl Iterator<Item = &Gap> + Clone {
        let anywhere = Scope::event(role, name);
        self.within(Scope { emitter: Some(emitter), ..anywhere }).chain(self.within(anywhere))
    }
}
